"""The quality that the manual promises. The dataset's tests skip without it."""

from itertools import permutations

import numpy as np
import pytest
from PIL import Image
from scipy.io import loadmat
from skimage import data
from skimage.filters import gaussian
from skimage.segmentation import slic

from skimage_linseg import graph
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import Scene, covering, dichromatic_scene, score

PAPER = {  # μB, σ0 and δL
    "Selected-SFU": (230, 10, 22.5),
    "IITP-close": (160, 8.5, 25),
    "IITP-diffuse": (250, 6, 30),
}
AUTHORS_MIOU = {"Selected-SFU": 0.619, "IITP-close": 0.545, "IITP-diffuse": 0.593}


def test_a_glossy_sphere_is_one_segment():
    scenes = [
        dichromatic_scene(objects=["glossy"] * 4, shadows=False, rng=seed)
        for seed in range(100, 110)
    ]
    assert score([segment(scene.image) for scene in scenes], scenes).pq >= 0.95


@pytest.mark.parametrize("size", [120, 300, 700])
def test_spheres_from_another_renderer(size):
    """Phong highlights on a wall with a linear fall-off: unlike anything fitted on."""
    y, x = np.indices((size, 3 * size)) / size
    image = (0.35 + 0.12 * x + 0.1 * y)[..., None] * [0.9, 0.85, 0.75]
    truth = np.ones(x.shape, int)
    light = np.array([-0.4, -0.5, 0.77])
    for index, body in enumerate([(0.8, 0.1, 0.1), (0.1, 0.6, 0.2), (0.15, 0.2, 0.8)]):
        u, v = (x - index - 0.5) / 0.33, (y - 0.5) / 0.33
        inside = u * u + v * v < 1
        depth = np.sqrt((1 - u * u - v * v)[inside])
        facing = (np.column_stack([u[inside], v[inside], depth]) @ light).clip(0)
        gloss = (2 * facing * depth - light[2]).clip(0) ** (15, 40, 90)[index]
        image[inside] = np.outer(0.15 + 0.85 * facing, body) + 1.5 * gloss[:, None]
        truth[inside] = index + 2
    image += np.random.default_rng(0).normal(0, 0.006, image.shape)
    labels = segment(np.rint(255 * image.clip(0, 1)).astype(np.uint8))
    assert labels.max() == 4
    assert covering(labels, [truth]) > 0.98


@pytest.mark.parametrize("paint", [(0.7, 0.1, 0.1), (0.1, 0.5, 0.15)])
@pytest.mark.parametrize(("blur", "count"), [(3, 1), (0, 2)])
def test_on_flat_paint_a_soft_white_is_a_glint_and_a_sharp_one_a_thing(
    paint, blur, count
):
    dot = np.hypot(*(np.indices((40, 40)) - 20)) < 7
    image = (paint + gaussian(dot * 1.0, blur)[..., None]).clip(0, 1)
    rag = graph.build_rag(image, dot)
    graph.merge_materials(rag)
    assert len(rag) == segment(image).max() == count


@pytest.mark.parametrize("size", [20, 80, 400])
def test_flat_graphics_keep_their_shapes(size):
    inks = [(0, 0, 0), (255, 255, 255), (128, 128, 128), (255, 0, 0), (0, 0, 255)]
    y, x = np.indices((size, size)) / size
    for shape in (np.hypot(y - 0.5, x - 0.5) < 0.2, x > 0.5):
        for ground, ink in permutations(inks, 2):
            image = np.where(shape[..., None], ink, ground).astype(np.uint8)
            np.testing.assert_array_equal(
                segment(image), shape + 1, f"{ink} on {ground}"
            )


def test_the_default_on_the_dataset(dataset):
    labels = {scene: segment(scene.image) for scene in dataset}
    found = score(labels.values(), dataset)
    assert found.miou >= 0.70
    assert found.image_miou >= 0.74
    assert found.pq >= 0.70
    for subset, least in AUTHORS_MIOU.items():
        part = [scene for scene in dataset if scene.subset == subset]
        assert score([labels[scene] for scene in part], part).miou >= least


def test_the_paper_method_on_the_dataset(dataset):
    names = "offscale_threshold", "tolerance", "l_shape_threshold"
    labels = [
        segment(
            s.image, method="paper", **dict(zip(names, PAPER[s.subset], strict=True))
        )
        for s in dataset
    ]
    found = score(labels, dataset)
    assert found.miou >= 0.59
    assert found.pq >= 0.53


def test_everyday_photographs(data_folder):
    scores = pytest.importorskip("benchmarks.scores", reason="not run from a checkout")
    results = []
    for path in sorted((data_folder / "bsds500-test").glob("*.jpg")):
        people = loadmat(path.with_suffix(".mat"))["groundTruth"][0]
        truths = [person["Segmentation"][0, 0] for person in people]
        results.append((segment(Image.open(path)), truths))
    assert np.mean([covering(*result) for result in results]) >= 0.63
    assert np.mean([scores.swallowed(*result) for result in results]) <= 0.135
    assert scores.boundary_f(results) >= 0.755


def test_plants_are_kept(data_folder):
    scores = pytest.importorskip("benchmarks.scores", reason="not run from a checkout")
    kept, counts = [], []
    for path in (data_folder / "plants").glob("*.labels.png"):
        labels = segment(Image.open(str(path).replace(".labels", "")).convert("RGB"))
        kept.append(scores.kept(labels, np.asarray(Image.open(path))))
        counts.append(labels.max())
    assert np.mean(kept) >= 0.85
    assert min(kept) >= 0.7
    assert np.median(counts) <= 40


def test_thirty_more_photographs(data_folder):
    values = []
    for path in sorted((data_folder / "bsds500-train").glob("*.jpg")):
        people = loadmat(path.with_suffix(".mat"))["groundTruth"][0]
        truths = [person["Segmentation"][0, 0] for person in people]
        values.append(covering(segment(Image.open(path)), truths))
    assert np.mean(values) >= 0.62


@pytest.mark.parametrize(
    ("folder", "miou", "pq"),
    [("rendered", 0.89, 0.89), ("painted", 0.64, 0.55), ("clothes", 0.52, 0.335)],
)
def test_scenes_that_were_never_fitted_on(data_folder, folder, miou, pq):
    scenes = []
    for path in sorted((data_folder / folder).glob("*")):
        if (truth := path.with_suffix(".labels.png")).exists():
            scenes.append(
                Scene(
                    np.asarray(Image.open(path).convert("RGB")),
                    np.asarray(Image.open(truth)),
                )
            )
    found = score([segment(scene.image) for scene in scenes], scenes)
    assert found.miou >= miou
    assert found.pq >= pq


def test_superpixels_are_refined_nearly_as_well(dataset):
    scenes = [scene for scene in dataset if scene.subset != "Selected-SFU"]
    refined = []
    for scene in scenes:
        rag = graph.build_rag(scene.image, slic(scene.image, 2000, max_num_iter=4))
        graph.merge_materials(rag)
        refined.append(graph.label_image(rag))
    own = score([segment(scene.image) for scene in scenes], scenes)
    assert score(refined, scenes).image_miou > own.image_miou - 0.1


def test_superpixels_of_a_photograph_do_not_collapse():
    rag = graph.build_rag(data.coffee(), slic(data.coffee(), 200))
    graph.merge_materials(rag)
    table, saucer, coffee = graph.label_image(rag)[[50, 280, 140], [60, 130, 290]]
    assert len({table, saucer, coffee}) == 3
    assert len(rag) < 30
