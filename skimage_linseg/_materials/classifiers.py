"""Logistic regressions on the samples, each with its own view of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._threads import inner, mix
from .basis import Basis
from .layout import PLACE, SETTINGS, TEXTURE
from .looks import Codes, Floats
from .samples import Samples


class _Weighing(NamedTuple):
    guesses: bool  # whether guessed samples count too
    power: float  # a class weighs this power of its area


_EVEN, _MARKS, _ALL = _Weighing(False, 0), _Weighing(False, 0.6), _Weighing(True, 0.85)


class _View(NamedTuple):
    weighing: _Weighing
    functions: tuple[str, ...]  # of the basis
    settings: tuple[slice, ...] = ()
    ridge: float = 1e-3


_VIEWS = (
    _View(_EVEN, ("colour",), ridge=0.03),  # which parts two colours halfway
    _View(_MARKS, ("colour",)),
    _View(_MARKS, ("tint",)),
    _View(_MARKS, ("linear", "bumps")),
    _View(_ALL, ("linear",), ridge=2e-4),
    _View(_ALL, ("linear", "bumps"), ridge=2e-4),
    _View(_ALL, ("linear", "bumps"), (TEXTURE,)),
    _View(_ALL, ("linear",), (TEXTURE, PLACE), 5e-3),
    _View(_ALL, (), (PLACE,), 5e-3),
)
CLASSIFIERS = len(_VIEWS)
_CURVATURE = 0.4  # of the loss, at most. Böhning's bound of a half is seldom met
_FOLDS, _TRIAL_ROUNDS = 5, 16


class Classifiers:
    """`weights` are (classifiers, classes, functions and then settings)."""

    def __init__(self, samples: Samples, codes: Codes, rounds: int) -> None:
        self._samples, self._codes = samples, codes
        self.basis = Basis(samples.colours)
        self._mean = samples.settings.mean(axis=1, keepdims=True)
        self._spread = samples.settings.std(axis=1, keepdims=True) + 0.2
        self._table = self.table(samples.colours, samples.settings)
        self._truth = np.eye(codes.max() + 1, dtype=np.float32).take(codes, axis=1)
        self.weights = self._fit(samples.areas, rounds)

    def table(self, colours: Floats, settings: Floats) -> Floats:
        return np.vstack([self.basis(colours), (settings - self._mean) / self._spread])

    def scores(self, table: Floats, weights: Floats | None = None) -> Floats:
        """Return (classifiers, classes, columns) log odds, but for a constant."""
        weights = self.weights if weights is None else weights
        scores = mix(weights.reshape(-1, len(table)), table)
        return scores.reshape(*weights.shape[:2], -1)

    def fits(self) -> Floats:
        """Return (classifiers, classes): the overlap with the marks themselves."""
        areas = self._weighed(self._samples.areas, _MARKS)
        return self._overlaps(chances(self.scores(self._table)), areas)

    def trials(self) -> Floats:
        """Likewise with all of each picture, when fitted to the others. Or else 0."""
        folds, areas = self._samples.sources % _FOLDS, self._samples.areas
        found = np.zeros((CLASSIFIERS, *self._truth.shape), np.float32)
        for fold in np.unique(folds) if folds.any() else ():
            if self._samples.marked[folds != fold].any():
                weights = self._fit(areas * (folds != fold), _TRIAL_ROUNDS)
                scores = self.scores(self._table[:, folds == fold], weights)
                found[..., folds == fold] = chances(2 * scores)
        return self._overlaps(found, self._weighed(areas, _ALL))

    def _overlaps(self, found: Floats, areas: NDArray[Any]) -> Floats:
        shared = (found * self._truth) @ areas
        return shared / (found @ areas + self._truth @ areas - shared + 1e-9)

    def _weighed(self, areas: NDArray[Any], weighing: _Weighing) -> Floats:
        areas = areas * (self._samples.marked | weighing.guesses)
        totals = np.bincount(self._codes, areas)[self._codes] + 1e-30
        weights = areas * totals ** (weighing.power - 1)
        return (weights / weights.sum()).astype(np.float32)

    def _fit(self, areas: NDArray[np.float64], rounds: int) -> Floats:
        """Take Nesterov's steps, scaled by a fixed bound on the Hessian."""
        table, size = self._table, self.basis.size
        each = {x: self._weighed(areas, x) for x in (_EVEN, _MARKS, _ALL)}
        bounds = {x: _CURVATURE * inner(table * w, table) for x, w in each.items()}
        used = np.zeros((CLASSIFIERS, size + SETTINGS), bool)
        for own, view in zip(used, _VIEWS, strict=True):
            for name in view.functions:
                own[getattr(self.basis, name)] = True
            for rows in view.settings:
                own[size:][rows] = True
        ridges = np.array([[view.ridge] * len(table) for view in _VIEWS], "f4")
        used[:, size - 1], ridges[:, size - 1] = True, 1e-6
        pairs = used[:, np.newaxis] & used[..., np.newaxis]
        hessians = (
            np.array([bounds[view.weighing] for view in _VIEWS], np.float64) * pairs
        )
        hessians += ridges[:, np.newaxis] * np.eye(len(table))
        steps = (np.linalg.inv(hessians) * pairs).astype(np.float32)
        shares = np.array([each[view.weighing] for view in _VIEWS])[:, np.newaxis]
        weights: Any = np.zeros((CLASSIFIERS, len(self._truth), len(table)), "f4")
        weights[..., size - 1] = np.log(shares[:, 0] @ self._truth.T + 1e-4)
        ahead = weights
        for done in range(rounds):
            errors = chances(self.scores(table, ahead))
            errors -= self._truth
            errors *= shares
            slopes = inner(errors.reshape(-1, table.shape[1]), table).reshape(
                weights.shape
            )
            new = ahead - (slopes + ridges[:, np.newaxis] * ahead) @ steps
            ahead, weights = new + done / (done + 3) * (new - weights), new
        return weights - weights.mean(axis=1, keepdims=True)


def chances(scores: Floats) -> Floats:
    """The softmax along the axis before the last. The scores are used up."""
    scores -= scores.max(axis=-2, keepdims=True)
    np.exp(np.maximum(scores, -40, out=scores), out=scores)  # denormals are slow
    scores /= scores.sum(axis=-2, keepdims=True)
    return scores
