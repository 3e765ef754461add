"""The call that takes the gloss out of a picture."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.colour.transfer import decode
from .._base.input.containers import in_memory, unwrap
from .._base.input.forms import Picture, as_picture, channels_last, check_labels
from .._base.input.levels import find_levels
from .._base.input.survey import survey
from .._base.threads import check_workers
from .._segment.pipeline import merging
from .._segment.pipeline.options import Options
from .._segment.pipeline.pixel_stage import PixelStage
from .features import GlossFeatures
from .light import find_light
from .matte import take_gloss
from .network import fitted_network
from .reduced import Reduced, Scale

_MOST_TINT = 100  # of a lamp's strongest band over its weakest


def remove_highlights(
    image: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    light: ArrayLike | None = None,
    transfer: str | float | None = None,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
    workers: int | None = 1,
) -> NDArray[Any]:
    """Return a picture without its gloss.

    Gloss adds the lamp's colour to a surface's own. It is told from white and pale
    paint, which stay as they are, and a clipped highlight is filled in with the body
    colour around it. See :doc:`/highlights`.

    Parameters
    ----------
    image : (M, N, C) array_like
        RGB or RGBA, linear or as a camera encodes it. It is never changed.
    labels : (M, N) array_like of int, optional
        Its segments, each of one paint. By default those of
        `linear_colour_segmentation`.
    light : (3,) array_like, optional
        The lamp's colour, as a white card would have it in this image, at any scale. By
        default it is where the planes of the glossy segments meet if they agree, and
        otherwise white.
    transfer : {"linear", "srgb"} or float, optional
        A curve to undo while working. By default the values are taken as they are.
    white_level, channel_axis, alpha, workers : optional
        As in `linear_colour_segmentation`.
    mask : (M, N) array_like of bool, optional
        Only pixels where this is true are read and changed.

    Returns
    -------
    ndarray
        Of the image's shape and dtype, and nowhere brighter than it. The gloss is the
        difference. Alpha is unchanged.

    Raises
    ------
    ValueError, TypeError
        If the image is grey or has other bands than RGB, or the labels another shape.

    Examples
    --------
    A red ramp, with a highlight in its middle:

    >>> import numpy as np
    >>> from skimage_linseg import remove_highlights
    >>> y, x = np.mgrid[-1:1:100j, -1:1:100j]
    >>> matte = (1 - (x**2 + y**2) / 3)[..., None] * [0.6, 0.1, 0.05]
    >>> image = matte + 0.35 * np.exp(-30 * (x**2 + y**2))[..., None]
    >>> bool(np.abs(remove_highlights(image) - matte).max() < 0.05)
    True
    """
    options = Options.checked(transfer=transfer, white_level=white_level)
    workers, given, image = check_workers(workers), image, unwrap(image)
    picture = as_picture(image, mask, channel_axis, alpha)
    result = in_memory(image).copy(order="K")
    out = channels_last(np.asarray(result), picture.band_axis)[..., :3]
    if picture.bands == getattr(getattr(given, "stated_form", None), "numbers", None):
        picture = picture._replace(bands=None)  # they were picked as the file was read
    remove_gloss(picture, labels, light, options, workers, out)
    return result


def remove_gloss(
    picture: Picture, labels: Any, light: Any, options: Options, workers: int, out: Any
) -> None:
    """Change `out`, which holds a copy of the picture's pixels."""
    pixels = picture.pixels
    if pixels.shape[-1] != 3 or picture.bands or pixels.dtype == bool:
        raise ValueError(
            "Gloss is told from paint by its colour, so the image must be RGB, not "
            f"{_form(picture)}. Use a colour photograph, or pick three bands."
        )
    light = None if light is None else _checked_light(light)
    labels = None if labels is None else check_labels(labels, picture)
    if (scale := scale_of(picture, options, workers)) is None:
        return
    if labels is None:
        labels = merging.segment(PixelStage.in_memory(picture, options, workers))
    reduced = Reduced.of(picture, scale, labels)
    del labels
    if light is None:
        light = find_light(reduced)
    else:
        light = decode(np.asarray(light / light.max(), "f4"), options.transfer)
        light /= light.mean()
    terms = fitted_network().terms(GlossFeatures.of(reduced, light))
    take_gloss(picture, scale, light, terms, reduced.step, out, workers)


def scale_of(picture: Picture, options: Options, workers: int) -> Scale | None:
    """Return None if there is nothing to see."""
    seen = survey(picture._replace(presumed_alpha=None), workers)
    if seen.peak <= 0 and not seen.lowest.any():
        return None
    if not np.ptp(seen.sample, axis=1).any() and _is_grey(picture):
        return None
    levels = find_levels(seen, picture.pixels.dtype, options.white_level, True)
    white = decode(np.array(levels.whites, "f4"), options.transfer)
    return Scale(levels.full_scale, float(white[0]), options.transfer, levels.signed)


def _is_grey(picture: Picture) -> bool:
    red, green, blue = np.moveaxis(picture.pixels, -1, 0)
    where = True if picture.valid is None else picture.valid
    return bool(((red == green) & (red == blue)).all(where=where))


def _form(picture: Picture) -> str:
    bands = picture.pixels.shape[-1]
    if bands == 1:
        return "grey"
    return "binary" if picture.pixels.dtype == bool else f"{bands} bands of data"


def _checked_light(light: Any) -> NDArray[np.float64]:
    try:
        colour = np.array(light, float)
    except (TypeError, ValueError):
        colour = np.zeros(1)
    if colour.shape != (3,) or not 0 < colour.max() < _MOST_TINT * colour.min():
        raise ValueError(
            f"light must be three positive numbers within a factor of {_MOST_TINT}, "
            f"such as (1, 0.9, 0.7), not {light!r}."
        )
    return colour
