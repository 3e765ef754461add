"""How well labels agree with true masks, over a batch."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.checks import locating
from .._materials.classes import Classes, check_names
from ._columns import AGREEMENT, STATISTICS, Row, as_columns
from ._measuring import classes_of, tally_of
from ._truth import Contingency, Overlap, read_alike

if TYPE_CHECKING:  # scikit-learn is slow to import
    from .._materials.estimator import MaterialClassifier

_DEVIATIONS = 1.96  # from the bias to each limit of agreement


def agreement(
    labels: Iterable[ArrayLike],
    truth: Iterable[ArrayLike],
    *,
    model: "MaterialClassifier | None" = None,
    classes: Iterable[int] | None = None,
    names: Sequence[str] | None = None,
    ground: str | int | Sequence[str | int] | None = None,
) -> dict[str, NDArray[Any]]:
    """Compare each class's area, percentage and pixels with those of true masks.

    Use pictures that were not examples, or the result will flatter the classifier.

    Parameters
    ----------
    labels : iterable of (M, N) array_like of int
        Each picture's classes, as `material_table` takes them. Only one is held at a
        time, so a generator may give any number.
    truth : iterable of (M, N) array_like of int
        A whole mask for each, in the same numbers. With `model`, those from
        `~skimage_linseg.io.read_markers` are matched by their colours or names. Pixels
        with 0 are left out, unless the mask marks no `ground`: they are then ground.
        Masked entries are always left out. A mask of 0 and one other value shows the
        only class that is not ground, whatever that value is.
    model, classes, names, ground : optional
        As in `material_table`.

    Returns
    -------
    dict of ndarray
        A row for each class, with the columns below. The statistics are NaN for the
        ground, and where there are too few pictures. Those of the percentage are NaN
        too if only one class is not ground, since that is always 100%.

        ``label``, ``name``
            The class. Its name is None if it has none.
        ``pictures``
            How many were compared. One with nothing but ground has no percentages, and
            counts only toward ``iou`` and the areas.
        ``iou``
            The intersection over the union, with the pixels of all pictures pooled.
        ``bias``
            The mean of our percentage less the true one, in percentage points.
        ``lower``, ``upper``
            The 95% limits of agreement [1]_: the bias, less and plus 1.96 standard
            deviations of those differences.
        ``concordance``
            Lin's concordance correlation coefficient [2]_ of the two percentages.
        ``area_bias``, ``area_lower``, ``area_upper``, ``area_concordance``
            The same for the areas, in pixels.

    References
    ----------
    .. [1] J. M. Bland and D. G. Altman, "Statistical methods for assessing agreement
           between two methods of clinical measurement", The Lancet 327 (1986).
           https://doi.org/10.1016/S0140-6736(86)90837-8
    .. [2] L. I.-K. Lin, "A concordance correlation coefficient to evaluate
           reproducibility", Biometrics 45 (1989). https://doi.org/10.2307/2532051

    Examples
    --------
    >>> from skimage_linseg.measure import agreement
    >>> ours = [[[1, 2, 2, 2]], [[1, 1, 1, 2]]]
    >>> true = [[[1, 1, 2, 2]], [[1, 1, 1, 2]]]
    >>> table = agreement(ours, true, names=["soil", "leaf"])
    >>> table["iou"].tolist(), table["bias"].tolist()
    ([0.8, 0.75], [-12.5, 12.5])
    """
    if any(getattr(x, "ndim", 3) < 3 or not np.iterable(x) for x in (labels, truth)):
        raise TypeError(
            "labels and truth must be lists, as in agreement([labels], [mask])."
        )
    given: Any = list(classes) if isinstance(classes, Iterable) else classes
    options = {"model": model, "classes": given, "names": names, "ground": ground}
    tables, absent = [], object()
    for index, (ours, mask) in enumerate(zip_longest(labels, truth, fillvalue=absent)):
        if ours is absent or mask is absent:
            raise ValueError(
                f"There are only {index} {'labels' if ours is absent else 'masks'}. "
                "Give one true mask for each image of labels."
            )
        with locating("truth", index):
            tally = tally_of(ours, **options)
            tables.append(Contingency.of(tally.labels, mask))
    if not tables:
        raise ValueError("There are no pictures. Give labels and a mask for each.")
    if given is None and model is not None:
        given = model._classes()
    present = {number for table in tables for number, _ in table.pixels}
    known, overlaps = classes_of(present, given, check_names(names), ground), []
    for index, table in enumerate(tables):
        with locating("truth", index):
            overlaps.append(table.overlap(known, model and model._legend))
    known = known.including(number for own in overlaps for number in own.pixels)
    return as_columns(AGREEMENT, Comparison(known, overlaps).rows())


class Comparison(NamedTuple):
    """The pictures of a batch that have true masks."""

    classes: Classes
    overlaps: Sequence[Overlap]

    def areas(self) -> NDArray[np.float64]:
        """Return the (2, classes, pictures) pixels: ours, and the true ones."""
        return self._counts()[:2]

    def percentages(self) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Return which pictures have percentages, and (2, classes, those): ours, true.

        Those of the ground mean nothing.
        """
        areas = self.areas()
        wholes = (self.classes.counted[1:] @ areas)[:, np.newaxis]
        known = np.flatnonzero(wholes.all(axis=(0, 1)))
        return known, 100 * areas[..., known] / wholes[..., known]

    def rows(self) -> list[Row]:
        """Return a row of `AGREEMENT` for each class."""
        classes, rows = self.classes, []
        counts = self._counts()
        ours, true, shared = counts.sum(axis=-1)
        unions, (known, percentages) = ours + true - shared, self.percentages()
        for code, number in enumerate(classes.numbers):
            row: Row = dict.fromkeys(AGREEMENT) | {"label": number}
            row |= {"name": classes.names.get(number), "pictures": len(self.overlaps)}
            if unions[code]:
                row["iou"] = float(shared[code] / unions[code])
            if number not in classes.ground:
                row |= _statistics("area_", *counts[:2, code])
                if classes.percentages_vary:
                    row["pictures"] = len(known)
                    row |= _statistics("", *percentages[:, code])
            rows.append(row)
        return rows

    def _counts(self) -> NDArray[np.float64]:
        """Return the (3, classes, pictures) pixels."""
        numbers, every = self.classes.numbers, read_alike(self.overlaps, self.classes)
        counts = [[own.pixels.get(n, (0, 0, 0)) for n in numbers] for own in every]
        return np.array(counts, float).reshape(len(counts), len(numbers), 3).T


def _statistics(
    prefix: str, ours: NDArray[np.float64], true: NDArray[np.float64]
) -> Row:
    """Return as many of `STATISTICS` as there are pictures for, with a prefix."""
    differences, found = ours - true, []
    if len(differences):
        found.append(bias := float(differences.mean()))
    if len(differences) > 1:
        reach = _DEVIATIONS * float(differences.std(ddof=1))
        found += bias - reach, bias + reach
        if (by_chance := ours.var() + true.var() + bias**2) > 1e-18:
            found.append(float(1 - np.mean(differences**2) / by_chance))
    return {prefix + x: value for x, value in zip(STATISTICS, found, strict=False)}
