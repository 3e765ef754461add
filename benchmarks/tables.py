"""Print results as tables that can be pasted into the manual."""

from collections.abc import Sequence
from typing import Any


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
