"""Turn the caller's image and mask into views of one layout, or refuse them."""

import math
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import checks
from .blocks import Box, Shape
from .containers import in_memory, unwrap
from .empty import bands_with_data, leave_out

#: Pixels have two edges each and edges two ends, all indexed in 32 bits.
MAX_PIXELS = 500_000_000
MAX_BANDS = 2048
# With more bands than this, and as few rows as RGBA has bands, the axes are mixed up.
_FEW_BANDS = 256


class Picture(NamedTuple):
    """An image in the caller's own memory and dtype. Never written to."""

    pixels: NDArray[Any]  # (rows, columns, bands)
    valid: NDArray[np.bool_] | None  # None where nothing is masked
    #: A fourth channel that was taken for alpha without the caller's word.
    presumed_alpha: NDArray[Any] | None = None
    band_axis: int | None = -1  # in the caller's array, for advice
    #: The caller's numbers for the bands, if some are left out.
    bands: tuple[int, ...] | None = None

    @property
    def shape(self) -> Shape:
        return self.pixels.shape[0], self.pixels.shape[1]

    def crop(self, box: Box) -> "Picture":
        valid, alpha = (None if x is None else x[box.slices] for x in self[1:3])
        return Picture(self.pixels[box.slices], valid, alpha, *self[3:])


class StatedForm(NamedTuple):
    """What a file says of its pixels. An image has this as its `stated_form`."""

    pixels: Any  # (rows, columns[, bands])
    mask: Any
    alpha: bool | None
    numbers: tuple[int, ...] | None  # the file's own for the bands, unless all are here
    linear: bool = False  # whether the values are known to be proportional to light
    full_scale: float | None = None  # the highest value of the file's encoding
    profile: bytes | None = None  # ICC's, for the colours


class Admitted(NamedTuple):
    """An image and a mask whose form has been checked, but not yet read."""

    image: Any  # (rows, columns[, channels] in the caller's order)
    mask: Any
    shape: Shape
    band_axis: int | None  # None for a 2-D image
    alpha: bool | None
    bands: tuple[int, ...] | None = None  # those that are kept, unless all are
    numbers: tuple[int, ...] | None = None  # as in `StatedForm`

    def without_empty_bands(self) -> "Admitted":
        """Leave out those that are NaN or masked everywhere."""
        image, axis = self.image, self.band_axis
        may_lack = image.dtype.kind == "f" or np.ma.isMaskedArray(
            getattr(image, "_meta", image)
        )
        if (
            axis is None
            or not may_lack
            or (image.shape[axis] == 4 and self.alpha is not False)
        ):
            return self

        def read(box: Box) -> Any:
            index = list(box.slices)
            index.insert(axis % 3, slice(None))
            return channels_last(in_memory(image[tuple(index)]), axis)

        full = bands_with_data(read, self.shape)
        leave_out(np.flatnonzero(~full).tolist(), "hold no data")
        return (
            self
            if full.all()
            else self._replace(bands=tuple(np.flatnonzero(full).tolist()))
        )

    def picture(self, pixels: NDArray[Any], mask: NDArray[Any] | None) -> Picture:
        """Gather the masks of (rows, columns, channels) of the image into one."""
        masks: list[Any] = [] if mask is None else [_as_mask(mask)]
        if self.bands is not None:
            pixels = pixels[..., list(self.bands)]
        if np.ma.is_masked(pixels):
            masks.append(~np.ma.getmaskarray(pixels).any(axis=-1))
        pixels, presumed = np.asarray(pixels), None
        if pixels.shape[-1] == 4 and self.alpha is not False and self.bands is None:
            pixels, alpha = pixels[..., :3], pixels[..., 3]
            if alpha.dtype.kind == "f" and np.isnan(alpha).any(where=_all_of(masks)):
                raise ValueError(
                    "The alpha channel holds NaN. Set it to 0 to mask a pixel, or "
                    "pass alpha=False and a mask if the channel is a band."
                )
            masks.append(alpha > 0)
            presumed = None if self.alpha else alpha
        valid, bands = _all_of(masks), self.bands
        if (numbers := self.numbers) is not None:
            bands = numbers if bands is None else tuple(numbers[x] for x in bands)
        valid = None if np.all(valid) else valid
        return Picture(pixels, valid, presumed, self.band_axis, bands)


