"""Floats from -1 to 1, as networks take them."""

import dask.array as da
import numpy as np
import pytest
from leaves import leaf, leaf_marks
from skimage import color, data

import skimage_linseg as linseg

pytestmark = pytest.mark.filterwarnings("ignore:The image runs from about -1")

PHOTO = data.coffee()[::2, ::2] / 255


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("gain", [1, 0.4])
def test_the_segments_are_those_from_0_to_1(method, gain):
    image = np.rint(PHOTO * gain * 255) / 255
    with pytest.warns(UserWarning, match="black at -1"):
        labels = linseg.linear_colour_segmentation(2 * image - 1, method=method)
    np.testing.assert_array_equal(
        labels, linseg.linear_colour_segmentation(image, method=method)
    )


def test_the_other_calls_agree_too():
    signed, labels = 2 * PHOTO - 1, linseg.linear_colour_segmentation(PHOTO)
    np.testing.assert_array_equal(linseg.segment_tiled(da.from_array(signed)), labels)
    matte = linseg.remove_highlights(PHOTO)
    np.testing.assert_allclose(
        linseg.remove_highlights(signed), 2 * matte - 1, atol=1e-4
    )
    found, expected = (linseg.region_models(x, labels) for x in (signed, PHOTO))
    np.testing.assert_allclose(
        found["mean_colour-0"], 2 * expected["mean_colour-0"] - 1
    )
    np.testing.assert_allclose(found["body_colour-1"], expected["body_colour-1"])
    image, truth = leaf()
    found = linseg.find_materials(image / 127.5 - 1, examples=[(image, leaf_marks())])
    np.testing.assert_array_equal(found, truth)


@pytest.mark.parametrize(
    "image", [color.rgb2lab(PHOTO), (PHOTO - 0.45) / 0.22], ids=range(2)
)
def test_lab_and_standardised_values_are_refused(image):
    with pytest.raises(ValueError, match="lab2rgb"):
        linseg.linear_colour_segmentation(image)
