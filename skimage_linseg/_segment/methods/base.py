"""What a method must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from ..._base.colour.smoothing import Filter
from ..._base.input.levels import Levels
from ..._base.input.survey import Survey
from ..graph.state import RegionGraph
from ..pixels.plan import PixelSteps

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

    # Merge pixels

    #: A tiled image with more regions than this in its blocks is refused.
    most_regions: ClassVar[float] = math.inf
    #: Whether a region with no neighbour has no effect on any other.
    ignores_islands: ClassVar[bool] = False

    @abstractmethod
    def pixel_steps(self) -> PixelSteps:
        """Return how pixels are merged at rank 0, and how far."""

    # Run passes

    #: Whether its own passes read the contrasts of boundaries, which are dear.
    reads_contrasts: ClassVar[bool] = True

    @abstractmethod
    def passes(self) -> list[Pass]:
        """Return a new list of the method's own passes."""

    @abstractmethod
    def merge_on(self, graph: RegionGraph, smaller_than: float) -> None:
        """Whatever the locks, merge until no region this small has a neighbour."""

    def scales_of_merges(self, graph: RegionGraph) -> NDArray[np.float64] | None:
        """Merge to the end, and return the least scale at which each merge is made.

        Return None if the results at two scales are not nested.
        """
        return None


def scaled_tolerance(tolerance: float, scale: float) -> float:
    return min(tolerance * math.sqrt(scale), _LARGEST_TOLERANCE)
