"""The table of materials."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._input.containers import in_memory, unwrap
from .._materials.classes import Classes, check_ground, check_names
from .._materials.estimator import MaterialClassifier
from ._counting import count
from ._tally import Row, Tally
from ._units import Units
from ._zones import NumberedZones, ZoneSource

#: The word for zones that are the connected pieces of what is not ground.
PIECES = "pieces"
#: The order of the columns. The area in real units is named for its unit.
_ORDER = (
    *("image", "label", "area", "stroke_colour", "name", "percent"),
    *("area_", "zone", "frame", "seconds", "doubt", "percent_doubt"),
)


def material_table(
    labels: ArrayLike,
    *,
    model: MaterialClassifier | None = None,
    classes: Iterable[int] | None = None,
    names: Sequence[str] | None = None,
    ground: str | int | Sequence[str | int] | None = None,
    pixel_size: Any = None,
    zones: Any = None,
    doubt: ArrayLike | None = None,
) -> dict[str, NDArray[Any]]:
    """Measure the area of each class, in a table like ``regionprops_table``'s.

    Parameters
    ----------
    labels : (M, N) array_like of int
        The classes, from 1. Pixels with 0 are left out. A Dask array is computed a
        chunk at a time.
    model : MaterialClassifier, optional
        The one that gave the labels. It supplies the classes with their names and
        colours, the ground and the pixel size, unless those are given here.
    classes : list of int, optional
        The labels that get a row even where they are absent. By default they are those
        of `model`, or else 1, 2, 3 and so on, one for each name.
    names : list of str, optional
        A name for each class, in order of number.
    ground : str, int or list, optional
        The classes, by name or number, that the percentages leave out.
    pixel_size : str, optional
        The side of a pixel in ``nm``, ``um``, ``mm``, ``cm`` or ``m``, such as
        ``"0.05mm"``; a resolution, such as ``"600dpi"``; or what
        `~skimage_linseg.io.read_pixel_size` returns.
    zones : (M, N) array_like of int or "pieces", optional
        Give rows for each zone: each number but 0 in a label image, each connected
        piece of what is not ground, or what `~skimage_linseg.io.read_zones` returns.
    doubt : (M, N) array_like of float, optional
        From `~skimage_linseg.MaterialClassifier.predict`.

    Returns
    -------
    dict of ndarray
        A row for each class in each zone, unrounded. The columns are ``label``,
        ``area`` and ``percent``. Where they are known, there are ``stroke_colour``,
        ``name``, an area such as ``area_mm2``, ``zone``, ``doubt`` and
        ``percent_doubt`` too. A missing number is NaN, and missing text is None.
        :doc:`/measuring` defines them.

    See Also
    --------
    skimage_linseg.io.write_table : Save tables as the command does.

    Examples
    --------
    >>> from skimage_linseg.measure import material_table
    >>> labels = [[1, 1, 2, 2], [1, 1, 2, 3]]
    >>> table = material_table(
    ...     labels, names=["paper", "leaf", "rust"], ground="paper", pixel_size="2mm"
    ... )
    >>> table["percent"].tolist(), table["area_mm2"].tolist()
    ([nan, 75.0, 25.0], [16.0, 12.0, 4.0])
    """
    tally = tally_of(
        labels,
        model=model,
        classes=classes,
        names=names,
        ground=ground,
        pixel_size=pixel_size,
        zones=zones,
        doubt=doubt,
    )
    rows = list(tally.rows())
    columns = {"label", "area", "percent", *(name for row in rows for name in row)}
    return as_columns(in_order(columns), rows)


def tally_of(
    labels: Any,
    *,
    model: Any = None,
    classes: Any = None,
    names: Any = None,
    ground: Any = None,
    pixel_size: Any = None,
    zones: Any = None,
    doubt: Any = None,
) -> Tally:
    """Do the work of `material_table`. `classes` may also be `Classes`."""
    labels, doubt = _checked_arrays(labels, doubt)
    if model is not None:
        if not isinstance(model, MaterialClassifier):
            raise TypeError(f"model must be a MaterialClassifier, not {model!r}.")
        classes = model._classes() if classes is None else classes
        pixel_size = model.pixel_size if pixel_size is None else pixel_size
    names, units = check_names(names), None
    if pixel_size is not None:
        units = Units.of_size(pixel_size)
        if units.shape not in (None, labels.shape):
            raise ValueError(
                f"pixel_size is for a map of shape {units.shape}, but labels has shape "
                f"{labels.shape}. Measure the whole map, with a mask or zones."
            )

    if isinstance(zones, str) and zones == PIECES:
        from ._pieces import pieces_of  # SciPy is slow to import

        first = count(labels, None, None, None)
        known = classes_of(first.sums, classes, names, ground)
        if not known.ground:
            raise ValueError(
                'zones="pieces" needs a ground, to know what lies between them.'
            )
        zones = pieces_of(first.labels, known)
    elif zones is not None:
        if not isinstance(zones, ZoneSource):
            zones = NumberedZones.of(_as_zones(zones))
        zones = zones.lay(labels.shape)
    counts = count(labels, doubt, units, zones)
    known = classes_of(counts.sums, classes, names, ground)
    places = 1 + (0 if zones is None else len(zones.names))
    sums = np.zeros((3, places, len(known.numbers)))
    for code, number in enumerate(known.numbers):
        sums[..., code] = counts.sums.get(number, 0)
    return Tally(counts.labels, known, units, zones, sums, doubt is not None)


def in_order(columns: Iterable[str]) -> list[str]:
    """Return the names of columns in the table's order. Unknown ones come last."""

    def place(name: str) -> tuple[int, str]:
        if name.startswith("area_"):
            return _ORDER.index("area_"), name
        return _ORDER.index(name) if name in _ORDER else len(_ORDER), ""

    return sorted(columns, key=place)


