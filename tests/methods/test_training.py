"""The network that is fitted is the network that runs."""

import numpy as np
import pytest

from skimage_linseg.evaluation import Scene, dichromatic_scene

torch = pytest.importorskip("torch")
cases = pytest.importorskip("training.cases")


def test_fitting_learns_and_its_rule_gives_the_same_odds():
    from training.examples import by_colour, watch
    from training.network import Fitter, Network, as_batch

    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    scenes = (dichromatic_scene((90, 120), rng=seed) for seed in range(12))
    reduced = [cases.reduce(scene)[0] for scene in scenes]
    examples = [e for case in reduced for e in watch(case, by_colour, rng)]
    fitter = Fitter(Network(as_batch(examples)))
    losses = [fitter.epoch(examples, (4e-3, 4e-3), rng) for _ in range(20)]
    assert losses[-1] < losses[0] / 2
    expected = fitter.mean(as_batch(examples[:3])).detach().numpy()
    views = [example.view for example in examples[:3]]
    views = [
        v._replace(regions=v.regions.astype("f4"), pairs=v.pairs.astype("f4"))
        for v in views
    ]
    found = np.concatenate([fitter.mean.as_rule().log_odds(view) for view in views])
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_a_twin_teaches_what_became_of_it():
    from skimage_linseg._graph.state import RegionGraph
    from skimage_linseg._methods.adaptive.features import describe
    from training.stakes import disagreements

    labels = np.tile(np.repeat([0, 1, 2, 3], [5, 10, 15, 20]), (30, 1))
    scene = Scene(np.full((*labels.shape, 3), 200, np.uint8), labels + 1)
    case, _ = cases.reduce(scene, labels=labels)
    # The twin's segments hold regions 0 and 1 with a third of 2, and the rest.
    others = np.tile(np.arange(50) // 10, (30, 1))
    shared, segments = cases._shared(labels.ravel(), others.ravel()), [0, 0, 1, 1, 1]
    graph = RegionGraph(case.regions, case.context)
    view = describe(graph.regions, graph.context)
    if_merged, if_left = disagreements(shared, np.array(segments), graph, view)
    assert view.ends.T.tolist() == [[0, 1], [1, 2], [2, 3]]
    together = np.array([1, 1 / 5**0.5, 2 / 5**0.5])
    np.testing.assert_allclose(if_left / (if_merged + if_left), together, atol=1e-6)


def test_fitting_for_materials_learns_and_its_network_gives_the_same_odds():
    from helpers import tray

    from training.materials import fit, network, tasks

    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    scenes = [Scene(*tray(seed)[:2]) for seed in range(6)]
    some = [task for x in scenes for task in tasks.by_strokes(x, rng, "trays")]
    trainee = network.Trainee([task.sights[0] for task in some])
    before = sum(trainee.losses(task).sum().item() for task in some)
    fit.fit(trainee, some, steps=60, workers=1)
    assert sum(trainee.losses(task).sum().item() for task in some) < before / 2
    evidence = some[0].sights[0].evidence
    found = trainee.as_network().weigh(evidence)
    for own, expected in zip(found, trainee(evidence), strict=True):
        np.testing.assert_allclose(own, expected.detach(), atol=1e-3)

    # The pools are linear, so their slopes must be their transposes.
    said = torch.randn(
        len(evidence.pools) + 1, *evidence.pairs.shape[1:], requires_grad=True
    )
    product = (
        network._Hearing.apply(said, evidence.pools) * torch.randn(said.shape)
    ).sum()
    product.backward()
    assert (said.grad * said).sum().item() == pytest.approx(product.item(), abs=0.01)


def test_fitting_for_gloss_has_the_formula_that_runs(monkeypatch):
    from skimage_linseg import remove_highlights
    from skimage_linseg._api import highlights
    from training.gloss import __main__ as gloss

    image = dichromatic_scene((96, 128), objects=["glossy"] * 2, rng=0).image / 255
    monkeypatch.setattr(gloss, "pair", lambda *_: (image, image))
    batch = gloss.as_batch([gloss.sample(0, None)])
    torch.manual_seed(0)
    trainee = gloss.Trainee(batch.features.shape[1])
    trainee.biases["out"].data[:4] = torch.tensor([1.0, -1, 0, -3])
    monkeypatch.setattr(highlights, "fitted_network", trainee.as_network)
    left = remove_highlights(image, light=(1, 1, 1))[::2, ::2]
    white = image[::2, ::2].max() / batch.glossy.max().item()
    expected = white * trainee(batch)[0].permute(1, 2, 0).detach()
    assert np.abs(left - image[::2, ::2]).max() > 0.1
    np.testing.assert_allclose(left, expected, atol=0.003)
