"""The three algorithms that the paper descends from."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.colour.smoothing import Filter
from .._base.input.forms import as_picture
from .graph.regions.edges import Indices
from .methods import klinker as _klinker
from .methods.nikolaev import basins_of, merge_ranks, pixels_of
from .pipeline.options import Options
from .pipeline.pixel_stage import PixelStage
from .pixels.measure import Window

_WIDEST = 10.0  # pixels, of a Gaussian


def klinker(
    image: ArrayLike,
    *,
    cell_size: int = 5,
    noise: float = 3.0,
    reach: float = 10.0,
    dark_threshold: float = 20.0,
    l_shape_threshold: float = 60.0,
    offscale_threshold: float = 230.0,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
) -> NDArray[np.int64]:
    """Segment an image as Klinker, Shafer and Kanade did in 1990.

    Square cells are classed by their principal components, and like ones merge. Lines
    then grow pixel by pixel, L-shaped pairs of them become planes, and those grow too.

    Parameters
    ----------
    image : (M, N[, 3]) array_like
        RGB, of any real dtype.
    cell_size : int, optional
        The side of a cell, in pixels.
    noise : float, optional
        In 8-bit levels, like all that follow. A principal component counts if its
        standard deviation exceeds this.
    reach : float, optional
        How far from a growing line a pixel may lie. For a plane it is this over √2.
    dark_threshold : float, optional
        A pixel whose channels' mean is below this joins only a segment that is so too.
    l_shape_threshold : float, optional
        As in `~skimage_linseg.graph.lock_non_l_shapes`.
    offscale_threshold : float, optional
        Pixels with a channel above this join a plane that surrounds them.
    white_level, mask, channel_axis : optional
        As in `~skimage_linseg.linear_colour_segmentation` with ``method="paper"``.

    Returns
    -------
    (M, N) ndarray of int
        Connected segments from 1 in raster order, and 0 where masked.

    Examples
    --------
    >>> from skimage_linseg.evaluation import dichromatic_scene
    >>> from skimage_linseg.predecessors import klinker
    >>> klinker(dichromatic_scene(rng=0).image).shape
    (240, 320)
    """
    thresholds = _klinker.Thresholds(
        min(checks.integer("cell_size", cell_size, 2), 2**20),
        checks.real("noise", noise),
        checks.real("reach", reach),
        checks.real("dark_threshold", dark_threshold),
        checks.real("l_shape_threshold", l_shape_threshold, infinite=True),
        checks.real("offscale_threshold", offscale_threshold, infinite=True),
    )

    def segment(window: Window) -> Indices:
        return _klinker.segment(window, thresholds)

    return _run(segment, 0, image, white_level, mask, channel_axis)


def nikolaev(
    image: ArrayLike,
    *,
    sigma: float = 0.7,
    point_threshold: float = 1.5,
    line_threshold: float = 3.0,
    plane_threshold: float = 2.0,
    isolation_threshold: float = 0.21,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
) -> NDArray[np.int64]:
    """Segment an image as Nikolaev and Nikolayev did in 2004.

    After a Gaussian filter and a watershed, the basins merge as points, as lines and
    as planes. Before each of the last two, sharply bounded segments are isolated.

    Parameters
    ----------
    image : (M, N[, 3]) array_like
        RGB, of any real dtype.
    sigma : float, optional
        Of the filter, in pixels, up to 10.
    point_threshold, line_threshold, plane_threshold : float, optional
        In 8-bit levels. At each rank, a merge may raise the image's mean squared error
        by the square of this.
    isolation_threshold : float, optional
        Two neighbours are isolated from each other if more than this share of the gap
        between their mean colours is crossed in one pixel.
    white_level, mask, channel_axis : optional
        As in `~skimage_linseg.linear_colour_segmentation` with ``method="paper"``.

    Returns
    -------
    (M, N) ndarray of int
        Connected segments from 1 in raster order, and 0 where masked.

    Examples
    --------
    >>> from skimage_linseg.evaluation import dichromatic_scene
    >>> from skimage_linseg.predecessors import nikolaev
    >>> nikolaev(dichromatic_scene(rng=0).image).shape
    (240, 320)
    """
    if (sigma := checks.real("sigma", sigma)) > _WIDEST:
        raise ValueError(
            f"sigma must be {_WIDEST:g} or less. Shrink the image instead."
        )
    thresholds = [
        _threshold("point_threshold", point_threshold),
        _threshold("line_threshold", line_threshold),
        _threshold("plane_threshold", plane_threshold),
    ]
    isolation = _threshold("isolation_threshold", isolation_threshold)

    def segment(window: Window) -> Indices:
        return merge_ranks(window, basins_of(window), thresholds, isolation)

    return _run(segment, sigma, image, white_level, mask, channel_axis)


def khanipov(
    image: ArrayLike,
    *,
    threshold: float = 1.5,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
) -> NDArray[np.int64]:
    """Segment an image as Khanipov did: at rank 0 alone, from single pixels.

    Parameters
    ----------
    image : (M, N[, 3]) array_like
        Grey or RGB, of any real dtype.
    threshold : float, optional
        In 8-bit levels. A merge may raise the image's mean squared error by the square
        of this.
    white_level, mask, channel_axis : optional
        As in `~skimage_linseg.linear_colour_segmentation` with ``method="paper"``.

    Returns
    -------
    (M, N) ndarray of int
        Connected segments from 1 in raster order, and 0 where masked.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.predecessors import khanipov
    >>> khanipov(np.uint8([[10, 12, 200, 201]])).tolist()
    [[1, 1, 2, 2]]
    """
    threshold = _threshold("threshold", threshold)

    def segment(window: Window) -> Indices:
        return merge_ranks(window, pixels_of(window, threshold), [threshold])

    return _run(segment, 0, image, white_level, mask, channel_axis)


def _threshold(name: str, value: Any) -> float:
    return min(checks.real(name, value), 1e6)  # which merges all, and can be squared


def _run(
    segment: Callable[[Window], Indices],
    sigma: float,
    image: Any,
    white_level: Any,
    mask: Any,
    channel_axis: Any,
) -> NDArray[np.int64]:
    """They work in the sensor's own colours."""
    options = Options.checked("paper", "none", (0, 1), None, white_level)
    if sigma:
        smoothing = Filter(math.ceil(3 * sigma), max(sigma, 0.01), math.inf)
        options = replace(options, smoothing=smoothing)
    picture = as_picture(image, mask, channel_axis)
    if (bands := picture.pixels.shape[-1]) not in (1, 3):
        raise ValueError(f"This algorithm is for RGB, not {bands} bands. Pick three.")
    stage = PixelStage.in_memory(picture, options)
    if not stage.plan.pixel_count:
        return np.zeros(picture.shape, np.int64)
    labels = segment(stage.window())
    _, firsts = np.unique(labels[labels >= 0], return_index=True)
    return np.append(firsts.argsort().argsort() + 1, 0).astype(np.int64)[labels]
