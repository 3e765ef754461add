"""Scenes reduced to their superpixels, with the truth that each one holds."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from scipy import sparse
from skimage.segmentation import felzenszwalb, slic

from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._segment.graph.regions.tables import Regions
from skimage_linseg._segment.graph.state import Context, RegionGraph
from skimage_linseg._segment.model.boundary import PAST, PAST_COLUMNS
from skimage_linseg._segment.pipeline.options import Options
from skimage_linseg._segment.pipeline.pixel_stage import PixelStage
from skimage_linseg.evaluation import Scene

from ...scenes import alter, shadows
from ...scenes.chance import Array, Random, log_uniform
from ...scenes.charts import chart
from ...scenes.drawings import drawing
from ...scenes.farms import farmland
from ...scenes.glints import glinting
from ...scenes.opinions import joint_truth, with_new_label
from ...scenes.photographs import photograph
from ...scenes.prints import printed
from ...scenes.render import cached_render
from ...scenes.sets import is_still_life
from ...scenes.thin import thin_scene

_SEED = 30_000
_EVERYDAY_AREAS, _LABORATORY_AREAS = (7e4, 4e5), (5e4, 1.2e6)  # pixels


class LabelledGraph(NamedTuple):
    """A scene's graph of superpixels, with the truth in each."""

    regions: Regions  # with boundaries in single precision and no history, for memory
    context: Context
    #: For each opinion of the truth, the pixels of each region in each true segment.
    overlaps: list[sparse.coo_array]
    source: str
    #: A true segment that only means "everything else", or 0.
    rest: int
    #: A slightly altered copy, for a consistency loss, and the pixels that each region
    #: shares with each of that one's.
    twin: "tuple[LabelledGraph, sparse.coo_array] | None" = None
    #: Whether the twin is the same view without shadows. It is then the only truth.
    twin_is_unshaded: bool = False

    def graph(self) -> RegionGraph:
        """Return a new graph of the superpixels."""
        boundaries = np.pad(self.regions.boundaries, ((0, 0), (0, PAST_COLUMNS)))
        regions = self.regions._replace(boundaries=boundaries.astype(np.float64))
        return RegionGraph(regions, self.context)


class _Variety(NamedTuple):
    """How a source's scenes are varied. The numbers are shares of them."""

    in_bands: float = 0.03  # that get other bands than RGB
    foreign: float = 0.06  # that start from other people's superpixels
    #: Whether the others have a twin. Where the truth is exact, they need none.
    twinned: bool = False


_VARIETIES = {
    "rendered": _Variety(),
    "drawn": _Variety(),
    "printed": _Variety(foreign=0.25),
    "thin": _Variety(in_bands=0, foreign=0),  # superpixels would lose these things
    "laboratory": _Variety(foreign=0.2),
    "berkeley": _Variety(in_bands=0, twinned=True),
    "clothes": _Variety(twinned=True),
    "grounds": _Variety(in_bands=0),
    "shaded": _Variety(in_bands=0),
}


def rendered(
    index: int, counts: tuple[int, int], side: int, textures: Path, cache: Path
) -> list[LabelledGraph]:
    render = cached_render(index, textures, cache, side)
    rng = np.random.default_rng([_SEED, 0, index])
    count = counts[0] if is_still_life(index) else counts[1]
    return [_varied(photograph(render, rng), "rendered", rng) for _ in range(count)]


def drawn(index: int, textures: Path) -> list[LabelledGraph]:
    rng = np.random.default_rng([_SEED, 1, index])
    return [_varied(drawing(index, textures), "drawn", rng)]


def prints(index: int, textures: Path) -> list[LabelledGraph]:
    rng = np.random.default_rng([_SEED, 5, index])
    return [_varied(printed(index, textures), "printed", rng)]


def charts(index: int, textures: Path) -> list[LabelledGraph]:
    rng = np.random.default_rng([_SEED, 7, index])
    return [_varied(chart(index, textures), "printed", rng)]


def thin(index: int, textures: Path) -> list[LabelledGraph]:
    rng = np.random.default_rng([_SEED, 6, index])
    return [_varied(thin_scene(index, textures), "thin", rng)]


def farms(index: int) -> list[LabelledGraph]:
    rng = np.random.default_rng([_SEED, 8, index])
    rows, columns = rng.integers(250, 500, 2)
    return [reduce(farmland((rows, columns), rng, alike=True), "thin")[0]]


def glints(index: int) -> list[LabelledGraph]:
    scene, regions = glinting(index)
    return [reduce(scene, "glints", None if index % 3 else regions)[0]]


def laboratory(numbered: tuple[int, Scene], count: int) -> list[LabelledGraph]:
    """The paper's scenes. All that their labellers left alone is one segment."""
    number, scene = numbered
    rng = np.random.default_rng([_SEED, 2, number])
    rim = np.concatenate(
        [scene.truth[[0, -1]].ravel(), scene.truth[:, [0, -1]].ravel()]
    )
    copies = (
        alter.real_variant(scene, i, _LABORATORY_AREAS, rng) for i in range(count)
    )
    rest = int(np.bincount(rim).argmax())
    return [_varied(x, "laboratory", rng, rest=rest) for x in copies]


