"""The top of the page: the batch's percentages and sizes, and any true masks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._materials.classes import Classes, as_hex
from ...measure._agreement import Comparison
from ...measure._columns import Row
from ...measure._truth import Overlap
from .axes import Axes, ticks
from .markup import number, swatch, text, unit_name

_MOST_CLASSES = 12
_GREY = 0x888888
_BARS = 5  # between two ticks
_FIGURES = {
    "pictures": ("Pictures", ","),
    "iou": ("IoU", ".3f"),
    "bias": ("Bias, points", "+.2f"),
    "lower": ("Lower limit", "+.2f"),
    "upper": ("Upper limit", "+.2f"),
    "concordance": ("Concordance", ".3f"),
}


def overview(
    rows: Iterable[Row],
    objects: Iterable[Row],
    classes: Classes,
    overlaps: Mapping[str, Overlap],
) -> str:
    """Return the HTML for the rows of both tables, and for any true masks."""
    percentages = defaultdict[int, list[float]](list)
    for row in rows:
        percentages[row["label"]] += (
            [] if row.get("percent") is None else [row["percent"]]
        )
    classes = classes.including(percentages)
    shown = [n for n in classes.numbers if percentages[n]][:_MOST_CLASSES]
    histograms = (
        _histogram(
            percentages[n], classes.title(n), classes.tints[n], "%", "Rows of the table"
        )
        for n in shown
        if len(shown) > 1  # or else it is always 100
    )
    html = _panel("Percentages", histograms) + _panel("Sizes", _sizes(objects, classes))
    if not overlaps:
        return html
    comparison = Comparison(classes, list(overlaps.values()))
    (known, (ours, true)), found = comparison.percentages(), comparison.rows()
    every = list(overlaps)
    names = [every[index] for index in known]
    plots = (
        _against_truth(classes, row, names, ours[code], true[code])
        for code, row in enumerate(found)
        if row["label"] in shown and row["bias"] is not None
    )
    return html + _panel("Agreement with the truth", [_table(classes, found), *plots])


def _panel(title: str, parts: Iterable[str]) -> str:
    return (body := "".join(parts)) and f"<aside><h3>{title}</h3>{body}</aside>"


def _sizes(objects: Iterable[Row], classes: Classes) -> Iterator[str]:
    """Yield histograms of each kind's areas and lengths, in any real units."""
    sizes = defaultdict[tuple[str, str, str], list[float]](list)
    for row in objects:
        unit = next((x[7:] for x in row if x.startswith("length_")), "")
        area, length = (
            (f"area_{unit}2", f"length_{unit}") if unit else ("area", "length")
        )
        if row[area] is not None:
            sizes[row["class"], "Area", unit_name(unit, 2)].append(row[area])
            sizes[row["class"], "Length", unit_name(unit, 1)].append(row[length])
    tints = {classes.word(n): tint for n, tint in classes.tints.items()}
    for (kind, measure, unit), values in list(sizes.items())[:_MOST_CLASSES]:
        tint = tints.get(kind, tints.get(kind.partition("+")[0], _GREY))
        name = f"{measure} of {kind}"
        yield _histogram(values, name, tint, unit, f"Objects, {len(values):,} in all")


def _histogram(
    values: Sequence[float], name: str, tint: int, unit: str, counted: str
) -> str:
    after = unit if unit == "%" else f" {unit}"
    steps = ticks(min(values), max(values))
    bins = np.linspace(steps[0], steps[-1], _BARS * (len(steps) - 1) + 1)
    counts, _ = np.histogram(np.clip(values, bins[0], bins[-1]), bins)
    axes = Axes(steps, ticks(0, counts.max(), finest=1), height=190)
    bars = (
        f'<rect x="{axes.x(low)}" y="{axes.y(count)}" fill="{as_hex(tint)}" '
        f'width="{axes.x(high) - axes.x(low):.1f}" '
        f'height="{axes.y(0) - axes.y(count):.1f}"'
        f"><title>{count:,} from {low:.3g} to {high:.3g}{after}</title></rect>"
        for count, low, high in zip(counts, bins, bins[1:], strict=False)
        if count
    )
    lower, median, upper = (
        f"{x:.2f}" if unit == "%" else number(x)
        for x in np.percentile(values, (25, 50, 75))
    )
    return _figure(
        axes.svg(f"Distribution of {name}", f"{name}, {unit}", counted, bars),
        f"{swatch(tint)}{text(name)}: median {median}{after}, "
        f"quartiles {lower} and {upper}",
    )


def _against_truth(
    classes: Classes,
    row: Row,
    names: Sequence[str],
    ours: NDArray[np.float64],
    true: NDArray[np.float64],
) -> str:
    """Plot one class's percentages against the true ones, and their differences."""
    name, tint = classes.title(row["label"]), classes.tints[row["label"]]

    def points(axes: Axes, xs: Iterable[float], ys: Iterable[float]) -> list[str]:
        return [
            f'<circle cx="{axes.x(x)}" cy="{axes.y(y)}" r="3.5" fill="{as_hex(tint)}">'
            f"<title>{text(image)}: {a:.2f}%, truly {b:.2f}%</title></circle>"
            for image, x, y, a, b in zip(names, xs, ys, ours, true, strict=True)
        ]

    def line(axes: Axes, left: float, right: float, style: str = "") -> str:
        return (
            f'<line x1="{axes.x(steps[0])}" y1="{axes.y(left)}" '
            f'x2="{axes.x(steps[-1])}" y2="{axes.y(right)}" class="{style}"/>'
        )

    steps = ticks(min(*ours, *true), max(*ours, *true))
    axes = Axes(steps, steps)
    marks = [line(axes, steps[0], steps[-1]), *points(axes, true, ours)]
    scatter = axes.svg(f"{name} against the truth", "True, %", "Ours, %", marks)

    limits = [row[x] for x in ("lower", "upper") if row[x] is not None]
    heights = 0, *(ours - true), *limits
    axes = Axes(steps, ticks(min(heights), max(heights)))
    marks = [line(axes, x, x, "limit") for x in limits]
    marks += [line(axes, row["bias"], row["bias"])]
    marks += points(axes, (ours + true) / 2, ours - true)
    titles = "Mean of the two, %", "Ours less the truth, points"
    differences = axes.svg(f"Bland-Altman plot of {name}", *titles, marks)
    key = swatch(tint) + text(name)
    return (
        f"<div>{_figure(scatter, f'{key}, with the line of equality')}"
        f"{_figure(differences, f'{key}: Bland-Altman, with bias and limits')}</div>"
    )


def _figure(svg: str, caption: str) -> str:
    return f"<figure>{svg}<figcaption>{caption}</figcaption></figure>"


def _table(classes: Classes, rows: Iterable[Row]) -> str:
    lines = ["<tr><th>Class" + "".join(f"<th>{x}" for x, _ in _FIGURES.values())]
    for row in rows:
        name = swatch(classes.tints[row["label"]]) + text(classes.title(row["label"]))
        cells = (
            "" if row[column] is None else format(row[column], form)
            for column, (_, form) in _FIGURES.items()
        )
        lines.append(f"<tr><td>{name}<td>{'<td>'.join(cells)}")
    return f"<table>{''.join(lines)}</table>"
