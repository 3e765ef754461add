"""An ensemble of multinomial logistic regressions, each on its own set of features."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._threads import inner, mix
from .basis import Basis
from .colour_features import Codes, Floats
from .sampling import Samples
from .superpixels import N_SPATIAL, POSITION, TEXTURE


class _Weighting(NamedTuple):
    """How the samples are weighted in the loss."""

    pseudo_labels: bool  # whether those count, beside the marked samples
    power: float  # a class weighs this power of its area


_BALANCED = _Weighting(False, 0)
_MARKS, _ALL = _Weighting(False, 0.6), _Weighting(True, 0.85)


class _Design(NamedTuple):
    """One model's samples, features and L2 penalty."""

    weighting: _Weighting
    functions: tuple[str, ...]  # of the basis
    spatial: tuple[slice, ...] = ()
    ridge: float = 1e-3


_DESIGNS = {
    # This one parts two colours halfway.
    "balanced colour": _Design(_BALANCED, ("colour",), ridge=0.03),
    "marked colour": _Design(_MARKS, ("colour",)),
    "marked tint": _Design(_MARKS, ("tint",)),
    "marked radial": _Design(_MARKS, ("linear", "radial")),
    "linear": _Design(_ALL, ("linear",), ridge=2e-4),
    "radial": _Design(_ALL, ("linear", "radial"), ridge=2e-4),
    "radial and texture": _Design(_ALL, ("linear", "radial"), (TEXTURE,)),
    "linear and spatial": _Design(_ALL, ("linear",), (TEXTURE, POSITION), 5e-3),
    "position": _Design(_ALL, (), (POSITION,), 5e-3),
}
MODEL_NAMES = tuple(_DESIGNS)
N_MODELS = len(_DESIGNS)
_CURVATURE = 0.4  # of the loss, at most. Böhning's bound of a half is seldom met
_FOLDS, _FOLD_ITERATIONS = 5, 16


class LogisticModels:
    """All the models, fitted together to samples whose classes have these `codes`.

    Attributes
    ----------
    basis : Basis
        The expansion of a colour.
    weights : (models, classes, features) ndarray
        The features are the basis and then the spatial ones. A model has 0 for those
        that it does not use.
    """

    def __init__(self, samples: Samples, codes: Codes, iterations: int) -> None:
        self._samples, self._codes = samples, codes
        self.basis = Basis(samples.colours)
        self._mean = samples.spatial.mean(axis=1, keepdims=True)
        self._spread = samples.spatial.std(axis=1, keepdims=True) + 0.2
        self._table = self.table(samples.colours, samples.spatial)
        self._truth = np.eye(codes.max() + 1, dtype=np.float32).take(codes, axis=1)
        self.weights = self._fit(samples.areas, iterations)

    def table(self, colours: Floats, spatial: Floats) -> Floats:
        """Return the (features, n) design matrix for colours and spatial features."""
        return np.vstack([self.basis(colours), (spatial - self._mean) / self._spread])

    def logits(self, table: Floats, weights: Floats | None = None) -> Floats:
        """Return the (models, classes, n) logits for a design matrix."""
        weights = self.weights if weights is None else weights
        logits = mix(weights.reshape(-1, len(table)), table)
        return logits.reshape(*weights.shape[:2], -1)

    def training_iou(self) -> Floats:
        """Return the (models, classes) soft IoU on the marked samples."""
        areas = self._weighted(self._samples.areas, _MARKS)
        return self._soft_iou(softmax(self.logits(self._table)), areas)

    def cross_validated_iou(self) -> Floats:
        """Return the (models, classes) soft IoU on examples that were left out."""
        folds, areas = self._samples.sources % _FOLDS, self._samples.areas
        found = np.zeros((N_MODELS, *self._truth.shape), np.float32)
        for fold in np.unique(folds) if folds.any() else ():
            if self._samples.marked[folds != fold].any():
                weights = self._fit(areas * (folds != fold), _FOLD_ITERATIONS)
                logits = self.logits(self._table[:, folds == fold], weights)
                found[..., folds == fold] = softmax(2 * logits)
        return self._soft_iou(found, self._weighted(areas, _ALL))

    def _soft_iou(self, found: Floats, areas: NDArray[Any]) -> Floats:
        shared = (found * self._truth) @ areas
        return shared / (found @ areas + self._truth @ areas - shared + 1e-9)

    def _weighted(self, areas: NDArray[Any], weighting: _Weighting) -> Floats:
        """Return the samples' weights in the loss, which add up to 1."""
        areas = areas * (self._samples.marked | weighting.pseudo_labels)
        totals = np.bincount(self._codes, areas)[self._codes] + 1e-30
        weights = areas * totals ** (weighting.power - 1)
        return (weights / weights.sum()).astype(np.float32)

    def _fit(self, areas: NDArray[np.float64], iterations: int) -> Floats:
        """Minimise the cross-entropy by Nesterov's accelerated gradient descent.

        Each step is preconditioned with a fixed bound on the Hessian.
        """
        table, size, designs = self._table, self.basis.size, _DESIGNS.values()
        each = {x: self._weighted(areas, x) for x in (_BALANCED, _MARKS, _ALL)}
        bounds = {x: _CURVATURE * inner(table * w, table) for x, w in each.items()}
        used = np.zeros((N_MODELS, size + N_SPATIAL), bool)
        for own, design in zip(used, designs, strict=True):
            for name in design.functions:
                own[getattr(self.basis, name)] = True
            for rows in design.spatial:
                own[size:][rows] = True
        ridges = np.array([[x.ridge] * len(table) for x in designs], "f4")
        used[:, size - 1], ridges[:, size - 1] = True, 1e-6  # the intercept
        pairs = used[:, np.newaxis] & used[..., np.newaxis]
        hessians = np.array([bounds[x.weighting] for x in designs], np.float64) * pairs
        hessians += ridges[:, np.newaxis] * np.eye(len(table))
        steps = (np.linalg.inv(hessians) * pairs).astype(np.float32)
        shares = np.array([each[x.weighting] for x in designs])[:, np.newaxis]
        weights: Any = np.zeros((N_MODELS, len(self._truth), len(table)), "f4")
        weights[..., size - 1] = np.log(shares[:, 0] @ self._truth.T + 1e-4)
        ahead = weights
        for done in range(iterations):
            errors = softmax(self.logits(table, ahead))
            errors -= self._truth
            errors *= shares
            gradients = inner(errors.reshape(-1, table.shape[1]), table)
            gradients = gradients.reshape(weights.shape)
            new = ahead - (gradients + ridges[:, np.newaxis] * ahead) @ steps
            ahead, weights = new + done / (done + 3) * (new - weights), new
        return weights - weights.mean(axis=1, keepdims=True)


def softmax(logits: Floats) -> Floats:
    """Turn (..., classes, n) logits into probabilities, in place."""
    logits -= logits.max(axis=-2, keepdims=True)
    np.exp(np.maximum(logits, -40, out=logits), out=logits)  # denormals are slow
    logits /= logits.sum(axis=-2, keepdims=True)
    return logits
