import os
import sys
import tracemalloc
from pathlib import Path

import cloudpickle
import dask
import dask.array as da
import numpy as np
import pytest
import xarray
import zarr
from distributed import Client, LocalCluster
from skimage import data

from skimage_linseg import graph, linear_colour_segmentation, segment_tiled
from skimage_linseg._segment.methods.paper import Paper
from skimage_linseg._segment.pixels import tiled as source

IMAGE = np.pad(data.astronaut(), ((0, 1), (0, 90), (0, 0)), "reflect")


def assert_as_in_memory(tiled, image=IMAGE, **options):
    assert isinstance(tiled, da.Array)
    np.testing.assert_array_equal(tiled, linear_colour_segmentation(image, **options))


@pytest.mark.parametrize(
    "chunks",
    [(256, 256, 3), -1, (200, 512, 1), ((1, 2, 300, 210), (3, 598, 1), (2, 1))],
    ids=["tiles", "whole", "channels", "uneven"],
)
def test_chunks_do_not_change_the_labels(chunks):
    assert_as_in_memory(segment_tiled(da.from_array(IMAGE, chunks)))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "paper", "tolerance": 12},
        {"scale": 3, "min_size": 300, "start_label": 0},
        {"n_segments": 3000},
        {"n_segments": 2000, "min_size": 4},
        {"passes": [graph.lock_isolated, graph.merge_materials], "transfer": "srgb"},
    ],
)
def test_options(options):
    tiled = segment_tiled(da.from_array(IMAGE, 256), **options)
    assert_as_in_memory(tiled, **options)


@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
@pytest.mark.parametrize("form", ["mask", "alpha", "masked array"])
def test_masks_and_fully_masked_tiles(scheduler, form):
    mask = np.ones(IMAGE.shape[:2], bool)
    mask[:300, :300] = mask[:, 511] = False
    image, given = np.where(mask[..., None], IMAGE / 255, np.nan), None
    if form == "mask":
        given = da.from_array(mask, 100)
    else:
        image = (
            np.dstack([image, mask]) if form == "alpha" else np.ma.masked_invalid(image)
        )
    with dask.config.set(scheduler=scheduler):
        assert_as_in_memory(
            segment_tiled(da.from_array(image, 256), mask=given), mask=mask
        )


@pytest.mark.parametrize(
    "image", [IMAGE[..., 0], IMAGE[:1], IMAGE[:1, :1], IMAGE[:, :3]]
)
def test_grey_and_thin_images(image):
    assert_as_in_memory(segment_tiled(da.from_array(image, 256)), image)


def test_zarr_to_zarr_with_channels_first(tmp_path):
    da.from_array(np.moveaxis(IMAGE, -1, 0), (1, 300, 300)).to_zarr(
        tmp_path / "in.zarr"
    )
    stored = zarr.open_array(tmp_path / "in.zarr", mode="r")
    segment_tiled(stored, channel_axis=0).to_zarr(tmp_path / "out.zarr")
    assert_as_in_memory(da.from_zarr(tmp_path / "out.zarr"))


def test_an_object_across_many_tiles_has_one_label():
    y, x = np.indices((800, 800)) - 400
    ring = abs(np.hypot(y, x) - 300) < 60
    image = np.where(ring[..., None], [200, 40, 40], [40, 90, 160]) * (
        1 + x[..., None] / 2e3
    )
    labels = segment_tiled(da.from_array(image, 256)).compute()
    np.testing.assert_array_equal(labels == labels[100, 400], ring)


def test_seams_leave_no_trace_on_the_dataset(dataset):
    """On the superpixels, whose borders are too many to lie on one by chance."""
    on_seams, elsewhere = [], []
    for scene in dataset:
        labels = segment_tiled(da.from_array(scene.image, 256)).compute()
        assert_as_in_memory(da.from_array(labels), scene.image)
        labels = linear_colour_segmentation(scene.image, passes=[])
        for lines in (labels, labels.T):
            changes = lines[1:] != lines[:-1]
            seam = np.arange(1, len(lines)) % 512 == 0
            on_seams.append(changes[seam].ravel())
            elsewhere.append(changes[~seam].ravel())
    assert np.concatenate(on_seams).mean() < 1.1 * np.concatenate(elsewhere).mean()


def test_a_cluster_that_loses_a_worker(tmp_path):
    fuse = tmp_path / "fuse"

    def read(chunk, block_id=None):
        if block_id[:2] == (1, 1):
            try:
                Path(fuse).unlink()
            except FileNotFoundError:
                return chunk
            os._exit(1)
        return chunk

    source = da.from_array(IMAGE, 256).map_blocks(read, meta=IMAGE[:0, :0, :0])
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster):
        fuse.touch()
        labels = segment_tiled(source)
        assert not fuse.exists()
        fuse.touch()
        assert_as_in_memory(labels)
        assert not fuse.exists()


