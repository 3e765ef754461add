"""A pixel's size, as a file gives it: by a scanner, a microscope or a map."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import warn
from .._base.input.blocks import Shape
from .._base.units import Units
from ._files import geo
from ._files.formats import GEO
from ._files.photo import Tags
from ._files.reading import Source
from ._files.scales import INCH, read_stated
from ._images import PathLike, checked_series, naming

_NONE_STATED = 'The file states no resolution. Give it, as in pixel_size="600dpi".'
_COARSE = 20  # micrometres: areas of larger pixels are given in square millimetres
# All in dots per inch:
_NOMINAL = 180, 240, 300, 350  # which cameras write
_SCREENS = 64, 72, 96, 120, 144, 192  # which programs write when they know nothing
_SCANNERS = 75, 240, 254, 266, 360, 508, 720, *range(100, 1000, 50)
_FINE = 1000  # no screen has so many, and a microscope may state any number beyond
_SCANNER = re.compile("scan|perfection|expression|lide|mfp|[md][fc][cp]-", re.I)
_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563  # of WGS 84
_NODES = 129  # along each side of a map, at which a pixel is measured
_STEP = 0.25  # pixels, to either side of a node


def read_pixel_size(path: PathLike, *, series: int | None = None) -> Any:
    """Read the size of an image's pixels from its file.

    Parameters
    ----------
    path : str or path-like
        A georeferenced image, which needs the ``geo`` extra, or else a scan that states
        its resolution, or a TIFF with the calibration of ImageJ, OME, Aperio, FEI,
        Zeiss or Olympus.
    series : int, optional
        As in `read_image`.

    Returns
    -------
    object
        The `pixel_size` of `~skimage_linseg.measure.material_table`. A map gives square
        metres on the ground, whatever its projection. A scan gives square millimetres,
        and a microscope square micrometres.

    Raises
    ------
    ValueError
        If the file does not say, is from a camera, or states a resolution that no
        scanner has, such as a screen's 72 or 96 dpi.

    Examples
    --------
    >>> from skimage_linseg import io, measure
    >>> size = io.read_pixel_size("field.tif")  # doctest: +SKIP
    >>> measure.material_table(labels, pixel_size=size)["area_m2"]  # doctest: +SKIP
    """
    with naming(path) as file:
        source = Source(file, checked_series(series))
        photo = next(source.frames(tiled=None)).photo
        found = map_units(photo.georeferencing, photo.pixels.shape[:2])
        return found or stated_units(source)


def stated_units(source: Source) -> Units:
    """Return the pixel's area by the file's calibration or dots per inch, or raise."""
    width, height, calibrated, camera, device = read_stated(source.path, source.series)
    if not (0 < width < math.inf and 0 < height < math.inf):
        raise ValueError(_NONE_STATED)
    # PNG holds whole dots to the metre, so that 300 comes back as 299.9994.
    dots = (INCH / side for side in (width, height))
    across, down = (round(x) if abs(x - round(x)) < 0.02 else x for x in dots)
    if calibrated and across not in _SCREENS:
        unit, scale = ("um", 1.0) if width < _COARSE else ("mm", 1e-3)
        return Units(
            unit, np.array([[width * height * scale**2]]), None, height / width
        )
    if min(across, down) <= 1:
        raise ValueError(_NONE_STATED)
    if camera or (across in _NOMINAL and device and not _SCANNER.search(device)):
        those = "cameras do at any distance"
    elif not all(x in _SCANNERS or x >= _FINE for x in (across, down)):
        those = "a screen may, but no scanner does"
    else:
        return Units.of_dpi(across, down)
    raise ValueError(
        f"The file states {across:.0f} dpi, as {those}. Give the true size or a "
        f'reference, or pixel_size="{across:.6g}dpi" if that is so.'
    )


def map_units(tags: Tags, shape: Shape) -> Units | None:
    """Return square metres on the ellipsoid, whatever the projection does to them."""
    if not geo.is_placed(tags):
        return None
    if GEO.lacking:
        warn(f"Areas in square metres need an extra: {GEO.lacking}.")
        return None
    if (placement := geo.placement(tags)) is None:
        return None
    place, system = placement
    if not system:
        warn("It names no coordinate system. For real areas, pass pixel_size.")
        return None
    with np.errstate(invalid="ignore"):
        areas, aspects = _on_the_ground(place, system, shape)
    if not np.isfinite(areas).all():
        warn("It cannot be placed on the earth. For real areas, pass pixel_size.")
        return None
    return Units("m", areas, shape, aspects)


def _on_the_ground(place: Any, system: Any, shape: Shape) -> NDArray[np.float64]:
    """Return a pixel's area, and its height over its width, at the nodes of a grid."""
    from rasterio import warp

    rows, columns = np.meshgrid(
        *(np.linspace(0.5, side - 0.5, min(side, _NODES)) for side in shape),
        indexing="ij",
    )
    steps = _STEP * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[..., np.newaxis]
    x, y = geo.moved(place, columns.ravel() + steps[0], rows.ravel() + steps[1])
    try:
        degrees = warp.transform(system, "OGC:CRS84", x.ravel(), y.ravel())
    except Exception:  # rasterio does not export the classes of GDAL's errors
        return np.full((2, 1, 1), np.nan)
    right, left, down, up = _in_space(*np.radians(degrees)).reshape(4, *rows.shape, 3)
    areas = np.linalg.norm(np.cross(right - left, down - up), axis=-1)
    heights, widths = np.linalg.norm([down - up, right - left], axis=-1)
    return np.array([areas / (2 * _STEP) ** 2, heights / widths])


def _in_space(longitudes: Any, latitudes: Any) -> NDArray[np.float64]:
    squash, sines = (1 - _FLATTENING) ** 2, np.sin(latitudes)
    normals = _RADIUS / np.sqrt(1 - (1 - squash) * sines**2)
    rings = normals * np.cos(latitudes)
    return np.column_stack(
        [
            rings * np.cos(longitudes),
            rings * np.sin(longitudes),
            normals * squash * sines,
        ]
    )
