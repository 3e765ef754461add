"""What reading a file gives."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._base.input.forms import Picture, StatedForm, as_picture

#: TIFF tags, as tifffile writes them.
Tags = tuple[tuple[Any, ...], ...]


class UnsuitableError(ValueError):
    """The file is sound, but cannot be segmented as it is."""


def damaged(reason: object) -> ValueError:
    return ValueError(
        f"The file is truncated or damaged ({reason}). Copy or export it again."
    )


def unless_usual(full_scale: float | None) -> float | None:
    """Return a stated full scale, or None if it is only that of the samples' type."""
    return (
        None
        if full_scale in (127, 255, 32767, 65535, 2**31 - 1, 2**32 - 1)
        else full_scale
    )


class Opacity(NamedTuple):
    """A file's word that its last channel is opacity. `alpha.settle` acts on it."""

    premultiplied_to: float | None = None  # the value that is opaque
    #: Many programs call any fourth band of a TIFF alpha.
    doubtful: bool = False


class Photo(NamedTuple):
    """The arrays are NumPy's, or Dask's for a file that is read in tiles."""

    pixels: Any  # (rows, columns[, bands])
    mask: Any = None  # false where there are no data
    #: The main call's argument. False if a fourth channel is known to be a band.
    alpha: bool | None = None
    #: Whether the first three bands are red, green and blue.
    rgb: bool = True
    georeferencing: Tags = ()
    #: The highest value of the file's encoding, if its dtype does not tell that.
    full_scale: float | None = None
    opacity: Opacity | None = None
    #: The numbers that the file holds, if the pixels are looked up or stretched.
    indices: Any = None
    #: Whether the values are known to be proportional to light.
    linear: bool = False
    #: The ICC profile of its colours, unless it has none. That is taken for sRGB.
    profile: bytes | None = None
    #: The file's numbers for the bands, from 0, unless all of them are here in order.
    bands: tuple[int, ...] | None = None
    #: Each of the masks that make up `mask`, by what it comes from.
    masks: tuple[tuple[str, Any], ...] = ()
    #: The EXIF orientation by which it has been turned or mirrored, if it has.
    turned_by: int | None = None

    # A reader only passes these on, and `reading.py` acts on them.
    no_data: Any = None  # values, for all bands or for each
    bad_bands: frozenset[int] = frozenset()
    orientation: int | None = None  # EXIF's
    has_gml: bool = False

    @property
    def stated_form(self) -> StatedForm:
        """With this, any of our calls takes a photo as its image."""
        colours = self.linear, self.full_scale, self.profile
        return StatedForm(self.pixels, self.mask, self.alpha, self.bands, *colours)

    def picture(self) -> Picture:
        return as_picture(self)

    def masked(self, mask: Any, cause: str) -> "Photo":
        """Also leave out the pixels where this is false."""
        if mask is None:
            return self
        both = mask if self.mask is None else self.mask & mask
        return self._replace(mask=both, masks=(*self.masks, (cause, mask)))

    def upright(self) -> "Photo":
        by = self.orientation if self.orientation in range(2, 9) else None
        pixels, mask, indices = (
            None if array is None else turned(array, by)
            for array in (self.pixels, self.mask, self.indices)
        )
        return self._replace(
            pixels=pixels, mask=mask, indices=indices, orientation=None, turned_by=by
        )


class Frame(NamedTuple):
    photo: Photo
    number: int | None = None  # from 0, in a sequence
    seconds: float | None = None


class Sequence(NamedTuple):
    """A stack or a video. Where it breaks off, `frames` raises."""

    frames: Iterator[Frame]
    length: int | None  # if the file says
    #: Whether they are only pages of one size, which the file does not call a stack.
    loose: bool = False


def as_stored(array: Any, orientation: int) -> Any:
    """Undo `turned`."""
    return turned(array, {6: 8, 8: 6}.get(orientation, orientation))


def turned(array: Any, orientation: int | None) -> Any:
    """Return an image as it is shown, given its EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        array = array[:, ::-1]
    if orientation in (3, 4, 7, 8):
        array = array[::-1]
    return array
