"""What a method must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from .._graph.state import RegionGraph
from .._input.levels import Levels
from .._input.survey import Survey
from .._pixels.measure import Window
from .._pixels.plan import Plan
from .._regions.edges import Indices
from .._regions.tables import EarlyRegions, Regions
from ..colour._smoothing import Filter

#: A function that takes the region graph and changes it in place.
Pass = Callable[[Any], object]

_LARGEST_TOLERANCE = 1e6  # levels: merges everything, and squares without overflow


class Method(ABC):
    """The steps of the pipeline that differ from method to method, in order."""

    #: σ0, with the scale applied, for any rank merge among the passes.
    tolerance: float

    @classmethod
    @abstractmethod
    def checked(cls, scale: float, thresholds: dict[str, Any]) -> Self:
        """Return the method for a caller's arguments, or raise."""

    # Prepare

    bilateral: ClassVar[Filter]
    homography: ClassVar[tuple[float, float]]
    #: Whether white is the top of the encoding, and not found in the pixels.
    needs_full_scale: ClassVar[bool] = False

    @abstractmethod
    def find_levels(
        self, survey: Survey, dtype: np.dtype[Any], white_level: float | None
    ) -> Levels:
        """Settle what counts as white, or refuse the image."""

    # Merge pixels: see `PixelSteps`

    #: A tiled image with more regions than this in its blocks is refused.
    most_regions: ClassVar[float] = math.inf
    #: Whether a region with no neighbour has no effect on any other.
    ignores_islands: ClassVar[bool] = False

    #: Whether `merge_block` reads the colours before the homography too.
    reads_plain: ClassVar[bool] = False

    def block_factor(self, bands: int) -> int:
        return 1

    @abstractmethod
    def merge_block(self, window: Window, plan: Plan) -> tuple[Indices, int, int]: ...

    @abstractmethod
    def merge_across(
        self, regions: EarlyRegions, seams: NDArray[np.bool_], plan: Plan
    ) -> Indices: ...

    @abstractmethod
    def merge_exactly(self, regions: Regions, plan: Plan) -> Indices: ...

    # Run passes

    #: Whether its own passes read the contrasts of boundaries, which are dear.
    reads_contrasts: ClassVar[bool] = True

    @abstractmethod
    def passes(self) -> list[Pass]:
        """Return a new list of the method's own passes."""

    @abstractmethod
    def merge_on(self, graph: RegionGraph, smaller_than: float) -> None:
        """Whatever the locks, merge until no region this small has a neighbour."""


def scaled_tolerance(tolerance: float, scale: float) -> float:
    return min(tolerance * math.sqrt(scale), _LARGEST_TOLERANCE)
