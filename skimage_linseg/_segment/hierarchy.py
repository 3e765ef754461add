"""All merges of an image, kept so that any count of segments can be read off."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .graph.regions.edges import Indices
from .graph.regions.forest import join_pairs, relabel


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

    def cut(self, n_segments: int, *, persistent: bool = False) -> NDArray[Any]:
        """Return the labels at one count. Each segment lies within a coarser one.

        Parameters
        ----------
        n_segments : int
            From `min_segments` to `max_segments`.
        persistent : bool, optional
            Give a segment the same label in every cut, and let a merged one keep
            that of its larger part, so that colours hold still under a slider.
            Labels then have gaps, and come in the smallest type that holds them.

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
        count = checks.integer("n_segments", n_segments, self.min_segments)
        if count > self.max_segments:
            raise ValueError(
                f"This hierarchy has at most {self.max_segments} segments. For "
                f"{count}, call merge_hierarchy with max_segments={count}."
            )
        merges = self._merges[: self.max_segments - count]
        segments = join_pairs(self.max_segments, merges)[0].astype(np.int64)
        masked, dtype = self._start_label - 1, np.dtype(np.int64)
        if checks.boolean("persistent", persistent):
            names = np.empty(count, np.int64)
            survivors = np.flatnonzero(self._lifetimes >= len(merges))
            names[segments[survivors]] = survivors
            segments = names[segments]
            dtype = np.min_scalar_type(-(self._start_label + self.max_segments))
        return relabel(
            self._leaves, (segments + self._start_label).astype(dtype), masked
        )

    @cached_property
    def _lifetimes(self) -> NDArray[np.int64]:
        """For each leaf, the number of merges that its label survives."""
        sizes = np.bincount(self._leaves.ravel() + 1)[1:].tolist()
        heirs = list(range(self.max_segments))
        lifetimes = np.full(self.max_segments, len(self._merges))
        for step, pair in enumerate(self._merges.tolist()):
            for side, leaf in enumerate(pair):
                while heirs[leaf] != leaf:
                    heirs[leaf] = heirs[heirs[leaf]]
                    leaf = heirs[leaf]
                pair[side] = leaf
            gone, kept = sorted(pair, key=sizes.__getitem__)
            heirs[gone], lifetimes[gone] = kept, step
            sizes[kept] += sizes[gone]
        return lifetimes
