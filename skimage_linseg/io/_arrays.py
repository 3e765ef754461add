"""Arrays that remember what their file said, so that later calls can heed it.

Users get arrays, since all of scikit-image takes those. But a file may also say where
it lies on the earth, that its fourth channel is a band, or which colour a class was
painted in. An ordinary photograph says none of that, and is a plain `numpy.ndarray`.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.input.containers import unwrap
from .._base.input.forms import StatedForm
from .._materials.legend import Legend
from ._files.photo import Photo


class _Annotated(np.ndarray):
    """An array with a note. Slices and copies keep it, and arithmetic does not."""

    _note: Any = None

    def __array_finalize__(self, parent: Any) -> None:
        self._note = getattr(parent, "_note", None)

    def __array_wrap__(
        self, array: Any, context: Any = None, scalar: Any = None
    ) -> Any:
        plain = array.view(np.ndarray)
        return plain[()] if plain.ndim == 0 else plain

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _annotated, (type(self), self.view(np.ndarray), self._note)


def _annotated(kind: type[_Annotated], array: NDArray[Any], note: Any) -> Any:
    result = array.view(kind)
    result._note = note
    return result


class Markers(_Annotated):
    """Markers from a file, with the legend of their numbers."""

    @property
    def legend(self) -> Any:
        return self._note


class _AnnotatedMasked(np.ma.MaskedArray):
    """A masked array with a note, likewise."""

    _note: Any = None

    def __array_finalize__(self, parent: Any) -> None:
        super().__array_finalize__(parent)
        self._note = getattr(parent, "_note", None)

    def __reduce__(self) -> Any:
        parts = np.asarray(self), np.ma.getmask(self), self._note
        return _masked, (type(self), *parts)


def _masked(kind: type[_AnnotatedMasked], array: Any, mask: Any, note: Any) -> Any:
    result = kind(array, mask)
    result._note = note
    return result


class MaskedMarkers(_AnnotatedMasked):
    """Markers from a file that says to ignore some pixels."""

    legend = Markers.legend


def as_markers(values: NDArray[Any], legend: Legend, ignored: Any = None) -> Any:
    """Attach a legend to (rows, columns) markers, and mask any that are `ignored`."""
    if ignored is not None and ignored.any():
        return _masked(MaskedMarkers, values, ignored, legend)
    return _annotated(Markers, values, legend)


class _FromFile:
    """An image whose note is a `Photo`, with their shape in place of the pixels."""

    _note: Any

    @property
    def stated_form(self) -> StatedForm | None:
        return None if (photo := _photo_behind(self)) is None else photo.stated_form


class FileImage(_FromFile, _Annotated):
    """An image from a file."""

    def __array_finalize__(self, parent: Any) -> None:
        self._note = _without_place(getattr(parent, "_note", None))


class MaskedFileImage(_FromFile, _AnnotatedMasked):
    """An image from a file that lacks data for some pixels."""

    def __array_finalize__(self, parent: Any) -> None:
        super().__array_finalize__(parent)
        self._note = _without_place(getattr(parent, "_note", None))


def _without_place(note: Any) -> Photo | None:
    """A crop or a mirror image no longer lies where the file does."""
    return (
        note._replace(georeferencing=(), turned_by=None)
        if isinstance(note, Photo)
        else None
    )


@cache
def _lazy_image_class() -> Any:
    import dask.array as da  # Dask is an extra

    return type("LazyFileImage", (_FromFile, da.Array), {"_note": None})


def as_array(photo: Photo) -> Any:
    """Return the array that users get for a photo."""
    pixels, mask = photo.pixels, photo.mask
    said = "georeferencing", "linear", "turned_by", "profile", "full_scale"
    kept = {x: getattr(photo, x) for x in ("alpha", "rgb", "bands", *said)}
    note = Photo(pixels.shape, **kept)
    if mask is not None:
        mask = ~mask if pixels.ndim == 2 else ~mask[..., np.newaxis]
        mask = np.broadcast_to(mask, pixels.shape)
    if not isinstance(pixels, np.ndarray):
        import dask.array as da

        lazy = pixels if mask is None else da.ma.masked_array(pixels, mask)
        image = _lazy_image_class()(lazy.dask, lazy.name, lazy.chunks, meta=lazy)
        image._note = note
        return image
    pixels = np.require(pixels, requirements="W")
    if mask is not None and mask.any():
        return _masked(MaskedFileImage, pixels, mask.copy(), note)
    ordinary = pixels.shape[2:] in ((), (3,)) and photo.bands is None
    if ordinary and not any(getattr(photo, x) for x in said):
        return pixels
    return _annotated(FileImage, pixels, note)


def as_photo(image: Any) -> Photo:
    """Return any image, with its bands last, as a photo."""
    if isinstance(image, Photo):
        return image
    if (photo := _photo_behind(image)) is not None:
        return photo
    if (pixels := unwrap(image)).ndim not in (2, 3):
        raise ValueError(f"image must be one 2-D image, not shape {pixels.shape}.")
    return Photo(pixels, rgb=pixels.shape[2:] in ((), (1,), (3,), (4,)))


def _photo_behind(image: Any) -> Photo | None:
    """Return what a file said of an array, unless that has other bands by now."""
    note: Photo | None = getattr(image, "_note", None)
    if not isinstance(note, Photo) or len(note.pixels) != len(image.shape):
        return None
    return note._replace(pixels=image) if note.pixels[2:] == image.shape[2:] else None