def admit(image: Any, mask: Any, channel_axis: Any, alpha: Any) -> Admitted:
    """The one door, for whole images and tiled ones."""
    stated = getattr(image, "stated_form", None)
    if isinstance(stated, StatedForm) and channel_axis in (-1, 2):
        channel_axis = 2 if stated.pixels.ndim == 3 else -1
        alpha = stated.alpha if alpha is None else alpha
    else:
        stated = StatedForm(image, None, None, None)
    image = unwrap(stated.pixels)
    shape = _check_layout(image.shape, image.dtype, channel_axis)
    axis = (
        None if image.ndim == 2 else -1 if channel_axis is None else int(channel_axis)
    )
    alpha = None if alpha is None else checks.boolean("alpha", alpha)
    if alpha and (axis is None or image.shape[axis] != 4):
        raise ValueError(
            f"alpha=True is for RGBA, but the image has shape {image.shape}. "
            "Leave alpha out, and pass any transparency as mask."
        )
    if mask is not None:
        mask = unwrap(mask, "mask")
        _check_mask_layout(mask, shape)
    if stated.mask is not None:
        mask = stated.mask if mask is None else stated.mask & (mask != 0)
    return Admitted(image, mask, shape, axis, alpha, numbers=stated.numbers)


def as_picture(
    image: Any,
    mask: Any = None,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
) -> Picture:
    """Check an image, and bring it into memory."""
    admitted = admit(image, mask, channel_axis, alpha)
    check_size(admitted.shape)
    admitted = admitted._replace(image=in_memory(admitted.image)).without_empty_bands()
    pixels = channels_last(admitted.image, admitted.band_axis)
    mask = None if admitted.mask is None else in_memory(admitted.mask, "mask")
    picture = admitted.picture(pixels, mask)
    # That a mask of the caller's own is empty is no news to them.
    if (
        picture.valid is not None
        and not picture.valid.any()
        and (mask is None or mask.any())
    ):
        cause = "The masked array" if np.ma.is_masked(pixels) else "Alpha"
        cure = (
            "" if cause != "Alpha" else " If that channel is a band, pass alpha=False."
        )
        checks.warn(f"Nothing is left unmasked. {cause} hides every pixel.{cure}")
    return picture


def check_labels(labels: Any, picture: Picture) -> NDArray[Any]:
    array = np.asarray(in_memory(unwrap(labels, "label image"), "label image"))
    if array.shape != picture.shape:
        raise ValueError(
            f"The labels have shape {array.shape}, but must have the image's rows "
            f"and columns, {picture.shape}."
        )
    if array.dtype.kind not in "biu":
        raise TypeError(f"Labels must be integers, not {array.dtype}. Use astype(int).")
    return array


