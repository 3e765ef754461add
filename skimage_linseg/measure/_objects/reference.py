"""A picture's scale, from a thing of known size that lies in it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._base.units import Units
from ..._materials.classes import Classes
from .runs import Runs
from .shapes import centroids, eccentricities, hulls

if TYPE_CHECKING:  # scikit-learn is slow to import
    from ..._materials.estimator import MaterialClassifier

_LEAST_PIXELS = 300  # in fewer, a fraction of a pixel at the rim is several percent
_DIRECTIONS = 180
# How far an outline may lie from the example's: a share of the radius, and in pixels.
_SLACK, _RIM = 0.035, 0.8
_SOLIDITY = 0.02  # by which it may differ, beyond what a ragged rim explains
_FURTHER = 8  # times as far from the camera as in an example, or as near
_examples: "WeakKeyDictionary[object, dict[int, list[Outline]]]" = WeakKeyDictionary()


class Outline(NamedTuple):
    """The largest piece of a class, with its holes filled."""

    area: int
    share: float  # of its picture
    whole: bool  # or else it meets the frame or a masked pixel
    solidity: float
    aspect: float  # the width over the length of the ellipse with its moments
    #: How far it reaches from its centroid in each direction, over its `radius`.
    reaches: NDArray[np.float64]

    @classmethod
    def of(cls, labels: Runs, number: int) -> "Outline | None":
        """Return None if there is no piece large enough to measure by."""
        pieces = labels.some(labels.values == number).pieces()
        if not len(pieces):
            return None
        piece = pieces.some(pieces.values == 1 + pieces.areas().argmax())
        piece = Runs.joined([piece, piece.holes()])
        piece = piece.with_values(np.ones(len(piece)))
        if (area := int(piece.lengths.sum())) < _LEAST_PIXELS:
            return None
        cut = piece.on_frame()[0] or len(piece.around(labels.gaps())[0])
        ends = np.append(piece.starts, piece.ends - 1)
        points = np.array(np.divmod(ends, piece.stride)) - centroids(piece)
        angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
        reaches = [(points.T @ (math.sin(x), math.cos(x))).max() + 0.3 for x in angles]
        return cls(
            area,
            area / math.prod(labels.shape),
            not cut,
            area / hulls(piece).areas[0],
            math.sqrt(max(1 - eccentricities(piece)[0] ** 2, 1e-12)),
            np.divide(reaches, math.sqrt(area / math.pi)),
        )

    @property
    def radius(self) -> float:
        """That of a disc of its area."""
        return math.sqrt(self.area / math.pi)

    def is_like(self, other: "Outline") -> bool:
        """Whether the two have one shape, however they are turned."""
        turns = np.add.outer(*[np.arange(_DIRECTIONS)] * 2) % _DIRECTIONS
        turned = np.vstack([other.reaches[turns], other.reaches[::-1][turns]])
        rim = _RIM * math.hypot(1 / self.radius, 1 / other.radius)
        return bool(
            abs(turned - self.reaches).max(axis=1).min() < _SLACK + rim
            and abs(self.solidity - other.solidity) < _SOLIDITY + rim
            and abs(math.log(self.aspect / other.aspect)) < _SLACK + rim / 3
            and _FURTHER**-2 < self.share / other.share < _FURTHER**2
        )


def scale_of(
    labels: Runs, classes: Classes, model: "MaterialClassifier | None"
) -> Units:
    """Return the pixel's area by the classes' reference, or NaN with a warning."""
    reference = classes.reference
    assert reference is not None
    outline = Outline.of(labels, reference.number)
    examples = _in_examples(model, reference.number)
    area = math.nan
    if outline is None:
        fault = f"is missing, or has under {_LEAST_PIXELS} pixels"
    elif not (fault := _fault_of(outline, examples, reference.is_round)):
        area = reference.area / outline.area
    if fault:
        warn(
            f"The reference, {classes.word(reference.number)}, {fault}. So real units "
            "are left empty. Photograph it whole, flat and clear of other things."
        )
    return Units(reference.unit, np.array([[area]]), from_reference=True)


def _fault_of(outline: Outline, examples: Sequence[Outline], is_round: bool) -> str:
    if not outline.whole:
        return "is cut by the frame or by a mask"
    if examples and not any(map(outline.is_like, examples)):
        return "has another shape than in the examples, or a very different size"
    ideal = outline._replace(solidity=1.0)
    disc = ideal._replace(aspect=1.0, reaches=np.ones(_DIRECTIONS))
    if is_round and not outline.is_like(disc):
        return "is not round"
    # With nothing to compare it to, it should be like a card: the same upside down.
    turned = np.roll(outline.reaches, _DIRECTIONS // 2)
    even = abs(turned - outline.reaches).max() < _SLACK + 2 / outline.radius
    return "" if examples or (even and outline.is_like(ideal)) else "is partly hidden"


def _in_examples(model: "MaterialClassifier | None", number: int) -> list[Outline]:
    """Return the reference's outline in each example that shows it whole."""
    if model is None or model._model is None:
        return []
    known = _examples.setdefault(model._model, {})
    if number not in known:
        marked = (x for x in model._examples if number in x.marks.names)
        labels = (model.predict(x.picture, x.marks) for x in marked)
        outlines = (Outline.of(Runs.of(own), number) for own in labels)
        known[number] = [x for x in outlines if x is not None and x.whole]
    return known[number]
