"""Evidence that a pair of regions cannot show: what lies around it, and afar."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model.appearance import Colours
from ..._regions.edges import Indices

Floats = NDArray[np.float32]

_PALETTE = 12  # the largest regions, in which a material may be seen to recur
_TINT_WEIGHT = 4.0  # against the log of brightness, in likeness of colour
_SHADOW_TINT = 0.12  # a step in tint beyond this is no longer a change of light
_FAINT = 1e-5


class Surroundings(NamedTuple):
    regions: list[Floats]
    pairs: list[Floats]


def sum_at(ends: Indices, values: Floats, count: int) -> Floats:
    """Add up, for each region, the values at the ends of edges that are its own."""
    return np.bincount(ends.ravel(), values.ravel(), count).astype(np.float32)


def describe(
    means: Colours,
    tints: Colours,
    levels: Floats,
    sizes: Floats,
    ends: Indices,
    shares: Floats,
) -> Surroundings:
    looks = np.vstack([_TINT_WEIGHT * tints, levels])
    pairs = looks.take(ends, axis=1)
    steps = pairs[:, 0] - pairs[:, 1]
    mixed, mixed_pairs = _mixtures(means, ends, shares)

    # The mean look of each region's neighbours: alike across a texture.
    outward = shares * np.array([-1, 1], np.float32)[:, None]
    pulls = np.array([sum_at(ends, outward * step, len(sizes)) for step in steps])
    settled = (looks + 0.6 * pulls).take(ends, axis=1)
    blurred = settled[:, 0] - settled[:, 1]
    return Surroundings(
        [
            *mixed,
            pulls[-1],  # negative for a highlight, inside its body
            np.log(_squares(pulls[:-1]) + _FAINT),
            _recurrence(looks, sizes),
        ],
        [
            *mixed_pairs,
            np.log(_squares(blurred[:-1]) + _FAINT),
            abs(blurred[-1]),
            *_shadows(steps, shares[0] * np.sqrt(sizes.take(ends[0]))),
        ],
    )


def _squares(vectors: Colours) -> Floats:
    return (vectors * vectors).sum(axis=0)


def _mixtures(
    means: Colours, ends: Indices, shares: Floats
) -> tuple[list[Floats], list[Floats]]:
    """How nearly each region is a blend of the two that it borders most."""
    count, owners, others = means.shape[1], ends.ravel(), ends[::-1].ravel()
    left = shares.ravel().copy()
    sides, largest = [], []
    for _ in range(2):
        # A share's bits sort as it does, so one maximum finds it and its neighbour.
        best = np.zeros(count, np.int64)
        np.maximum.at(
            best, owners, (left.view(np.int32).astype(np.int64) << 32) | others
        )
        sides.append(best.astype(np.int32))
        largest.append((best >> 32).astype(np.int32).view(np.float32))
        left *= sides[0].take(owners) != others
    sides[1] = np.where(largest[1] > 0, sides[1], sides[0])
    start = means.take(sides[0], axis=1)
    span, offset = means.take(sides[1], axis=1) - start, means - start
    blend = ((span * offset).sum(axis=0) / (_squares(span) + 1)).clip(0, 1)
    miss = np.log((_squares(offset - blend * span) + 1) / (_squares(span) + 30))
    small = ends[0]
    share_of_larger = np.where(
        sides[0].take(small) == ends[1],
        1 - blend.take(small),
        blend.take(small) * (sides[1].take(small) == ends[1]),
    )
    return [miss, blend * (1 - blend), *largest], [share_of_larger]


def _recurrence(looks: Colours, sizes: Floats) -> Floats:
    """The distance to the most similar of the scene's large regions."""
    largest = np.argsort(sizes, kind="stable")[-_PALETTE:]
    palette = looks.take(largest, axis=1)
    distances = _squares(palette)[:, None] - 2 * np.einsum("bp,bn->pn", palette, looks)
    distances[np.arange(len(largest)), largest] = np.inf
    return np.log(np.maximum(distances.min(axis=0) + _squares(looks), 0) + 0.003)


def _shadows(steps: Colours, weights: Floats) -> list[Floats]:
    """Compare each step with the one that shade makes all over this scene.

    Shade is lit by the sky or the walls, and so shifts the tint of every material
    in the same way for a given loss of brightness.
    """
    shift, loss = steps[:-1], steps[-1]
    weights = (
        weights * loss * np.exp(-_squares(shift) / (_TINT_WEIGHT * _SHADOW_TINT) ** 2)
    )
    typical = (shift * weights).sum(axis=1, keepdims=True)
    typical /= (weights * loss).sum() + 1
    expected = typical * loss
    agreement = (shift * expected).sum(axis=0)
    return [
        np.log(_squares(shift - expected) + 16 * _FAINT),
        2 * agreement / (_squares(shift) + _squares(expected) + 1e-3),
    ]
