"""Areas in real pictures with their publishers' masks. ``materials.py`` runs these."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import classifiers
import numpy as np
from PIL import Image
from scenes import Array, noisy, read_labelled, under_shadows
from scipy.stats import spearmanr
from tables import Run, print_table

from skimage_linseg import find_materials, measure
from skimage_linseg.evaluation import Scene

KINDS = "weeds", "coffee", "wheat", "clouds", "flowers", "wounds"
HARDER = "aerial", "cracks"
STROKES, DABS, MASKS = WAYS = "Strokes", "Strokes on examples", "Masks on examples"
_COUNTS = 1, 2, 5  # of examples
_COPIES, _NOISE = 6, 2  # levels
_CASTS = (1, 0.92, 0.84), (0.84, 0.92, 1)


class Marked(NamedTuple):
    image: Array
    truth: Array  # 1 is the ground, and 0 is not annotated
    dabs: Array


def ours(examples: classifiers.Examples, **options: Any) -> classifiers.Classify:
    return partial(find_materials, examples=examples, **options)


def by_own_strokes(learn: Callable[..., Any]) -> Callable[[Array, Array], Array]:
    return lambda image, markers: learn([(image, markers)])(image)


#: How each method works from a picture's own strokes, and from examples.
METHODS: dict[str, tuple[Any, Any]] = {
    "find_materials": (find_materials, ours),
    "Regression": (by_own_strokes(classifiers.regression), classifiers.regression),
    "Forest": (by_own_strokes(classifiers.forest), classifiers.forest),
    "watershed": (classifiers.watershed, None),
}


@cache
def read(run: Run, kind: str, part: str) -> list[Marked]:
    folder = run.data / ("field-harder" if kind in HARDER else "field") / kind / part
    found, step = [], 4 if run.tiny else 1
    for scene in read_labelled(folder)[: 3 if run.tiny else None]:
        dabs = np.asarray(Image.open(folder / f"{scene.name}.marks.png"))
        found.append(
            Marked(*(x[::step, ::step] for x in (scene.image, scene.truth, dabs)))
        )
    return found


def taught(method: tuple[Any, Any], way: str, examples: Sequence[Marked]) -> Any:
    """Return a function of a picture and its dabs, which it may ignore."""
    if way == STROKES:
        return method[0]
    classify = method[1](
        [(x.image, x.dabs if way == DABS else x.truth) for x in examples]
    )
    return lambda image, _: classify(image)


def scores(classify: Any, pictures: Sequence[Marked]) -> tuple[float, float]:
    """Return the IoU and the area error, of the classes other than the ground."""
    size = max(int(x.truth.max()) for x in pictures) + 1
    overlaps, errors, areas = [], np.zeros(size), np.zeros(size)
    for image, truth, dabs in pictures:
        labels, truth = classify(image, dabs)[truth > 0], truth[truth > 0]
        found, true, shared = (
            np.bincount(x, minlength=size)[:size]
            for x in (labels, truth, truth[labels == truth])
        )
        errors, areas = errors + abs(found - true), areas + true
        if len(present := np.flatnonzero(true[2:]) + 2):
            overlaps.append(np.mean(shared[present] / (found + true - shared)[present]))
    present = np.flatnonzero(areas[2:]) + 2
    return float(np.mean(overlaps)), float(np.mean(errors[present] / areas[present]))


def _cases(
    run: Run, method: Any, way: str, kinds: Sequence[str] = KINDS
) -> Iterator[tuple[Any, list[Marked]]]:
    for kind in run.some(kinds):
        yield (
            taught(method, way, read(run, kind, "examples")),
            read(run, kind, "pictures"),
        )


def _cells(values: Sequence[float], digits: int = 2) -> list[str]:
    return [f"{x:.{digits}f}" for x in (*values, np.mean(values))]


def field(run: Run) -> None:
    for way in WAYS:
        rows = []
        for name, method in METHODS.items():
            if way == STROKES or method[1]:
                overlaps, errors = np.transpose(
                    [scores(*x) for x in _cases(run, method, way)]
                )
                rows.append(
                    [
                        name,
                        *_cells(overlaps)[:-1],
                        overlaps.mean(),
                        f"{errors.mean():.2f}",
                    ]
                )
        print_table("IoU on field", [way, *run.some(KINDS), "Mean", "Area error"], rows)


def harder(run: Run) -> None:
    rows = []
    for way in DABS, MASKS:
        for name in "find_materials", "Regression":
            cases = _cases(run, METHODS[name], way, HARDER)
            rows.append([way, name, *(scores(*x)[0] for x in cases)])
    print_table("IoU on field-harder", ["Marks", "Method", *run.some(HARDER)], rows)


def light(run: Run) -> None:
    """The pictures are relit, and the examples are not."""

    def overlaps(classify: Any, pictures: Sequence[Marked]) -> list[float]:
        def under(change: Callable[[Array, int], Array]) -> float:
            relit = [
                x._replace(image=change(x.image, i)) for i, x in enumerate(pictures)
            ]
            return scores(classify, relit)[0]

        casts = (under(lambda x, _, g=g: np.uint8(np.rint(x * g))) for g in _CASTS)
        return [under(lambda x, _: x), min(casts), under(under_shadows)]

    rows, lights = [], ("As taken", "The worse cast", "Drawn shadows")
    for name in "find_materials", "Regression":
        table = np.transpose([overlaps(*x) for x in _cases(run, METHODS[name], DABS)])
        rows += [
            [name, x, *_cells(own, 3)] for x, own in zip(lights, table, strict=True)
        ]
    headers = ["Method", "Light", *run.some(KINDS), "Mean"]
    print_table("IoU by strokes on examples, in another light", headers, rows)


def _ground_of(pictures: Sequence[Marked]) -> tuple[range, int | None]:
    """Return a kind's classes, and the ground if its percentages leave that out."""
    classes = range(1, 1 + max(int(x.truth.max()) for x in pictures))
    return classes, 1 if len(classes) > 2 else None


