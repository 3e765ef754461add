"""Scores that notice a lost subject. doc/benchmarks.rst defines them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.metrics import contingency_table

Labels = NDArray[Any]

_SLACK = 0.0075  # of the diagonal: outlines this close meet
_GROUND, _PLANT = 1, 2


def swallowed(labels: Labels, truths: Sequence[Labels]) -> float:
    """The share of pixels outside their segment's commonest true segment."""
    held = [contingency_table(labels, truth).max(axis=1).sum() for truth in truths]
    return float(1 - np.mean(held) / labels.size)


def boundary_f(results: Sequence[tuple[Labels, Sequence[Labels]]]) -> float:
    """Pool the outlines of many photographs, each with people's segmentations."""
    precise = drawn = recalled = wanted = 0
    for labels, truths in results:
        ours, theirs = _outline(labels), np.array([_outline(x) for x in truths])
        precise += np.count_nonzero(ours & _near(theirs.any(axis=0)))
        drawn += np.count_nonzero(ours)
        recalled += np.count_nonzero(theirs & _near(ours))
        wanted += np.count_nonzero(theirs)
    if not (precise and recalled):
        return 0.0
    return float(2 / (drawn / precise + wanted / recalled))


def kept(labels: Labels, truth: Labels) -> float:
    """The plant's IoU with the segments that hold more plant than ground."""
    ground, plant = (
        np.bincount(labels[truth == kind], minlength=labels.max() + 1)
        for kind in (_GROUND, _PLANT)
    )
    chosen = plant > ground
    return float(plant[chosen].sum() / (plant.sum() + ground[chosen].sum()))


def _outline(labels: Labels) -> NDArray[np.bool_]:
    outline = np.zeros(labels.shape, bool)
    outline[:-1] = labels[:-1] != labels[1:]
    outline[:, :-1] |= labels[:, :-1] != labels[:, 1:]
    return outline


def _near(outline: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not outline.any():
        return outline
    return ndimage.distance_transform_edt(~outline) <= _SLACK * np.hypot(*outline.shape)


def through(labels: Labels, truth: Labels) -> float | None:
    """Return the share of pixel pairs across a shadow's edge that lie in one segment.

    `truth` is 1 where the ground is lit, 2 in shadow, and 0 where unsure. With 20 pairs
    or fewer there is no score.
    """
    reach = 0.01 * np.hypot(*truth.shape)
    deep = np.abs(ndimage.distance_transform_edt(truth == 2) - reach) <= 0.5
    lit = ndimage.distance_transform_edt(truth == 1) > reach
    gaps, nearest = ndimage.distance_transform_edt(~lit, return_indices=True)
    paired = deep & (gaps < 2.5 * reach) & lit.any()
    if paired.sum() <= 20:
        return None
    return float(np.mean(labels[paired] == labels[tuple(nearest[:, paired])]))
