"""The algorithm, step by step."""

from typing import NamedTuple

import numpy as np

from ...._base.input.blocks import Box
from ...graph.regions.edges import NONE, Indices, pixel_edges, renumber_edges
from ...graph.regions.forest import find_root, join_pairs, relabel
from ...model.l_shape import each_l_shape_gap, each_stroke
from ...model.moments import COUNT, Table, means_of
from ...pixels.measure import Window, sum_moments
from .growth import Slab, grow
from .models import LINE, VOLUME, Models

# The cosine of a highlight's way off its body's line, with the way to white...
_WHITER = 0.8
# ...which is no way at all for a body that is less than this far from grey.
_COLOURED = 0.15


class Thresholds(NamedTuple):
    """The first is in pixels, and the others in 8-bit levels."""

    cell: int
    noise: float
    reach: float
    dark: float
    l_shape: float
    offscale: float


class _Segments(NamedTuple):
    labels: Indices
    moments: Table
    ends: Indices

    @classmethod
    def of(cls, window: Window, labels: Indices) -> "_Segments":
        """Each connected piece of a label becomes a segment."""
        from skimage.measure import label  # slow to import

        pieces, count = label(labels, NONE, True, connectivity=1)
        labels = (pieces - 1).astype(np.int32)
        ends, _ = renumber_edges(pixel_edges(labels), np.arange(count, dtype=np.int32))
        return cls(labels, sum_moments(window, labels, count)[0], ends)

    def largest_first(self, chosen: np.ndarray) -> np.ndarray:
        order = np.argsort(-self.moments[:, COUNT], kind="stable")
        return order[chosen[order]]


def segment(window: Window, by: Thresholds) -> Indices:
    """Return labels from 0 in raster order, and NONE where masked."""
    colours = np.ascontiguousarray(window.planes.reshape(3, -1).T)
    rows, columns = (np.arange(side) // by.cell for side in window.valid.shape)
    cells = np.where(window.valid, rows[:, None] * len(columns) + columns, NONE)
    found = _Segments.of(window, cells)
    found = _Segments.of(window, _like_cells_merged(found, by.noise))
    solid = 2 * found.moments[:, COUNT] > by.cell**2  # less is too little to class
    linear = solid & (Models.of(found.moments).classes(by.noise) == LINE)

    def along_its_line(_: int, own: Models) -> Slab:
        # All matte lines meet near black, so only a dark segment may take dark pixels.
        least = by.dark if own.means.mean() >= by.dark else -np.inf
        return Slab(own.means, own.axes[:, 0], own.axes[:, 1], np.full(3, 1 / 3), least)

    grow(colours, found.labels, found.largest_first(linear), by.reach, along_its_line)
    grown = found.labels[window.valid]
    found = _Segments.of(window, found.labels)
    bodies = np.zeros(len(found.moments), bool)
    bodies[found.labels[window.valid]] = linear[grown]
    bodies &= 2 * found.moments[:, COUNT] > by.cell**2

    highlights, hosts = _l_shapes(found, bodies, by.l_shape)
    owners = np.arange(len(bodies), dtype=np.int32)
    owners[highlights] = hosts
    labels = relabel(found.labels, owners)
    planar = np.isin(np.arange(len(owners)), hosts)
    tints = means_of(found.moments)
    tints -= tints.mean(axis=1, keepdims=True)

    def in_its_plane(label: int, own: Models) -> Slab:
        # The plane holds all greys too, but a highlight keeps its body's colour.
        normal, tint = np.cross(tints[label], np.ones(3)), tints[label]
        normal /= np.linalg.norm(normal) + 1e-9
        return Slab(own.means, normal, 0 * normal, tint, tint @ tint / 2)

    grow(colours, labels, found.largest_first(planar), by.reach / 2**0.5, in_its_plane)
    _fill_centres(labels, planar, window.planes.max(axis=0) > by.offscale)
    return _Segments.of(window, labels).labels


def _like_cells_merged(cells: _Segments, noise: float) -> Indices:
    """Neighbours merge if they are of one class, not a volume, and stay so."""
    moments, parents = cells.moments.copy(), np.arange(len(cells.moments), dtype="i4")
    classes, (a, b) = Models.of(moments).classes(noise), cells.ends.T
    unions = Models.of(moments[a] + moments[b]).classes(noise)
    alike = (classes[a] == classes[b]) & (unions == classes[a]) & (unions != VOLUME)
    for first, second in cells.ends[alike].tolist():
        first, second = sorted((find_root(parents, first), find_root(parents, second)))
        union = moments[first] + moments[second]
        if first != second and Models.of(union).classes(noise) == classes[first]:
            parents[second], moments[first] = first, union
    pairs = np.column_stack([np.arange(len(parents)), parents])
    return relabel(cells.labels, join_pairs(len(parents), pairs)[0])


def _l_shapes(
    found: _Segments, bodies: np.ndarray, threshold: float
) -> tuple[Indices, Indices]:
    """Return the highlights, and for each the line that it leaves toward white."""
    models, sizes = Models.of(found.moments), found.moments[:, COUNT]
    ends = np.concatenate([found.ends, found.ends[:, ::-1]])
    ends = ends[bodies[ends[:, 1]] & (sizes[ends[:, 0]] < sizes[ends[:, 1]])]
    ends = ends[each_l_shape_gap(each_stroke(found.moments), ends) < threshold]
    own, body = models.means[ends.T]
    body /= np.linalg.norm(body, axis=1, keepdims=True) + 1e-9
    rise, white = (
        x - body * (x * body).sum(1, keepdims=True) for x in (own, np.ones(3))
    )
    lengths = np.linalg.norm([rise, white], axis=-1)
    whiter = (
        ((rise * white).sum(axis=1) > _WHITER * lengths.prod(axis=0))
        & (lengths[1] > _COLOURED)
        & body.any(axis=1)
    )
    brighter = np.subtract(*models.means[ends.T].sum(axis=-1)) > 0
    colourful = np.divide(*(np.ptp(models.means[ends.T], axis=-1) + 1e-9)) > 0.5
    ends = ends[whiter & brighter & colourful]
    ends = ends[np.argsort(-sizes[ends[:, 1]], kind="stable")]
    highlights, firsts = np.unique(ends[:, 0], return_index=True)
    owners = np.arange(len(sizes), dtype=np.int32)
    owners[highlights] = ends[firsts, 1]
    while (owners[owners] != owners).any():  # a highlight may be a line with its own
        owners = owners[owners]
    return highlights, owners[highlights]


def _fill_centres(labels: Indices, planar: np.ndarray, offscale: np.ndarray) -> None:
    """An off-scale area joins a plane that has most of the pixels around it."""
    from scipy import ndimage  # slow to import

    areas, _ = ndimage.label(offscale & (labels != NONE))
    for number, (rows, columns) in enumerate(ndimage.find_objects(areas), 1):
        box = Box(rows.start, columns.start, rows.stop, columns.stop)
        part = box.grown(1, labels.shape).slices
        inside = areas[part] == number
        around = labels[part][ndimage.binary_dilation(inside) & ~inside]
        names, counts = np.unique(around[around != NONE], return_counts=True)
        for host in names[planar[names] & (2 * counts > len(around))]:
            labels[part][inside] = host
