"""The calls that segment an image in memory."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.input.forms import as_picture
from .._base.threads import check_workers
from .hierarchy import Hierarchy, merges_by_scale
from .methods import Pass
from .pipeline import merging
from .pipeline.options import Options
from .pipeline.pixel_stage import PixelStage


def linear_colour_segmentation(
    image: ArrayLike,
    scale: float = 1.0,
    *,
    method: str = "adaptive",
    n_segments: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    tolerance: float | None = None,
    lock_threshold: float | None = None,
    l_shape_threshold: float | None = None,
    offscale_threshold: float | None = None,
    smoothing: str | None = None,
    homography: tuple[float, float] | None = None,
    transfer: str | float | None = None,
    exact: bool = False,
    passes: Iterable[Pass] | None = None,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    start_label: int = 1,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
    workers: int | None = 1,
) -> NDArray[np.int64]:
    """Segment an image by the colour of its materials.

    A surface's pixels form a point, a line or a plane in RGB, so its shading and
    its highlights can be told from a change of material [1]_.

    Parameters
    ----------
    image : (M, N[, C]) array_like
        Grey, RGB, RGBA or up to 2,048 bands, of any real dtype. It is never changed.
    scale : float, optional
        Larger gives fewer, larger segments. Try steps of a factor of 2,
        between 0.1 and 16.
    method : {"adaptive", "paper"}, optional
        "adaptive" needs no tuning. "paper" is the published algorithm, with the
        four thresholds below, for grey and RGB.
    n_segments : int, optional
        Ask for a count in place of a scale. It is met exactly, unless there are
        fewer pixels than that, or the mask has more parts.
    min_size : int, optional
        In pixels. Smaller regions join their best neighbour.
    max_size : int, optional
        In pixels. Larger regions are cut into even parts. For superpixels, pass
        `n_segments` too, and about three times their mean size.
    tolerance : float, optional
        The paper's σ0, in 8-bit levels: the root-mean-square error that merging
        may cause. 8.5 by default. `scale` multiplies its square.
    lock_threshold : float, optional
        The paper's σG, 1 by default. See `~skimage_linseg.graph.lock_isolated`.
    l_shape_threshold : float, optional
        The paper's δL, 25 by default. See `~skimage_linseg.graph.lock_non_l_shapes`.
    offscale_threshold : float, optional
        The paper's μB, 230 by default. See `~skimage_linseg.graph.merge_offscale`.
    smoothing : {"bilateral", "gaussian", "none"}, optional
        The filter that comes first. Bilateral by default.
    homography : (float, float), optional
        The (a, b) of `~skimage_linseg.colour.apply_homography`. (0, 1) switches
        it off.
    transfer : {"linear", "srgb"} or float, optional
        The curve, or the gamma, to decode values with. By default "linear", which
        takes them as they are.
    exact : bool, optional
        Merge strictly greedily from single pixels, in place of in rounds. It is
        many times slower, and no more accurate.
    passes : list of callable, optional
        Functions that change the region graph, in place of the method's own. See
        `~skimage_linseg.graph.default_passes`.
    white_level : float, optional
        The value that means full scale. By default "adaptive" estimates it, and
        "paper" takes it from the dtype.
    mask : (M, N) array_like of bool, optional
        Only pixels where this is true are read and segmented. Transparent pixels
        and the masked entries of a masked array are left out too.
    start_label : int, optional
        The first label. LIME needs 0, or else it never tests the last segment.
    channel_axis : int or None, optional
        The axis of the colour channels. A 2-D image is grey.
    alpha : bool, optional
        Whether the fourth of four channels is alpha. False makes it a band. By
        default it is alpha, with a warning if it does not look so.
    workers : int or None, optional
        The number of threads for the pixel stages. None or -1 uses all cores.
        The labels do not depend on it.

    Returns
    -------
    labels : (M, N) ndarray of int
        Consecutive from `start_label` in raster order. Each is one 4-connected
        region. Masked pixels get ``start_label - 1``.

    Raises
    ------
    ValueError, TypeError
        If the image cannot be read as colours (see :doc:`/input`), or the method
        cannot honour an argument.

    See Also
    --------
    merge_hierarchy : Every count of segments from one run.
    region_models : Each segment's rank and body colour.
    segment_tiled : For images larger than memory.

    References
    ----------
    .. [1] A. Smagina, V. Bozhkova, S. Gladilin and D. Nikolaev, "Linear colour
       segmentation revisited", 2019.

    Examples
    --------
    >>> from skimage import data
    >>> from skimage_linseg import linear_colour_segmentation
    >>> linear_colour_segmentation(data.coffee()).shape
    (400, 600)
    >>> int(linear_colour_segmentation(data.coffee(), n_segments=8).max())
    8
    """
    options = Options.checked(
        method,
        smoothing,
        homography,
        transfer,
        white_level,
        start_label=start_label,
        scale=scale,
        n_segments=n_segments,
        min_size=min_size,
        max_size=max_size,
        tolerance=tolerance,
        passes=passes,
        lock_threshold=lock_threshold,
        l_shape_threshold=l_shape_threshold,
        offscale_threshold=offscale_threshold,
    )
    workers, exact = check_workers(workers), checks.boolean("exact", exact)
    picture = as_picture(image, mask, channel_axis, alpha)
    stage = PixelStage.in_memory(picture, options, workers, exact)
    labels: NDArray[np.int64] = merging.segment(stage)
    return labels


linear_color_segmentation = linear_colour_segmentation


def merge_hierarchy(
    image: ArrayLike,
    *,
    method: str = "adaptive",
    max_segments: int | None = None,
    smoothing: str | None = None,
    homography: tuple[float, float] | None = None,
    transfer: str | float | None = None,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    start_label: int = 1,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
    workers: int | None = 1,
) -> Hierarchy:
    """Merge an image down to one segment, and keep every step to cut at.

    Parameters
    ----------
    image : (M, N[, C]) array_like
        Grey, RGB, RGBA or up to 2,048 bands.
    method : {"adaptive", "paper"}, optional
        The method, at its default settings.
    max_segments : int, optional
        Make sure that a cut this fine is on offer. A photograph has several
        hundred without it.
    smoothing, homography, transfer, white_level : optional
        As in `linear_colour_segmentation`.
    mask, start_label, channel_axis, alpha, workers : optional
        As in `linear_colour_segmentation`.

    Returns
    -------
    Hierarchy
        Its ``cut(k)`` takes milliseconds.

    Examples
    --------
    >>> from skimage import data
    >>> from skimage_linseg import merge_hierarchy
    >>> hierarchy = merge_hierarchy(data.coffee())
    >>> [int(hierarchy.cut(count).max()) for count in (5, 50)]
    [5, 50]
    """
    if max_segments is not None:
        max_segments = checks.integer("max_segments", max_segments, 1)
    options = Options.checked(
        method,
        smoothing,
        homography,
        transfer,
        white_level,
        start_label=start_label,
        n_segments=max_segments or 1,
    )
    workers = check_workers(workers)
    picture = as_picture(image, mask, channel_axis, alpha)
    stage = PixelStage.in_memory(picture, options, workers)
    tree = merging.merge_all(stage)
    pixels = stage.source.label_image(tree.leaves)
    by_scale = partial(merges_by_scale, options.method, tree.superpixels, tree.parents)
    return Hierarchy(pixels, tree.merges, tree.default, options.start_label, by_scale)
