"""The adaptive rule's evidence, and its network."""

from importlib import resources

import numpy as np
import pytest
from helpers import RAW, moments_of, picture
from skimage.segmentation import slic

from skimage_linseg import graph
from skimage_linseg._graph.snapshot import Snapshot
from skimage_linseg._methods.adaptive.features import describe
from skimage_linseg._methods.adaptive.rule import fitted_rule
from skimage_linseg._model.lines import AXIS, fit_lines


def view_of(image, labels, **options):
    state = Snapshot(graph.build_rag(image, labels, **options)).state
    return describe(state.regions, state.context)


@pytest.mark.parametrize("seed", range(5))
def test_lines_and_planes_match_numpys_eigh(seed):
    rng = np.random.default_rng(seed)
    body, light = rng.uniform(20, 150, 3), rng.uniform(25, 30, 3)
    colours = rng.random((500, 2)) @ [body, light] + rng.normal(0, 0.5, (500, 3))
    variances, axes = np.linalg.eigh(np.cov(colours.T, bias=True))
    (vectors,), (found,) = fit_lines(moments_of(colours)[np.newaxis])
    assert abs(axes[:, 2] @ vectors[AXIS]) == pytest.approx(1, 1e-4)
    expected = variances[2], variances[:2].sum(), variances[0]
    np.testing.assert_allclose(found, expected, rtol=0.05)


def test_the_network_against_plain_loops():
    view, w = view_of(picture(3), slic(picture(3), 40)), fitted_rule().weights
    width = len(w["output"])
    regions = (view.regions @ w["region"] + w["region_bias"]).clip(0).astype(float)
    edges, own = 0, view.pairs @ w["pair"]
    for step in range(len(w["ends"])):
        voices = regions @ w["ends"][step]
        heard = voices[view.ends[0], :width] + voices[view.ends[1], width:]
        edges = edges + (own + heard + w["edge_bias"][step]).clip(0)
        if step < len(w["edge"]):
            gathered = np.zeros((len(regions), 2, width))
            for (end, edge), region in np.ndenumerate(view.ends):
                gathered[region, end] += view.shares[end, edge] * edges[edge]
            change = gathered.reshape(len(regions), -1) @ w["gather"][step]
            change += (
                regions @ w["keep"][step] + view.weights @ regions @ w["scene"][step]
            )
            regions = regions + (change + w["gather_bias"][step]).clip(0)
            own = edges @ w["edge"][step]
    expected = edges @ w["output"] + w["output_bias"]
    assert expected.min() < -1 < 1 < expected.max()
    np.testing.assert_allclose(fitted_rule().log_odds(view), expected, atol=1e-3)


def test_the_order_of_the_bands_does_not_matter():
    image, labels = picture(), slic(picture(), 40)
    one, other = (view_of(x, labels, **RAW) for x in (image, image[..., [2, 0, 1]]))
    judge = fitted_rule().log_odds
    np.testing.assert_allclose(judge(one), judge(other), atol=0.05)


def test_the_weights_are_small():
    weights = resources.files("skimage_linseg._methods.adaptive") / "rule.npz"
    assert 10_000 < len(weights.read_bytes()) < 500_000
