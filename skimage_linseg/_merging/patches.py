"""Merge pixels block by block, then join the blocks' graphs across the seams."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._blocks import Shape, block_shape
from .edges import NONE, Indices
from .measure import Reach, Window, measure
from .regions import EarlyRegions, renumber_sides
from .rounds import FIRST_CEILING, Rounds, ceilings, start_rounds

_FIRST_SHARE = 1 / 16  # of the last ceiling


class BlockGoal(NamedTuple):
    """How far merging goes inside a block."""

    ceiling: float
    max_density: float  # regions per pixel; the ceiling rises to get below this
    min_density: float  # merging stops at this, whatever the ceiling


class Patch(NamedTuple):
    """A block's regions, and what its neighbours need in order to join it."""

    regions: EarlyRegions
    top_row: Indices
    left_column: Indices


def merge_block(window: Window, goal: BlockGoal) -> tuple[Indices, Rounds]:
    """Return a block's labels, and its regions."""
    planes = np.ascontiguousarray(window.planes[:, *window.block.slices])
    valid = np.ascontiguousarray(window.valid[window.block.slices])
    pixels = int(np.count_nonzero(valid))
    fewest = int(np.ceil(goal.min_density * pixels))
    # The first ceiling rises with the last, so large images get no dearer.
    ceiling = min(goal.ceiling, max(FIRST_CEILING, goal.ceiling * _FIRST_SHARE))
    labels, rounds = start_rounds(planes, valid, ceiling)
    if len(rounds) < fewest:
        labels, rounds = start_rounds(planes, valid, -1.0)
    start = ceiling
    for ceiling in ceilings(start, goal.ceiling):
        rounds.run(ceiling, fewest)
    if start == goal.ceiling:
        rounds.run(ceiling, fewest)
    for ceiling in ceilings(goal.ceiling):
        if len(rounds) <= max(goal.max_density * pixels, fewest) or not len(
            rounds.ends
        ):
            break
        rounds.run(ceiling, fewest)
    return relabel(labels, rounds.mapping), rounds


def make_patch(window: Window, goal: BlockGoal, reach: Reach) -> tuple[Indices, Patch]:
    """Return a block's labels and its patch."""
    labels, rounds = merge_block(window, goal)
    regions = measure(window, labels, len(rounds), len(rounds.ends), reach)
    return labels, Patch(regions, labels[0].copy(), labels[:, 0].copy())


def join_patches(patches: Sequence[Patch], shape: Shape) -> EarlyRegions:
    """Join an image's patches, given in raster order, and keep that order."""
    across = -(-shape[1] // block_shape(shape)[1])
    starts = patch_starts(patches)
    ends, sides = [], []
    for index, patch in enumerate(patches):
        mapping: list[NDArray[Any]] = [np.arange(starts[index], starts[index + 1])]
        if (index + 1) % across:
            mapping.append(_shifted(patches[index + 1].left_column, starts[index + 1]))
        else:
            mapping.append(np.full(len(patch.left_column), NONE))
        if (below := index + across) < len(patches):
            mapping.append(_shifted(patches[below].top_row, starts[below]))
        joined = renumber_sides(
            patch.regions.ends,
            patch.regions.sides,
            np.concatenate(mapping, dtype=np.int32),
        )
        ends.append(joined[0])
        sides.append(joined[1])
    return EarlyRegions(
        np.concatenate([patch.regions.moments for patch in patches]),
        np.concatenate([patch.regions.first_pixels for patch in patches]),
        np.concatenate(ends),
        np.concatenate(sides),
    )


def patch_starts(patches: Sequence[Patch]) -> list[int]:
    """Return where each patch's regions start once joined, and then the total."""
    return np.cumsum([0, *(len(patch.regions.moments) for patch in patches)]).tolist()


def relabel(labels: Indices, mapping: NDArray[Any], masked: int = NONE) -> NDArray[Any]:
    """Return ``mapping[labels]``, with `masked` for masked pixels."""
    return np.append(mapping, mapping.dtype.type(masked)).take(labels)


def _shifted(labels: Indices, start: int) -> Indices:
    return np.where(labels == NONE, NONE, labels + start)
