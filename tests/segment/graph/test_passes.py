"""Each pass has a scene that comes out wrong without it."""

from functools import partial

import numpy as np
import pytest
import skimage.graph
from helpers import RAW, assert_well_formed, is_nested, picture, same_partition
from matplotlib.figure import Figure
from skimage import data
from skimage.filters import gaussian

from skimage_linseg import graph, linear_colour_segmentation

LOCK, STEP_6, STEP_7, L_SHAPE, RANK_2, OFFSCALE = range(6)


def bands(*colours):
    """An image of upright bands, each a colour or a ramp between two, and labels."""
    rows = [np.linspace(*np.broadcast_to(colour, (2, 3)), 12) for colour in colours]
    image = np.rint([np.concatenate(rows)] * 12).astype(np.uint8)
    return image, np.tile(np.arange(len(colours)).repeat(12), (12, 1))


def run(scene, steps, **thresholds):
    rag = graph.build_rag(*scene, **RAW)
    passes = graph.default_passes("paper", **thresholds)
    for step in steps:
        passes[step](rag)
    return sorted(sorted(labels) for _, labels in rag.nodes(data="labels"))


def without(*dropped):
    return [step for step in range(6) if step not in dropped]


def test_locking_keeps_two_flat_colours_from_passing_as_a_line():
    scene = bands([200, 30, 30], [30, 30, 200])
    assert run(scene, without()) == [[0], [1]]
    assert run(scene, without(LOCK)) == [[0, 1]]


def test_step_6_joins_shades_and_leaves_locked_regions():
    dark, light = [[40, 0, 0], [160, 0, 0]], [[60, 0, 0], [180, 0, 0]]
    scene = bands([250, 0, 0], dark, light, [0, 0, 0])
    assert run(scene, [LOCK, STEP_6]) == [[0], [1, 2], [3]]
    assert run(scene, [LOCK]) == [[0], [1], [2], [3]]


def test_step_7_lets_a_locked_shade_join_its_surface():
    scene = bands([[40, 0, 0], [160, 0, 0]], [[60, 0, 0], [180, 0, 0]], [240, 0, 0])
    assert run(scene, without()) == [[0, 1, 2]]
    assert run(scene, without(STEP_7)) == [[0, 1], [2]]


def test_rank_2_joins_a_body_and_its_highlight():
    scene = bands([[130, 0, 0], [200, 0, 0]], [[190, 0, 0], [230, 60, 60]])
    assert run(scene, without()) == [[0, 1]]
    assert run(scene, without(RANK_2)) == [[0], [1]]


def test_the_l_shape_check_keeps_two_shaded_surfaces_from_passing_as_a_plane():
    scene = bands([[100, 0, 0], [200, 0, 0]], [[0, 100, 0], [0, 200, 0]])
    assert run(scene, without()) == [[0], [1]]
    assert run(scene, without(L_SHAPE)) == [[0, 1]]


def test_an_offscale_spot_joins_its_only_neighbour():
    scene = bands([200, 30, 30], [255, 255, 255])
    assert run(scene, without()) == [[0, 1]]
    assert run(scene, without(OFFSCALE)) == [[0], [1]]
    assert run(scene, without(), offscale_threshold=256) == [[0], [1]]


def test_an_offscale_stripe_joins_both_sides_if_they_match_and_do_not_touch():
    red, white = [200, 30, 30], [255, 255, 255]
    assert run(bands(red, white, red), without()) == [[0, 1, 2]]
    assert run(bands(red, white, red), without(OFFSCALE)) == [[0], [1], [2]]
    assert run(bands(red, white, [30, 30, 200]), without()) == [[0], [1], [2]]
    image, labels = bands(red, white, red)
    image[0, 12:24], labels[0, 12:24] = red, 0
    assert run((image, labels), [OFFSCALE]) == [[0], [1], [2]]


@pytest.mark.parametrize(
    ("radius", "blur", "count"), [(7, 3, 1), (7, 0, 2), (17, 1.5, 2)]
)
def test_a_highlight_is_soft_for_its_size(radius, blur, count):
    dot = np.hypot(*(np.indices((40, 40)) - 20)) < radius
    image = np.array([0.7, 0.1, 0.1]) + gaussian(dot * 1.0, blur)[..., None]
    rag = graph.build_rag(image.clip(0, 1), dot)
    graph.merge_offscale(rag, 170, max_sharpness=0.7)
    assert len(rag) == count


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("image", [picture(), data.coins()], ids=["colour", "grey"])
@pytest.mark.parametrize(
    "options", [{}, {"scale": 2}, {"n_segments": 4}, {"n_segments": 30, "min_size": 9}]
)
def test_the_default_passes_are_the_methods_own(method, image, options):
    segment = partial(linear_colour_segmentation, image, method=method)
    labels = segment(**options)
    given = segment(passes=graph.default_passes(method), **options)
    np.testing.assert_array_equal(given, labels)
    assert 1 < labels.max() <= 60


