"""The order and the types of the tables' columns."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import METRES

#: Figures by the names of their columns. One that has no value is None.
Row = dict[str, Any]

# A name that ends in an underscore stands for any that go on with a unit or a class.
_MATERIALS = (
    *("image", "label", "area", "stroke_colour", "name", "percent", "area_", "zone"),
    *(
        "series",
        "frame",
        "seconds",
        "doubt",
        "percent_doubt",
        "count",
        "dropped",
        "pixel_size_",
    ),
    "doubtful_area",
)
#: Those that a table of objects has, whatever else it has.
OBJECTS = (
    *("class", "number", "centroid-0", "centroid-1", "area", "perimeter", "length"),
    *("width", "eccentricity", "solidity", "touches_frame"),
)
_OBJECTS = (
    *("image", "series", "frame", "seconds", "zone", *OBJECTS),
    *("area_", "perimeter_", "length_", "width_", "pixel_size_"),
    *("lab_", "parent", "count_", "percent_"),
)
#: How far two ways of measuring agree.
STATISTICS = "bias", "lower", "upper", "concordance"
#: Those of a table of agreement: for the percentages, and then for the areas.
AGREEMENT = (
    *("label", "name", "pictures", "iou"),
    *(prefix + name for prefix in ("", "area_") for name in STATISTICS),
)
_MEASURE = re.compile(
    rf"(area|perimeter|length|width|pixel_size)_({'|'.join(METRES)})2?"
)


def in_order(columns: Iterable[str]) -> list[str]:
    """Return the names of columns in their table's order. Unknown ones come last."""
    columns = list(columns)
    order: Sequence[str] = _OBJECTS if set(OBJECTS) <= set(columns) else _MATERIALS
    order = AGREEMENT if set(AGREEMENT) <= set(columns) else order

    return sorted(columns, key=lambda name: _place(name, order))


def is_ours(column: str) -> bool:
    """Whether one of the tables has a column of this name."""
    orders = _MATERIALS, _OBJECTS, AGREEMENT
    return any(_place(column, order)[0] < len(order) for order in orders)


def _place(name: str, order: Sequence[str]) -> tuple[int, str]:
    for index, own in enumerate(order):
        if name == own or (own.endswith("_") and name.startswith(own)):
            return index, name * (own == "area_")
    return len(order), ""


def _to_one_unit(columns: Iterable[str]) -> dict[str, tuple[str, float]]:
    """Return a new name and a factor for each column that is in a smaller unit."""
    found = [x for x in map(_MEASURE.fullmatch, columns) if x]
    unit = max((x[2] for x in found), key=METRES.__getitem__, default="")
    return {
        x[0]: (
            f"{x[1]}_{unit}{'2' * (x[1] == 'area')}",
            (METRES[x[2]] / METRES[unit]) ** (2 if x[1] == "area" else 1),
        )
        for x in found
        if x[2] != unit
    }


def in_one_table(
    rows: Callable[[], Iterable[Row]], columns: Iterable[str] = ()
) -> tuple[list[str], Iterable[Row]]:
    """Return these `columns` and any that a row has, in order, and the rows for them.

    All are in the largest real unit among them. `rows` is called twice, so that none
    is held.
    """
    found: Row = dict.fromkeys(columns)
    for row in rows():
        found |= row
    changes = _to_one_unit(found)
    names = dict.fromkeys(changes[x][0] if x in changes else x for x in found)
    return in_order(names), (_converted(x, changes) if changes else x for x in rows())


def _converted(row: Row, changes: dict[str, tuple[str, float]]) -> Row:
    """Return a row with the `changes` of `_to_one_unit`."""
    found = {name: value for name, value in row.items() if name not in changes}
    for old, (new, factor) in changes.items():
        if (value := row.get(old)) is not None and value == value:
            found[new] = value * factor
    return found


def as_columns(columns: Iterable[str], rows: Sequence[Row]) -> dict[str, NDArray[Any]]:
    """Return rows as a dict of arrays."""
    return {name: _column(name, [row.get(name) for row in rows]) for name in columns}


def _column(name: str, values: list[Any]) -> NDArray[Any]:
    if name in ("label", "area", "pictures", "number"):
        return np.array(values, np.int64)
    kept = name in ("image", "stroke_colour", "name", "zone", "class", "touches_frame")
    return np.array(values, None if kept else np.float64)