def as_columns(columns: Iterable[str], rows: Sequence[Row]) -> dict[str, NDArray[Any]]:
    """Return rows as a dict of arrays."""
    return {name: _column(name, [row.get(name) for row in rows]) for name in columns}


def classes_of(
    present: Iterable[int], classes: Any, names: list[str], ground: Any
) -> Classes:
    """Return the classes that get rows, given the labels that the image holds."""
    if classes is None:
        numbers = set(present)
        if len(numbers) != len(names):  # or else the names are for just those
            numbers.update(range(1, 1 + len(names)))
        if not names:  # an image need not show any ground
            words = check_ground(ground)
            numbers.update(x for x in words if isinstance(x, int) and x > 0)
        classes = Classes().including(numbers)
    elif not isinstance(classes, Classes):
        if not np.iterable(classes):
            raise TypeError(f"classes must be a list of labels, not {classes!r}.")
        classes = Classes().including(_checks.integer("classes", n, 1) for n in classes)
    known: Classes = classes.named(names).including(present).on_ground(ground)
    return known


def _checked_arrays(labels: Any, doubt: Any) -> tuple[Any, Any]:
    labels = _as_array(labels, "label image")
    if labels.ndim != 2 or 0 in labels.shape:
        raise ValueError(
            f"labels must be one 2-D image, not shape {labels.shape}. Measure a stack "
            "a frame at a time, and take the labels out of a pair with their doubt."
        )
    if labels.dtype.kind not in "biu":
        raise TypeError(
            f"labels must be integers, not {labels.dtype}. Use astype(int)."
        )
    if doubt is None:
        return labels, None
    doubt = _as_array(doubt, "doubt")
    if doubt.shape != labels.shape or doubt.dtype.kind not in "biuf":
        raise ValueError(
            f"doubt must be numbers in the shape of labels, {labels.shape}, not "
            f"{doubt.dtype} in shape {doubt.shape}."
        )
    return labels, doubt if hasattr(labels, "dask") else in_memory(doubt, "doubt")


def _as_array(array: Any, name: str) -> Any:
    """Return a Dask array as it is, and anything else in memory, with 0 if masked."""
    array = unwrap(array, name)
    return array if hasattr(array, "dask") else np.ma.filled(in_memory(array, name), 0)


def _as_zones(zones: Any) -> Any:
    if isinstance(zones, str) or hasattr(zones, "__fspath__"):
        raise TypeError(
            f'zones must be a label image or "pieces", not {zones!r}. For a file, pass '
            "zones=io.read_zones(path, image)."
        )
    return unwrap(zones, "image of zones")


def _column(name: str, values: list[Any]) -> NDArray[Any]:
    if name in ("label", "area", "pictures"):
        return np.array(values, np.int64)
    is_text = name in ("stroke_colour", "name", "zone")
    return np.array(values, None if is_text else np.float64)
