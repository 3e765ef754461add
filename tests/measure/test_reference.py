"""The scale that a card or a coin gives."""

from pathlib import Path

import numpy as np
import pytest
from seeds import grain, tray, tray_marks

from skimage_linseg import MaterialClassifier
from skimage_linseg._base.checks import collecting_warnings
from skimage_linseg.measure import material_table, object_table

SEED = np.pi * (12 * 0.04) ** 2  # in square centimetres, beside a card of 4


@pytest.fixture(scope="module")
def model():
    options = {"names": ["cloth", "seed", "card"], "ground": "cloth"}
    model = MaterialClassifier(**options, reference="card=4cm2")
    return model.fit([tray()[0]], [tray_marks()])


@pytest.mark.parametrize(("distance", "turn"), [(0.9, 0.2), (1.2, 0.8), (1.6, 0.1)])
def test_sizes_are_right_at_any_distance(model, distance, turn):
    labels = model.predict(tray(distance, (50, 60), turn=turn, seed=1)[0])
    table = object_table(labels, "seed", model=model, split=True)
    assert len(table["area"]) == 7
    assert table["pixel_size_cm"][0] == pytest.approx(0.04 * distance, rel=0.005)
    assert np.median(table["area_cm2"]) == pytest.approx(SEED, rel=0.015)
    table = material_table(labels, model=model)
    np.testing.assert_array_equal(table["percent"], [np.nan, 100, np.nan])
    assert table["area_cm2"][2] == pytest.approx(4)


@pytest.mark.parametrize(
    ("covered", "message"),
    [
        (np.s_[:90, :100], "is missing"),
        (np.s_[:30, :45], "another shape"),
        (np.s_[30:50, 55:100], "another shape"),
        (np.s_[:90, 69:100], "another shape"),
    ],
)
def test_a_card_that_is_covered_gives_no_scale(model, covered, message):
    _, labels = tray()
    labels[covered] = 1
    with pytest.warns(UserWarning, match=message):
        table = object_table(labels, "seed", model=model)
    with pytest.raises(ValueError, match="no scale"), collecting_warnings():
        object_table(labels, "seed", model=model, min_object="1mm2")
    assert np.isnan(table["length_cm"]).all()
    assert table["length"].all()


@pytest.mark.parametrize("covered", [np.s_[:30, :45], np.s_[30:50, 55:100]])
def test_with_no_examples_a_card_must_be_convex_and_even(covered):
    _, labels = tray()
    assert material_table(labels, reference="3=4cm2")["area_cm2"][2] == pytest.approx(4)
    labels[covered] = 1
    with pytest.warns(UserWarning, match="partly hidden"):
        assert np.isnan(material_table(labels, reference="3=4cm2")["area_cm2"]).all()


def test_a_strip_that_is_hidden_along_one_side_gives_no_scale(model):
    _, labels = tray(turn=0)
    labels[:19] = 1  # 4 of its 50 rows
    with pytest.warns(UserWarning, match="another shape"):
        assert np.isnan(material_table(labels, model=model)["area_cm2"]).all()


def test_a_card_that_is_cut_off_gives_no_scale(model):
    _, labels = tray(turn=0)
    for own in labels[16:], labels * (np.arange(160) > 15)[:, None]:
        with pytest.warns(UserWarning, match="cut by the frame"):
            assert np.isnan(material_table(own, model=model)["area_cm2"]).all()


def test_a_coin_is_given_by_its_diameter_and_its_glints_count():
    labels = 1 + (grain((120, 120), (60, 60), 50, 50) < 1)
    labels[40:50, 40:60] = 1
    table = material_table(labels, reference="2=25mm")
    assert table["pixel_size_mm"][0] == pytest.approx(0.25, rel=0.003)
    with pytest.warns(UserWarning, match="is not round"):
        material_table(tray()[1], reference="3=25mm")


def test_it_is_saved_with_the_model(model, tmp_path):
    model.save(tmp_path / "a.linseg")
    assert MaterialClassifier.load(tmp_path / "a.linseg").reference == "card=4cm2"


@pytest.mark.filterwarnings("ignore:The model was saved by")
def test_a_stored_model_of_version_2_opens():
    model = MaterialClassifier.load(
        Path(__file__).parents[1] / "stored/version-2.linseg"
    )
    table = material_table(model.predict(tray(1.2)[0]), model=model)
    assert table["name"].tolist() == ["cloth", "seed", "card"]
    assert table["pixel_size_cm"][0] == pytest.approx(0.048, rel=0.01)
