"""All merges of an image, kept so that any count of segments can be read off."""

import numpy as np
from numpy.typing import NDArray

from . import _checks
from ._regions.edges import Indices
from ._regions.forest import join_pairs, relabel


class Hierarchy:
    """Nested segmentations of one image. Get one from `merge_hierarchy`.

    Attributes
    ----------
    min_segments, max_segments : int
        The range of counts on offer. The least is the number of parts of the mask.
    default_segments : int
        The count that `linear_colour_segmentation` gives.

    Examples
    --------
    >>> from skimage import data
    >>> from skimage_linseg import merge_hierarchy
    >>> hierarchy = merge_hierarchy(data.coffee())
    >>> hierarchy.min_segments < hierarchy.default_segments < hierarchy.max_segments
    True
    """

    def __init__(
        self, _leaves: Indices, _merges: Indices, _default: int, _start_label: int
    ) -> None:
        self._leaves, self._merges, self._start_label = _leaves, _merges, _start_label
        self.max_segments = int(_leaves.max()) + 1
        self.min_segments = self.max_segments - len(_merges)
        self.default_segments = _default

    def __repr__(self) -> str:
        return f"<Hierarchy of {self.min_segments} to {self.max_segments} segments>"

    def cut(self, n_segments: int) -> NDArray[np.int64]:
        """Return the labels at one count. Each segment lies within a coarser one.

        Parameters
        ----------
        n_segments : int
            From `min_segments` to `max_segments`.

        Returns
        -------
        (M, N) ndarray of int
            Labels, numbered as `linear_colour_segmentation` numbers them.

        Examples
        --------
        >>> from skimage import data
        >>> from skimage_linseg import merge_hierarchy
        >>> int(merge_hierarchy(data.coffee()).cut(12).max())
        12
        """
        count = _checks.integer("n_segments", n_segments, self.min_segments)
        if count > self.max_segments:
            raise ValueError(
                f"This hierarchy has at most {self.max_segments} segments. For "
                f"{count}, call merge_hierarchy with max_segments={count}."
            )
        merges = self._merges[: self.max_segments - count]
        segments = join_pairs(self.max_segments, merges)[0].astype(np.int64)
        return relabel(
            self._leaves, segments + self._start_label, self._start_label - 1
        )
