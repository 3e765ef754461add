"""What is measured of a block, and how its labels are kept."""

from collections import defaultdict

import numpy as np
import pytest
from helpers import picture

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._base.input.blocks import Box
from skimage_linseg._segment.pixels import runs, source
from skimage_linseg._segment.pixels.measure import Reach, Window, measure


@pytest.mark.parametrize("block", [Box(0, 0, 9, 11), Box(2, 1, 7, 8), Box(6, 0, 9, 10)])
@pytest.mark.parametrize("reach", [Reach(0, 1), Reach(1, 4)])
@pytest.mark.parametrize("bands", [2, 3])
def test_the_sides_of_boundaries_against_plain_loops(block, reach, bands):
    rng = np.random.default_rng(0)
    planes, valid = rng.random((bands, 9, 11), "f4"), rng.random((9, 11)) < 0.85
    labels = np.where(valid, rng.integers(0, 3, valid.shape), -1)[block.slices]
    height, width = labels.shape
    owners = {
        (y + block.top, x + block.left): n for (y, x), n in np.ndenumerate(labels)
    }
    inside = list(owners)
    if block.right < 11:
        owners |= {(block.top + i, block.right): 3 + i for i in range(height)}
    if block.bottom < 9:
        owners |= {(block.bottom, block.left + i): 3 + height + i for i in range(width)}

    def behind(pixel, away):
        colours, chosen = [], pixel
        for distance in reach:
            sample = tuple(np.clip(np.add(pixel, distance * away), 0, (8, 10)))
            chosen = sample if valid[sample] else chosen
            colours.extend(planes[:, *chosen])
        return colours

    expected = defaultdict(float)
    for first in inside:
        for step in np.eye(2, dtype=int):
            second = tuple(first + step)
            a, b = owners[first], owners.get(second, -1)
            if a != b and min(a, b) >= 0:
                sides = sorted([(a, behind(first, -step)), (b, behind(second, step))])
                sums = np.array([1, 0, 0, *sides[0][1], *sides[1][1]], float)
                expected[min(a, b), max(a, b)] += sums

    window = Window(planes, valid, block, 0, 11)
    found = measure(window, labels.astype("i4"), 3, 3, reach, contrasts=True)
    pairs = list(map(tuple, found.ends.tolist()))
    assert sorted(pairs) == sorted(expected)
    np.testing.assert_allclose(found.sides, [expected[pair] for pair in pairs])


@pytest.mark.parametrize("count", [5, 70_000])
@pytest.mark.parametrize("run", [1, 30])
def test_labels_are_kept_whole_and_as_runs_only_if_that_is_smaller(count, run):
    labels = np.random.default_rng(0).integers(-1, count, 600 // run, "i4")
    labels = labels.repeat(run).reshape(24, 25)
    kept = runs.shrink(labels, count)
    assert isinstance(kept, runs.Runs) == (run > 1)
    np.testing.assert_array_equal(runs.unpack(kept), labels)


@pytest.mark.parametrize("options", [{}, {"n_segments": 5000}, {"method": "paper"}])
def test_runs_change_no_label(options, monkeypatch):
    image, mask = picture(shape=(530, 600)), np.tri(530, 600, 200, bool)
    expected = segment(image, mask=mask, **options)
    monkeypatch.setattr(source, "_RUNS_ABOVE", 0)
    np.testing.assert_array_equal(segment(image, mask=mask, **options), expected)
