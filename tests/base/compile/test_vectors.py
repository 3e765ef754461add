"""Compiled vectors, against the NumPy that they stand for."""

import numba
import numpy as np
import pytest

from skimage_linseg._base.compile import _OPTIONS, fixed
from skimage_linseg._base.compile.memory import aligned_zeros
from skimage_linseg._base.compile.vectors import (
    add_to,
    bits,
    dot,
    exp,
    join,
    load,
    load_down,
    log,
    maximum,
    minimum,
    multiply_add,
    sqrt,
    square,
    store,
    total,
)

compiled = numba.njit(**_OPTIONS)


def everything(count, table, out):
    u, v = load(table, 1, count), load(table, (2, 3), count)
    w = load_down(table, 4, len(u))
    store(out, 0, (u + v) * w - u / v)
    store(out, 1, (2 - u) * 0.5 + 3 / v + table[0, 0] * abs(w))
    store(out, (2, 1), maximum(u, v) - minimum(w, 0.25) + sqrt(abs(u)))
    add_to(out, (3, 2), multiply_add(table[0, 1], u, v) + join((w,)))
    u += v
    u *= 2
    store(out, 4, join((total(u), dot(u, v), square(w), v[1], len(v), u, exp(w[0]))))
    out[5, 0], out[5, 1] = maximum(count, 4), minimum(table[0, 0], -1)


@pytest.mark.parametrize("count", [2, 3, 16, 21])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_every_operation_and_no_value_beyond_it(count, dtype):
    table = np.random.default_rng(count).normal(size=(24, 24)).astype(dtype)
    found, expected = np.full((2, 6, 30), 7.0)
    compiled(everything)(fixed(count), table, found)
    everything(count, table, expected)
    tolerance = 100 * np.finfo(dtype).eps
    np.testing.assert_allclose(found, expected, tolerance, tolerance)


def test_the_logarithm_over_the_range_of_floats():
    @compiled
    def logarithms(numbers, out):
        for i in range(len(numbers)):
            store(out, i, join((log(load(numbers, i, 3)), log(numbers[i, 3]))))

    numbers = np.append(np.geomspace(1e-37, 1e38, 3999), np.linspace(0.5, 2, 4001))
    found = np.empty((2000, 4))
    logarithms(numbers.reshape(-1, 4), found)
    np.testing.assert_allclose(found.ravel(), np.log(numbers), 2e-7, 2e-7)


def test_equal_products_cancel_exactly():
    """A fused multiplication would give a grey region's plane a normal at random."""
    cross = compiled(lambda a: square(load(a, 0, 3) * a[1] - load(a, 3, 3) * a[4]))
    assert cross(np.full(6, 0.1)) == 0


def test_bits_sort_as_floats_do():
    numbers = [0.0, 1e-40, 1e-3, 1.0, 1.0000002, 1e38, np.inf]
    found = list(map(compiled(lambda number: bits(number)), numbers))
    assert found == sorted(set(found)) == np.float32(numbers).view("i4").tolist()


@pytest.mark.parametrize("skip", [0, 1])
def test_aligned_zeros(skip):
    for count in range(2, 20):
        array = aligned_zeros((count,), np.float64, skip)
        assert array[skip:].ctypes.data % 64 == 0
        assert array.tolist() == [0] * count
