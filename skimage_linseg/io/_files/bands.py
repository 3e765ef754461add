"""Which of a file's bands are used, and which pixels those have no data for."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._base.input.empty import bands_with_data, leave_out
from .no_data import has_data, is_no_data, light_can_give
from .photo import Opacity, Photo, UnsuitableError


def settle(photo: Photo, wish: Sequence[int] | None, alpha: bool | None) -> Photo:
    """`wish` counts from 0. A channel of opacity stays last, for `alpha.settle`."""
    pixels = photo.pixels if photo.pixels.ndim == 3 else photo.pixels[..., np.newaxis]
    if alpha and photo.opacity is None and pixels.shape[-1] == 4 and wish is not None:
        photo = photo._replace(opacity=Opacity())
    total = pixels.shape[-1]
    count = total - (photo.opacity is not None and alpha is not False)
    kept = list(range(count) if wish is None else wish)
    if max(kept) >= count:
        cure = ", or pass alpha=False" * (count < total)
        raise UnsuitableError(
            f"The file has no band {max(kept) + 1}. Go up to {count}{cure}."
        )
    if not (good := [band for band in kept if band not in photo.bad_bands]):
        raise UnsuitableError("Its header lists all those bands as bad. Mend its bbl.")
    leave_out(sorted({*kept} - {*good}), "its header lists as bad")
    kept = good
    if photo.no_data is not None and photo.indices is not None:
        photo = _masked(photo, photo.indices[..., np.newaxis], photo.no_data[:1])
    elif photo.no_data is not None:
        values = np.resize(photo.no_data, total)
        # In a picture of pure red, green and blue are 0 throughout, and not empty.
        if len(kept) > 1 and not (count == 3 and light_can_give(values)):
            full = bands_with_data(
                lambda box: pixels[box.slices],
                pixels.shape[:2],
                partial(is_no_data, values=values),
            )
            kept = [band for band in good if full[band]] or good
            leave_out(sorted({*good} - {*kept}), "hold no data")
        # A fourth channel that the file calls alpha has no say, even as a band.
        own = [x for x in kept if photo.opacity is None or x < total - 1] or kept
        photo = _masked(
            photo, pixels if own == [*range(total)] else pixels[..., own], values[own]
        )
    if kept == [*range(count)]:
        return photo
    pixels = pixels[..., [*kept, *range(count, total)]]
    return photo._replace(
        pixels=pixels,
        alpha=False,
        rgb=len(kept) == 3,
        opacity=photo.opacity if count < total else None,
        bands=tuple(kept),
        profile=None,
    )


def _masked(photo: Photo, pixels: Any, values: Any) -> Photo:
    return photo.masked(has_data(pixels, values), "its no-data value or NaN")