def as_labels(
    labels: Any, picture: Picture
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return a label image's labels, and each pixel's index among them or -1."""
    array = check_labels(labels, picture)
    valid = ... if picture.valid is None else picture.valid
    values, indices = array[valid], np.full(array.shape, -1, np.int32)
    if values.min(initial=0) >= 0 and values.max(initial=0) <= array.size:
        values = values.astype(np.intp, copy=False)  # a table is quicker than a sort
        present = np.bincount(values.ravel()) > 0
        names = np.flatnonzero(present)
        indices[valid] = (present.cumsum(dtype=np.int32) - 1)[values]
    else:
        names, places = np.unique(values, return_inverse=True)
        indices[valid] = places.reshape(values.shape)
    return names.astype(np.int64), indices


def _check_layout(shape: tuple[int, ...], dtype: Any, channel_axis: Any) -> Shape:
    """Return the rows and columns of an image of this form, or raise."""
    shape = tuple(shape)
    if not isinstance(dtype, np.dtype) or dtype.kind not in "buif":
        raise TypeError(
            f"The image must be an array of real numbers, not of {dtype}. "
            "Convert it, for instance with np.asarray(image, float) or np.abs(image)."
        )
    if channel_axis is not None and (
        isinstance(channel_axis, bool) or not isinstance(channel_axis, Integral)
    ):
        raise TypeError(f"channel_axis must be an integer or None: {channel_axis!r}.")
    if np.isnan(shape).any():
        raise ValueError(
            "The image's chunk sizes are unknown. Call its compute_chunk_sizes()."
        )
    if 0 in shape:
        raise ValueError(f"The image is empty: its shape is {shape}. Check the crop.")
    if len(shape) not in (2, 3):
        raise ValueError(
            f"Expected one 2-D image, grey or with a channel axis, not shape {shape}. "
            "Segment a volume, a stack or a video one slice at a time."
        )
    if len(shape) == 2:
        if channel_axis not in (None, -1):
            raise ValueError(
                f"An image of shape {shape} is grey and has no channel axis "
                f"{channel_axis}. Leave channel_axis out, or pass None."
            )
        return shape[0], shape[1]
    if channel_axis is None and shape[-1] != 1:
        raise ValueError(
            f"With channel_axis=None, shape {shape} is a volume. Segment it one "
            "slice at a time, or give the channel_axis of a colour image."
        )
    axis = -1 if channel_axis is None else int(channel_axis)
    if not -3 <= axis < 3:
        raise ValueError(f"channel_axis={axis} is out of range for shape {shape}.")
    if axis == -1 and shape[-1] > _FEW_BANDS and shape[0] <= 4 < shape[1]:
        raise ValueError(
            f"Shape {shape} would be {shape[0]} rows of {shape[-1]} bands. If the "
            "bands come first, pass channel_axis=0. If not, pass channel_axis=2."
        )
    if shape[axis] > MAX_BANDS:
        fewest = shape.index(min(shape))
        cure = (
            f"If the bands are on axis {fewest}, pass channel_axis={fewest}."
            if shape[fewest] <= _FEW_BANDS
            else "Check channel_axis, average neighbouring bands, or segment a volume "
            "one slice at a time."
        )
        raise ValueError(
            f"Axis {axis} of shape {shape} has {shape[axis]} bands, but the most is "
            f"{MAX_BANDS:,}. {cure}"
        )
    if axis == -1 and shape[-1] > 4 and 2 * shape[0] < min(shape[1:]):
        checks.warn(
            f"Shape {shape} is read as {shape[0]} rows of {shape[-1]} bands. If the "
            "bands come first, pass channel_axis=0. If not, pass channel_axis=2."
        )
    rows, columns = (size for index, size in enumerate(shape) if index != axis % 3)
    return rows, columns


def _check_mask_layout(mask: Any, shape: Shape) -> None:
    """Raise unless this array can be the mask of an image of that shape."""
    if tuple(mask.shape) != shape:
        raise ValueError(
            f"The mask has shape {mask.shape}, but must have the image's rows and "
            f"columns, {shape}, and no channel axis."
        )
    if mask.dtype.kind not in "buif":
        raise TypeError(f"The mask must be boolean or integer, not {mask.dtype}.")


def channels_last(array: Any, channel_axis: int | None) -> Any:
    """View a NumPy or Dask image as (rows, columns, channels)."""
    if array.ndim == 2:
        return array[..., np.newaxis]
    return np.moveaxis(array, -1 if channel_axis is None else channel_axis, -1)


def check_size(shape: Shape) -> None:
    """Raise if an image is too large for one call."""
    if math.prod(shape) > MAX_PIXELS:
        raise ValueError(
            f"The image has {math.prod(shape):,} pixels, past the limit of "
            f"{MAX_PIXELS:,} for one call. Use skimage_linseg.segment_tiled."
        )


def _as_mask(mask: Any) -> NDArray[np.bool_]:
    array = np.asarray(np.ma.filled(mask, 0))
    if array.dtype.kind == "f" and not np.isin(array, (0, 1, 255)).all():
        raise ValueError(
            "The mask holds fractions or NaN. Threshold it first, as in mask > 0.5."
        )
    return array != 0


def _all_of(masks: list[NDArray[np.bool_]]) -> Any:
    combined: Any = True
    for mask in masks:
        combined = combined & mask
    return combined
