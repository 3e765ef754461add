"""Read a file of markers, whatever its kind, and number its classes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import boolean, collecting_warnings, integer, warn
from ..._base.input.markers import as_marks
from ..._materials.legend import Legend, is_number
from .._arrays import as_markers, as_photo
from .._display import shown
from .._files.photo import Photo, as_stored, turned
from .._files.shapes import is_geojson
from .._images import PathLike, naming
from .drawings import Drawing, read_drawing
from .images import Strokes, read_strokes
from .turning import TURNED, likelier

_IGNORE, _FEW = 255, 32


def read_markers(
    path: PathLike,
    image: Any,
    *,
    zero_is_class: bool = False,
    ignore_value: int | None = None,
    frame: int | None = None,
) -> Any:
    """Read painted strokes, a label image or shapes as an image's markers.

    Parameters
    ----------
    path : str or path-like
        Strokes in flat colours, on a blank layer or on a copy of the image; a label
        image; or shapes in GeoJSON or labelme's JSON. See :doc:`/marks`.
    image : (M, N[, C]) array_like
        The image that they are for. It tells paint from photograph, and says where
        shapes lie.
    zero_is_class : bool, optional
        For a whole mask: make what is unmarked class 1, and move the others up by one.
    ignore_value : int, optional
        A number in a label image that is no class, and is not to be learnt from. It is
        often 255. With 0, what is unmarked is never taken for the ground.
    frame : int, optional
        For shapes that QuPath drew on a stack: which of its frames the image is.

    Returns
    -------
    (M, N) ndarray of int
        A class from 1 on each marked pixel, and 0 elsewhere. A label image keeps its
        numbers. Colours are numbered in the order of their RGB codes, and named shapes
        alphabetically. The array remembers those colours and names, by which
        `~skimage_linseg.MaterialClassifier` names and matches the classes. It is a
        masked array if some pixels are to be ignored, and those hold 0.

    Raises
    ------
    ValueError
        If the strokes are not in flat colours, or do not fit the image.

    Examples
    --------
    >>> from skimage_linseg import io
    >>> photo = io.read_image("leaves/01.jpg")  # doctest: +SKIP
    >>> markers = io.read_markers("strokes.png", photo)  # doctest: +SKIP
    """
    photo, zero_is_class = as_photo(image), boolean("zero_is_class", zero_is_class)
    ignore = None if ignore_value is None else integer("ignore_value", ignore_value, 0)
    frame = None if frame is None else integer("frame", frame, 0)
    with naming(path) as file:
        markers = MarkerFile(file, lambda: photo, zero_is_class, ignore=ignore)
        return markers.on(photo, frame=frame)


class MarkerFile:
    """A file of markers, read once, which can be laid on several photos.

    Parameters
    ----------
    path : Path
    painted_on : callable
        Returns the photo that may have been painted on, or None. It is not called for
        shapes.
    zero_is_class : bool
    white_level : float, optional
        With which that photo was displayed.
    ignore : int, optional
        As `ignore_value` in `read_markers`.

    Attributes
    ----------
    legend : Legend
        The file's own numbering of its classes.
    """

    def __init__(
        self,
        path: Path,
        painted_on: Callable[[], Photo | None],
        zero_is_class: bool,
        white_level: float | None = None,
        ignore: int | None = None,
    ) -> None:
        self._white_level = white_level
        self._original: Any = None  # the pixels, if it was painted on a copy of them
        self._content: Drawing | Strokes
        painted_on = cache(painted_on)
        if is_geojson(path):
            self._content = read_drawing(path)
            self._own = _legend_of_shapes(self._content)
        else:
            strokes = read_strokes(
                path, *_as_displayed(painted_on, white_level), ignore
            )
            if strokes.on_a_copy and (photo := painted_on()) is not None:
                self._original = photo.pixels
            self._content, self._own = _numbered(strokes, zero_is_class, ignore)
            self._own = replace(self._own, doubt=strokes.suspicion)
        self._zero_is_ignored = ignore == 0
        self.legend = self._own.with_unmarked_class() if zero_is_class else self._own

    @property
    def frames(self) -> list[int]:
        """Those of a stack that it marks."""
        return self._content.frames if isinstance(self._content, Drawing) else [0]

    @property
    def picture(self) -> Path | None:
        """The one that it was drawn on, if it names that."""
        content = self._content
        return content.shapes.picture if isinstance(content, Drawing) else None

    def check_is_for(self, photo: Photo) -> None:
        """Raise if the strokes were painted on a copy of another picture."""
        original = self._original
        if original is not None and not np.array_equal(original, photo.pixels, True):
            raise ValueError(
                "The strokes were painted on a copy of another picture, so they do not "
                "mark this one. To learn from them, pass them as an `example` in "
                "place of `markers`."
            )

    def on(self, photo: Photo, frame: int | None = None) -> Any:
        """Return the markers for a photo, whose number in a stack is `frame`."""
        content, known = self._content, None
        if isinstance(content, Drawing):
            values = self._drawn(content.of_frame(frame), photo)
            values, known = values.clip(0), values >= 0
        else:
            values, known = content.values, content.known
            by, shape = photo.turned_by, photo.pixels.shape[:2]
            if by and not content.upright and turned(values, by).shape == shape:
                own = self._likelier(values, turned(values, by), photo)
                known = known if known is None or own is values else turned(known, by)
                values = own
        if values.shape != (shape := photo.pixels.shape[:2]):
            raise ValueError(
                f"The markers have shape {values.shape}, but must have the image's "
                f"rows and columns, {shape}."
            )
        if self.legend.unmarked is not None:
            values = values + np.ones((1, 1), np.int16)
            values = values if known is None else values * known
        elif self._zero_is_ignored:
            known = values > 0
        elif not isinstance(content, Drawing) and not content.ignores:
            known = None
        return as_markers(values, self.legend, None if known is None else ~known)

    def _drawn(self, drawing: Drawing, photo: Photo) -> NDArray[Any]:
        titles = {x: n for n, x in self._own.titles.items()}
        numbers = {x: titles.get(x) or int(x) for x in drawing.classes}
        shape, by, options = photo.pixels.shape[:2], photo.turned_by, []
        if by and drawing.shapes.drawn_on != shape:  # labelme heeds EXIF
            with suppress(ValueError):
                laid = drawing.laid(as_stored(photo.pixels, by).shape[:2], (), numbers)
                options.append(laid._replace(markers=turned(laid.markers, by)))
        try:
            laid = drawing.laid(shape, photo.georeferencing, numbers)
        except ValueError:
            if not options:
                raise
            warn(TURNED)
            laid = options.pop()
        if (
            options
            and self._likelier(laid.markers, options[0].markers, photo)
            is not laid.markers
        ):
            laid = options[0]
        for remark in laid.remarks:
            warn(remark)
        return laid.markers

    def _likelier(self, as_shown: Any, other: Any, photo: Photo) -> Any:
        if as_shown.shape != other.shape:
            warn(TURNED)
            return other
        return likelier(
            as_shown, other, _as_displayed(lambda: photo, self._white_level)[0]
        )


def _as_displayed(
    read: Callable[[], Photo | None], white_level: float | None
) -> tuple[NDArray[np.uint8] | None, int | None]:
    """Return a photo in sRGB, and the EXIF orientation that it was turned by.

    What is wrong with a photo is said when it is worked on, and not here.
    """
    try:
        with collecting_warnings():
            photo = read()
            if photo is None or hasattr(photo.pixels, "dask"):  # too large to paint on
                return None, None
            return shown(photo, photo.picture(), white_level), photo.turned_by
    except (OSError, TypeError, ValueError):
        return None, None


def _legend_of_shapes(drawing: Drawing) -> Legend:
    names = drawing.classes
    titles = dict(enumerate(names, 1))
    if all(map(is_number, names)):
        titles = {int(name): name for name in names}
    colours = {n: drawing.paints[x] for n, x in titles.items() if x in drawing.paints}
    return Legend("shapes", tuple(sorted(titles)), colours, titles)


def _numbered(
    strokes: Strokes, zero_is_class: bool, ignore: int | None
) -> tuple[Strokes, Legend]:
    """Turn the codes of colours into numbers from 1, and check any other values."""
    present = sorted(as_marks(strokes.values, may_be_blank=True).names.tolist())
    if strokes.painted:
        values = np.searchsorted(present, strokes.values, "right").astype(np.int16)
        colours = {n: code - 1 for n, code in enumerate(present, 1)}
        return strokes._replace(values=values), Legend("paint", tuple(colours), colours)
    if (highest := max(present, default=0)) + zero_is_class >= 2**31:
        raise ValueError("Files hold labels of 31 bits. Number them from 1.")
    stray = present[-1:] == [_IGNORE] and len(present) > 1 and present[-2] <= _FEW
    if stray and not ignore:
        raise ValueError(
            f"Beside small numbers, {_IGNORE} often marks what is to be ignored. If "
            f"so, pass ignore_value={_IGNORE}. If it is a class, number it "
            f"{present[-2] + 1}."
        )
    palette = strokes.palette or {}
    colours = {n: palette[n] - 1 for n in present if n in palette}
    values = strokes.values.astype(np.int16 if highest < 2**15 - 1 else np.int32)
    return strokes._replace(values=values), Legend("labels", tuple(present), colours)
