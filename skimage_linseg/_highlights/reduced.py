"""A smaller copy of a picture, on which gloss is judged."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.colour.transfer import Transfer, decode
from .._base.input.blocks import BLOCK_SIDE, Box, Shape, split
from .._base.input.forms import Picture
from .._base.input.levels import unsigned

Floats = NDArray[np.float32]

_MOST_CELLS = 2**17
_HEADROOM = 64.0  # times white, beyond which all values are alike


class Scale(NamedTuple):
    """From stored values to light, with white at 1."""

    full_scale: float
    white: float  # in light, where full scale is 1
    transfer: Transfer
    signed: bool = False  # whether black is at -1

    def light_of(self, picture: Picture) -> Floats:
        """Return (3, rows, columns), which is 0 where masked."""
        values = np.moveaxis(picture.pixels, -1, 0)
        values = unsigned(values) if self.signed else values
        with np.errstate(all="ignore"):  # anything may lie under the mask
            narrow = values.dtype.kind != "f" and values.itemsize <= 2
            light = np.empty(values.shape, np.float32)
            factor = (np.float32 if narrow else np.float64)(self.full_scale)
            np.divide(values, factor, out=light, casting="unsafe")
            if values.dtype.kind not in "bu":
                light.clip(0, _HEADROOM, out=light)
        if picture.valid is not None:
            np.copyto(light, 0, where=~picture.valid)
        light = decode(light, self.transfer)
        return (
            light if self.white == 1 else np.multiply(light, 1 / self.white, out=light)
        )


class Reduced(NamedTuple):
    """Each cell stands for `step` pixels each way."""

    step: int
    colours: Floats  # (3, rows, columns): the mean of its unmasked pixels
    peaks: Floats  # its highest value, over the picture's
    segments: NDArray[np.intp]  # from 1, or 0 if it is masked

    @classmethod
    def of(cls, picture: Picture, scale: Scale, labels: NDArray[Any]) -> "Reduced":
        step = max(2, math.ceil(math.sqrt(math.prod(picture.shape) / _MOST_CELLS)))
        crops = map(picture.crop, strips(picture.shape, step))
        parts = [tuple(_cells(crop, scale, step)) for crop in crops]
        colours, peaks, counts = (
            np.concatenate(x, -2) for x in zip(*parts, strict=True)
        )
        middles = (np.arange(0, side, step) + step // 2 for side in picture.shape)
        rows, columns = map(np.minimum, middles, np.subtract(picture.shape, 1))
        own = labels[rows][:, columns]
        if not 0 <= own.min() <= own.max() <= own.size:
            own = np.unique(own, return_inverse=True)[1].reshape(own.shape)
        segments = (own.astype(np.intp) + 1) * (counts > 0)
        colours /= counts.clip(1)
        return cls(step, colours, peaks / max(peaks.max(), np.float32(1e-9)), segments)


def strips(shape: Shape, step: int) -> list[Box]:
    """Return whole rows of cells, a few blocks' worth at a time."""
    rows = step * -(-2 * BLOCK_SIDE**2 // (step * shape[1]))
    return split(Box(0, 0, *shape), (rows, shape[1]))


def _cells(strip: Picture, scale: Scale, step: int) -> Iterator[Floats]:
    light = scale.light_of(strip)
    valid = (
        np.ones(strip.shape, "f4") if strip.valid is None else strip.valid.astype("f4")
    )
    peaks = np.maximum(np.maximum(light[0], light[1]), light[2])
    for values, join in (light, np.add), (peaks, np.maximum), (valid, np.add):
        for _ in range(2):
            cells = values[..., ::step, :].copy("K")
            for offset in range(1, step):
                more = values[..., offset::step, :]
                part = cells[..., : more.shape[-2], :]
                join(part, more, out=part)
            values = cells.swapaxes(-1, -2)
        yield values
