"""Print results as tables that can be pasted into the manual."""

import argparse
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Run(NamedTuple):
    """Where the data are, and whether this run only shows that the code works."""

    data: Path
    tiny: bool

    def some(self, items: Sequence[Any]) -> Any:
        return items[:1] if self.tiny else items


def seconds(function: Callable[..., Any], *arguments: Any, repeats: int = 1) -> float:
    """Return the median time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def print_table(
    title: str, headers: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    """Print a simple reStructuredText table. Floats get three decimals."""
    cells = [
        [f"{c:.3f}" if isinstance(c, float) else str(c) for c in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(headers, *cells, strict=True)]
    rule = ["=" * width for width in widths]
    print(f"\n{title}\n")
    for row in (rule, headers, rule, *cells, rule):
        padded = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print("  ".join(padded).rstrip(), flush=True)


def run_tables(description: str, tables: Sequence[Callable[[Run], None]]) -> None:
    """Print the tables named on the command line, or all."""
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(by_name)}")
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.tables) - set(by_name):
        parser.error(f"unknown table: {', '.join(unknown)}")
    for name in arguments.tables or by_name:
        by_name[name](Run(arguments.data, arguments.tiny))
