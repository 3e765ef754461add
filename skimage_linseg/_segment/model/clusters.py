"""The spread and the median direction of each segment's colours, from its pixels."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_AT_ONCE = 2**21  # values
_FULL_RANK = 256  # a larger matrix gets its first two eigenvalues alone


class Clusters(NamedTuple):
    means: Floats  # (segments, bands)
    #: (segments, 3): along the first axis, the second, and all others together.
    variances: Floats
    directions: Floats  # (segments, bands), of unit length or 0


def describe_clusters(
    pixels: NDArray[Any], owners: NDArray[Any], count: int
) -> Clusters:
    """`owners` holds each pixel's segment, or -1. Grey counts as three equal bands."""
    if pixels.shape[-1] == 1:
        pixels = np.broadcast_to(pixels, (*owners.shape, 3))
    bands = pixels.shape[-1]
    result = Clusters(*(np.zeros((count, width)) for width in (bands, 3, bands)))
    for rows, places in _of_one_size(owners, count, bands):
        for whole, part in zip(result, _describe(pixels, places), strict=True):
            whole[rows] = part
    return result


def _of_one_size(owners: NDArray[Any], count: int, bands: int) -> Iterator[Any]:
    """Yield segments of equal size, with (segments, size) raster indices.

    However many segments there are, they come in few sizes.
    """
    shifted = (owners.ravel() + 1).astype(np.min_scalar_type(count))
    order = np.argsort(shifted, kind="stable")
    starts = np.bincount(shifted, minlength=count + 1).cumsum()
    sizes = np.diff(starts)
    by_size = np.argsort(sizes, kind="stable")
    for rows in np.split(by_size, np.flatnonzero(np.diff(sizes[by_size])) + 1):
        if len(rows) and (size := sizes[rows[0]]):
            for part in _pieces(len(rows), size * bands):
                yield (
                    rows[part],
                    order[starts[rows[part], np.newaxis] + np.arange(size)],
                )


def _pieces(count: int, width: int) -> list[slice]:
    step = max(_AT_ONCE // width, 1)
    return [slice(start, start + step) for start in range(0, count, step)]


def _describe(pixels: NDArray[Any], places: NDArray[np.intp]) -> Clusters:
    (count, size), bands = places.shape, pixels.shape[-1]
    stored = pixels[np.divmod(places, pixels.shape[1])].swapaxes(1, 2)
    means, lengths = np.zeros((count, bands)), np.empty((count, size))
    # A large segment goes to floats a piece at a time.
    pieces = _pieces(size, count * bands)
    for piece in pieces:
        colours = stored[..., piece].astype(np.float64, order="C")
        means += colours.sum(axis=-1) / size
        lengths[:, piece] = np.sqrt(np.einsum("sbn,sbn->sn", colours, colours))
    scatter: Any = 0.0
    for piece in pieces:
        centred = np.subtract(stored[..., piece], means[..., np.newaxis], order="C")
        if (
            size < bands and len(pieces) == 1
        ):  # the smaller product has those values too
            centred = centred.swapaxes(1, 2)
        scatter = scatter + centred @ centred.swapaxes(1, 2)
    return Clusters(means, _variances(scatter / size), _directions(stored, lengths))


def _variances(covariances: Floats) -> Floats:
    variances = np.zeros((len(covariances), 3))
    if covariances.shape[-1] <= _FULL_RANK:
        values = np.linalg.eigvalsh(covariances)[:, ::-1].clip(0)
        variances[:, : values.shape[1]] = values[:, :3]
        variances[:, 2] += values[:, 3:].sum(axis=1)
        return variances
    from scipy.sparse.linalg import eigsh

    start = np.random.default_rng(0).normal(size=covariances.shape[-1])
    for row, matrix in zip(variances, covariances, strict=True):
        if (total := matrix.trace()) > 0:
            row[:2] = np.sort(eigsh(matrix, 2, v0=start, tol=1e-10)[0])[::-1].clip(0)
            row[2] = max(total - row.sum(), 0)
    return variances


def _directions(stored: NDArray[Any], lengths: Floats) -> Floats:
    """Return the median, band by band, of the directions of all but black."""
    count, bands, size = stored.shape
    lit = np.count_nonzero(lengths, axis=1)[:, np.newaxis, np.newaxis]
    middle = np.concatenate([np.maximum(lit - 1, 0) // 2, lit // 2], axis=-1)
    medians = np.empty((count, bands))
    for piece in _pieces(bands, count * size):
        with np.errstate(invalid="ignore", divide="ignore"):
            shares = np.divide(stored[:, piece], lengths[:, np.newaxis], order="C")
        shares.sort(axis=-1)  # black is NaN, and goes last
        medians[:, piece] = np.take_along_axis(shares, middle, -1).mean(axis=-1)
    medians[lit[:, 0, 0] == 0] = 0
    norms = np.linalg.norm(medians, axis=1, keepdims=True)
    return medians / np.where(norms > 0, norms, 1)
