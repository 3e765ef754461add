"""Classify pixels, by their superpixel's logits and by their own colour."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.compile import fixed, kernel
from .._base.compile.vectors import load, maximum, minimum, multiply_add
from .._base.threads import product
from .._segment.graph.regions.edges import NONE, Indices
from .basis import Basis
from .colour_features import Floats
from .model import FittedModel
from .model_colours import Conversion, ModelColours
from .pixels import Points
from .ridges import Ridges

_CHOICES = 4  # the likeliest classes of a superpixel, among which its pixels choose
_AT_ONCE = 4000  # pixels, whose tables stay in the cache
# Distances in colour features from all samples: where doubt starts, and is full.
_FAMILIAR, _NOVEL = 1.5, 6.0


class DecisionFunction(NamedTuple):
    """A linear classifier for each superpixel, on the basis of a pixel.

    A mixture of linear models is linear, so the mixture is summed once for each
    superpixel. The first row of each table is for masked pixels.
    """

    conversion: Conversion
    basis: Basis
    weights: Floats  # (1 + superpixels, basis, choices)
    classes: NDArray[np.int64]  # (1 + superpixels, choices)
    novelty: Floats  # (1 + superpixels,): from 0 to 1, if it is like nothing marked

    @classmethod
    def of(
        cls,
        model: FittedModel,
        colours: ModelColours,
        logits: Floats,
        mixture: Floats,
        nearby: NDArray[np.int64],
    ) -> "DecisionFunction":
        """Sum the logistic models by the network's `mixture`, and add its `logits`.

        `nearby` is the class whose marks each superpixel would merge into, or 0.
        """
        logistic = model.logistic
        fitted, size = logistic.weights, logistic.basis.size

        def mixed(rows: slice) -> Floats:
            each = logistic.logits(colours.table[rows], fitted[..., rows])
            return np.einsum("kcr,kr->cr", each, mixture)

        logits = logits + mixed(slice(size, None))  # spatial features hold throughout
        codes = np.argsort(-(logits + mixed(slice(size))), axis=0, kind="stable")
        codes, regions = codes[:_CHOICES].T, np.arange(len(nearby))[:, np.newaxis]
        every = product(
            np.ascontiguousarray(mixture.T), fitted[..., :size].reshape(len(fitted), -1)
        )
        chosen = every.reshape(len(nearby), -1, size)[regions, codes]
        chosen[..., -1] += logits.T[regions, codes]
        weights = np.zeros((1 + len(nearby), size, _CHOICES), np.float32)
        weights[:, -1, 1:] = -1e30  # there may be fewer classes than choices
        weights[1:, :, : codes.shape[1]] = chosen.swapaxes(1, 2)
        classes = np.zeros((len(weights), _CHOICES), np.int64)
        classes[1:, : codes.shape[1]] = model.groups.classes_of(
            codes, colours.features, nearby
        )
        nearest = colours.distances.min(axis=(0, 1))
        novelty = np.interp(nearest, (_FAMILIAR, _NOVEL), (0, 1))
        novelty = np.append(0, novelty).astype(np.float32)
        return cls(colours.conversion, logistic.basis, weights, classes, novelty)

    def decide(self, points: Points) -> tuple[NDArray[np.int64], Floats]:
        """Return the classes of some pixels, and their margins.

        A margin is the best logit less the second best.
        """
        count = len(points.regions)
        classes, margins = np.empty(count, np.int64), np.empty(count, np.float32)
        for start in range(0, count, _AT_ONCE):
            own = points.some(part := slice(start, start + _AT_ONCE))
            table = self.basis(self.conversion(own), own.ridges)
            _decide(
                fixed(len(table)),
                table,
                own.regions,
                self.weights,
                self.classes,
                classes[part],
                margins[part],
            )
        return classes, margins

    def label(
        self, plain: Floats, ridges: Ridges, superpixels: Indices, doubt: Floats | None
    ) -> NDArray[np.int64]:
        """Return the classes of (bands, rows, columns) colours, and fill in `doubt`."""
        regions = superpixels.astype(np.int32).ravel()
        classes, margins = self.decide(
            Points(
                plain.reshape(len(plain), -1), ridges.reshape(len(ridges), -1), regions
            )
        )
        if doubt is not None:
            # It is 1 where two classes are even, or where nothing like it was marked.
            sure = confidence(margins) * (1 - self.novelty.take(regions - NONE))
            doubt[:] = 1 - sure.reshape(doubt.shape)
        return classes.reshape(superpixels.shape)


def confidence(margins: Floats) -> Floats:
    """Return the difference in probability between the best two classes alone."""
    return np.tanh(margins / 2)


@kernel
def _decide(
    functions: int,
    table: Floats,
    regions: Indices,
    weights: Floats,
    choices: NDArray[Any],
    classes: NDArray[Any],
    margins: Floats,
) -> None:
    """Multiply each pixel's basis by its superpixel's weights, and take the best."""
    last = functions - 1  # which is the constant. There is an even number of others
    for pixel in range(len(regions)):
        row = regions[pixel] - NONE
        logits = load(weights, (row, last), _CHOICES)
        more = logits * 0  # two sums wait for each other less than one for itself
        for even in range(0, last, 2):
            own = load(weights, (row, even), _CHOICES)
            logits = multiply_add(table[even, pixel], own, logits)
            own = load(weights, (row, even + 1), _CHOICES)
            more = multiply_add(table[even + 1, pixel], own, more)
        logits += more
        best, first, second = 0, logits[0], np.float32(-1e30)
        for choice in range(1, _CHOICES):
            best = choice if logits[choice] > first else best
            second = maximum(second, minimum(first, logits[choice]))
            first = maximum(first, logits[choice])
        classes[pixel], margins[pixel] = choices[row, best], first - second
