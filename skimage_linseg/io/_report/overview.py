"""The top of the page: the batch's percentages and sizes, and any true masks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import METRES
from ..._materials.classes import Classes
from ...measure._agreement import Comparison
from ...measure._columns import Row
from ...measure._truth import Overlap
from .axes import Axes, ticks
from .markup import unit_name

_MOST_CLASSES = 12
_GREY = 0x888888
_BARS = 5  # between two ticks
_ROWS = "Rows of the table"


class Histogram(NamedTuple):
    name: str
    tint: int
    unit: str
    counted: str  # what the bars count
    axes: Axes
    bars: list[tuple[int, float, float]]  # each one's count and its two ends
    quartiles: list[float]

    @classmethod
    def of(
        cls, values: Sequence[float], name: str, tint: int, unit: str, counted: str
    ) -> "Histogram":
        steps = ticks(min(values), max(values))
        bins = np.linspace(steps[0], steps[-1], _BARS * (len(steps) - 1) + 1)
        counts, _ = np.histogram(np.clip(values, bins[0], bins[-1]), bins)
        axes = Axes(steps, ticks(0, counts.max(), finest=1), height=190)
        bars = [x for x in zip(counts, bins, bins[1:], strict=False) if x[0]]
        quartiles = np.percentile(values, (25, 50, 75)).tolist()
        return cls(name, tint, unit, counted, axes, bars, quartiles)


class AgainstTruth(NamedTuple):
    """Two plots of one class's areas or percentages, beside the true ones."""

    name: str
    tint: int
    unit: str
    points: list[tuple[str, float, float]]  # the picture, ours and the true one
    bias: float
    limits: list[float]
    scatter: Axes
    differences: Axes

    @classmethod
    def of(
        cls,
        classes: Classes,
        row: Row,
        prefix: str,
        images: list[str],
        pairs: NDArray[np.float64],
    ) -> "AgainstTruth":
        """`prefix` is that of the row's columns, and `pairs` is (2, images)."""
        limits = [
            x for x in (row[f"{prefix}lower"], row[f"{prefix}upper"]) if x is not None
        ]
        steps, heights = (
            ticks(pairs.min(), pairs.max()),
            [0, *np.subtract(*pairs), *limits],
        )
        return cls(
            classes.title(row["label"]),
            classes.tints[row["label"]],
            "pixels" if prefix else "%",
            list(zip(images, *pairs, strict=True)),
            row[f"{prefix}bias"],
            limits,
            Axes(steps, steps),
            Axes(steps, ticks(min(heights), max(heights))),
        )


class Overview(NamedTuple):
    classes: Classes
    histograms: dict[str, list[Histogram]]  # by the titles of their panels
    agreement: list[Row]
    plots: list[AgainstTruth]

    @classmethod
    def of(
        cls,
        rows: Iterable[Row],
        objects: Iterable[Row],
        classes: Classes,
        overlaps: Mapping[str, Overlap],
    ) -> "Overview":
        """Sum up the rows of both tables, and any true masks."""
        percentages, areas = defaultdict[int, list[float]](list), _Sizes()
        for row in rows:
            percentages[row["label"]] += [row["percent"]] * (row["percent"] is not None)
            areas.add(row["label"], "area", row)
        classes = classes.including(percentages)
        shown = classes.subjects[:_MOST_CLASSES]
        about = {n: (classes.title(n), classes.tints[n]) for n in shown}
        if classes.percentages_vary:
            own = (
                Histogram.of(percentages[n], *about[n], "%", _ROWS)
                for n in shown
                if percentages[n]
            )
            panels = {"Percentages": list(own)}
        else:
            sizes = ((n, *x) for n in shown if (x := areas.of(n, "area")))
            panels = {
                "Areas": [
                    Histogram.of(x, *about[n], unit, _ROWS) for n, x, unit in sizes
                ]
            }
        panels["Sizes"] = _sizes(objects, classes)
        if not overlaps:
            return cls(classes, panels, [], [])
        comparison = Comparison(classes, list(overlaps.values()))
        (known, shares), found = comparison.percentages(), comparison.rows()
        images = list(overlaps)
        measures = (
            ("", [images[i] for i in known], shares),
            ("area_", images, comparison.areas()),
        )
        plots = [
            AgainstTruth.of(classes, row, prefix, names, pairs[:, code])
            for code, row in enumerate(found)
            for prefix, names, pairs in measures
            if row["label"] in shown and row[f"{prefix}bias"] is not None
        ]
        return cls(classes, panels, found, plots)


class _Sizes:
    """Gathers areas or lengths, in whichever units their rows have them."""

    def __init__(self) -> None:
        self._values = defaultdict[tuple[object, str, str], list[float]](list)

    def add(self, key: object, measure: str, row: Row) -> None:
        for unit in "", *METRES:
            column = f"{measure}_{unit}{'2' * (measure == 'area')}" if unit else measure
            if (value := row.get(column)) is not None:
                self._values[key, measure, unit].append(value)

    def of(self, key: object, measure: str) -> tuple[list[float], str] | None:
        """Return the values in their largest real unit or in pixels, and its name."""
        power = 2 if measure == "area" else 1
        if not (real := [x for x in METRES if self._values[key, measure, x]]):
            values = self._values[key, measure, ""]
            return (values, unit_name("", power)) if values else None
        unit = max(real, key=METRES.__getitem__)
        return [
            value * (METRES[own] / METRES[unit]) ** power
            for own in real
            for value in self._values[key, measure, own]
        ], unit_name(unit, power)


def _sizes(objects: Iterable[Row], classes: Classes) -> list[Histogram]:
    """Return histograms of each kind's areas and lengths."""
    sizes, wanted = _Sizes(), dict[tuple[str, str], None]()
    for row in objects:
        for measure in "area", "length":
            sizes.add(row["class"], measure, row)
            wanted[row["class"], measure] = None
    tints, found = {classes.word(n): tint for n, tint in classes.tints.items()}, []
    for kind, measure in list(wanted)[:_MOST_CLASSES]:
        values, unit = sizes.of(kind, measure) or ([], "")
        tint = tints.get(kind, tints.get(kind.partition("+")[0], _GREY))
        name, counted = (
            f"{measure.title()} of {kind}",
            f"Objects, {len(values):,} in all",
        )
        found.append(Histogram.of(values, name, tint, unit, counted))
    return found
