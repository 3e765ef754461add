"""The edge classifier's features, and its network."""

from importlib import resources

import numpy as np
import pytest
from helpers import RAW, moments_of, picture
from skimage.segmentation import slic

from skimage_linseg import graph
from skimage_linseg._segment.graph.snapshot import Snapshot
from skimage_linseg._segment.methods.adaptive.edge_classifier import (
    _layer,
    fitted_edge_classifier,
)
from skimage_linseg._segment.methods.adaptive.features import describe
from skimage_linseg._segment.methods.adaptive.tables import (
    EDGE_SURROUNDINGS,
    REGION_SURROUNDINGS,
    FeatureTables,
)
from skimage_linseg._segment.model.lines import AXIS, fit_lines


def tables_of(image, labels, **options):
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
    tables, w = (
        tables_of(picture(3), slic(picture(3), 40)),
        fitted_edge_classifier().weights,
    )
    width = len(w["output"])
    regions = (
        (tables.regions @ w["region_input"] + w["region_input_bias"])
        .clip(0)
        .astype(float)
    )
    edges, own = 0, tables.edges @ w["edge_input"]
    for step in range(len(w["from_ends"])):
        sent = regions @ w["from_ends"][step]
        known = sent[tables.ends[0], :width] + sent[tables.ends[1], width:]
        edges = edges + (own + known + w["edge_bias"][step]).clip(0)
        if step < len(w["edge_self"]):
            gathered = np.zeros((len(regions), 2, width))
            for (end, edge), region in np.ndenumerate(tables.ends):
                gathered[region, end] += tables.shares[end, edge] * edges[edge]
            change = gathered.reshape(len(regions), -1) @ w["from_edges"][step]
            change += (
                regions @ w["region_self"][step]
                + tables.weights @ regions @ w["from_image"][step]
            )
            regions = regions + (change + w["region_bias"][step]).clip(0)
            own = edges @ w["edge_self"][step]
    expected = edges @ w["output"] + w["output_bias"]
    assert expected.min() < -1 < 1 < expected.max()
    np.testing.assert_allclose(
        fitted_edge_classifier().logits(tables), expected, atol=1e-3
    )


@pytest.mark.parametrize("order", [[2, 1, 0], [3, 0, 4, 2, 1]])
def test_the_order_of_the_bands_does_not_matter(order):
    """Of three bands, the shadow detector takes the middle one for green."""
    image = np.dstack([picture(), picture(1)])[..., : len(order)]
    labels = slic(picture(), 40)
    one, other = (tables_of(x, labels) for x in (image, image[..., order]))
    scorer = fitted_edge_classifier().smoothed_logits
    np.testing.assert_allclose(scorer(one), scorer(other), atol=0.05)


def test_the_weights_are_small():
    weights = resources.files("skimage_linseg._base.weights") / "edges.npz"
    assert 10_000 < len(weights.read_bytes()) < 500_000


@pytest.mark.parametrize("rows", [1, 5, 6, 7, 20])
@pytest.mark.parametrize("one_start", [False, True])
def test_a_layer_against_numpy(rows, one_start):
    rng = np.random.default_rng(rows)
    inputs, matrix = rng.random((rows, 9), "f4") - 0.5, rng.random((9, 32), "f4")
    start = rng.random((1 if one_start else rows, 32), "f4") - 0.5
    found = np.full((rows + 1, 32), 9, "f4")
    _layer(inputs, matrix, start, 0.0, found[:rows])
    expected = np.maximum(start + inputs @ matrix, 0)
    np.testing.assert_allclose(found, [*expected, [9] * 32], atol=1e-6)


@pytest.mark.parametrize("bands", [3, 5])
def test_a_strip_is_seen_to_be_a_blend_of_its_sides(bands):
    left, right = np.random.default_rng(0).uniform(0.1, 0.9, (2, bands))
    labels = np.tile(np.repeat([0, 1, 2], [20, 2, 20]), (30, 1))
    image = np.array([left, 0.7 * left + 0.3 * right, right])[labels]
    tables = tables_of(image, labels, white_level=1, **RAW | {"method": "adaptive"})
    miss, product, *largest = tables.regions[1, REGION_SURROUNDINGS:][:4]
    assert miss < -8
    assert product == pytest.approx(0.7 * 0.3, abs=0.002)
    assert largest == [0.5, 0.5]
    assert tables.ends.T.tolist() == [[1, 0], [1, 2]]
    np.testing.assert_allclose(
        tables.edges[:, EDGE_SURROUNDINGS], [0.7, 0.3], atol=0.002
    )


def test_residuals_against_the_pixels_eigenvectors():
    rng = np.random.default_rng(0)
    labels = np.tile(np.repeat([0, 1], [10, 30]), (40, 1))
    axes = np.array([[[9, 2, 4], [5, 5, 5]], [[1, 9, 5], [2, 2, 2]]])[labels]
    image = 30 + 9 * np.einsum("yxk,yxkb->yxb", rng.random((40, 40, 2)), axes)
    image[labels == 0] += [30, 0, 60]
    tables = tables_of(image, labels, white_level=255, **RAW)
    gap = image[labels == 0].mean(axis=0) - image[labels == 1].mean(axis=0)
    found = np.exp(tables.edges[0])
    assert found[0] == pytest.approx(gap @ gap, 1e-3)
    for label, start in enumerate([1, 6]):
        colours = image[labels == label]
        normal, _, axis = np.linalg.eigh(np.cov(colours.T))[1].T
        ray = colours.mean(axis=0) / np.linalg.norm(colours.mean(axis=0))
        line, shading = (gap @ gap - (gap @ own) ** 2 for own in (axis, ray))
        expected = line, (gap @ normal) ** 2, shading
        np.testing.assert_allclose(found[start : start + 3], expected, 0.02)


@pytest.mark.parametrize("bands", [2, 3, 7])
def test_every_feature_is_filled_in(bands, monkeypatch):
    empty = FeatureTables.empty

    def poisoned(*arguments):
        tables = empty(*arguments)
        tables.regions[:] = tables.edges[:] = tables.distinctness[:] = np.nan
        return tables

    monkeypatch.setattr(FeatureTables, "empty", poisoned)
    image = picture()[..., np.arange(bands) % 3]
    assert all(np.isfinite(x).all() for x in tables_of(image, slic(picture(), 40)))


@pytest.mark.parametrize("length", [0, -5, 1e12])
def test_an_absurd_boundary_length_is_survived(length):
    rag = graph.build_rag(picture(), slic(picture(), 40))
    labels = set(rag)
    for _, _, data in list(rag.edges(data=True))[::2]:
        data["boundary length"] = length
    graph.merge_materials(rag)
    assert {n for _, own in rag.nodes(data="labels") for n in own} == labels
