"""Each boundary's history of logits, and the steadiness that it is for."""

import numpy as np
import pytest
from helpers import picture
from skimage import data
from skimage.segmentation import slic

from skimage_linseg import graph, linear_colour_segmentation
from skimage_linseg._segment.graph.snapshot import Snapshot
from skimage_linseg._segment.methods.adaptive import history, rounds
from skimage_linseg._segment.methods.adaptive.features import describe
from skimage_linseg._segment.methods.adaptive.tables import EDGE_SURROUNDINGS, HISTORY
from skimage_linseg._segment.model.boundary import LENGTH, column
from skimage_linseg.evaluation import covering


def state_of(image, labels):
    return Snapshot(graph.build_rag(image, labels)).state


@pytest.mark.parametrize("seed", range(3))
def test_a_boundary_recalls_the_mean_of_its_parts(seed):
    rng = np.random.default_rng(seed)
    state = state_of(picture(seed), slic(picture(seed), 60))
    ends, lengths = state.regions.ends, state.regions.boundaries[:, LENGTH]
    said = []  # at each round, of the boundary that each first edge lies in

    def places():
        index = {tuple(pair): i for i, pair in enumerate(state.regions.ends.tolist())}
        pairs = np.sort(state.mapping[ends], axis=1).tolist()
        return np.array([index.get(tuple(pair), -1) for pair in pairs])

    for _ in range(3):
        tables = describe(state.regions, state.context)
        logits = rng.normal(0, 2, len(tables.edges)).clip(-6, 6).astype("f4")
        said.append(logits[places()])
        state.regions = history.with_logits(state.regions, tables, logits)
        state.merge(rng.choice(state.regions.ends, len(state) // 4))
    found = describe(state.regions, state.context).edges[:, HISTORY:EDGE_SURROUNDINGS]
    decay = history._DECAY
    running = np.dot([decay**2, decay * (1 - decay), 1 - decay], said)
    for edge, (known, _, *means, _, spread, _, _) in enumerate(found):
        own = places() == edge
        parts = np.array([said[0], running, said[2]])[:, own]
        assert known == 1
        expected = np.average(parts, axis=1, weights=lengths[own])
        np.testing.assert_allclose(means, expected, atol=1e-4)
        variance = np.cov(parts[2], aweights=lengths[own], bias=True)
        assert spread == pytest.approx(np.sqrt(variance + 0.05), abs=1e-3)


def test_a_first_logit_is_the_classifier_s_own_and_a_later_one_leans_to_the_last():
    state = state_of(picture(), slic(picture(), 40))
    tables = describe(state.regions, state.context)
    twos = np.full(len(tables.edges), 2, "f4")
    np.testing.assert_array_equal(history.smoothed(tables, twos), 2)
    later = describe(history.with_logits(state.regions, tables, -twos), state.context)
    smoothed = history.smoothed(later, twos)
    assert -2 < smoothed.min() <= smoothed.max() < 2
    np.testing.assert_allclose(history.smoothed(later, -twos), -2, 1e-5)


def test_a_rag_keeps_the_past_between_passes():
    image, labels = data.coffee(), slic(data.coffee(), 400)
    rag, state = graph.build_rag(image, labels), state_of(image, labels)
    first = state.regions.boundaries.copy(), state.regions.boundaries
    for scale in 0.3, 1, 3:
        graph.merge_materials(rag, scale)
        graph.merge_materials(state, scale)
    np.testing.assert_array_equal(*first)  # which other graphs may share
    assert sorted(rag) == sorted(state.names.tolist())
    kept = Snapshot(rag).state.regions.boundaries
    np.testing.assert_allclose(kept, state.regions.boundaries)


def test_a_scrap_joins_one_side_and_bridges_none():
    labels = np.tile(np.repeat([0, 1, 2], [30, 2, 40]), (30, 1))
    state = state_of(np.ones((*labels.shape, 3)), labels)
    logits = iter([np.float32([-9, -8]), np.float32([20])])
    rounds.merge_likely(state, lambda tables: next(logits))
    assert state.mapping.tolist() == [0, 0, 1]


def test_a_round_without_messages_is_never_the_last():
    labels = np.arange(400).reshape(20, 20).repeat(3, axis=0).repeat(3, axis=1)
    state = state_of(np.ones((*labels.shape, 3)), labels)
    rounds.merge_likely(
        state, lambda tables: tables.shares[0] + (9 if tables.skips_messages else -9)
    )
    assert len(state) == 1


@pytest.mark.parametrize(
    ("spot", "count"), [((0.15, 0.25, 0.05), 1), ((0.5, 0.35, 0.1), 2)]
)
def test_at_one_logit_a_shade_merges_and_another_hue_does_not(spot, count):
    dot = np.hypot(*(np.indices((200, 200)) - 100)) < 3
    state = state_of(np.where(dot[..., None], spot, (0.3, 0.5, 0.1)), dot)
    state.regions.boundaries[:, column("shadow edge")] = 0  # so hue alone decides
    rounds.merge_likely(state, lambda tables: np.float32([0.5]))
    assert len(state) == count


def test_faint_noise_moves_few_segments():
    rng, found = np.random.default_rng(0), []
    for image in data.astronaut(), data.coffee(), data.chelsea(), data.rocket():
        a = linear_colour_segmentation(image)
        for _ in range(4):
            noisy = np.rint(image + rng.normal(0, 1, image.shape)).clip(0, 255)
            b = linear_colour_segmentation(noisy.astype(np.uint8))
            found.append(min(covering(a, [b]), covering(b, [a])))
    assert np.mean(found) > 0.8


def test_a_small_graph_may_take_many_rounds():
    """In the end, this scorer lets one edge merge at a time."""
    image = picture(noise=4)
    state = graph.build_rag(image, slic(image, 1500)).graph["first"]

    def grudging(tables):
        if len(tables.regions) > 120:
            return np.where(np.arange(len(tables.edges)) % 20, 9, -9).astype("f4")
        return np.where(np.arange(len(tables.edges)), 9, -9).astype("f4")

    assert len(rounds.merge_likely(state, grudging)) > 80
    assert len(state) == 1
