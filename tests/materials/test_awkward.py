"""Pictures and marks at the edges of what is allowed."""

import numpy as np
import pytest
from helpers import tray

from skimage_linseg import find_materials

IMAGE, _, MARKERS = tray(0)
RANDOM = np.random.default_rng(0)
PICTURES = {
    "one pixel": np.full((1, 1, 3), 9, np.uint8),
    "one row": IMAGE[25:26],
    "one column": IMAGE[:, 25:26],
    "black": np.zeros((30, 40, 3), np.uint8),
    "white": np.ones((30, 40, 3)),
    "boolean": IMAGE > 100,
    "noise": RANDOM.random((60, 70, 3)),
    "tiny values": IMAGE * 1e-200,
    "huge values": IMAGE * 1e200,
    "a lamp": np.where(RANDOM.random((150, 250, 1)) < 1e-3, 1e7, IMAGE * 0.37),
    "slightly negative": IMAGE - 9.5,
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("name", PICTURES)
def test_any_picture_can_be_marked_be_an_example_or_follow_one(name, masked):
    image = PICTURES[name]
    markers, mask = np.zeros(image.shape[:2], int), np.ones(image.shape[:2], bool)
    markers[0, 0], markers[-1, -1] = 4, 2
    if masked:  # which leaves islands, with NaN between them
        mask[1:-1:3], mask[:, 1:-1:4] = False, False
    shown = np.where(mask[..., None], image, np.nan) if masked else image
    for picture, options, names in [
        (shown, {"markers": markers, "mask": mask}, {2, 4}),
        (shown, {"examples": [(IMAGE, MARKERS)], "mask": mask}, {1, 2, 3}),
        (IMAGE, {"examples": [(image, markers), (IMAGE, MARKERS)]}, {1, 2, 3, 4}),
        (IMAGE, {"markers": MARKERS, "examples": [(image, markers)]}, {1, 2, 3, 4}),
    ]:
        labels, doubt = find_materials(picture, return_doubt=True, **options)
        np.testing.assert_array_equal(labels > 0, options.get("mask", True))
        assert set(np.unique(labels[labels > 0])) <= names
        assert ((doubt >= 0) & (doubt <= 1)).all()
