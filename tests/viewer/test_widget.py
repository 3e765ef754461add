"""The plugin, in a real napari. CI runs this under Xvfb."""

import os
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import same_partition, tray
from leaves import leaf, leaf_marks, table

from skimage_linseg import find_materials, merge_hierarchy, region_models
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import dichromatic_scene

if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    pytest.skip("needs a display", allow_module_level=True)
napari = pytest.importorskip("napari")
pytest.importorskip("pytestqt")

SCENE = dichromatic_scene(objects=["flat", "matte", "glossy"], shadows=False, rng=1)
RGB = SCENE.image
BANDS = np.concatenate([RGB, RGB[..., :1] // 2], axis=-1)


@pytest.fixture
def viewer(qtbot):
    viewer = napari.Viewer()
    yield viewer
    viewer.close()


@pytest.fixture
def widget(viewer):
    name = "Segment by material"
    return viewer.window.add_plugin_dock_widget("skimage-linseg", name)[1]


@pytest.fixture
def run(widget, qtbot):
    def run():
        widget.run.native.click()
        assert widget.progress.visible
        qtbot.waitUntil(lambda: widget.run.enabled, timeout=120_000)
        if widget.layer is not None:
            qtbot.waitUntil(lambda: "rank" in widget.layer.features, timeout=60_000)
        return widget.layer

    return run


@pytest.mark.parametrize(
    ("data", "rgb", "options", "spatial"),
    [
        (RGB, True, {}, slice(2)),
        (RGB[..., 1], False, {}, slice(2)),
        (
            np.moveaxis(BANDS, -1, 0),
            False,
            {"channel_axis": 0, "alpha": False},
            slice(1, 3),
        ),
        (BANDS, False, {"alpha": False}, slice(2)),
    ],
    ids=["RGB", "grey", "bands first", "bands last"],
)
def test_a_layer_is_segmented_where_it_lies(
    viewer, widget, run, data, rgb, options, spatial
):
    count = data.ndim - rgb
    scale, offset = [2, 3, 4][:count], [5, 6, 7][:count]
    viewer.add_image(data, rgb=rgb, scale=scale, translate=offset)
    layer, expected = run(), segment(data, **options)
    assert isinstance(layer, napari.layers.Labels)
    assert same_partition(layer.data, expected)
    assert widget.slider.value == expected.max() > 1
    assert layer.scale.tolist() == scale[spatial]
    assert layer.translate.tolist() == offset[spatial]
    layer.selected_label = int(layer.data[0, 0])
    assert widget.figure.axes[0].collections


def test_the_work_is_off_the_interfaces_thread(viewer, run):
    readers = []

    class Watched:
        shape, dtype, ndim, size = RGB.shape, RGB.dtype, RGB.ndim, RGB.size

        def __getitem__(self, index):
            return RGB[index]

        def __array__(self, *_, **__):
            readers.append(threading.current_thread())
            return RGB

    viewer.add_image(Watched(), rgb=True)
    readers.clear()
    run()
    assert readers[0] is not threading.main_thread()


def test_the_slider_keeps_colours_and_the_table_follows(viewer, widget, run, qtbot):
    viewer.add_image(RGB)
    layer = run()
    before = layer.data
    widget.slider.value = 3
    assert same_partition(layer.data, merge_hierarchy(RGB).cut(3))
    kept = [n for n in np.unique(before) if ((before == n) == (layer.data == n)).all()]
    assert len(kept) >= 2
    qtbot.waitUntil(lambda: len(layer.features) == 3)
    for name, column in region_models(RGB, layer.data).items():
        np.testing.assert_array_equal(layer.features[name], column)


@pytest.mark.parametrize(("true", "model"), [(2, "point"), (3, "line"), (4, "plane")])
def test_a_click_plots_the_segment_with_its_model(viewer, widget, run, true, model):
    viewer.add_image(RGB)
    layer = run()
    ranks = region_models(RGB, SCENE.truth)["rank"]
    (wanted,) = np.flatnonzero(ranks[1:] == true - 2) + 2
    event = SimpleNamespace(
        type="mouse_release", position=np.argwhere(SCENE.truth == wanted).mean(axis=0)
    )
    (pick,) = (f for f in layer.mouse_drag_callbacks if "linseg" in str(f.__module__))
    list(pick(layer, event))
    (ax,) = widget.figure.axes
    assert model in ax.get_title()
    assert len(ax.lines) + len(ax.collections) == 2


def test_a_mask_layer(viewer, widget, run):
    mask = np.tri(*SCENE.truth.shape, 100, dtype=np.uint8)
    viewer.add_image(RGB)
    widget.mask.value = viewer.add_labels(mask)
    assert same_partition(run().data, segment(RGB, mask=mask))


@pytest.mark.parametrize(
    ("data", "mask", "message"),
    [
        (np.where(RGB > 250, np.nan, RGB / 255), None, "NaN"),
        (RGB, np.ones((5, 5), int), "mask has shape"),
        (RGB, 0 * SCENE.truth, "mask is empty"),
    ],
)
def test_bad_input_is_a_notification(viewer, widget, run, data, mask, message):
    from napari.utils.notifications import notification_manager

    viewer.add_image(data, contrast_limits=(0, 1))
    if mask is not None:
        widget.mask.value = viewer.add_labels(mask)
    assert run() is None
    assert message in notification_manager.records[-1].message


def test_the_slider_and_a_rerun_keep_what_was_painted(viewer, widget, run):
    viewer.add_image(RGB)
    layer = run()
    layer.paint((20, 20), 77)
    painted = layer.data == 77
    for count in (2, 30, 3):
        widget.slider.value = count
        assert (layer.data[painted] == 77).all()
    assert same_partition(layer.data[~painted], merge_hierarchy(RGB).cut(3)[~painted])
    assert run() is not layer
    assert (layer.data[painted] == 77).all()


def test_a_click_reads_nothing_of_a_lazy_layer(viewer, widget, run):
    import dask.array as da

    reads = []
    lazy = da.from_array(RGB, 64).map_blocks(
        lambda x: reads.append(1) or x, meta=RGB[:0]
    )
    viewer.add_image(lazy, rgb=True, cache=False)
    layer = run()
    reads.clear()
    layer.selected_label = int(layer.data[-1, -1])
    assert widget.figure.axes
    assert not reads


TRAYS = [tray(seed) for seed in range(3)]
SERIES = np.array([image for image, *_ in TRAYS])


@pytest.mark.parametrize("form", ["RGB", "before the rows", "no axis"])
def test_the_slice_in_view_is_segmented(viewer, widget, run, form):
    stack = SERIES[..., 1] if form == "no axis" else SERIES
    shown = np.moveaxis(stack, -1, 1) if form == "before the rows" else stack
    image = viewer.add_image(shown, rgb=form == "RGB")
    image.scale = [5] + [1] * (image.ndim - 1)
    viewer.dims.set_point(0, 10)
    if form != "RGB":
        widget.band_axis.value = form
    layer = run()
    assert same_partition(layer.data[0], segment(stack[2]))
    assert layer.translate[0] == viewer.dims.point[0] == 10


@pytest.fixture
def paint(widget, qtbot):
    def paint(markers=None, index=()):
        if widget.strokes.painting is None:
            widget.strokes.start.native.click()
        painting = widget.strokes.painting
        for label in [] if markers is None else np.unique(markers)[1:]:
            rows, columns = np.nonzero(markers == label)
            steps = (np.full_like(rows, step) for step in index)
            painting.strokes.data_setitem((*steps, rows, columns), int(label))
        qtbot.waitUntil(lambda: not painting.busy, timeout=120_000)
        return painting

    return paint


def test_classes_follow_the_strokes_and_no_painting_is_lost(viewer, widget, run, paint):
    image, _, markers = TRAYS[0]
    viewer.add_image(image, scale=(2, 3))
    painting = paint(markers)
    assert painting.layer.scale.tolist() == painting.strokes.scale.tolist() == [2, 3]
    np.testing.assert_array_equal(painting.layer.data, find_materials(image, markers))
    painting.layer.data_setitem(tuple(np.full((2, 1), 100)), 9)
    painting.strokes.undo()
    expected = find_materials(image, markers * (markers < 3))
    expected[100, 100] = 9
    np.testing.assert_array_equal(paint().layer.data, expected)
    run()
    widget.slider.value = 2
    widget.strokes.start.native.click()
    assert paint().strokes == painting.strokes  # napari hands out proxies
    np.testing.assert_array_equal(painting.strokes.data, markers * (markers < 3))
    assert painting.layer.data[100, 100] == 9


def test_doubt_is_a_layer_that_is_hidden_at_first(viewer, widget, paint):
    image, _, markers = TRAYS[0]
    layer = viewer.add_image(image, scale=(2, 3), name="tray")
    paint(markers)
    doubt = viewer.layers["tray doubt"]
    assert not doubt.visible
    assert doubt.scale.tolist() == [2, 3]
    assert widget.image.value == layer
    _, expected = find_materials(image, markers, return_doubt=True)
    np.testing.assert_array_equal(doubt.data, expected)


def test_strokes_on_one_slice_apply_to_all(viewer, widget, paint):
    viewer.add_image(SERIES, rgb=True)
    viewer.dims.set_point(0, 1)
    painting = paint(TRAYS[1][2], (1,))
    assert painting.layer.data.any(axis=(1, 2)).tolist() == [False, True, False]
    widget.strokes.everywhere.native.click()
    for labels, (_, truth, _) in zip(paint().layer.data, TRAYS, strict=True):
        assert np.mean(labels == truth) > 0.98


def test_the_table_is_saved_as_the_command_would(
    viewer, widget, paint, qtbot, tmp_path, monkeypatch
):
    path, controls = tmp_path / "materials.csv", widget.strokes.table
    dialog = "qtpy.QtWidgets.QFileDialog.getSaveFileName"
    monkeypatch.setattr(dialog, lambda *_: (str(path), ""))
    viewer.add_image(np.array([leaf(20)[0], leaf(30)[0]]), rgb=True, name="leaves")
    viewer.dims.set_point(0, 0)
    paint(leaf_marks(), (0,))
    widget.strokes.everywhere.native.click()
    paint()
    controls.names.value, controls.ground.value = "paper,leaf,rust", "paper"
    controls.pixel_size.value = "0.5mm"
    controls.save.native.click()
    qtbot.waitUntil(path.exists)
    found = table(path)
    assert list(found)[:3] == ["image", "label", "area"]
    assert (found["frame"], found["name"][2]) == ([0, 0, 0, 1, 1, 1], "rust")
    assert found["percent"][2::3] == [12.5, 18.75]
    assert found["area_mm2"][2::3] == [100, 150]

    path = tmp_path / "objects.csv"
    controls.objects.value, controls.fill_holes.value = "leaf+rust,rust", True
    controls.count.native.click()
    qtbot.waitUntil(lambda: "leaves objects" in viewer.layers)
    found = table(path)
    assert found["area_mm2"] == [800, 100, 800, 150]
    assert found["parent"] == [None, 1, None, 1]
    assert viewer.layers["leaves objects"].data[1, 40, 55] == 2


@pytest.mark.parametrize("form", ["before the rows", "last axis"])
def test_strokes_land_on_the_frame_in_view(viewer, widget, run, paint, form):
    axis, series = (1 if form == "before the rows" else 3), SERIES[[0, 0, 0, 0, 1, 2]]
    image = viewer.add_image(np.moveaxis(series, -1, axis), rgb=False)
    widget.band_axis.value = form
    viewer.dims.order = (0, axis, *(n for n in (1, 2, 3) if n != axis))
    painting = paint()
    painting.strokes.brush_size = 3
    for band, label in enumerate((1, 2, 3)):
        viewer.dims.set_point((0, axis), (4, band))
        place = np.argwhere(TRAYS[1][2] == label).mean(axis=0)
        world = image.data_to_world(np.insert([4, *place], axis, band))
        painting.strokes.paint(painting.strokes.world_to_data(world), label)
    labels = paint().layer.data.squeeze(axis)
    assert np.flatnonzero(labels.any(axis=(1, 2))).tolist() == [4]
    assert np.mean(labels[4] == TRAYS[1][1]) > 0.98
    assert viewer.dims.nsteps[axis] == 3
    segments = run()
    assert same_partition(segments.data, segment(series[4]))
    assert np.rint(segments.world_to_data(world)).tolist()[0] == 0
    assert segments.get_value(world, world=True) > 0


@pytest.mark.parametrize("stacked", [False, True])
def test_many_bands_keep_their_affine_and_rotation(viewer, widget, run, paint, stacked):
    data = np.moveaxis(SERIES if stacked else SERIES[0], -1, -3)
    affine = np.eye(data.ndim + 1)
    affine[-3:-1, -3:] = [[1, 0.2, 30], [-0.1, 2, 40]]
    scale = [*[1] * (data.ndim - 2), 2, 3]
    image = viewer.add_image(data, rgb=False, affine=affine, rotate=30, scale=scale)
    widget.band_axis.value = "before the rows"
    for layer in run(), paint().strokes, paint().layer, paint().doubt:
        found, expected = (
            x.data_to_world([*[0] * (x.ndim - 2), 50, 70])[-2:] for x in (layer, image)
        )
        np.testing.assert_allclose(found, expected)
