"""Our labels lie where GDAL puts the image, whatever lies beside it."""

import json
from pathlib import Path

import pytest
import rasterio
import rasterio.features
import tifffile
from helpers import picture
from PIL import Image
from rasterio.control import GroundControlPoint

from skimage_linseg._cli import main
from skimage_linseg.io._files import geo, sidecars

RGB = picture().clip(1)
RGB[:8] = 0
UTM, OTHER = map(rasterio.CRS.from_epsg, (32633, 32720))
PLACE = rasterio.Affine(10, 0, 5e5, 0, -10, 4e6)
POINTS = "".join(
    f'<GCP Id="{i}" Pixel="{x}" Line="{y}" X="{6e5 + 2 * x}" Y="{5e6 - 2 * y}"/>'
    for i, (x, y) in enumerate([(0, 0), (90, 0), (0, 70), (90, 70)])
)
NOTES = {
    "transform": "<GeoTransform>7e5, 2, 0.5, 5e6, 0.5, -2</GeoTransform>",
    "system": f"<SRS>{OTHER.to_wkt()}</SRS>",
    "points": f"<GCPList Projection='{OTHER.to_wkt()}'>{POINTS}</GCPList>",
    "no data": "".join(
        f'<PAMRasterBand band="{n}"><NoDataValue>0</NoDataValue></PAMRasterBand>'
        for n in (1, 2, 3)
    ),
}
WORLD = "10\n0\n0\n-10\n500005\n3999995\n"

pytestmark = [
    pytest.mark.usefixtures("in_an_empty_folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]


def save(name, notes=None, **options):
    if name.endswith(".tif"):
        tifffile.imwrite(name, RGB, extratags=geo.tags_for(UTM, PLACE))
    else:
        Image.fromarray(RGB).save(name, **options)
    if notes is not None:
        Path(f"{name}.aux.xml").write_text(f"<PAMDataset>{notes}</PAMDataset>")


def as_gdal_sees(name):
    with rasterio.open(name) as file:
        points, system = file.gcps
        points = [(x.col, x.row, x.x, x.y) for x in points]
        placed = not file.transform.is_identity
        place = (file.transform, file.crs) if placed else (points, system)
        return file.shape, place, (file.dataset_mask() > 0).tolist()


def agrees(name):
    assert main([name, "--format", "tiff", "-f"]) == 0
    return as_gdal_sees("a.labels.tiff") == as_gdal_sees(name)


@pytest.mark.parametrize("world", [False, True])
@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.jpg"])
@pytest.mark.parametrize("kind", NOTES)
def test_gdals_notes(name, kind, world):
    save(name, NOTES[kind], quality=100, subsampling=0)
    if world:
        Path("a.wld").write_text(WORLD)
    assert agrees(name)


@pytest.mark.parametrize("beside", ["a.tif.aux.xml", "a.tfw"])
def test_without_rasterio_the_picture_is_refused(beside, monkeypatch, capsys):
    save("a.tif"), Path(beside).touch()
    monkeypatch.setattr(sidecars, "find_spec", lambda name: None)
    assert main(["a.tif"]) == 1
    assert "skimage-linseg[geo]" in capsys.readouterr().err


def test_envis_control_points():
    Path("a.img").write_bytes(RGB.tobytes())
    Path("a.hdr").write_text(
        "ENVI\nsamples = 96\nlines = 72\nbands = 3\ndata type = 1\ninterleave = bip\n"
        "geo points = {1, 1, 50, 10, 90, 1, 50, 11, 1, 70, 49, 10}\n"
    )
    assert agrees("a.img")
    assert len(as_gdal_sees("a.labels.tiff")[1][0]) == 3


@pytest.mark.parametrize("name", ["a.jpg", "a.png"])
def test_a_placed_picture_is_not_turned(name):
    exif = Image.Exif()
    exif[274] = 6
    save(name, exif=exif), Path("a.wld").write_text(WORLD)
    assert agrees(name)


@pytest.mark.parametrize(
    ("pixels", "bounds"),
    [
        ([(5, 5)], (0, 0, 96, 72)),
        ([(0, 0), (9, 9), (20, 20)], (0, 0, 96, 72)),
        ([(0, 0), (9, 20)], (100, 56, 292, 200)),
        ([(0, 0), (9, 20), (50, 3)], (100, 56, 292, 200)),
    ],
)
def test_too_few_control_points_leave_pixels(pixels, bounds, capsys):
    points = [GroundControlPoint(y, x, 100 + 2 * x, 200 - 2 * y) for x, y in pixels]
    tifffile.imwrite("a.tif", RGB, extratags=geo.tags_for(UTM, None, gcps=points))
    assert main(["a.tif", "--polygons"]) == 0
    found = json.loads(Path("a.geojson").read_text())
    assert rasterio.features.bounds(found) == pytest.approx(bounds)
    assert ("crs" in found) == bool(bounds[0])
    assert ("control points" in capsys.readouterr().err) != bool(bounds[0])


@pytest.mark.parametrize(
    ("beside", "text"),
    [
        ("a.pgw", "0\n" * 6),
        ("a.wld", "nan\n" * 6),
        ("a.pgw", ""),
        ("a.png.aux.xml", ""),
        (
            "a.png.aux.xml",
            "<PAMDataset><GeoTransform>0,0,0,0,0,0</GeoTransform></PAMDataset>",
        ),
        ("a.png.msk", "notes"),
    ],
)
def test_a_damaged_side_file_is_refused(beside, text, capsys):
    save("a.png"), Path(beside).write_text(text)
    assert main(["a.png", "--format", "tiff"]) == 1
    said = capsys.readouterr().err
    assert beside in said or "has no extent" in said
    assert not Path("a.labels.tiff").exists()
