"""Threads, processes, caches and interrupts."""

import multiprocessing
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import picture
from numba.core.dispatcher import Dispatcher

import skimage_linseg
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._base.compile import _checksum
from skimage_linseg._segment.pixels import source as pixel_source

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
    segment(image, 2)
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
    assert len(started) < 36  # half of the blocks


FILTER = (
    "import numpy; from skimage_linseg._base.colour import smoothing as s; "
    "print(s.bilateral_filter(numpy.eye(3), 3, 1e9).sum(), "
    "sum(s.filter_cross.stats.cache_hits.values()))"
)


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda whole: b""),
        ("nbi", lambda whole: whole[: len(whole) // 2]),
        ("nbc", lambda whole: whole[:3000] + bytes(500) + whole[3500:]),
    ],
    ids=["empty index", "truncated index", "garbled code"],
)
def test_a_damaged_cache_costs_one_compilation(tmp_path, suffix, damage):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    result, _ = python("-c", FILTER, env=environment).stdout.split()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    for hits in "01":
        assert python("-c", FILTER, env=environment).stdout.split() == [result, hits]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file sizes")
def test_a_cache_that_cannot_be_written(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)); "
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert python("-B", "-c", full + FILTER, env=environment).stdout.split()[1] == "0"
    assert not list(tmp_path.rglob("*.nbc"))


def test_an_entry_is_not_taken_for_another_signature(tmp_path):
    """Two processes that start cold together can swap files in this way."""
    program = (
        "import numpy as n; "
        "from skimage_linseg._segment.graph.regions.tables import sum_rows; "
        "print([sum_rows(n.ones((3, 1), t), n.zeros(3, 'i4')) for t in 'fd'])"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    expected = python("-c", program, env=environment).stdout
    first, second = tmp_path.rglob("*.nbc")
    first.rename(tmp_path / "spare"), second.rename(first)
    (tmp_path / "spare").rename(second)
    assert python("-c", program, env=environment).stdout == expected


def test_several_processes_start_cold_at_once(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda _: python("-c", FILTER, env=environment), range(3))
    (result,) = {run.stdout.split()[0] for run in runs}
    assert python("-c", FILTER, env=environment).stdout.split() == [result, "1"]


SMALL_CALLS = """
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import dichromatic_scene
image = dichromatic_scene((24, 32), objects=["flat", "matte"], rng=0).image
for options in ({}, {"method": "paper"}, {"exact": True}, {"n_segments": 200}):
    print(segment(image, **options).tolist())
print(segment(image[..., [0, 1, 2, 0, 1]]).tolist())
for method in ("adaptive", "paper"):
    mask = image[..., 0] > image[..., 0].mean()
    print(segment(image, method=method, mask=mask).tolist())
from skimage import data
for photograph in data.chelsea(), data.coffee():
    print(segment(photograph[::8, ::8]).tolist())
print(segment(data.coffee()[200:203]).tolist())  # wider than a byte can count
"""


def test_without_the_compiler():
    plain = python(
        "-W",
        "error::RuntimeWarning",
        "-c",
        SMALL_CALLS,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    assert plain.stdout == python("-c", SMALL_CALLS).stdout


def test_importing_from_a_zip(tmp_path):
    source = Path(skimage_linseg.__file__).parent
    with zipfile.ZipFile(tmp_path / "app.zip", "w") as archive:
        for path in source.rglob("*.*"):
            if "__pycache__" not in path.parts:
                archive.write(path, path.relative_to(source.parent))
    program = (
        "import skimage_linseg as s, numpy; assert 'app.zip' in s.__file__; "
        "squares = numpy.eye(2).repeat(20, 0).repeat(20, 1); "
        "print(s.linear_colour_segmentation(squares).max())"
    )
    paths = {"PYTHONPATH": str(tmp_path / "app.zip"), "XDG_CACHE_HOME": str(tmp_path)}
    assert python("-c", program, cwd=tmp_path, env=os.environ | paths).stdout == "4\n"


def test_the_default_call_needs_neither_networkx_nor_qt():
    program = (
        "import sys, numpy, skimage_linseg as s; "
        "s.linear_colour_segmentation(numpy.eye(40)); print(*sys.modules)"
    )
    loaded = set(python("-c", program).stdout.split())
    assert "numba" in loaded
    assert not {"networkx", "skimage", "qtpy", "napari", "dask", "sklearn"} & loaded


def test_the_benchmarks_use_public_names_only():
    scripts = list(Path(__file__).parents[1].glob("benchmarks/*.py"))
    if not scripts:
        pytest.skip("not run from a checkout")
    for script in scripts:
        imports = re.findall(
            r"^ *(?:from|import) skimage_linseg.*", script.read_text("utf-8"), re.M
        )
        assert not [line for line in imports if re.search(r"[. ]_", line)]


def test_the_stub_lists_the_public_names():
    stub = Path(skimage_linseg.__file__).with_suffix(".pyi").read_text("utf-8")
    assert re.findall(r'"(\w+)"', stub) == skimage_linseg.__all__
    stub = Path(skimage_linseg.io.__file__).with_suffix(".pyi").read_text("utf-8")
    assert re.findall(r'"(\w+)"', stub) == skimage_linseg.io.__all__


def test_an_import_with_a_star_hides_none_of_scikit_image_s_modules():
    assert {"io", "measure"} <= set(dir(skimage_linseg)) - set(skimage_linseg.__all__)


def test_only_a_change_to_the_code_compiles_it_again(tmp_path):
    def checksum(text):
        (tmp_path / "a.py").write_text(text)
        return _checksum(tmp_path, 0)

    plain = checksum("def f():\n    return 1\n")
    assert checksum('# A\ndef f():\n    """B "b"."""\n    return 1  # C\n') == plain
    assert checksum("def f():\n    return 2\n") != plain


def test_a_large_count_compiles_next_to_nothing_more():
    program = (
        "import sys, skimage_linseg as s; from skimage import data; "
        "from numba.core.dispatcher import Dispatcher as D; "
        "used = lambda: {v.py_func.__name__ for n, m in list(sys.modules.items()) "
        "if n.startswith('skimage_linseg.') for v in vars(m).values() "
        "if isinstance(v, D) and v.signatures}; "
        "s.linear_colour_segmentation(data.coffee()); before = used(); "
        "s.linear_colour_segmentation(data.coffee(), n_segments=2000); "
        "print(*used() - before)"
    )
    assert set(python("-c", program).stdout.split()) <= {"_choose_pairs"}
