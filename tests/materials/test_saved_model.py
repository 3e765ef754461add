"""The file of a model: it opens whole, or is refused quickly and clearly."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import tray
from leaves import leaf

from skimage_linseg import MaterialClassifier
from skimage_linseg.measure import material_table

STORED = Path(__file__).parents[1] / "stored"
PHOTO, _, MARKERS = tray(0)
IMAGE = tray(1)[0]

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


@pytest.mark.filterwarnings("ignore:The model was saved by")
def test_version_1_opens_whole():
    model = MaterialClassifier.load(STORED / "version-1.linseg")
    image, truth = leaf(30, 1)
    labels = model.predict(image)
    assert np.mean(labels == truth) > 0.99
    table = material_table(truth, model=model)
    assert table["name"].tolist() == ["paper", "leaf", "rust"]
    assert table["stroke_colour"].tolist() == ["#0050ff", "#00ffff", "#ff0000"]
    np.testing.assert_allclose(table["percent"], [np.nan, 81.25, 18.75])
    np.testing.assert_allclose(table["area_mm2"], [19, 6.5, 1.5])


def with_a_gap(image):
    gap = np.zeros(image.shape, bool)
    gap[100:, 200:] = True
    return np.ma.array(np.where(gap, np.nan, image), mask=gap)


FORMS = {
    "bytes": (lambda x: x, {}),
    "grey": (lambda x: x[..., 1], {}),
    "big-endian": (lambda x: x.astype(">u2") * 16, {"white_level": 4095}),
    "masked floats": (with_a_gap, {}),
    "four bands": (lambda x: x[..., [0, 1, 2, 0]], {"alpha": False}),
    "bands first": (lambda x: np.moveaxis(x, -1, 0), {"channel_axis": 0}),
}


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.filterwarnings("error")
def test_a_loaded_model_is_the_saved_one(name):
    form, options = FORMS[name]
    model = MaterialClassifier(names=list("abé"), ground=["a", 14], pixel_size="2um")
    model.set_params(**options).fit([form(PHOTO), form(IMAGE)], [7 * MARKERS] * 2)
    model.save("a.linseg")
    loaded = MaterialClassifier.load("a.linseg")
    assert loaded.get_params() == model.get_params()
    np.testing.assert_array_equal(
        *(x.predict(form(tray(2)[0]), return_doubt=True) for x in (loaded, model))
    )
    loaded.save("b.linseg")
    assert Path("a.linseg").read_bytes() == Path("b.linseg").read_bytes()


def test_the_format_is_the_documented_one():
    MaterialClassifier().fit([PHOTO], [MARKERS]).save("a.linseg")
    with np.load("a.linseg", allow_pickle=False) as file:
        header = json.loads(file["model.json"])
        (example,) = header["examples"]
        np.testing.assert_array_equal(file[example["pixels"]], PHOTO)
        np.testing.assert_array_equal(file[example["markers"]], MARKERS)
    assert (header["format"], header["version"]) == ("skimage-linseg model", 1)
    assert Path("a.linseg").stat().st_size < PHOTO.nbytes


def changed(members=None, **header):
    """Write the stored model with other members, or other fields in its header."""
    with zipfile.ZipFile(STORED / "version-1.linseg") as file:
        contents = {name: file.read(name) for name in file.namelist()}
    contents["model.json"] = json.dumps(json.loads(contents["model.json"]) | header)
    with zipfile.ZipFile("a.linseg", "w", zipfile.ZIP_DEFLATED) as file:
        for name, own in (contents | (members or {})).items():
            file.writestr(name, own)
    return "a.linseg"


def declaring(shape, dtype="|u1"):
    header = {"descr": dtype, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return {"0/pixels.npy": file.getvalue()}


@pytest.mark.parametrize("header", [{"release": "0.0.1"}, {"weights": "0"}])
def test_another_release_gets_a_note(header):
    with pytest.warns(UserWarning, match="Areas may differ"):
        assert len(MaterialClassifier.load(changed(**header)).classes_) == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3, "examples": "anything"}, "newer.*Upgrade"),
        ({"members": declaring((10**6, 10**6, 3))}, "than memory holds"),
        ({"members": declaring((20_000, 20_000, 2000), "<f8")}, "than memory holds"),
        ({"members": declaring((3000, 3000, 3))}, "damaged.*declares"),
        ({"members": declaring((2, 2, 3), "|O")}, "damaged.*object"),
        ({"members": {"model.json": "[" * 10**5}}, "damaged"),
        ({"format": "other"}, "no saved model"),
        ({"version": "1"}, "damaged"),
        ({"examples": []}, "no examples"),
        ({"classes": [{"label": -1}]}, "damaged"),
        ({"settings": {}}, "damaged"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        MaterialClassifier.load(changed(**change))


@pytest.mark.filterwarnings("ignore:The model was saved by")
def test_damage_anywhere_is_refused_or_harmless():
    whole, rng = (STORED / "version-1.linseg").read_bytes(), np.random.default_rng(0)
    image, refused = leaf(30, 1)[0], 0
    expected = MaterialClassifier.load(STORED / "version-1.linseg").predict(image)
    for place in [*rng.integers(len(whole), size=40), *range(-200, 100, 5)]:
        flipped = bytearray(whole)
        flipped[place] ^= 1 << rng.integers(8)
        for contents in flipped, whole[:place]:
            Path("a.linseg").write_bytes(contents)
            try:
                model = MaterialClassifier.load("a.linseg")
            except ValueError as error:
                refused += "damaged" in str(error)
            else:
                np.testing.assert_array_equal(model.predict(image), expected)
    assert refused > 150


@pytest.mark.filterwarnings("ignore:The model was saved by")
def test_in_version_1_any_text_is_a_name():
    names = ["paper", "green=healthy", "red=rust"]
    with (
        zipfile.ZipFile(STORED / "version-1.linseg") as old,
        zipfile.ZipFile("a.linseg", "w") as new,
    ):
        about = json.loads(old.read("model.json"))
        about["settings"]["names"] = names
        for member in old.namelist():
            is_json = member == "model.json"
            new.writestr(member, json.dumps(about) if is_json else old.read(member))
    MaterialClassifier.load("a.linseg").save("b.linseg")
    assert MaterialClassifier.load("b.linseg").names_ == names


def test_pixels_that_were_erased_are_not_kept():
    erased = np.dstack([PHOTO, np.full(PHOTO.shape[:2], 255, np.uint8)])
    erased[100:, 200:] = 1, 2, 3, 0
    MaterialClassifier().fit([erased], [MARKERS]).save("a.linseg")
    with np.load("a.linseg") as stored:
        (example,) = json.loads(stored["model.json"])["examples"]
        assert not stored[example["pixels"]][100:, 200:].any()
