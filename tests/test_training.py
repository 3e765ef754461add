"""The network that is fitted is the network that runs."""

import importlib
import io
import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from skimage_linseg.evaluation import Scene, dichromatic_scene

torch = pytest.importorskip("torch")
graphs = pytest.importorskip("training.segment.edges.graphs")


def test_fitting_learns_and_its_classifier_gives_the_same_odds():
    from training.segment.edges.network import Fitter, TorchEdgeClassifier, as_batch
    from training.segment.edges.rollouts import by_colour, roll_out

    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    scenes = (dichromatic_scene((90, 120), rng=seed) for seed in range(12))
    reduced = [graphs.reduce(scene)[0] for scene in scenes]
    examples = [e for labelled in reduced for e in roll_out(labelled, by_colour, rng)]
    fitter = Fitter(TorchEdgeClassifier(as_batch(examples)))
    losses = [fitter.epoch(examples, (4e-3, 4e-3), rng) for _ in range(20)]
    assert losses[-1] < losses[0] / 2
    expected = fitter.mean(as_batch(examples[:3])).detach().numpy()
    inputs = [example.tables for example in examples[:3]]
    inputs = [
        v._replace(regions=v.regions.astype("f4"), edges=v.edges.astype("f4"))
        for v in inputs
    ]
    found = np.concatenate(
        [fitter.mean.as_classifier().logits(tables) for tables in inputs]
    )
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_a_twin_teaches_what_became_of_it():
    from skimage_linseg._segment.methods.adaptive.features import describe
    from training.segment.edges.costs import disagreements

    labels = np.tile(np.repeat([0, 1, 2, 3], [5, 10, 15, 20]), (30, 1))
    scene = Scene(np.full((*labels.shape, 3), 200, np.uint8), labels + 1)
    labelled, _ = graphs.reduce(scene, labels=labels)
    # The twin's segments hold regions 0 and 1 with a third of 2, and the rest.
    others = np.tile(np.arange(50) // 10, (30, 1))
    shared, segments = graphs._shared(labels.ravel(), others.ravel()), [0, 0, 1, 1, 1]
    graph = labelled.graph()
    tables = describe(graph.regions, graph.context)
    if_merged, if_left = disagreements(shared, np.array(segments), graph, tables)
    assert tables.ends.T.tolist() == [[0, 1], [1, 2], [2, 3]]
    together = np.array([1, 1 / 5**0.5, 2 / 5**0.5])
    np.testing.assert_allclose(if_left / (if_merged + if_left), together, atol=1e-6)


def test_the_detector_s_targets_tell_a_shadow_s_edge_from_a_material_s():
    from training.segment.shadows.targets import targets

    x = np.indices((60, 120))[1]
    shade, truth = np.float32(-1.2 / (1 + np.exp(30 - x))), 1 + (x >= 90)
    light = np.exp(shade) * np.where(truth == 1, 0.8, 0.2)
    image = np.dstack([255 * light ** (1 / 2.2)] * 3).astype(np.uint8)
    values, weights = targets(image, shade, [truth], unshaded=1, whole=1)
    edges_and_flat = values[:, 30, [30, 90, 60]]
    np.testing.assert_allclose(edges_and_flat, [[1, 0, 0], [0, 1, 0]], atol=0.01)
    assert weights[:, 30, [30, 90]].min() > 5 * weights[:, 30, 60].max()


def test_fitting_for_materials_learns_and_its_network_gives_the_same_odds():
    from helpers import tray

    from training.materials import fit, network, tasks

    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    scenes = [Scene(*tray(seed)[:2]) for seed in range(6)]
    some = [task for x in scenes for task in tasks.by_strokes(x, rng, "trays")]
    fitted = network.TorchMixtureNetwork([task.copies[0] for task in some])
    before = sum(fitted.losses(task).sum().item() for task in some)
    fit.fit(fitted, some, steps=60, seed=0, workers=1)
    assert sum(fitted.losses(task).sum().item() for task in some) < before / 2
    features = some[0].copies[0].features
    found = fitted.as_network().forward(features)
    for own, expected in zip(found, fitted(features), strict=True):
        np.testing.assert_allclose(own, expected.detach(), atol=1e-3)

    # The pools are linear, so their gradients must be their transposes.
    sent = torch.randn(
        len(features.pools) + 1, *features.pairs.shape[1:], requires_grad=True
    )
    product = (
        network._MessagePassing.apply(sent, features.pools) * torch.randn(sent.shape)
    ).sum()
    product.backward()
    assert (sent.grad * sent).sum().item() == pytest.approx(product.item(), abs=0.01)


def test_fitting_for_gloss_has_the_formula_that_runs(monkeypatch):
    from skimage_linseg import remove_highlights
    from skimage_linseg._highlights import removal as highlights
    from training.highlights import recipe as gloss

    image = dichromatic_scene((96, 128), objects=["glossy"] * 2, rng=0).image / 255
    monkeypatch.setattr(gloss, "pair", lambda *_: (image, image))
    batch = gloss.as_batch([gloss.sample(0, None)])
    torch.manual_seed(0)
    fitted = gloss.TorchGlossNetwork(batch.features.shape[1])
    fitted.biases["out"].data[:4] = torch.tensor([1.0, -1, 0, -3])
    monkeypatch.setattr(highlights, "fitted_network", fitted.as_network)
    left = remove_highlights(image, light=(1, 1, 1))[::2, ::2]
    white = image[::2, ::2].max() / batch.glossy.max().item()
    expected = white * fitted(batch)[0].permute(1, 2, 0).detach()
    assert np.abs(left - image[::2, ::2]).max() > 0.1
    np.testing.assert_allclose(left, expected, atol=0.003)


def test_a_cache_follows_its_generator_s_source(tmp_path, monkeypatch):
    from training import cache

    (package := tmp_path / "drawings").mkdir()
    (package / "scene.py").write_text("from .ink import INK\ndraw = lambda: {'a': INK}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for ink, folders in (1, 1), (1, 1), (22, 2):
        (package / "ink.py").write_text(f"INK = {ink}")
        cache.source_key.cache_clear()
        draw = importlib.import_module("drawings.scene").draw
        del sys.modules["drawings.scene"], sys.modules["drawings.ink"]
        assert cache.cached(tmp_path / "cache", "x", draw)["a"] == ink
        assert len(list((tmp_path / "cache").iterdir())) == folders


def test_the_camera_s_jpeg_is_pillow_s():
    from training.scenes.camera import Camera

    light = np.random.default_rng(0).random((8, 8, 3)).repeat(5, 0).repeat(5, 1)
    exact = Camera().photograph(light, np.random.default_rng(0))
    assert np.abs(exact - 255 * light).max() < 0.51
    Image.fromarray(exact).save(file := io.BytesIO(), "JPEG", quality=70)
    found = Camera(quality=70).photograph(light, np.random.default_rng(0))
    assert np.abs(found - np.asarray(Image.open(file), int)).mean() < 0.5


def test_a_fit_can_be_repeated_and_says_what_made_it(data_folder, tmp_path):
    for name, seed in zip("abc", "112", strict=True):
        command = [sys.executable, "-m", "training", "gloss", data_folder, "--tiny"]
        command += ["--cache", tmp_path, "--seed", seed, "--output", tmp_path / name]
        subprocess.run(command, check=True, timeout=600)
    a, b, c = (dict(np.load(tmp_path / name)) for name in "abc")
    np.testing.assert_equal(a, b)
    assert not np.array_equal(a["out"], c["out"])
    about = json.loads(a["provenance"].item())
    assert (about["seed"], list(about["data"])) == (1, ["bsds500-fit", "textures"])
    assert {"commit", "features"} < about.keys()
