"""Write tables as CSV that a spreadsheet shows as it is."""

import codecs
import csv
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from .._base.atomic import write_all
from ..measure._columns import OBJECTS, STATISTICS, Row, in_one_table
from ._images import PathLike, naming
from ._text import as_cell

_DIGITS = {"doubt": 5, "percent_doubt": 4, "doubtful_area": 1}
_DIGITS |= dict.fromkeys(("iou", *STATISTICS, "area_concordance"), 6)
_DIGITS |= dict.fromkeys(("eccentricity", "solidity"), 4)
_DIGITS |= dict.fromkeys(("centroid-0", "centroid-1", "lab_l", "lab_a", "lab_b"), 2)
_DIGITS |= dict.fromkeys(("perimeter", "length", "width"), 2)
# Significant digits, by the first word of a column's name.
_FIGURES = {
    "area": 9,
    "percent": 6,
    "pixel": 6,
    "perimeter": 6,
    "length": 6,
    "width": 6,
}
_WHOLE = "count", "dropped", "parent", "frame", "series"


def write_table(path: PathLike, tables: Any) -> None:
    """Write tables as one CSV file, like ``materials.csv`` or ``objects.csv``.

    Numbers are rounded to well within their accuracy. Text that a spreadsheet would
    take for a formula gets an apostrophe before it. If the tables differ in their real
    units, all are converted to the largest.

    Parameters
    ----------
    path : str or path-like
        A file of that name is replaced, whole or not at all.
    tables : dict or iterable of dict
        One table from `skimage_linseg.measure`, or a DataFrame; or a dict of tables by
        the names of their images, which become the column ``image``; or a list of
        tables. A column may be one value for all of a table's rows, as in
        ``table | {"frame": 7}``.

    Examples
    --------
    >>> from skimage_linseg import io, measure
    >>> table = measure.material_table([[1, 2, 2]], names=["soil", "leaf"])
    >>> io.write_table("materials.csv", {"01.jpg": table})  # doctest: +SKIP
    """
    with naming(path) as file:
        every = list(_each_table(tables))
        rows = [row for table in every for row in _rows_of(table)]
        columns = [name for table in every for name in table]
        if not (rows or set(OBJECTS) <= set(columns)):  # a tray may be empty
            raise ValueError("tables has no rows. Give it what material_table returns.")
        write_all({file: partial(write_rows, lambda: rows, columns=columns)}, "replace")


def write_rows(
    rows: Callable[[], Iterable[Row]], file: BinaryIO, columns: Iterable[str] = ()
) -> None:
    """Write `in_one_table` as CSV."""
    texts = (x for row in rows() for x in row.values() if isinstance(x, str))
    plain = all(map(str.isascii, texts))
    columns, alike = in_one_table(rows, columns)
    plain &= all(map(str.isascii, columns))
    cells = ([_cell(name, row.get(name)) for name in columns] for row in alike)
    _write_csv(chain([map(as_cell, columns)], cells), plain, file)


def write_columns(table: dict[str, list[Any]], file: BinaryIO) -> None:
    """Write columns of numbers as they are."""
    _write_csv([list(table), *zip(*table.values(), strict=True)], True, file)


def rounded(column: str, value: Any) -> Any:
    """Round a figure as the files have it."""
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return None
    if column == "seconds":  # to the microsecond, or finer if it is that brief
        return round(value, 6) if abs(value) >= 1 else float(f"{value:.6g}")
    if column in _DIGITS:
        return round(value, _DIGITS[column])
    if (word := column.partition("_")[0]) in _WHOLE and value.is_integer():
        return int(value)
    if word in _FIGURES and column != "area":
        return float(f"{value:.{_FIGURES[word]}g}")
    return value


def _write_csv(rows: Iterable[Iterable[Any]], plain: bool, file: BinaryIO) -> None:
    # Without the mark at its start, Excel takes UTF-8 for a code page.
    stream = codecs.getwriter("ascii" if plain else "utf-8-sig")(file)
    csv.writer(stream).writerows(rows)


def _each_table(tables: Any) -> Iterator[dict[str, Any]]:
    def is_table(table: Any) -> bool:
        return isinstance(table, Mapping) or hasattr(table, "columns")

    if isinstance(tables, Mapping) and all(map(is_table, tables.values())):
        tables = ({"image": str(name), **table} for name, table in tables.items())
    elif is_table(tables) or not np.iterable(tables):
        tables = [tables]
    for table in tables:
        if not is_table(table):
            raise TypeError(
                f"tables must hold dicts of columns, not {type(table).__name__}. Give "
                "it what material_table returns."
            )
        yield {str(name): table[name] for name in table}


def _rows_of(table: dict[str, Any]) -> Iterator[Row]:
    columns = {name: np.asarray(x) for name, x in table.items()}
    shape, *others = {x.shape for x in columns.values()} - {()} or {(1,)}
    if others or len(shape) > 1:
        raise ValueError(
            f"The columns of one of the tables have the shapes {[shape, *others]}. "
            "Give them all one length."
        )
    lists = (np.broadcast_to(x, shape).tolist() for x in columns.values())
    for cells in zip(*lists, strict=True):
        plain = (str(x) if hasattr(x, "__fspath__") else x for x in cells)
        yield dict(zip(columns, plain, strict=True))


def _cell(column: str, value: object) -> object:
    if not isinstance(value, str):
        return rounded(column, value)
    return value if column in ("zone", "class") and _is_count(value) else as_cell(value)


def _is_count(text: str) -> bool:
    """Whether a spreadsheet would show this text as it is, though as a number."""
    return text.isdecimal() and len(text) < 12 and str(int(text)) == text
