"""Threads, processes, caches and interrupts."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import picture
from numba.core.dispatcher import Dispatcher

import skimage_linseg
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._pixels import source as pixel_source

IMAGES = [picture(seed, (100, 300)) for seed in range(4)]


def python(*arguments, **options):
    command = [sys.executable, *arguments]
    result = subprocess.run(
        command, capture_output=True, text=True, timeout=600, **options
    )
    assert result.returncode == 0, result.stderr
    return result


def kernels():
    modules = [
        m for name, m in sys.modules.items() if name.startswith("skimage_linseg.")
    ]
    return {v for m in modules for v in vars(m).values() if isinstance(v, Dispatcher)}


def test_import_loads_nothing_heavy():
    loaded = python(
        "-c", "import sys, skimage_linseg; print(*sys.modules)"
    ).stdout.split()
    assert not {"numba", "scipy", "skimage", "dask"} & set(loaded)


def test_other_dtypes_and_layouts_compile_nothing_new():
    image = IMAGES[0]
    segment(image)
    before = {kernel: list(kernel.signatures) for kernel in kernels()}
    frozen = np.asfortranarray(image / 255)
    frozen.flags.writeable = False
    for other in (
        frozen,
        image.astype(">u2"),
        image[::-1, :, 0],
        image[:1],
        image[:, :1],
    ):
        segment(other, 2, mask=np.ones(other.shape[1::-1], bool).T)
    assert {kernel: list(kernel.signatures) for kernel in kernels()} == before


def test_several_threads_at_once():
    expected = [segment(image) for image in IMAGES]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda image: segment(image, workers=2), IMAGES * 3))
    np.testing.assert_array_equal(found, expected * 3)
    assert kernels()
    assert all(kernel.targetoptions["nogil"] for kernel in kernels())


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_worker_processes_after_a_call_in_the_parent(start):
    expected = segment(IMAGES[0], workers=2)
    with multiprocessing.get_context(start).Pool(1) as pool:
        found = pool.apply_async(segment, IMAGES[:1], {"workers": 2}).get(600)
    np.testing.assert_array_equal(found, expected)


def test_a_later_process_uses_the_cache(tmp_path):
    runs = [
        python("-m", "skimage_linseg", "--demo", "-f", cwd=tmp_path) for _ in range(2)
    ]
    assert "segments" in runs[1].stdout
    assert "Compiling" not in runs[1].stderr


def test_an_install_with_nowhere_to_cache(tmp_path):
    package = tmp_path / "skimage_linseg"
    source = Path(skimage_linseg.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Files in place of the folders stop even a user whom permissions do not.
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    home = str(tmp_path / "home")
    environment = os.environ | {"HOME": home, "XDG_CACHE_HOME": home}
    environment.pop("NUMBA_CACHE_DIR", None)
    result = python("-m", "skimage_linseg", "--demo", cwd=tmp_path, env=environment)
    assert result.stderr.count("Compiling") == 1
    assert (tmp_path / "coffee.labels.png").exists()
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_drops_the_blocks_that_are_left(workers, monkeypatch):
    make_patch, started, lock = pixel_source.make_patch, [], threading.Lock()

    def interrupt_at_the_third(*arguments):
        with lock:
            started.append(None)
            if len(started) == 3:
                signal.raise_signal(signal.SIGINT)
        return make_patch(*arguments)

    monkeypatch.setattr(pixel_source, "make_patch", interrupt_at_the_third)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            segment(np.tile(IMAGES[0], (40, 14, 1)), workers=workers)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(started) < 136  # half of the blocks
