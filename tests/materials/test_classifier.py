"""MaterialClassifier: scikit-learn's conventions, and one result by every route."""

import pickle
from multiprocessing import get_context

import dask.array as da
import numpy as np
import pytest
from distributed import Client
from helpers import tray
from leaves import leaf, leaf_marks, photograph, save
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import KFold, cross_val_score
from sklearn.utils.validation import check_is_fitted

from skimage_linseg import MaterialClassifier, find_materials, io
from skimage_linseg.measure import material_table

PHOTO, _, MARKERS = tray(0)
IMAGE, TRUTH, OWN = tray(1)
MASK = np.indices(TRUTH.shape).sum(axis=0) < 300


@pytest.fixture
def model():
    names = ["tray", "green", "red"]
    return MaterialClassifier(names=names, ground="tray").fit([PHOTO], [MARKERS])


@pytest.mark.parametrize("markers", [None, OWN, 0 * OWN])
@pytest.mark.parametrize("mask", [None, MASK])
def test_it_gives_what_find_materials_does(model, markers, mask):
    options = {"mask": mask, "return_doubt": True}
    labels, doubt = model.predict(IMAGE, markers, **options)
    expected = find_materials(IMAGE, markers, examples=[(PHOTO, MARKERS)], **options)
    np.testing.assert_array_equal((labels, doubt), expected)
    assert np.mean(labels == TRUTH * (True if mask is None else mask)) > 0.98


def test_what_was_learnt_is_in_attributes(model):
    assert model.classes_.tolist() == [1, 2, 3]
    assert (model.names_, model.colours_) == (["tray", "green", "red"], [None] * 3)
    assert model.set_params(names=list("abc"), ground=1).names_ == list("abc")
    assert repr(model) == "MaterialClassifier(ground=1, names=['a', 'b', 'c'])"
    assert not hasattr(MaterialClassifier(), "classes_")


def test_it_goes_to_another_process(model):
    with get_context("spawn").Pool(1) as pool:
        found = pool.apply_async(model.predict, [IMAGE]).get(600)
    np.testing.assert_array_equal(found, model.predict(IMAGE))


def test_fit_starts_anew_and_partial_fit_adds(model):
    both = MaterialClassifier().fit([PHOTO, IMAGE], [MARKERS, OWN])
    other = tray(2)[0]
    found = model.partial_fit([IMAGE], [OWN]).predict(other, return_doubt=True)
    np.testing.assert_array_equal(found, both.predict(other, return_doubt=True))
    assert both.fit([PHOTO], [7 * MARKERS]).classes_.tolist() == [7, 14, 21]


def test_it_keeps_its_own_copy_of_the_examples(tmp_path):
    photo, markers = PHOTO.copy(), MARKERS.copy()
    model = MaterialClassifier().fit([photo], [markers])
    photo[:], markers[:] = 0, 1
    pickle.loads(pickle.dumps(model)).save(tmp_path / "a.linseg")
    found = MaterialClassifier.load(tmp_path / "a.linseg").predict(IMAGE)
    np.testing.assert_array_equal(found, model.predict(IMAGE))


@pytest.mark.parametrize("cluster", [False, True])
def test_a_dask_array_gives_the_whole_image_s_labels(cluster):
    model = MaterialClassifier().fit([leaf()[0]], [leaf_marks()])
    image = photograph(leaf()[1].repeat(7, 0).repeat(7, 1))
    mask = np.indices(image.shape[:2]).sum(axis=0) > 200
    expected = model.predict(image, mask=mask, return_doubt=True)
    options = {"n_workers": 1, "dashboard_address": None, "processes": True}
    with Client(**options) if cluster else da.core.config.set(scheduler="threads"):
        lazy = da.from_array(image, (300, 500, 1))
        labels, doubt = model.predict(lazy, mask=mask, return_doubt=True)
        assert isinstance(labels, da.Array)
        np.testing.assert_array_equal(labels.compute(), expected[0])
        table = material_table(labels, doubt=doubt, ground=1, zones="pieces")
    whole = material_table(expected[0], doubt=expected[1], ground=1, zones="pieces")
    assert table["area"].tolist() == whole["area"].tolist() == [0, 137_200, 19_600]
    np.testing.assert_allclose(table["doubt"], whole["doubt"], 1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: MaterialClassifier().predict(IMAGE), "not fitted"),
        (lambda m: MaterialClassifier().save("a.linseg"), "not fitted"),
        (lambda m: m.fit(PHOTO, MARKERS), r"fit\(\[photo\], \[markers\]\)"),
        (lambda m: m.fit([], []), "0 images"),
        (lambda m: m.fit([PHOTO, IMAGE], [MARKERS]), "2 images and 1 markers"),
        (lambda m: m.fit(["a.jpg"], [MARKERS]), "not a file name"),
        (lambda m: m.fit([PHOTO, IMAGE[1:]], [MARKERS, OWN]), r"images\[1\].*shape"),
        (lambda m: m.fit([PHOTO], [MARKERS.clip(0, 2)]), "3 names for 2 classes"),
        (lambda m: m.partial_fit([PHOTO[..., 0]], [MARKERS]), "3 bands"),
        (lambda m: m.predict(IMAGE[..., 0]), "3 bands"),
        (lambda m: m.predict(da.from_array(IMAGE), OWN), "takes no markers"),
        (lambda m: m.set_params(name="a"), "Invalid parameter 'name'"),
    ],
)
def test_a_mistake_is_named_and_loses_nothing(model, call, message):
    before = model.predict(IMAGE)
    with pytest.raises((TypeError, ValueError), match=message):
        call(model)
    np.testing.assert_array_equal(model.predict(IMAGE), before)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": "a,b,c"}, "names must be a list"),
        ({"names": ["a", "a", "b"]}, "repeated"),
        ({"ground": "paper"}, "'paper' is no class"),
        ({"ground": 1.0}, "ground must be"),
        ({"pixel_size": 0.05}, 'pixel_size="0.05mm"'),
        ({"workers": 0}, "workers"),
    ],
)
def test_parameters_are_checked_by_fit(options, message):
    model = MaterialClassifier(**options)
    with pytest.raises((TypeError, ValueError), match=message):
        model.fit([PHOTO], [MARKERS])


def test_it_is_one_of_scikit_learns_classifiers(model):
    assert is_classifier(model)
    with pytest.raises(NotFittedError):
        clone(model).predict(IMAGE)
    check_is_fitted(model)
    again = clone(model).fit([PHOTO], [MARKERS])
    assert again.get_params() == model.get_params()
    np.testing.assert_array_equal(again.predict(IMAGE), model.predict(IMAGE))
    right = np.mean(model.predict(IMAGE) == TRUTH)
    assert model.score([IMAGE], [TRUTH]) == pytest.approx(right)
    scores = cross_val_score(model, [PHOTO, IMAGE], [MARKERS, OWN], cv=KFold(2))
    assert scores.min() > 0.9


def test_it_takes_and_saves_a_pixel_size_that_was_read(tmp_path):
    save(tmp_path / "a.png", PHOTO, dpi=(254, 254))
    model = MaterialClassifier(pixel_size=io.read_pixel_size(tmp_path / "a.png"))
    model.fit([PHOTO], [MARKERS]).save(tmp_path / "a.linseg")
    for own in model, MaterialClassifier.load(tmp_path / "a.linseg"):
        found = material_table(TRUTH, model=own)
        assert found["area_mm2"] == pytest.approx(found["area"] / 100)