def berkeley(
    numbered: tuple[int, tuple[Array, list[Array]]], count: int
) -> list[LabelledGraph]:
    number, (image, truths) = numbered
    rng = np.random.default_rng([_SEED, 3, number])
    scene, opinions = joint_truth(image, truths)
    copies = (
        alter.recoloured(scene, rng)
        if i % 2
        else alter.real_variant(scene, i, _EVERYDAY_AREAS, rng)
        for i in range(count)
    )
    return [_varied(x, "berkeley", rng, opinions) for x in copies]


def grounds(index: int, textures: Path) -> list[LabelledGraph]:
    rng = np.random.default_rng([_SEED, 9, index])
    rows = int(log_uniform(rng, 250, 480))
    shaded = shadows.shaded_ground(
        (rows, int(rows * rng.uniform(1, 1.5))), textures, rng
    )
    return [_varied(shaded.scene, "grounds", rng)]


def shaded_berkeley(
    numbered: tuple[int, tuple[Array, list[Array]]], count: int, textures: Path
) -> list[LabelledGraph]:
    """Berkeley's photographs, with shadows and dark things drawn over them."""
    number, (image, truths) = numbered
    rng = np.random.default_rng([_SEED, 10, number])
    whole, opinions = joint_truth(image, truths)
    found = []
    for _ in range(count):
        scene = alter.recoloured(whole, rng) if rng.random() < 0.5 else whole
        shaded = shadows.shaded_photograph(scene, textures, rng).scene
        own = with_new_label(opinions, scene.truth.max() + 1)
        found.append(_varied(shaded, "shaded", rng, own))
    return found


def real_shadows(numbered: tuple[int, shadows.Pair], count: int) -> list[LabelledGraph]:
    """Real shadows. A picture is to be segmented as its twin without them is."""
    number, pair = numbered
    rng, found = np.random.default_rng([_SEED, 11, number]), []
    for index in range(count):
        images = shadows.varied_pair(pair, rng) if index else pair
        factor, unknown = log_uniform(rng, 0.6, 1.2), np.zeros(pair.free.shape[:2])
        (shaded, labels), (free, others) = (
            reduce(alter.resized(Scene(x, unknown), factor), "shaded") for x in images
        )
        twin = free, _shared(labels.ravel(), others.ravel())
        found.append(shaded._replace(twin=twin, twin_is_unshaded=True))
    return found


def clothes(numbered: tuple[int, Scene], count: int) -> list[LabelledGraph]:
    """Street photographs. What is not labelled is at least not the person."""
    number, scene = numbered
    rng = np.random.default_rng([_SEED, 4, number])
    scene = replace(scene, truth=scene.truth.astype(np.int32) + 1)
    copies = (alter.real_variant(scene, i, _EVERYDAY_AREAS, rng) for i in range(count))
    return [_varied(x, "clothes", rng, rest=1) for x in copies]


def _varied(
    scene: Scene,
    source: str,
    rng: Random,
    opinions: list[Array] | None = None,
    rest: int = 0,
) -> LabelledGraph:
    """Return a scene's graph: in other bands, of foreign superpixels, or as it is."""
    variety, draw = _VARIETIES[source], rng.random()
    if draw < variety.in_bands:
        return reduce(alter.in_bands(scene, rng), source, None, opinions, rest)[0]
    if draw > 1 - variety.foreign:
        return reduce(scene, source, _superpixels(scene.image, rng), opinions, rest)[0]
    labelled, labels = reduce(scene, source, None, opinions, rest)
    if not variety.twinned:
        return labelled
    twin, others = reduce(alter.twin(scene, rng), source, None, opinions, rest)
    others = cv2.resize(
        others, labels.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT
    )
    return labelled._replace(twin=(twin, _shared(labels.ravel(), others.ravel())))


def _superpixels(image: Array, rng: Random) -> Array:
    if rng.random() < 0.25:
        return felzenszwalb(image, log_uniform(rng, 30, 150), 0.7, 30)
    return slic(image, int(log_uniform(rng, 150, 3000)), max_num_iter=5, start_label=0)


def reduce(
    scene: Scene,
    source: str = "drawn",
    labels: Array | None = None,
    opinions: list[Array] | None = None,
    rest: int = 0,
) -> tuple[LabelledGraph, Array]:
    """Run the pixel stage, or else measure the given labels, which count from 0.

    Each of `opinions` maps the scene's truth to one person's. Also returns the labels.
    """
    stage = PixelStage.in_memory(
        as_picture(scene.image, alpha=False), Options.checked()
    )
    if labels is None:
        graph, labels = stage.graph(), stage.label_image()
    else:
        graph = stage.graph_of_labels(labels.astype(np.int32))
    overlaps = []
    if (known := scene.truth > 0).any():
        shared = _shared(labels[known], scene.truth[known])
        overlaps = [
            sparse.coo_array((shared.data, (shared.row, opinion[shared.col])))
            for opinion in opinions or [np.arange(shared.shape[1])]
        ]
    boundaries = graph.first.boundaries[:, :PAST].astype(np.float32)
    regions = graph.first._replace(boundaries=boundaries)
    return LabelledGraph(regions, graph.context, overlaps, source, rest), labels


def _shared(rows: Array, columns: Array) -> sparse.coo_array:
    """Count how often each pair of labels occurs."""
    ones = np.ones(len(rows), np.float32)
    return sparse.coo_array((ones, (rows, columns))).tocsr().tocoo()
