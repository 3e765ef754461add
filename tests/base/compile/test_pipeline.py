"""The lean compiler, against numba's own."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from skimage_linseg._base.compile import _OPTIONS, pipeline

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def test_the_passes_that_kernels_skip_are_numbas():
    def passes(**options):
        function = numba.njit(**options)(lambda x: x + 1)
        assert function(1) == 2
        (result,) = function.overloads.values()
        times = result.metadata["pipeline_times"]["nopython"]
        return {name.split("_", 1)[1] for name in times}

    assert passes() - passes(**_OPTIONS) == {
        "annotate_types",
        "inline_closure_likes",
        "ir_legalization",
        "nopython_rewrites",
        "native_lowering",  # which is replaced
    }


def shuffle(numbers, flags, out):
    for y in range(len(out)):
        for x in range(out.shape[1]):
            flags[x] = numbers[y, 1, x] * 1.5 > numbers[y, 0, np.uint8(x)]
            out[y, x] = (
                numbers[y, 0, x] * 0.7 + flags[x] + numbers[y, -1, 0] + flags[-1]
            )


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["u1", "i4", "f4"])
def test_indexing_is_as_numbas(dtype, order):
    numbers = np.random.default_rng(0).uniform(0, 99, (3, 4, 5)).astype(dtype, order)
    results = np.zeros((2, 3, 5), dtype)
    for options, out in zip(({}, _OPTIONS), results, strict=True):
        numba.njit(**options)(shuffle)(numbers, np.zeros(5, bool), out)
    assert results.all()
    np.testing.assert_array_equal(*results)


def test_numba_still_calls_every_override(monkeypatch):
    kind = pipeline._Lower
    methods = {name: own for name, own in vars(kind).items() if callable(own)}
    called = set()

    def noted(name):
        return lambda *arguments: called.add(name) or methods[name](*arguments)

    for name in methods:
        monkeypatch.setattr(kind, name, noted(name))
    numba.njit(**_OPTIONS)(shuffle)(np.ones((1, 2, 1)), np.ones(1), np.ones((1, 1)))
    assert called == set(methods)
    assert pipeline.Compiler.lean


CHECKED = """
import numba, numpy as np
from skimage_linseg._base.compile import _OPTIONS
from skimage_linseg._base.compile.vectors import load, load_down, total
for function in (
    lambda a, i: a[0, i],
    lambda a, i: total(load(a, (0, i), 2)),
    lambda a, i: total(load_down(a, i, 2)),
):
    function = numba.njit(**_OPTIONS)(function)
    for index in range(-1, 4):
        try:
            print(int(function(np.ones((2, 3)), index)), end="")
        except IndexError:
            print(end="!")
    print()
"""


def test_bounds_checking_sees_vectors_and_negative_indices():
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    command = [sys.executable, "-c", CHECKED]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert printed.split() == ["!111!", "!22!!", "!222!"]
