"""Turn the caller's image and mask into views of one layout, or refuse them."""

import math
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .blocks import Box, Shape

#: Pixels have two edges each and edges two ends, all indexed in 32 bits.
MAX_PIXELS = 500_000_000

_PIL_MODES_READ_AS_IS = ("1", "L", "I", "F", "RGB", "RGBA", "I;16", "I;16B", "I;16L")


class Picture(NamedTuple):
    """An image in the caller's own memory and dtype. Never written to."""

    pixels: NDArray[Any]  # (rows, columns, 1 or 3)
    valid: NDArray[np.bool_] | None  # None where nothing is masked

    @property
    def shape(self) -> Shape:
        return self.pixels.shape[0], self.pixels.shape[1]

    def crop(self, box: Box) -> "Picture":
        valid = None if self.valid is None else self.valid[box.slices]
        return Picture(self.pixels[box.slices], valid)


def as_picture(image: Any, mask: Any = None, channel_axis: int | None = -1) -> Picture:
    """Check an image, and gather its mask, alpha and masked entries into one."""
    if hasattr(image, "shape") and hasattr(image, "dtype"):
        check_size(check_layout(image.shape, image.dtype, channel_axis))
    elif isinstance(image, Image.Image):
        check_size(image.size)
        image = from_pil(image)
    array = _as_array(image)
    shape = check_layout(array.shape, array.dtype, channel_axis)
    check_size(shape)
    pixels = channels_last(array, channel_axis)

    masks = []
    if mask is not None:
        masks.append(_as_mask(mask, shape))
    if np.ma.is_masked(image):
        masks.append(~channels_last(image.mask, channel_axis).any(axis=-1))
    if pixels.shape[-1] == 4:
        pixels, alpha = pixels[..., :3], pixels[..., 3]
        if alpha.dtype.kind == "f" and np.isnan(alpha).any(where=_all_of(masks)):
            raise ValueError(
                "The alpha channel holds NaN. Set it to 0 to mask a pixel."
            )
        masks.append(alpha > 0)
    valid = _all_of(masks)
    return Picture(pixels, None if np.all(valid) else valid)


def as_labels(
    labels: Any, picture: Picture
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return a label image's labels, and each pixel's index among them or -1."""
    array = np.asarray(labels)
    if array.shape != picture.shape:
        raise ValueError(
            f"The labels have shape {array.shape}, but must have the image's rows "
            f"and columns, {picture.shape}."
        )
    if array.dtype.kind not in "biu":
        raise TypeError(f"Labels must be integers, not {array.dtype}. Use astype(int).")
    valid = np.ones(array.shape, bool) if picture.valid is None else picture.valid
    indices = np.full(array.shape, -1, np.int32)
    names, indices[valid] = np.unique(array[valid], return_inverse=True)
    return names.astype(np.int64), indices


def from_pil(image: Image.Image) -> NDArray[Any]:
    """Return a PIL image as grey, RGB or RGBA, whatever its mode."""
    if image.mode.startswith("I") and "transparency" in image.info:
        grey = np.asarray(image)  # convert() would clip these 16 bits to 8
        alpha = (grey != image.info["transparency"]).astype(grey.dtype)
        return np.dstack([grey, grey, grey, alpha])
    if image.has_transparency_data and image.mode != "RGBA":
        image = image.convert("RGBA")
    elif image.mode not in _PIL_MODES_READ_AS_IS:
        image = image.convert("RGB")
    return np.asarray(image)


def check_layout(shape: tuple[int, ...], dtype: Any, channel_axis: Any) -> Shape:
    """Return the rows and columns of an image of this form, or raise."""
    shape = tuple(shape)
    if not isinstance(dtype, np.dtype) or dtype.kind not in "buif":
        raise TypeError(
            f"The image must be a NumPy array of real numbers, not of {dtype}. "
            "Convert it, for instance with np.asarray(image, float) or np.abs(image)."
        )
    if channel_axis is not None and (
        isinstance(channel_axis, bool) or not isinstance(channel_axis, Integral)
    ):
        raise TypeError(f"channel_axis must be an integer or None: {channel_axis!r}.")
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
    if shape[axis] not in (1, 3, 4):
        likely = [index for index, size in enumerate(shape) if size in (1, 3, 4)]
        cure = (
            f"If the channels are on axis {likely[0]}, pass channel_axis={likely[0]}."
            if likely
            else "Pick three channels, or segment a volume one slice at a time."
        )
        raise ValueError(
            f"Axis {axis} of shape {shape} has {shape[axis]} channels, but 1 (grey), "
            f"3 (RGB) or 4 (RGBA) are needed. {cure}"
        )
    rows, columns = (size for index, size in enumerate(shape) if index != axis % 3)
    return rows, columns


def check_mask_layout(mask: Any, shape: Shape) -> None:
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


def _as_array(image: Any) -> NDArray[Any]:
    if isinstance(image, str | bytes) or hasattr(image, "__fspath__"):
        raise TypeError(
            "The image must be an array, not a file name. "
            "Read the file first, for instance with skimage.io.imread."
        )
    try:
        return np.asarray(image)
    except ValueError as error:
        raise ValueError(
            "The image is not rectangular: give every row the same length, "
            "and every pixel the same number of channels."
        ) from error


def _as_mask(mask: Any, shape: Shape) -> NDArray[np.bool_]:
    array = np.asarray(np.ma.filled(mask, 0))
    check_mask_layout(array, shape)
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
