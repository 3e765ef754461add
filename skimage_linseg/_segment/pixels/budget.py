"""The paper's step 3: merge pixels at rank 0 until the total SSD reaches N·σ0²."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..graph.greedy.merging import Stop
from ..graph.regions.edges import Indices
from ..graph.regions.forest import relabel
from ..graph.regions.tables import EarlyRegions, Regions
from ..model.ssd import each_ssd, ssd_budget
from .exact import merge_points
from .measure import Window
from .plan import PixelSteps, Plan
from .rounds import Rounds, as_points, ceilings, merge_block_up_to

# Past this many times σ0², merges at rank 0 need the heap's exact order.
_LAST_CEILING = 30.0


@dataclass(frozen=True)
class WithinBudget(PixelSteps):
    tolerance: float  # σ0

    def merge_exactly(self, regions: Regions, plan: Plan) -> Indices:
        return merge_points(regions, Stop(budget=self._budget(plan.pixel_count)))

    def merge_block(self, window: Window, plan: Plan) -> tuple[Indices, int, int]:
        # Fewer than N merges at σ0² or less cannot overrun the budget.
        labels, rounds = merge_block_up_to(window, self._budget(1))
        return relabel(labels, rounds.mapping), len(rounds), len(rounds.ends)

    def merge_across(
        self, regions: EarlyRegions, seams: NDArray[np.bool_], plan: Plan
    ) -> Indices:
        rounds = Rounds(as_points(regions.moments), regions.ends)
        budget = self._budget(plan.pixel_count) - each_ssd(regions.moments, 0).sum()
        for ceiling in ceilings(self._budget(1) / 2, _LAST_CEILING * self._budget(1)):
            budget -= rounds.run(ceiling, budget=budget)
            if budget < 0:
                break
        mapping = rounds.mapping
        rest = Regions.bare(regions.moments, regions.ends).merged(mapping)
        return self.merge_exactly(rest, plan)[mapping]

    def _budget(self, pixel_count: int) -> float:
        return ssd_budget(pixel_count, self.tolerance, 0)
