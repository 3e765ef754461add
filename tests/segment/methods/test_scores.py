"""The benchmarks' own scores, on cases worked by hand."""

import numpy as np
import pytest

scores = pytest.importorskip("benchmarks.scores", reason="not run from a checkout")


def test_swallowed():
    truths = np.array([[[1, 1, 2, 2]], [[1, 2, 2, 2]]])
    assert scores.swallowed(np.array([[1, 1, 1, 2]]), truths) == 0.25


def test_kept():
    truth = np.array([[2, 2, 1, 2, 1, 1, 0, 0]])
    assert scores.kept(np.array([[1, 1, 1, 2, 2, 2, 1, 2]]), truth) == 2 / 4


def test_boundary_f():
    columns = np.indices((300, 400))[1]  # outlines meet within 3.75 pixels
    people = [columns // 200, (columns >= 100) * 1]
    ours = (columns >= 203) * 1 + (columns >= 104) + (columns >= 300)
    assert scores.boundary_f([(ours, people)]) == pytest.approx(2 / (3 + 2))
    assert scores.boundary_f([(0 * ours, people)]) == 0


def test_through():
    rows, columns = np.indices((300, 400))  # pairs are 5 pixels deep on each side
    truth = np.where(columns < 200, 1, 2)
    assert scores.through((rows < 75) & (columns >= 200), truth) == 0.75
    assert scores.through(columns >= 204, truth) == 0
    assert scores.through(columns >= 205, truth) == 1
    assert scores.through(rows, np.where(abs(columns - 200) < 5, 0, truth)) is None
