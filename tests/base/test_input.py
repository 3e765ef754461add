"""Every ordinary form of an image gives one result; the rest are refused."""

import re

import numpy as np
import pytest
import xarray
from helpers import assert_well_formed, picture
from PIL import Image
from skimage import data
from skimage.color import rgb2lab

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import segment_tiled
from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._base.input.levels import find_levels
from skimage_linseg._base.input.survey import survey
from skimage_linseg.evaluation import dichromatic_scene, score

PHOTO = data.coffee()[::4, ::2]
SCENE = dichromatic_scene(objects=["glossy", "matte", "flat"], shadows=False, rng=3)


def read_only(image):
    image = image.copy()
    image.flags.writeable = False
    return image


def opaque(image):
    return np.dstack([image, np.full(image.shape[:2], 255, np.uint8)])


class OnlyArray:
    dtype, shape = "foreign.uint8", ()

    def __init__(self, image):
        self.image = image

    def __array__(self, dtype=None, copy=None):
        return self.image


class OnlyDLPack:
    def __init__(self, image):
        self.image = image.copy()

    def __dlpack__(self, **options):
        return self.image.__dlpack__(**options)


FORMS = {
    "__array__": OnlyArray,
    "DLPack": OnlyDLPack,
    "xarray": xarray.DataArray,
    "float64": lambda im: im / 255,
    "float32": lambda im: im.astype(np.float32) / 255,
    "float16": lambda im: (im / 255).astype(np.float16),
    "float to 255": lambda im: im.astype(float),
    "uint16": lambda im: im.astype(np.uint16) * 257,
    "10 bits, shifted": lambda im: im.astype(np.uint16) << 2,
    "12 bits, shifted": lambda im: im.astype(np.uint16) << 4,
    "12 bits, stretched": lambda im: np.rint(im / 255 * 4095).astype(np.uint16),
    "14 bits, stretched": lambda im: (im / 255 * 16383).astype(np.uint16),
    "int32": lambda im: im.astype(np.int32),
    "int64": lambda im: im.astype(np.int64),
    "big-endian": lambda im: (im.astype(np.uint16) * 257).astype(">u2"),
    "big-endian float": lambda im: (im / 255).astype(">f4"),
    "lists": lambda im: im.tolist(),
    "PIL": Image.fromarray,
    "Fortran": np.asfortranarray,
    "strided": lambda im: im.repeat(2, axis=1)[:, ::2],
    "reversed": lambda im: im[::-1, ::-1].copy()[::-1, ::-1],
    "read-only": read_only,
    "opaque RGBA": opaque,
    "masked array": np.ma.masked_array,
}


