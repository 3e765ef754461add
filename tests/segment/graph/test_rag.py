"""The graph, and scikit-image's functions on it."""

import numpy as np
import pytest
import skimage.graph
from helpers import (
    RAW,
    is_nested,
    moments_of,
    picture,
    same_partition,
    ssd_of,
    touching,
)
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule
from matplotlib.figure import Figure
from skimage.segmentation import slic

from skimage_linseg import graph
from skimage_linseg.evaluation import dichromatic_scene

IMAGE = picture(noise=4)
LABELS = slic(IMAGE, 40)


def assert_matches_pixels(rag, rank):
    labels, colours = graph.label_image(rag), IMAGE.astype(float)
    for node, data in rag.nodes(data=True):
        own = colours[labels == node]
        np.testing.assert_allclose(data["moments"], moments_of(own), rtol=1e-5)
        np.testing.assert_allclose(data["mean color"], own.mean(axis=0), rtol=1e-5)
        assert data["pixel count"] == len(own)
    lengths = {tuple(sorted(e)): n for *e, n in rag.edges(data="boundary length")}
    assert lengths == touching(labels)
    for a, b, weight in rag.edges(data="weight"):
        p, q = colours[labels == a], colours[labels == b]
        rise = ssd_of(np.vstack([p, q]), rank) - ssd_of(p, rank) - ssd_of(q, rank)
        assert weight == pytest.approx(rise, rel=1e-3, abs=0.01)


@pytest.mark.parametrize("rank", range(3))
@pytest.mark.parametrize("labels", [LABELS, LABELS * 1000 - 7000])
def test_the_builder_measures_any_labels(labels, rank):
    rag = graph.build_rag(IMAGE, labels, rank=rank, **RAW)
    assert isinstance(rag, skimage.graph.RAG)
    np.testing.assert_array_equal(graph.label_image(rag), labels)
    assert_matches_pixels(rag, rank)


@pytest.mark.parametrize("in_place", [True, False])
@pytest.mark.parametrize(("rank", "thresh"), [(0, 1e5), (1, 2e4), (2, 1e3)])
def test_merge_hierarchical(rank, thresh, in_place):
    rag = graph.build_rag(IMAGE, LABELS, rank=rank, **RAW)
    merged = skimage.graph.merge_hierarchical(
        LABELS,
        rag,
        thresh,
        False,
        in_place,
        graph.merge_moments,
        graph.ssd_weight(rank),
    )
    assert 1 < len(rag) < LABELS.max()
    assert min(weight for *_, weight in rag.edges(data="weight")) >= thresh
    assert same_partition(merged, graph.label_image(rag))
    assert_matches_pixels(rag, rank)


def test_a_copy_can_be_merged_without_harm_to_the_original():
    rag = graph.build_rag(IMAGE, LABELS, **RAW)
    skimage.graph.merge_hierarchical(
        LABELS, rag, 1e5, True, False, graph.merge_moments, graph.ssd_weight(0)
    )
    graph.merge_small(rag.copy(), 1000)
    assert len(rag) == LABELS.max()
    assert_matches_pixels(rag, 0)


def test_cut_threshold_and_show_rag():
    rag = graph.build_rag(IMAGE, LABELS)
    lines = skimage.graph.show_rag(LABELS, rag, IMAGE, ax=Figure().subplots())
    assert len(lines.get_segments()) == rag.number_of_edges()
    cut = skimage.graph.cut_threshold(LABELS, rag, 2e4)
    assert 1 < len(np.unique(cut)) < LABELS.max()


def test_merge_regions_keeps_statistics_and_the_users_data():
    rag = graph.build_rag(IMAGE, LABELS, **RAW)
    for node in rag:
        rag.nodes[node]["note"] = node
    for edge in rag.edges:
        rag.edges[edge]["note"] = "kept"
    graph.merge_regions(rag, list(rag.edges)[::7])
    assert len(rag) < LABELS.max()
    assert_matches_pixels(rag, 0)
    assert all(node == note for node, note in rag.nodes(data="note"))
    assert {note for *_, note in rag.edges(data="note")} == {"kept"}


@pytest.mark.parametrize("name", [2, 3])
def test_the_name_of_any_part_stands_for_its_region(name):
    rag = graph.build_rag(np.ones((1, 7, 3)), [[0, 1, 2, 2, 2, 2, 3]])
    graph.merge_regions(rag, [(2, 3)])
    with pytest.raises(ValueError, match="not an edge"):
        graph.merge_regions(rag, [(0, name)])
    graph.merge_regions(rag, [(1, name), (2, 3)])
    assert sorted(sorted(x) for _, x in rag.nodes(data="labels")) == [[0], [1, 2, 3]]


@pytest.mark.parametrize(
    "idle",
    [graph.lock_isolated, graph.lock_non_l_shapes, lambda g: graph.merge_small(g, 1)],
)
def test_a_pass_that_merges_nothing_keeps_names_and_weights(idle):
    rag, last = graph.build_rag(IMAGE, LABELS, rank=2, **RAW), LABELS.max()
    other = next(iter(rag[last]))
    graph.merge_moments(rag, last, other)
    rag.merge_nodes(last, other, graph.ssd_weight(2))
    before = list(rag), list(rag.edges(data="weight"))
    idle(rag)
    assert (list(rag), list(rag.edges(data="weight"))) == before


