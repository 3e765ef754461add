"""The order and the types of the tables' columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Figures by the names of their columns. One that has no value is None.
Row = dict[str, Any]

# A name that ends in an underscore stands for any that go on with a unit or a class.
_MATERIALS = (
    *("image", "label", "area", "stroke_colour", "name", "percent", "area_", "zone"),
    *("frame", "seconds", "doubt", "percent_doubt", "count", "dropped", "pixel_size_"),
)
#: Those that a table of objects has, whatever else it has.
OBJECTS = (
    *("class", "number", "centroid-0", "centroid-1", "area", "perimeter", "length"),
    *("width", "eccentricity", "solidity", "touches_frame"),
)
_OBJECTS = (
    *("image", "frame", "seconds", "zone", *OBJECTS),
    *("area_", "perimeter_", "length_", "width_", "pixel_size_"),
    *("lab_", "parent", "count_", "percent_"),
)


def in_order(columns: Iterable[str]) -> list[str]:
    """Return the names of columns in their table's order. Unknown ones come last."""
    columns = list(columns)
    order = _OBJECTS if set(OBJECTS) <= set(columns) else _MATERIALS

    def place(name: str) -> tuple[int, str]:
        for index, own in enumerate(order):
            if name == own or (own.endswith("_") and name.startswith(own)):
                return index, name * (own == "area_")
        return len(order), ""

    return sorted(columns, key=place)


def as_columns(columns: Iterable[str], rows: Sequence[Row]) -> dict[str, NDArray[Any]]:
    """Return rows as a dict of arrays."""
    return {name: _column(name, [row.get(name) for row in rows]) for name in columns}


def _column(name: str, values: list[Any]) -> NDArray[Any]:
    if name in ("label", "area", "pictures"):
        return np.array(values, np.int64)
    is_text = name in ("stroke_colour", "name", "zone")
    return np.array(values, None if is_text else np.float64)