@pytest.mark.parametrize("image", [PHOTO, PHOTO // 3], ids=["bright", "dark"])
@pytest.mark.parametrize("form", FORMS)
def test_the_same_picture_gives_the_same_labels(form, image):
    np.testing.assert_array_equal(segment(FORMS[form](image)), segment(image))


def test_deep_data_do_not_depend_on_their_container():
    rng = np.random.default_rng(0)
    deep = PHOTO.astype(np.uint16) * 16 + rng.integers(0, 16, PHOTO.shape, np.uint16)
    for other in (deep * 16, deep / 4095, deep.astype(np.float32)):
        np.testing.assert_array_equal(segment(other), segment(deep))


def test_memmap(tmp_path):
    np.save(tmp_path / "photo.npy", PHOTO)
    mapped = np.load(tmp_path / "photo.npy", mmap_mode="r")
    np.testing.assert_array_equal(segment(mapped), segment(PHOTO))


@pytest.mark.parametrize("axis", [0, 1, 2, -2, -3])
def test_channels_on_any_axis(axis):
    moved = np.moveaxis(PHOTO, -1, axis)
    np.testing.assert_array_equal(segment(moved, channel_axis=axis), segment(PHOTO))


def test_the_paper_method_follows_dtype_ranges_or_asks():
    expected = segment(PHOTO, method="paper")
    for form in ("float64", "float32", "uint16", "big-endian", "PIL"):
        np.testing.assert_array_equal(
            segment(FORMS[form](PHOTO), method="paper"), expected
        )
    for form in ("float to 255", "int32", "int64"):
        with pytest.raises(ValueError, match="white_level"):
            segment(FORMS[form](PHOTO), method="paper")
        told = segment(FORMS[form](PHOTO), method="paper", white_level=255)
        np.testing.assert_array_equal(told, expected)
    with pytest.raises(ValueError, match="white_level=4095"):
        segment(FORMS["12 bits, shifted"](PHOTO), method="paper")


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_grey_in_any_form(method):
    grey = data.camera()[::2, ::2]
    labels = segment(grey, method=method)
    assert labels.max() > 4
    assert (
        len({labels[20, 20], labels[120, 40], labels[220, 230]}) == 3
    )  # sky, coat, grass
    for other, axis in [
        (grey, None),
        (grey[..., None], -1),
        (grey[..., None], None),
        (np.dstack([grey] * 3), -1),
    ]:
        np.testing.assert_array_equal(
            segment(other, method=method, channel_axis=axis), labels
        )


@pytest.mark.parametrize("tint", [(1, 1, 1), (1, 0.9, 0.75)])
def test_each_coin_is_a_segment(tint):
    labels = segment(np.rint(data.coins()[..., None] * tint).astype(np.uint8))
    sizes = np.bincount(labels.ravel())
    assert 22 <= np.count_nonzero((sizes > 800) & (sizes < 3600)) <= 28


def test_bool():
    image = np.zeros((60, 80), bool)
    image[15:45, 20:50] = True
    np.testing.assert_array_equal(segment(image), image + 1)


def hot_pixels(image):
    image = image / 255 + np.random.default_rng(0).normal(0, 1e-3, image.shape)
    image[::97, ::89] = 5000
    return image


@pytest.mark.parametrize(
    "change",
    [
        lambda im: im[..., ::-1],
        lambda im: im * 1234.5,
        lambda im: im * 1e-9,
        lambda im: im / 255 - 0.02,
        hot_pixels,
    ],
    ids=["BGR", "HDR", "tiny", "black level", "hot pixels"],
)
def test_unusual_values_are_as_good(change):
    assert score([segment(change(SCENE.image))], [SCENE]).miou > 0.95


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("hidden", [0, 1e9, -1e9, np.nan, np.inf])
def test_what_lies_under_a_mask_has_no_effect(method, hidden):
    mask = np.ones(PHOTO.shape[:2], bool)
    mask[30:60, 240:280] = mask[:, 100] = False
    expected = segment(PHOTO, method=method, mask=mask)
    assert_well_formed(expected, mask)
    image = np.where(mask[..., None], PHOTO / 255, hidden)
    for form, given in [
        (image, mask),
        (image, mask.astype(np.uint8) * 255),
        (np.dstack([image, mask]), None),
        (np.ma.masked_array(image, np.dstack([~mask] * 3)), None),
    ]:
        np.testing.assert_array_equal(
            segment(form, method=method, mask=given), expected
        )


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "paper"}, {"exact": True}, {"n_segments": 3, "min_size": 9}],
)
def test_an_empty_mask(options):
    assert not segment(picture(), mask=np.zeros((72, 96), bool), **options).any()


