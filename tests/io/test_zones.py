"""Where zones lie, and what they are called."""

import uuid
from pathlib import Path

import numpy as np
import pytest
import rasterio
from leaves import feature, rectangle, save, save_shapes
from PIL import Image

from skimage_linseg import io, measure

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

LABELS = np.ones((90, 120), np.uint8)
HALVES = rectangle(0, 0, 40, 90), rectangle(40, 0, 120, 90)


def areas(name, image=None, **options):
    table = measure.material_table(LABELS, zones=io.read_zones(name, image, **options))
    return dict(zip(table["zone"].tolist(), table["area"].tolist(), strict=True))


def save_map(name, pixels, east, system="EPSG:32633"):
    place = rasterio.Affine(0.1, 0, east, 0, -0.1, 5e6)
    with rasterio.open(name, "w", "GTiff", 120, 90, 1, system, place, "uint8") as file:
        file.write(pixels, 1)


def test_a_raster_must_lie_on_the_picture():
    save_map("a.tif", LABELS, 5e5), save_map("z.tif", 2 * LABELS, 5e5 + 0.01)
    image = io.read_image("a.tif")
    assert areas("z.tif", image) == {2: 10800}
    for place in [5e5 + 1000], [5e5, "EPSG:32634"]:
        save_map("z.tif", LABELS, *place)
        with pytest.raises(ValueError, match="pixels from the picture"):
            areas("z.tif", image)


def test_smooth_edges_are_refused():
    y, x = np.indices((360, 480))
    zones = np.uint8(200 * (np.hypot(y - 180, x - 340) < 120) + (x < 100))
    Image.fromarray(zones).reduce(4).save("z.png")
    with pytest.raises(ValueError, match="smooth edges"):
        areas("z.png")
    save("z.png", zones[::4, ::4])
    assert list(areas("z.png")) == [1, 200]


def test_every_picture_gets_the_warning():
    save_shapes("z.json", [feature(rectangle(100, 0, 200, 90), name="a")])
    zones = io.read_zones("z.json")
    for _ in range(2):
        with pytest.warns(UserWarning, match="reach beyond"):
            measure.material_table(LABELS, zones=zones)


def classified(name, own_id):
    return {"properties": {"classification": {"name": name}}, "id": own_id}


@pytest.mark.filterwarnings("ignore:1 of the polygons have no")
@pytest.mark.parametrize(
    ("members", "names"),
    [
        ([{"properties": {"plot_id": n, "crop": "rye"}} for n in (2, 1.0)], ["2", "1"]),
        ([{"properties": {"id": n}} for n in (None, 1)], ["unnamed 1", "1"]),
        (
            [classified(x, str(uuid.UUID(int=len(x)))) for x in ("Tumor", "Stroma")],
            ["Tumor", "Stroma"],
        ),
        ([classified("Tumor", "PathAnnotationObject")] * 2, ["Tumor 1", "Tumor 2"]),
        ([{}, {}], ["1", "2"]),
    ],
)
def test_names(members, names):
    save_shapes(
        "z.json", [feature(x) | own for x, own in zip(HALVES, members, strict=True)]
    )
    assert areas("z.json") == dict(zip(names, (3600, 7200), strict=True))


def test_the_property_can_be_chosen():
    pairs = zip(HALVES, "ba", strict=True)
    save_shapes("z.json", [feature(x, Crop="rye", row=own) for x, own in pairs])
    with pytest.warns(UserWarning, match="by their place.*crop, row"):
        assert list(areas("z.json")) == ["1", "2"]
    assert areas("z.json", name_by="row") == {"b": 3600, "a": 7200}
    assert areas("z.json", name_by="Crop") == {"rye": 10800}
    with pytest.raises(ValueError, match="They have: crop, row"):
        areas("z.json", name_by="plot")


def test_coordinates_that_could_be_either_are_refused():
    save("a.png", LABELS), Path("a.pgw").write_text("1\n0\n0\n-1\n0.5\n89.5\n")
    save_shapes("z.json", [feature(rectangle(0, 0, 40, 30), name="a")])
    with pytest.raises(ValueError, match="both as pixels"):
        areas("z.json", io.read_image("a.png"))
    save_shapes("z.json", [feature(rectangle(0, 0, 40, 30), name="a")], crs="OGC:CRS84")
    with pytest.raises(ValueError, match="not georeferenced"):
        areas("z.json")


@pytest.mark.parametrize(
    "system",
    [
        "urn:ogc:def:crs,crs:EPSG::32633,crs:EPSG::5773",
        "urn:ogc:def:crs:EPSG:6.6:32633",
        "EPSG:32633+5773",
        "http://www.opengis.net/def/crs/EPSG/0/32633",
    ],
)
def test_names_of_coordinate_systems(system):
    save_map("a.tif", LABELS, 5e5)
    plot = feature(rectangle(5e5, 5e6, 5e5 + 4, 5e6 - 9), name="a")
    save_shapes("z.json", [plot], crs={"type": "name", "properties": {"name": system}})
    assert areas("z.json", io.read_image("a.tif")) == {"a": 3600}
