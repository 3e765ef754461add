"""Evidence that a pair of regions cannot show: what lies around it, and afar."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model.appearance import Colours, dot, square

Floats = NDArray[np.float32]
Places = NDArray[np.intp]

_PALETTE = 12  # the largest regions, in which a material may be seen to recur
_TINT_WEIGHT = 4.0  # against the log of brightness, in likeness of colour
_SHADOW_TINT = 0.12  # a step in tint beyond this is no longer a change of light
_FAINT = 1e-5
_OUTWARD = np.array([[-1], [1]], np.float32)  # a step is from the larger end


class Surroundings(NamedTuple):
    regions: list[Floats]
    pairs: list[Floats]


def at(table: Floats, places: Places) -> Floats:
    """Return the columns at these places. None needs wrapping, which is faster."""
    return table.take(places, axis=1, mode="wrap")


def describe(
    means: Colours,
    tints: Colours,
    levels: Floats,
    sizes: Floats,
    ends: Places,
    shares: Floats,
) -> Surroundings:
    looks = np.concatenate([_TINT_WEIGHT * tints, levels[np.newaxis]])
    pairs = at(looks, ends)
    steps = pairs[:, 0] - pairs[:, 1]
    mixed, mixed_pairs = _mixtures(means, ends, shares)

    # The mean look of each region's neighbours: alike across a texture.
    outward = (shares * _OUTWARD * steps[:, np.newaxis]).reshape(len(steps), -1)
    owners = ends.ravel()
    pulls = np.array([np.bincount(owners, own, len(sizes)) for own in outward], "f4")
    settled = at(looks + 0.6 * pulls, ends)
    blurred = settled[:, 0] - settled[:, 1]
    return Surroundings(
        [
            *mixed,
            pulls[-1],  # negative for a highlight, inside its body
            np.log(square(pulls[:-1]) + _FAINT),
            _recurrence(looks, sizes),
        ],
        [
            *mixed_pairs,
            np.log(square(blurred[:-1]) + _FAINT),
            abs(blurred[-1]),
            *_shadows(steps, shares[0] * np.sqrt(sizes[ends[0]])),
        ],
    )


def _mixtures(
    means: Colours, ends: Places, shares: Floats
) -> tuple[list[Floats], list[Floats]]:
    """How nearly each region is a blend of the two that it borders most."""
    owners, others = ends.ravel(), ends[::-1].ravel()
    # A share's bits sort as it does, so one maximum finds it and its neighbour.
    keys = shares.ravel().view(np.int32).astype(np.int64) << 32 | others
    best = np.zeros((2, means.shape[1]), np.int64)
    np.maximum.at(best[0], owners, keys)
    np.maximum.at(best[1], owners, keys * (keys != best[0][owners]))
    largest = (best >> 32).astype(np.int32).view(np.float32)
    first, second = best & 0xFFFFFFFF
    second = np.where(largest[1] > 0, second, first)
    start = at(means, first)
    span, offset = at(means, second) - start, means - start
    length = square(span)
    blend = np.minimum(np.maximum(dot(span, offset) / (length + 1), 0), 1)
    miss = np.log((square(offset - blend * span) + 1) / (length + 30))
    small, large = ends
    own = blend[small]
    of_larger = np.where(first[small] == large, 1 - own, own * (second[small] == large))
    return [miss, blend * (1 - blend), *largest], [of_larger]


def _recurrence(looks: Colours, sizes: Floats) -> Floats:
    """The distance to the most similar of the scene's large regions."""
    largest = np.argsort(sizes, kind="stable")[-_PALETTE:]
    palette = at(looks, largest)
    distances = square(palette)[:, None] - 2 * np.einsum("bp,bn->pn", palette, looks)
    distances[np.arange(len(largest)), largest] = np.inf
    return np.log(np.maximum(distances.min(axis=0) + square(looks), 0) + 0.003)


def _shadows(steps: Colours, weights: Floats) -> list[Floats]:
    """Compare each step with the one that shade makes all over this scene.

    Shade is lit by the sky or the walls, and so shifts the tint of every material
    in the same way for a given loss of brightness.
    """
    shift, loss = steps[:-1], steps[-1]
    shifted = square(shift)
    weights = weights * loss * np.exp(-shifted / (_TINT_WEIGHT * _SHADOW_TINT) ** 2)
    typical = (shift * weights).sum(axis=1, keepdims=True)
    typical /= (weights * loss).sum() + 1
    expected = typical * loss
    return [
        np.log(square(shift - expected) + 16 * _FAINT),
        2 * dot(shift, expected) / (shifted + square(expected) + 1e-3),
    ]