@pytest.mark.parametrize("what", ["nodes", "edges"])
def test_the_adaptive_pass_respects_locks(what):
    def lock(rag):
        assert isinstance(rag, skimage.graph.RAG)
        for attributes in getattr(rag, what).values():
            attributes["locked"] = True

    locked = linear_colour_segmentation(picture(), passes=[lock, graph.merge_materials])
    np.testing.assert_array_equal(
        locked, linear_colour_segmentation(picture(), passes=[])
    )


@pytest.mark.parametrize("in_place", [True, False])
def test_merge_hierarchical_as_a_pass(in_place):
    results = []

    def ward(rag):
        callbacks = graph.merge_moments, graph.ssd_weight(0)
        labels = graph.label_image(rag)
        results.append(
            skimage.graph.merge_hierarchical(
                labels, rag, 1e4, False, in_place, *callbacks
            )
        )

    labels = linear_colour_segmentation(picture(), passes=[ward])
    assert same_partition(labels, results[0])
    for count in (3, labels.max() + 20):
        passes = [ward, graph.merge_materials]
        cut = linear_colour_segmentation(picture(), passes=passes, n_segments=count)
        assert_well_formed(cut)
        assert cut.max() == count


def join_strangers(rag):
    a, b = 0, next(node for node in rag if node and not rag.has_edge(0, node))
    graph.merge_moments(rag, a, b)
    rag.merge_nodes(a, b, graph.ssd_weight(0))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda g: g.remove_node(0), "exactly one node"),
        (lambda g: g.add_node(-5), "moments"),
        (lambda g: g.remove_edge(*next(iter(g.edges))), "'locked'"),
        (lambda g: g.nodes[0].update(moments=g.nodes[1]["moments"]), "moments"),
        (lambda g: g.nodes[0].update(labels=[1]), "exactly one node"),
        (lambda g: g.copy(), "in place"),
        (join_strangers, "several pieces"),
    ],
)
def test_a_pass_that_spoils_the_graph_is_named(spoil, message):
    with pytest.raises(ValueError, match=f"{spoil.__name__} left the graph.*{message}"):
        linear_colour_segmentation(picture(), passes=[spoil])


def ward_pass(threshold, in_place=True, results=None):
    def ward(rag):
        labels, callbacks = (
            graph.label_image(rag),
            (graph.merge_moments, graph.ssd_weight(0)),
        )
        skimage.graph.show_rag(labels, rag, picture(), ax=Figure().subplots())
        merged = skimage.graph.merge_hierarchical(
            labels, rag, threshold, False, in_place, *callbacks
        )
        if results is not None:
            results.append(merged)

    return ward


@pytest.mark.parametrize("in_place", [True, False])
def test_scikit_images_functions_after_an_earlier_pass(in_place):
    results = []
    passes = [
        partial(graph.merge_small, min_size=12),
        ward_pass(1e3, in_place),
        ward_pass(2e4, in_place, results),
    ]
    labels = linear_colour_segmentation(picture(), passes=passes)
    assert labels.max() > 3
    assert same_partition(labels, results[0])


@pytest.mark.parametrize("in_place", [True, False])
def test_merge_hierarchicals_merges_are_taken_back_in_their_own_order(in_place):
    fine = linear_colour_segmentation(picture(), passes=[ward_pass(2e3)])
    passes = [ward_pass(1e6, in_place)]
    assert linear_colour_segmentation(picture(), passes=passes).max() < fine.max() / 2
    cut = linear_colour_segmentation(picture(), passes=passes, n_segments=fine.max())
    np.testing.assert_array_equal(cut, fine)


def by_mean_colour(rag, source, target, neighbour):
    a, b = (rag.nodes[x]["mean color"] for x in (target, neighbour))
    return {"weight": np.linalg.norm(a - b)}


def add_colours(rag, source, target):
    """It knows only the keys of scikit-image's own graphs."""
    node = rag.nodes[target]
    for key in "total color", "pixel count":
        node[key] += rag.nodes[source][key]
    node["mean color"] = node["total color"] / node["pixel count"]


@pytest.mark.parametrize("in_place", [True, False])
@pytest.mark.parametrize("merge_func", [add_colours, graph.merge_moments])
def test_a_pass_may_bring_callbacks_of_its_own(merge_func, in_place):
    results = []

    def own(rag):
        for a, b, edge in rag.edges(data=True):
            edge.update(by_mean_colour(rag, None, a, b))
        options = 20, False, in_place, merge_func, by_mean_colour
        labels = graph.label_image(rag)
        results.append(skimage.graph.merge_hierarchical(labels, rag, *options))
        assert 3 < len(rag) < labels.max() / 2

    assert same_partition(linear_colour_segmentation(picture(), passes=[own]), *results)
    labels = linear_colour_segmentation(
        picture(), passes=[own, *graph.default_passes()]
    )
    assert is_nested(results[0], labels)


def test_a_bare_merge_of_nodes_is_as_good_as_ours():
    def bare(rag):
        rag.merge_nodes(*next(iter(rag.edges)))

    def ours(rag):
        graph.merge_regions(rag, [next(iter(rag.edges))])

    a, b = (
        linear_colour_segmentation(picture(), passes=[x, *graph.default_passes()])
        for x in (bare, ours)
    )
    np.testing.assert_array_equal(a, b)
