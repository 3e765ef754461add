"""How well a label image matches the truth."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._dataset import Scene

_MATCH = 0.5  # above this IoU a segment can match only one other


class Scores(NamedTuple):
    """The result of `score`. Each of the first three is 1 at best."""

    #: Mean score of the true segments of all images.
    miou: float
    #: The same, with the mean taken in each image first.
    image_miou: float
    #: Panoptic quality, which also charges for spurious segments.
    pq: float
    #: Number of true segments.
    true_segments: int
    #: Number of output segments with an annotated pixel.
    output_segments: int


def score(labels: Iterable[ArrayLike], scenes: Iterable[Scene]) -> Scores:
    """Score segmentations as the paper does, and by panoptic quality.

    An output segment whose intersection over union (IoU) with a shadow mask
    exceeds 0.5 is set aside. Then, over annotated pixels, each true segment
    scores its best IoU with an output segment if that exceeds 0.5, and else 0.

    Parameters
    ----------
    labels : iterable of (M, N) array_like of int
        One label image for each scene.
    scenes : iterable of Scene
        The truth.

    Returns
    -------
    Scores
        Pooled over all the scenes.

    Examples
    --------
    >>> from skimage_linseg.evaluation import dichromatic_scene, score
    >>> scene = dichromatic_scene(rng=0)
    >>> score([scene.truth], [scene]).pq
    1.0
    """
    labels, scenes = list(labels), list(scenes)
    if len(labels) != len(scenes) or not scenes:
        raise ValueError(
            f"Got {len(labels)} label images for {len(scenes)} scenes. Pass two "
            "lists of one length, as in score([labels], [scene])."
        )
    matches, outputs = zip(*map(_match, labels, scenes), strict=True)
    pooled = np.concatenate(matches)
    if len(pooled) == 0:
        raise ValueError("No pixel is annotated. Give true segments labels from 1.")
    return Scores(
        float(pooled.mean()),
        float(np.mean([match.mean() for match in matches if len(match)])),
        float(pooled.sum() / ((len(pooled) + sum(outputs)) / 2)),
        len(pooled),
        sum(outputs),
    )


def covering(labels: ArrayLike, truths: Iterable[ArrayLike]) -> float:
    """Return the area-weighted mean of each true segment's best IoU.

    This is the covering score of the Berkeley benchmark, for one photograph.

    Parameters
    ----------
    labels : (M, N) array_like of int
        The segmentation to score.
    truths : iterable of (M, N) array_like of int
        People's segmentations. Every label counts, 0 too.

    Returns
    -------
    float
        The mean over `truths`.

    Examples
    --------
    >>> from skimage_linseg.evaluation import covering
    >>> covering([[1, 1, 1, 1]], truths=[[[1, 1, 2, 2]]])
    0.5
    """
    values = []
    for truth in map(np.asarray, truths):
        output = _numbered(labels, truth.shape)
        best, sizes = _best_iou(_numbered(truth, truth.shape).ravel(), output.ravel())
        values.append(np.average(best, weights=sizes))
    if not values:
        raise ValueError("truths is empty. Pass at least one label image.")
    return float(np.mean(values))


def _match(labels: ArrayLike, scene: Scene) -> tuple[NDArray[np.float64], int]:
    """Return each true segment's score, and the number of output segments."""
    output = _numbered(labels, scene.truth.shape)
    sizes = np.bincount(output.ravel())
    aside = np.zeros(len(sizes), bool)
    for shadow in scene.shadows:
        shared = np.bincount(output[shadow], minlength=len(sizes))
        aside |= shared > _MATCH * (sizes + np.count_nonzero(shadow) - shared)
    counted = (scene.truth > 0) & ~aside[output]
    if not counted.any():
        return np.empty(0), 0
    truth = _numbered(scene.truth, scene.truth.shape)
    best, _ = _best_iou(truth[counted], output[counted])
    outputs = int(np.count_nonzero(np.bincount(output[counted])))
    return np.where(best > _MATCH, best, 0.0), outputs


def _best_iou(
    truth: NDArray[Any], output: NDArray[Any]
) -> tuple[NDArray[np.float64], NDArray[Any]]:
    """Return the best IoU and the size of each true segment that is present."""
    ones = np.ones(len(truth), np.int64)
    shared = sparse.csr_array((ones, (truth, output))).tocoo()
    sizes, output_sizes = np.bincount(truth), np.bincount(output)
    iou = shared.data / (sizes[shared.row] + output_sizes[shared.col] - shared.data)
    best = np.zeros(len(sizes))
    np.maximum.at(best, shared.row, iou)
    return best[sizes > 0], sizes[sizes > 0]


def _numbered(labels: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.intp]:
    """Return the same segments with labels that can index a table."""
    array = np.asarray(labels)
    if array.shape != shape or array.ndim != 2:
        raise ValueError(
            f"Labels of shape {array.shape} do not match a truth of shape {shape}. "
            "Both must be 2-D label images of one picture."
        )
    if array.dtype.kind not in "biu":
        raise TypeError(f"Labels must be integers, not {array.dtype}.")
    if array.min() < 0 or array.max() > array.size:
        array = np.unique(array, return_inverse=True)[1].reshape(shape)
    return array.astype(np.intp, copy=False)