def test_masked_pixels_belong_to_no_node():
    rag = graph.build_rag(IMAGE, LABELS, mask=LABELS != 5)
    assert 5 not in rag
    np.testing.assert_array_equal(graph.label_image(rag), LABELS * (LABELS != 5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: graph.merge_regions(g, [(1, LABELS.max())]), "not an edge"),
        (lambda g: graph.merge_by_rank(g, 3), "rank must be"),
        (lambda g: graph.merge_by_rank(g, 1, locked_ends=3), "locked_ends"),
        (lambda g: graph.lock_isolated(g, np.nan), "threshold"),
        (lambda g: graph.merge_materials(skimage.graph.RAG(LABELS)), "build_rag"),
        (lambda g: graph.build_rag(IMAGE, LABELS.T), "shape"),
        (lambda g: graph.build_rag(IMAGE, LABELS / 2), "integers"),
    ],
)
def test_misuse(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(graph.build_rag(IMAGE, LABELS))


@pytest.mark.parametrize(
    "change",
    [
        graph.merge_materials,
        graph.lock_isolated,
        lambda g: graph.merge_small(g, 500),
        lambda g: graph.merge_regions(g, list(g.edges)),
        lambda g: graph.merge_moments(g, *next(iter(g.edges))),
    ],
)
def test_a_subgraph_is_refused_and_its_copy_is_a_graph_of_its_own(change):
    rag = graph.build_rag(IMAGE, LABELS, **RAW)
    part = rag.subgraph(range(1, 15))
    with pytest.raises(ValueError, match="copy"):
        change(part)
    change(part.copy())
    assert len(rag) == LABELS.max()
    assert not any(locked for _, locked in rag.nodes(data="locked"))
    assert_matches_pixels(rag, 0)


class AnySequenceOfPasses(RuleBasedStateMachine):
    """Ours and scikit-image's, in any order, leave the statistics of the pixels."""

    def __init__(self):
        super().__init__()
        self.rag = graph.build_rag(IMAGE, slic(IMAGE, 120), **RAW)

    @rule(step=st.sampled_from(graph.default_passes("paper")))
    def the_papers(self, step):
        step(self.rag)

    @rule(scale=st.sampled_from([0.02, 0.1, 1]))
    def materials(self, scale):
        graph.merge_materials(self.rag, scale)

    @rule(size=st.integers(30, 90))
    def small(self, size):
        graph.merge_small(self.rag, size)

    @precondition(lambda self: self.rag.number_of_edges())
    @rule(data=st.data())
    def chosen_pairs(self, data):
        pairs = st.lists(st.sampled_from(sorted(self.rag.edges)), max_size=5)
        graph.merge_regions(self.rag, data.draw(pairs))

    @rule(threshold=st.sampled_from([300, 2e3, 1e4]), in_place=st.booleans())
    def hierarchical(self, threshold, in_place):
        labels = graph.label_image(self.rag)
        callbacks = graph.merge_moments, graph.ssd_weight(0)
        merged = skimage.graph.merge_hierarchical(
            labels, self.rag, threshold, False, in_place, *callbacks
        )
        assert same_partition(merged, graph.label_image(self.rag))

    @rule()
    def copy(self):
        self.rag = self.rag.copy()

    @invariant()
    def matches_its_pixels(self):
        assert_matches_pixels(self.rag, 0)


TestAnySequenceOfPasses = AnySequenceOfPasses.TestCase
TestAnySequenceOfPasses.settings = settings(
    derandomize=True,
    deadline=None,
    max_examples=20,
    stateful_step_count=6,
    database=None,
)


def test_scikit_images_mean_colours_are_ours():
    theirs = skimage.graph.rag_mean_color(IMAGE, LABELS)
    for node, total in graph.build_rag(IMAGE, LABELS, **RAW).nodes(data="total color"):
        np.testing.assert_allclose(total, theirs.nodes[node]["total color"], rtol=1e-5)


def test_a_similarity_tells_materials_apart_and_suits_normalised_cuts():
    scene = dichromatic_scene(objects=["matte"] * 3, rng=0)
    labels = slic(scene.image, 300) * 4 + scene.truth
    rag = graph.build_rag(scene.image, labels, mode="similarity")
    a, b, weights = np.transpose(list(rag.edges(data="weight")))
    assert 0 <= weights.min() < weights.max() <= 1
    assert np.mean((weights > 0.5) == (a % 4 == b % 4)) > 0.95
    found = skimage.graph.cut_normalized(labels, rag, rng=0)
    assert len(np.unique(found)) < 30
    assert is_nested(found, scene.truth)
    with pytest.raises(ValueError, match="mode='distance'"):
        graph.build_rag(IMAGE, LABELS, mode="similarity", rank=1)
