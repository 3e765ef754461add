"""All merges of an image, kept so that any count of segments can be read off."""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .graph.regions.edges import NONE, Indices
from .graph.regions.forest import join_pairs, relabel
from .graph.regions.merge_forest import MergeForest
from .graph.state import RegionGraph
from .methods import Method


class ByScale(NamedTuple):
    """The superpixels' merges, in the order in which a rising scale makes them."""

    merges: Indices
    scales: NDArray[np.float64]  # the least at which each is made
    parents: Indices  # the superpixel of each leaf


def merges_by_scale(
    method: Method, superpixels: RegionGraph, parents: Indices
) -> ByScale | None:
    """Return None for a method whose results at two scales are not nested."""
    scales = method.scales_of_merges(graph := copy.copy(superpixels))
    return None if scales is None else ByScale(graph.merges, scales, parents)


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
        self,
        _leaves: Indices,
        _merges: Indices,
        _default: int,
        _start_label: int,
        _by_scale: Callable[[], ByScale | None],
    ) -> None:
        self._find_by_scale = _by_scale
        self._leaves, self._merges, self._start_label = _leaves, _merges, _start_label
        self.max_segments = int(_leaves.max()) + 1
        self.min_segments = self.max_segments - len(_merges)
        self.default_segments = _default

    def __repr__(self) -> str:
        return f"<Hierarchy of {self.min_segments} to {self.max_segments} segments>"

    def cut(
        self,
        n_segments: int | None = None,
        *,
        scale: float | None = None,
        persistent: bool = False,
    ) -> NDArray[Any]:
        """Return the labels at a count or a scale. Each lies within the coarser ones.

        Parameters
        ----------
        n_segments : int, optional
            From `min_segments` to `max_segments`.
        scale : float, optional
            In place of a count, for the default method: give what
            `linear_colour_segmentation` does at this scale. Below 1, that leaves the
            least sure borders, where a count leaves more even sizes. So those two
            kinds of cut are not nested in each other.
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
        if (n_segments is None) == (scale is None):
            raise TypeError("Pass either n_segments or scale.")
        segments = (
            self._at_count(n_segments) if scale is None else self._at_scale(scale)
        )
        masked, dtype = self._start_label - 1, np.dtype(np.int64)
        if checks.boolean("persistent", persistent):
            # Each is named after its leaf that lasts longest.
            order = np.lexsort(np.array([-self._forest.ends, segments]))
            names = order[np.diff(segments[order], prepend=-1) > 0]
            segments = names.astype(np.int32)[segments]
            dtype = np.min_scalar_type(-(self._start_label + self.max_segments))
        labels = segments.astype(np.int64) + self._start_label
        return relabel(self._leaves, labels.astype(dtype), masked)

    @cached_property
    def linkage(self) -> NDArray[np.float64]:
        """The (max_segments - 1, 4) matrix of `scipy.cluster.hierarchy.linkage`.

        Observation i is the segment ``start_label + i`` of ``cut(max_segments)``.
        Heights always rise, and the merges up to 1 give `default_segments`. Above
        that, a height of the default method is the scale at which its merge is made.
        Any other is ``default_segments + 1`` over the count before the merge. Parts of
        a mask that do not touch are joined last, at twice the greatest height.

        Examples
        --------
        >>> from scipy.cluster.hierarchy import fcluster
        >>> from skimage import data
        >>> from skimage_linseg import merge_hierarchy
        >>> linkage = merge_hierarchy(data.coffee()).linkage
        >>> int(fcluster(linkage, 12, "maxclust").max())
        12
        """
        count, (heirs, ends) = self.max_segments, self._forest
        order = ends.argsort(kind="stable")
        gone, heirs = order[:-1], np.where(heirs == np.arange(count), order[-1:], heirs)
        heights = np.full(len(gone), 2 * self._heights.max(initial=1))
        heights[: len(self._heights)] = self._heights
        clusters, sizes, rows = list(range(count)), [1] * count, []
        for step, (a, b) in enumerate(
            zip(gone.tolist(), heirs[gone].tolist(), strict=True)
        ):
            sizes[b] += sizes[a]
            rows.append((*sorted((clusters[a], clusters[b])), heights[step], sizes[b]))
            clusters[b] = count + step
        return np.array(rows, np.float64).reshape(-1, 4)

    def boundaries(self) -> NDArray[np.float64]:
        """Return the height at which each border goes: an ultrametric contour map.

        Returns
        -------
        (M, N) ndarray of float
            The heights of `linkage`, on the pixels to both sides of a border, and 0
            elsewhere. Where it is over 1 lie the default's borders. The outline of a
            mask is no border.

        Examples
        --------
        >>> from skimage import data, segmentation
        >>> from skimage_linseg import merge_hierarchy
        >>> hierarchy = merge_hierarchy(data.coffee())
        >>> borders = segmentation.find_boundaries(hierarchy.cut(scale=1))
        >>> bool(((hierarchy.boundaries() > 1) == borders).all())
        True
        """
        found = np.zeros(self._leaves.shape)
        for leaves, own in (self._leaves, found), (self._leaves.T, found.T):
            a, b = leaves[:-1], leaves[1:]
            cracks = ((a != b) & (a != NONE) & (b != NONE)).nonzero()
            heights = self._heights[self._forest.meeting(a[cracks], b[cracks])]
            for side in own[:-1], own[1:]:
                side[cracks] = np.maximum(side[cracks], heights)
        return found

    def _at_count(self, n_segments: Any) -> Indices:
        count = checks.integer("n_segments", n_segments, self.min_segments)
        if count > self.max_segments:
            raise ValueError(
                f"This hierarchy has at most {self.max_segments} segments. For "
                f"{count}, call merge_hierarchy with max_segments={count}."
            )
        merges = self._merges[: self.max_segments - count]
        return join_pairs(self.max_segments, merges)[0]

    def _at_scale(self, scale: Any) -> Indices:
        scale = checks.real("scale", scale, zero=False)
        if self._by_scale is None:
            raise ValueError(
                "This method's results at two scales are not nested. Cut at a count, "
                "or pass the scale to linear_colour_segmentation."
            )
        merges, scales, parents = self._by_scale
        made = merges[: scales.searchsorted(scale, "right")]
        return join_pairs(parents.max(initial=NONE) + 1, made)[0][parents]

    @cached_property
    def _by_scale(self) -> ByScale | None:
        return self._find_by_scale()

    @cached_property
    def _heights(self) -> NDArray[np.float64]:
        counts = np.arange(self.max_segments, self.min_segments, -1)
        heights = (self.default_segments + 1) / counts
        if self._by_scale is not None:
            scales = self._by_scale.scales[self._by_scale.scales > 1]
            # Many merges share a scale. This tells them apart, far below its precision.
            heights[heights > 1] = scales * (1 + 1e-14 * np.arange(len(scales)))
        return heights

    @cached_property
    def _forest(self) -> MergeForest:
        return MergeForest.of(np.bincount(self._leaves.ravel() + 1)[1:], self._merges)
