"""Whatever a new numba renames inside, the labels stay the same."""

import os
import subprocess
import sys

import numba
import pytest

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

CALL = """
import numba, numba.core.caching, numba.core.ccallback, numba.core.cpu
from numba import core
{change}
import skimage_linseg._base.compile as own
from skimage import data
from skimage_linseg import linear_colour_segmentation as segment
print(segment(data.chelsea()[::3, ::3]).tolist())
{check}
"""
# numba's own code has its parts at hand already, so only ours misses them.
CHANGES = {
    "a class": (
        "del core.caching.FunctionCache, core.cpu.CPUTargetOptions",
        "assert own._OPTIONS is own._PLAIN",
    ),
    "a method": (
        "import skimage_linseg._base.compile.pipeline as p; del p._Lower._address",
        "assert not p.Compiler.lean",
    ),
}


def labels(change="", check="", **environment):
    command = [sys.executable, "-c", CALL.format(change=change, check=check)]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


@pytest.mark.parametrize("name", CHANGES)
def test_the_stock_compiler_takes_over(name, tmp_path):
    expected = labels()
    assert labels(*CHANGES[name], NUMBA_CACHE_DIR=str(tmp_path)) == expected
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert labels(CHANGES[name][0], NUMBA_CACHE_DIR=str(tmp_path)) == expected
    assert stored == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert stored