def concordance(run: Run) -> None:
    def of_last_class(classify: Any, pictures: Sequence[Marked]) -> float:
        classes, ground = _ground_of(pictures)
        labels = (classify(x.image, x.dabs) for x in pictures)
        truth = (x.truth for x in pictures)
        table = measure.agreement(labels, truth, classes=classes, ground=ground)
        return float(table["concordance"][len(classes) - 1])

    rows = [
        [
            way,
            name,
            *_cells([of_last_class(*x) for x in _cases(run, METHODS[name], way)]),
        ]
        for way in (DABS, MASKS)
        for name in ("find_materials", "Regression")
    ]
    headers = ["Marks", "Method", *run.some(KINDS), "Mean"]
    print_table("Concordance of the percentages", headers, rows)


def more_examples(run: Run) -> None:
    """Each example in turn, then each with the next, then all."""
    import matplotlib.pyplot as plt

    def overlap(method: Any, way: str, count: int, kind: str) -> float:
        examples, pictures = read(run, kind, "examples"), read(run, kind, "pictures")
        starts = run.some(range(len(examples) if count < len(examples) else 1))
        sets = ((2 * examples)[start : start + count] for start in starts)
        return float(
            np.mean([scores(taught(method, way, x), pictures)[0] for x in sets])
        )

    figure, axes = plt.subplots(1, 2, figsize=(8, 3), sharey=True, layout="constrained")
    rows = []
    for ax, way in zip(axes, (DABS, MASKS), strict=True):
        for name in "find_materials", "Regression":
            table = [
                [overlap(METHODS[name], way, n, x) for n in _COUNTS]
                for x in run.some(KINDS)
            ]
            rows.append([way, name, *np.mean(table, axis=0)])
            (line,) = ax.plot(_COUNTS, rows[-1][2:], "o-", lw=2.5, label=name)
            if name == "find_materials":
                for kind, own in zip(KINDS, table, strict=False):
                    ax.plot(_COUNTS, own, c=line.get_color(), lw=0.7, alpha=0.6)
                    ax.text(_COUNTS[-1] + 0.1, own[-1], kind, size=7, va="center")
        ax.set(title=way, xlabel="Examples", xticks=_COUNTS, xlim=(0.8, 5.7))
    axes[0].set_ylabel("IoU")
    figure.legend(
        *axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=2,
        frameon=False,
    )
    if not run.tiny:
        figure.savefig(
            Path(__file__).parents[1] / "doc/_static/more_examples.png", dpi=90
        )
    print_table(
        "IoU by the number of examples", ["Marks", "Method", *map(str, _COUNTS)], rows
    )


