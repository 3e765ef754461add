"""The lamp's colour: the one line that the planes of all glossy segments share."""

import numpy as np

from .._segment.model.moments import Table
from .reduced import Reduced

WHITE_LIGHT = np.ones(3)
_LEAST_CELLS, _MOST_PLANES = 40, 24
_UNCLIPPED = 0.97  # of the picture's highest value
# A plane's width, over its length and over its thickness.
_LEAST_WIDTH, _LEAST_FLATNESS = 0.012, 3.0
_LEAST_SKEW = 1.5  # gloss is a tail to one side, and a blend of two paints is not
_SLACK, _LEAST_CROSSING = 0.035, 0.35  # radians: of a plane, and between two
_AGREEMENT = 0.7  # of the planes' weight
_MOST_TINT = 4.0  # of the lamp's strongest band over its weakest


def find_light(reduced: Reduced) -> Table:
    """Return it with a mean of 1. It is white, unless the planes agree on another."""
    normals, tails, slacks, weights = _planes(reduced)
    a, b = np.triu_indices(len(normals), 1)
    lights = np.cross(normals[a], normals[b])
    lengths = np.linalg.norm(lights, axis=1) * np.sign(lights.sum(axis=1))
    crossing = abs(lengths) > _LEAST_CROSSING
    lights = lights[crossing] / lengths[crossing, np.newaxis]
    lights = lights[_MOST_TINT * lights.min(axis=1) > lights.max(axis=1)]
    if not len(lights):
        return WHITE_LIGHT
    lights = np.vstack([WHITE_LIGHT / 3**0.5, lights])
    misses = lights @ normals.T / slacks
    votes = weights * np.exp(-(misses**2) / 2) * (lights @ tails.T > 0)
    white, support = votes[0].sum(), votes[votes.sum(axis=1).argmax()]
    agreeing = np.count_nonzero(support > 0.5 * weights)
    if agreeing < 2 or support.sum() < max(
        _AGREEMENT * weights.sum(), white / _AGREEMENT
    ):
        return WHITE_LIGHT
    scatter = np.einsum("p,pi,pj->ij", support / slacks**2, normals, normals)
    light = abs(np.linalg.eigh(scatter)[1][:, 0])
    sound = _MOST_TINT * light.min() > light.max()
    return np.asarray(light / light.mean()) if sound else WHITE_LIGHT


def _planes(reduced: Reduced) -> tuple[Table, Table, Table, Table]:
    """Return each glossy segment's normal, its gloss's way, its slack and its say."""
    segments, (_, rows, columns) = reduced.segments, reduced.colours.shape
    # A cell at a border is a blend with the neighbour, which makes a plane too.
    inner = np.pad(segments, 2, "edge")
    clean = (reduced.peaks < _UNCLIPPED) & (segments > 0)
    for top, left in (0, 2), (4, 2), (2, 0), (2, 4):
        clean &= inner[top : top + rows, left : left + columns] == segments
    places, colours = np.flatnonzero(clean), reduced.colours.reshape(3, -1)
    owners = segments.take(places)
    counts = np.bincount(owners)
    order = owners.astype(np.min_scalar_type(len(counts))).argsort(kind="stable")
    starts = counts.cumsum() - counts
    planes = []
    for segment in np.argsort(-counts, kind="stable")[:_MOST_PLANES]:
        if counts[segment] < _LEAST_CELLS:
            break
        members = places[order[starts[segment] :][: counts[segment]]]
        own = colours.take(members, axis=1).astype(float)
        squares, axes = np.linalg.eigh(np.einsum("in,jn->ij", own, own))
        thickness, width, length = np.sqrt(squares.clip(0)) + 1e-6
        across = np.einsum("i,in->n", axes[:, 1], own)
        powers = across * across
        skew = np.mean(powers * across) / (powers.mean() + 1e-12) ** 1.5
        flat = width > max(_LEAST_WIDTH * length, _LEAST_FLATNESS * thickness)
        if flat and abs(skew) > _LEAST_SKEW:
            slack = _SLACK + 0.1 * thickness / width
            planes.append([*axes[:, 0], *np.sign(skew) * axes[:, 1], slack, width**0.5])
    table = np.reshape(planes, (-1, 8))
    return table[:, :3], table[:, 3:6], table[:, 6], table[:, 7]
