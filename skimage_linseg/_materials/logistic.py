"""An ensemble of multinomial logistic regressions, each on its own set of features."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.threads import inner, mix
from .basis import Basis
from .colour_features import Codes, Floats
from .sampling import Samples
from .shade import in_shade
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
    features: str  # the names of their groups
    penalty: float = 1e-3
    shaded: bool = False  # whether half of its samples are put in drawn shade


_DESIGNS = {
    # This one parts two colours halfway.
    "balanced colour": _Design(_BALANCED, "colour", 0.03),
    "marked colour": _Design(_MARKS, "colour"),
    "marked tint": _Design(_MARKS, "tint"),
    "marked radial": _Design(_MARKS, "linear radial"),
    "linear": _Design(_ALL, "linear", 2e-4),
    "radial": _Design(_ALL, "linear radial", 2e-4),
    "radial and texture": _Design(_ALL, "linear radial texture"),
    "linear and spatial": _Design(_ALL, "linear texture position", 5e-3),
    "position": _Design(_ALL, "position", 5e-3),
    "linear and ridges": _Design(_ALL, "linear ridges"),
    "surroundings": _Design(_ALL, "linear radial ridges texture surroundings"),
    "shaded linear": _Design(_ALL, "linear", 2e-4, shaded=True),
    "shaded radial": _Design(_ALL, "linear radial", 2e-4, shaded=True),
}
N_DESIGNS = len(_DESIGNS)
#: The last is a mean of the others, in which those that cross-validate best count most.
MODEL_NAMES = (*_DESIGNS, "best models")
_PICKINESS = 6  # in that mean, a model's weight is this power of its error, inverted
_CURVATURE = 0.4  # of the loss, at most. Böhning's bound of a half is seldom met
_FOLDS, _FOLD_ITERATIONS = 5, 16


class LogisticModels:
    """All the models, fitted together to samples whose classes have these `codes`.

    Attributes
    ----------
    basis : Basis
        The expansion of a pixel.
    weights : (models, classes, features) ndarray
        The features are the basis, and then those of a pixel's superpixel. A model has
        0 for those that it does not use.
    scores : (designs, classes) ndarray
        The soft IoU on examples that were left out, or 0 with one example. Unless they
        are given, they are found by cross-validation.
    best : (designs,) ndarray
        Each one's share in the last model.
    """

    def __init__(
        self,
        samples: Samples,
        codes: Codes,
        iterations: int,
        scores: Floats | None = None,
    ) -> None:
        self._samples, self._codes = samples, codes
        self.basis = Basis(samples.colours, samples.ridges)
        self._mean = samples.spatial.mean(axis=1, keepdims=True)
        self._spread = samples.spatial.std(axis=1, keepdims=True) + 0.2
        own = self.of_superpixels(samples.spatial, samples.surroundings)
        self._table = np.vstack([self.basis(samples.colours, samples.ridges), own])
        mixed = samples.colours.copy()
        mixed[:, ::2] = in_shade(mixed[:, ::2])
        self._shaded = self.basis(mixed)
        self._truth = np.eye(codes.max() + 1, dtype=np.float32).take(codes, axis=1)
        self.scores = self._cross_validated_iou() if scores is None else scores
        best = (1.03 - self.scores.mean(axis=1)) ** -_PICKINESS
        self.best = best / best.sum()
        weights = self._fit(samples.areas, iterations)
        self.weights = np.vstack([weights, np.tensordot([self.best], weights, 1)])

    def of_superpixels(self, spatial: Floats, surroundings: Floats) -> Floats:
        """Return the rows of a design matrix that come after the basis."""
        around = self.basis(surroundings)[self.basis.linear]
        return np.vstack([(spatial - self._mean) / self._spread, around])

    def logits(self, table: Floats, weights: Floats | None = None) -> Floats:
        """Return the (models, classes, n) logits for a (features, n) design matrix."""
        return _logits(table, self.weights if weights is None else weights)

    def training_iou(self) -> Floats:
        """Return the (models, classes) soft IoU on the marked samples."""
        areas = self._weighted(self._samples.areas, _MARKS)
        return self._soft_iou(softmax(self.logits(self._table)), areas)

    def _cross_validated_iou(self) -> Floats:
        folds, areas = self._samples.sources % _FOLDS, self._samples.areas
        found = np.zeros((N_DESIGNS, *self._truth.shape), np.float32)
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

    def _rows_of(self, group: str) -> NDArray[np.intp]:
        after = {"texture": TEXTURE, "position": POSITION}
        after["surroundings"] = slice(N_SPATIAL, None)
        rows = np.arange(len(self._table))
        if group in after:
            return rows[self.basis.size :][after[group]]
        return rows[np.r_[getattr(self.basis, group)]]

    def _fit(self, areas: NDArray[np.float64], iterations: int) -> Floats:
        """Return the weights of all the models, for samples of these areas."""
        size, designs = self.basis.size, list(_DESIGNS.values())
        each = {x: self._weighted(areas, x) for x in (_BALANCED, _MARKS, _ALL)}
        penalties = np.full((N_DESIGNS, len(self._table)), np.inf, np.float32)
        for own, design in zip(penalties, designs, strict=True):
            for group in design.features.split():
                own[self._rows_of(group)] = design.penalty
        penalties[:, size - 1] = 1e-6  # the intercept
        shares = np.array([each[x.weighting] for x in designs])
        weights = np.zeros((N_DESIGNS, len(self._truth), len(self._table)), "f4")
        weights[..., size - 1] = np.log(shares @ self._truth.T + 1e-4)
        shaded = np.array([x.shaded for x in designs])
        for table, models in (self._table, ~shaded), (self._shaded, shaded):
            weights[models, :, : len(table)] = fit_regressions(
                table,
                self._truth,
                shares[models],
                penalties[models, : len(table)],
                weights[models, :, : len(table)],
                iterations,
            )
        return weights


def fit_regressions(
    table: Floats,
    truth: Floats,
    shares: Floats,
    penalties: Floats,
    weights: Floats,
    iterations: int,
    offsets: Floats | None = None,
) -> Floats:
    """Minimise the cross-entropy by Nesterov's accelerated gradient descent.

    Each step is preconditioned with a fixed bound on the Hessian.

    Parameters
    ----------
    table, truth : (features, n) and (classes, n) ndarray
        The design matrix, and 1 for each sample's class.
    shares : (models, n) ndarray
        Each sample's weight in each model's loss.
    penalties : (models, features) ndarray
        On the squared weights. One of infinity leaves a feature out.
    weights : (models, classes, features) ndarray
        Where to start. The result has this shape.
    iterations : int
    offsets : (classes, n) ndarray, optional
        Logits to which those of the models are added.
    """
    used = np.isfinite(penalties)
    penalties = np.where(used, penalties, 1)[:, np.newaxis]
    keys = [x.tobytes() for x in shares]  # several models may weight the samples alike
    distinct = dict(zip(keys, shares, strict=True))
    # Bands are nearly collinear, so in single precision the steps could diverge.
    exact: Any = table.astype(np.float64)
    bounds = {key: _CURVATURE * inner(exact * x, exact) for key, x in distinct.items()}
    pairs = used[:, np.newaxis] & used[..., np.newaxis]
    hessians = np.array([bounds[key] for key in keys], np.float64) * pairs
    hessians += penalties * np.eye(len(table))
    steps = np.linalg.inv(hessians) * pairs
    ahead: Any = weights
    for done in range(iterations):
        logits = _logits(table, ahead)
        errors = softmax(logits if offsets is None else logits + offsets)
        errors -= truth
        errors *= shares[:, np.newaxis]
        gradients = inner(errors.reshape(-1, table.shape[1]), table)
        step = (gradients.reshape(weights.shape) + penalties * ahead) @ steps
        new = ahead - step.astype(np.float32)
        ahead, weights = new + done / (done + 3) * (new - weights), new
    return weights - weights.mean(axis=1, keepdims=True)


def _logits(table: Floats, weights: Floats) -> Floats:
    return mix(weights.reshape(-1, len(table)), table).reshape(*weights.shape[:2], -1)


def softmax(logits: Floats) -> Floats:
    """Turn (..., classes, n) logits into probabilities, in place."""
    logits -= logits.max(axis=-2, keepdims=True)
    np.exp(np.maximum(logits, -40, out=logits), out=logits)  # denormals are slow
    logits /= logits.sum(axis=-2, keepdims=True)
    return logits