def huge():
    return np.broadcast_to(np.uint8(0), (40_000, 40_000, 3))


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (np.full((4, 5, 3), np.nan), {}, "NaN"),
        (np.array([[0, -np.inf]]), {}, "infinity"),
        (np.zeros((0, 5, 3)), {}, "empty"),
        ([], {}, "empty"),
        (np.zeros((4, 5, 3), complex), {}, "real numbers"),
        (np.zeros((4, 5, 3), object), {}, "real numbers"),
        (None, {}, "None.*cv2.imread"),
        ("photo.png", {}, "imread"),
        ([[1, 2], [3]], {}, "rectangular"),
        (np.zeros((3, 300, 400)), {}, "channel_axis=0"),
        (np.broadcast_to(0, (300, 300, 2049)), {}, "channel_axis"),
        (np.zeros((8, 9, 5)), {"method": "paper"}, "no meaning for 5 bands"),
        (np.zeros((8, 9, 3)), {"alpha": True}, "RGBA"),
        (np.zeros((8, 9, 4)), {"alpha": "no"}, "True or False"),
        *((rgb2lab(getattr(data, n)()), {}, "lab2rgb") for n in ("coffee", "chelsea")),
        (np.zeros((7, 8, 3)), {"channel_axis": None}, "volume"),
        (np.zeros((2, 8, 9, 3)), {}, "volume"),
        (np.zeros((7, 8, 3)), {"channel_axis": 3}, "out of range"),
        (np.full((4, 5, 3), [50.0, -30, 20]), {}, "lab2rgb"),
        (PHOTO, {"mask": np.ones((3, 3), bool)}, "mask has shape"),
        (PHOTO, {"mask": np.full(PHOTO.shape[:2], 0.5)}, "Threshold"),
        (huge(), {}, "segment_tiled"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(image, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        segment(image, **options)


def test_torch_tensors():
    torch = pytest.importorskip("torch")
    tensor = torch.tensor(np.moveaxis(PHOTO, -1, 0).astype("f4"), requires_grad=True)
    for form in (tensor, tensor.to(torch.bfloat16), tensor.to(torch.uint8)):
        np.testing.assert_array_equal(segment(form, channel_axis=0), segment(PHOTO))


@pytest.mark.parametrize(
    ("image", "options"),
    [
        *((FORMS[form](PHOTO), {}) for form in ("lists", "__array__", "DLPack")),
        (Image.fromarray(PHOTO).quantize(), {}),
        (Image.fromarray(PHOTO).convert("CMYK"), {}),
        (xarray.DataArray(np.moveaxis(PHOTO, -1, 0)), {"channel_axis": 0}),
        (xarray.DataArray(np.moveaxis(PHOTO, -1, 0)).chunk(50), {"channel_axis": 0}),
        (np.ma.masked_less(PHOTO, 3), {}),
        (PHOTO, {"mask": xarray.DataArray(PHOTO[..., 0] > 30)}),
    ],
)
def test_both_calls_have_one_door(image, options):
    labels = segment(image, **options)
    assert labels.max() > 3
    np.testing.assert_array_equal(segment_tiled(image, **options), labels)


@pytest.mark.parametrize("call", [segment, segment_tiled])
@pytest.mark.parametrize("axis", [None, 0, 1, -1])
def test_the_advice_for_nan_works(call, axis):
    image = np.where(PHOTO > 250, np.nan, PHOTO / 255)
    image = image[..., 0] if axis is None else np.moveaxis(image, -1, axis)
    with pytest.raises(ValueError, match="NaN") as caught:
        call(image, channel_axis=axis)
    mask = eval(re.search("mask=(.*), or", str(caught.value))[1])
    assert_well_formed(np.asarray(call(image, channel_axis=axis, mask=mask)), mask)


@pytest.mark.parametrize("dtype", ["u1", "u2", "i8", "f4"])
def test_a_dark_picture_of_multiples_of_4_has_8_bits(dtype):
    dark = (PHOTO // 8 * 4).astype(dtype)
    levels = find_levels(survey(as_picture(dark)), dark.dtype, None, True)
    assert levels.full_scale == 255


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PHOTO, 100), r"0\.1 to 16.*n_segments"),
        ((np.moveaxis(PHOTO[:, :200], -1, 0),), "channel_axis=0"),
        ((np.dstack([PHOTO, PHOTO[::-1, :, 0].clip(1)]),), "alpha=False"),
    ],
    ids=["scale", "bands first", "not alpha"],
)
@pytest.mark.parametrize("call", [segment, segment_tiled])
def test_a_likely_slip_gets_one_warning_at_the_callers_line(call, arguments, message):
    with pytest.warns(UserWarning, match=message) as caught:
        np.asarray(call(*arguments))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("top", [1.0, 255])
def test_a_real_alpha_gets_no_warning(top):
    alpha = (40 - np.hypot(*(np.indices(PHOTO.shape[:2]) - 50))).clip(0, 3) / 3
    assert_well_formed(segment(np.dstack([PHOTO / 255, alpha]) * top), alpha > 0)


def test_a_fourth_band_that_would_mask_pixels_is_refused():
    band = PHOTO[::-1, :, 0].copy()
    band[0, :9] = 0
    with pytest.raises(ValueError, match="alpha=False"):
        segment(np.dstack([PHOTO, band]))
