"""Write tables as CSV that a spreadsheet shows as it is."""

import codecs
import csv
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from .._atomic import write_all
from ..measure._table import in_order
from ..measure._tally import Row
from ._images import PathLike, naming
from ._text import as_cell

_DIGITS = {"doubt": 5, "seconds": 6, "percent_doubt": 4} | dict.fromkeys(
    ("iou", "bias", "lower", "upper", "concordance"), 6
)


def write_table(path: PathLike, tables: Any) -> None:
    """Write tables of materials as one CSV file, like the command's ``materials.csv``.

    Numbers are rounded to well within their accuracy. Text that a spreadsheet would
    take for a formula gets an apostrophe before it.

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
        rows = [row for table in _each_table(tables) for row in _rows_of(table)]
        if not rows:
            raise ValueError("tables has no rows. Give it what material_table returns.")
        write_all({file: partial(write_rows, lambda: rows)}, "replace")


def write_rows(rows: Callable[[], Iterable[Row]], file: BinaryIO) -> None:
    """Write the columns that any row has. `rows` is called twice, so none is held."""
    found, plain = dict[str, Any](), True
    for row in rows():
        found |= row
        plain &= all(x.isascii() for x in (*row, *row.values()) if isinstance(x, str))
    columns = in_order(found)
    cells = ([_cell(name, row.get(name)) for name in columns] for row in rows())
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
    if column.startswith("area_") or column == "percent":
        return float(f"{value:.{6 if column == 'percent' else 9}g}")
    digits = _DIGITS.get(column)
    return value if digits is None else round(value, digits)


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
    return value if column == "zone" and _is_count(value) else as_cell(value)


def _is_count(text: str) -> bool:
    """Whether a spreadsheet would show this text as it is, though as a number."""
    return text.isdecimal() and len(text) < 12 and str(int(text)) == text
