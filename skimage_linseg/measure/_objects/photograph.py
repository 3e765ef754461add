"""Read parts of the image whose objects are measured. It may be a Dask array."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._base.colour.profiles import to_linear_srgb
from ..._base.colour.transfer import decode
from ..._base.input.blocks import Box, Shape, split
from ..._base.input.containers import in_memory
from ..._base.input.forms import Picture, StatedForm, admit, channels_last
from ..._base.input.levels import Levels, find_levels, may_have_fewer_bits
from ..._base.input.survey import survey

Floats = NDArray[np.float32]

_READ = 2**24  # pixels at a time
_ROUNDED_ONE = 1.1
_SURVEYED = 2**20  # pixels, from which full scale is found


class Photograph:
    """An image, with the settings of the classifier that it was labelled with."""

    def __init__(
        self,
        image: Any,
        shape: Shape,
        white_level: float | None = None,
        channel_axis: int | None = -1,
        alpha: bool | None = None,
    ) -> None:
        self._form = admit(image, None, channel_axis, alpha)
        if self._form.shape != shape:
            raise ValueError(
                f"The image has {self._form.shape} rows and columns, but its labels "
                f"have {shape}. Give the image that was labelled, with its bands last."
            )
        self._pixels = channels_last(self._form.image, self._form.band_axis)
        self._white_level = white_level
        stated = getattr(image, "stated_form", None)
        self._stated: StatedForm = stated or StatedForm(image, None, None, None)
        #: Whether it is grey or RGB, so that it has colours as people see them.
        self.has_colours = self._read(Box(0, 0, 1, 1)).pixels.shape[-1] in (1, 3)

    def values(self, box: Box, step: int) -> Floats:
        """Return (bands, rows, columns) stored values, of every so many pixels."""
        pixels = np.moveaxis(self._read(box, step).pixels, -1, 0)
        return np.nan_to_num(pixels.astype(np.float32, order="C"), False, 0, 0, 0)

    def light_at(self, rows: NDArray[Any], columns: NDArray[Any]) -> Floats:
        """Return some pixels as (n, 3) linear sRGB, with full scale at 1."""
        shape, levels = self._form.shape, self.levels
        assert levels is not None
        found = np.empty((len(rows), 3), np.float32)
        for box in split(Box(0, 0, *shape), (-(-_READ // shape[1]), shape[1])):
            (own,) = ((rows >= box.top) & (rows < box.bottom)).nonzero()
            if len(own):
                stored = self._read(box).pixels[rows[own] - box.top, columns[own]]
                part = Picture(np.nan_to_num(stored[np.newaxis]), None)
                found[own] = levels.fractions(part, planar=False)[0]
        if self._stated.linear:
            return found
        if (profile := self._stated.profile) is not None:
            return to_linear_srgb(found, profile)
        return decode(found, "srgb")

    @cached_property
    def levels(self) -> Levels | None:
        """Which value is white, or None if that is in doubt.

        It goes by the file or the type where those tell, and not by the brightest
        pixel, so that the colours of a batch are comparable.
        """
        whole, stated = Box(0, 0, *self._form.shape), self._stated.full_scale
        if self._white_level is None and (stated or self._pixels.dtype == np.uint8):
            return Levels(stated or 255, stated or 255)
        sample = self._read(whole, math.isqrt(math.prod(whole.shape) // _SURVEYED) + 1)
        sample = sample._replace(pixels=np.nan_to_num(sample.pixels))
        seen, dtype = survey(sample), sample.pixels.dtype
        if self._white_level is None and dtype.kind in "iu" and dtype.itemsize == 2:
            if may_have_fewer_bits(seen, dtype):
                warn(
                    f"Its values reach only {seen.peak:g}, and it does not say how "
                    "many bits it has. So its colours are left empty. For those, say "
                    "which value is white, as in white_level=4095."
                )
                return None
            return Levels(np.iinfo(dtype).max, np.iinfo(dtype).max)
        levels = find_levels(seen, dtype, self._white_level, True)
        nominal = self._white_level is None and seen.peak <= _ROUNDED_ONE
        return levels._replace(full_scale=1.0, steps=2.0**16) if nominal else levels

    def _read(self, box: Box, step: int = 1) -> Picture:
        part = self._pixels[box.top : box.bottom : step, box.left : box.right : step]
        return self._form.picture(in_memory(part), None)