def test_without_dask_the_error_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "dask.array", None)
    with pytest.raises(ImportError, match=r"pip install .*\[dask\]"):
        segment_tiled(IMAGE)


def test_refusals():
    with pytest.raises(ValueError, match="NaN"):
        segment_tiled(da.full((9, 9, 3), np.nan))
    with pytest.raises(ValueError, match="mask has shape"):
        segment_tiled(IMAGE, mask=np.ones((2, 2), bool))
    with pytest.raises(TypeError, match="open_array"):
        segment_tiled("image.zarr")


@pytest.mark.parametrize("chunks", [256, 512, -1])
def test_the_papers_refusal_does_not_depend_on_the_chunks(chunks, monkeypatch):
    image = np.zeros((512, 768, 3), np.uint8)
    image[:40, :40] = np.random.default_rng(0).integers(0, 256, (40, 40, 3))
    tiles, options = da.from_array(image, chunks), {"method": "paper", "tolerance": 1}
    monkeypatch.setattr(Paper, "most_regions", 2000)
    assert_as_in_memory(segment_tiled(tiles, **options), image, **options)
    monkeypatch.setattr(Paper, "most_regions", 1000)
    with pytest.raises(ValueError, match="Raise tolerance"):
        segment_tiled(tiles, **options)


@pytest.mark.parametrize("share", [0.1, 0.5])
@pytest.mark.parametrize(
    "options", [{}, {"min_size": 5, "scale": 2}, {"n_segments": 50}]
)
def test_a_speckled_mask(share, options):
    mask = np.random.default_rng(0).random(IMAGE.shape[:2]) < share
    mask[100:400, 300:] = True
    assert_as_in_memory(
        segment_tiled(IMAGE, mask=mask, **options), mask=mask, **options
    )


def peak_bytes(function, *arguments, **options):
    tracemalloc.start()
    try:
        with dask.config.set(scheduler="synchronous"):
            function(*arguments, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("share", [0.25, 0.5])
def test_specks_of_a_mask_stay_out_of_the_central_graph(share, monkeypatch):
    """What is held once all blocks are in, since the peak is up to Dask's order."""
    image = da.full((1024, 2048, 3), 99, np.uint8, chunks=512)
    mask = da.random.default_rng(0).random(image.shape[:2], chunks=512) < share
    segment_tiled(image[:8], mask=mask[:8])
    held, merge = [], source.merge_patches

    def noting(*arguments):
        held.append(tracemalloc.get_traced_memory()[0] / mask.size)
        return merge(*arguments)

    monkeypatch.setattr(source, "merge_patches", noting)
    peak_bytes(segment_tiled, image, mask=mask)
    peak_bytes(segment_tiled, image, mask=mask, max_size=10**9)  # which needs them all
    assert held[0] < 6 < held[1]


def test_a_memory_map_is_not_copied(tmp_path):
    image = np.memmap(tmp_path / "a", np.float64, "w+", shape=(3072, 3072, 3))
    segment_tiled(image[:600, :600])
    assert peak_bytes(segment_tiled, image) < image.nbytes / 3


def test_the_main_call_heeds_the_mask_of_a_dask_array():
    mask = IMAGE[..., 0] > 90
    masked = da.ma.masked_array(da.from_array(IMAGE, 200), np.dstack([~mask] * 3))
    np.testing.assert_array_equal(
        linear_colour_segmentation(masked), linear_colour_segmentation(IMAGE, mask=mask)
    )


def test_a_lazy_xarray_is_read_in_parts():
    image, reads = np.tile(IMAGE, (3, 2, 1)), []

    class Stored(xarray.backends.BackendArray):
        shape, dtype = image.shape, image.dtype

        def __getitem__(self, key):
            reads.append(image[key.tuple].size)
            return image[key.tuple]

    lazy = xarray.core.indexing.LazilyIndexedArray(Stored())
    labels = segment_tiled(xarray.DataArray(xarray.Variable(("y", "x", "band"), lazy)))
    assert_as_in_memory(labels, image)
    assert 0 < max(reads) < image.size * 0.6


@pytest.mark.parametrize("mode", ["r", "c", None])
def test_what_a_cluster_is_sent(tmp_path, mode):
    np.save(tmp_path / "a.npy", np.tile(IMAGE, (3, 4, 1)))
    image = np.load(tmp_path / "a.npy", mmap_mode=mode)[::-1, 5:, ::-1]
    if mode == "c":
        image[:100] = 7
    labels = segment_tiled(image)
    tasks = [cloudpickle.dumps(task) for task in dict(labels.dask).values()]
    assert sum(map(len, tasks)) < image.nbytes * (0.1 if mode == "r" else 1.3)
    assert_as_in_memory(cloudpickle.loads(cloudpickle.dumps(labels)), image)
