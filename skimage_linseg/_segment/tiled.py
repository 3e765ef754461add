"""The call for images larger than memory. It imports Dask only when it is used."""

from collections.abc import Iterable
from typing import Any

from .._base.input.forms import admit
from .methods import Pass
from .pipeline import merging
from .pipeline.options import Options
from .pipeline.pixel_stage import PixelStage


def segment_tiled(
    array: Any,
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
    passes: Iterable[Pass] | None = None,
    white_level: float | None = None,
    mask: Any = None,
    start_label: int = 1,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
) -> Any:
    """Segment an image tile by tile, with no seams.

    The labels are those of `linear_colour_segmentation`, whatever the chunks and
    the scheduler. The call itself reads the image twice: for its levels, and for
    its regions. Computing the result reads it once more. See :doc:`/large_images`.

    Parameters
    ----------
    array : (M, N[, C]) dask.array.Array or zarr.Array
        With any chunks. Whatever the main call takes will do too, and a
        memory map is not copied.
    scale, method, n_segments, min_size, max_size : optional
        As in `linear_colour_segmentation`.
    tolerance, lock_threshold, l_shape_threshold, offscale_threshold : float, optional
        As in `linear_colour_segmentation`.
    smoothing, homography, transfer, white_level : optional
        As in `linear_colour_segmentation`.
    passes : list of callable, optional
        They run in the calling process, on the graph of the whole image.
    mask : (M, N) Dask, Zarr or NumPy array of bool, optional
        Only pixels where this is true are segmented.
    start_label, channel_axis, alpha : optional
        As in `linear_colour_segmentation`.

    Returns
    -------
    (M, N) dask.array.Array of int
        Lazy labels, in regular chunks: the image's own, rounded to a multiple of
        the method's blocks, and to at most 2048 pixels.

    Raises
    ------
    ImportError
        Without the ``dask`` extra.

    Examples
    --------
    >>> import dask.array as da
    >>> from skimage import data
    >>> from skimage_linseg import segment_tiled
    >>> image = da.from_array(data.coffee(), chunks=(256, 256, 3))
    >>> segment_tiled(image).compute().shape
    (400, 600)
    """
    try:
        import dask.array  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "segment_tiled needs Dask. Install the extra with: "
            'pip install "skimage-linseg[dask]"'
        ) from error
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
    admitted = admit(array, mask, channel_axis, alpha).without_empty_bands()
    labels_only = options.passes is None and not (
        options.n_segments or options.max_size
    )
    return merging.segment(PixelStage.in_tiles(admitted, options, labels_only))