def flicker(run: Run) -> None:
    """A class's standard deviation over noisy copies, as a percentage of its area."""

    def spreads(classify: Any, pictures: Sequence[Marked]) -> tuple[float, float]:
        each, sums = [], np.zeros((2, 256))
        for image, truth, dabs in pictures:
            copies = (
                noisy(Scene(image, truth), _NOISE, seed).image
                for seed in range(_COPIES)
            )
            areas = np.array(
                [np.bincount(classify(x, dabs).ravel(), minlength=256) for x in copies]
            )
            deviations, means = areas.std(axis=0, ddof=1), areas.mean(axis=0)
            sums += deviations, means
            if len(present := np.unique(truth[truth > 1])):
                each.append(np.mean((deviations / means.clip(1))[present]))
        deviations, means = sums[:, 2:][:, sums[1, 2:] > 0]
        return 100 * float(np.mean(each)), 100 * float(np.mean(deviations / means))

    rows = []
    for way in WAYS:
        for name in "find_materials", "Regression":
            each, pooled = np.transpose(
                [spreads(*x) for x in _cases(run, METHODS[name], way)]
            )
            rows.append([way, name, *_cells(each, 1), f"{pooled.mean():.1f}"])
    print_table(
        "Flicker, %", ["Marks", "Method", *run.some(KINDS), "Mean", "Pooled"], rows
    )


def doubt(run: Run) -> None:
    def correlation(classify: Any, pictures: Sequence[Marked]) -> float:
        pairs = []
        for image, truth, dabs in pictures:
            labels, doubts = classify(image, dabs)
            pairs.append((doubts.mean(), np.mean((labels != truth)[truth > 0])))
        return float(spearmanr(pairs).statistic)

    method = [partial(call, return_doubt=True) for call in METHODS["find_materials"]]
    rows = [
        [way, *_cells([correlation(*x) for x in _cases(run, method, way)])]
        for way in WAYS
    ]
    title = "Spearman's correlation of mean doubt with the share of wrong pixels"
    print_table(title, ["Marks", *run.some(KINDS), "Mean"], rows)


def percent_doubt(run: Run) -> None:
    """From each example alone, and from all five."""

    def figures(examples: Sequence[Marked], pictures: Sequence[Marked]) -> list[float]:
        classify = ours([(x.image, x.dabs) for x in examples], return_doubt=True)
        (classes, ground), rows = _ground_of(pictures), []
        table = partial(measure.material_table, classes=classes, ground=ground)
        for image, truth, _ in pictures:
            labels, doubts = classify(image)
            found = table(labels * (truth > 0), doubt=doubts)
            error = abs(
                found["percent"] - table(truth)["percent"][: len(found["label"])]
            )
            rows.append(
                [x[-1] for x in (error, found["percent_doubt"], found["doubt"])]
            )
        errors, points, means = np.nan_to_num(rows, nan=100).T
        correlations = (spearmanr(errors, x).statistic for x in (points, means))
        return [*correlations, np.mean(errors <= points)]

    rows, names = [], ("percent_doubt", "Mean doubt", "Share of errors within it")
    for count in "One", "Five":
        table = []
        for kind in run.some(KINDS):
            examples, pictures = (
                read(run, kind, "examples"),
                read(run, kind, "pictures"),
            )
            sets = [[x] for x in run.some(examples)] if count == "One" else [examples]
            table.append(np.mean([figures(x, pictures) for x in sets], axis=0))
        columns = zip(names, np.transpose(table), strict=True)
        rows += [[count, name, *_cells(own)] for name, own in columns]
    title = "Spearman's correlation with the percentage's error"
    print_table(title, ["Examples", "Measure", *run.some(KINDS), "Mean"], rows)
