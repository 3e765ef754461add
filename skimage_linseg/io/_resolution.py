"""A pixel's size, as a file gives it: by a scanner's resolution, or by a map."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

from .._checks import warn
from .._input.blocks import Shape
from ..measure._units import Units
from ._files import geo
from ._files.formats import GEO, TIFF, identify
from ._files.photo import Tags
from ._files.reading import plain_decoders, read_first
from ._images import PathLike, naming

_PER_INCH = {2: 1.0, 3: 2.54, 4: 25.4}  # by TIFF's code for the unit
_PLACEHOLDERS = 72, 96  # which cameras and editors write when they know nothing
_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563  # of WGS 84
_NODES = 129  # along each side of a map, at which a pixel is measured
_STEP = 0.25  # pixels, to either side of a node


def read_pixel_size(path: PathLike) -> Any:
    """Read the size of an image's pixels from its file.

    Parameters
    ----------
    path : str or path-like
        A georeferenced image, which needs the ``geo`` extra, or else a scan that states
        its resolution.

    Returns
    -------
    object
        The `pixel_size` of `~skimage_linseg.measure.material_table`. A map gives square
        metres on the ground, whatever its projection. A scan gives square millimetres.

    Raises
    ------
    ValueError
        If the file does not say, or states the 72 or 96 dpi that programs write when
        they know nothing.

    Examples
    --------
    >>> from skimage_linseg import io, measure
    >>> size = io.read_pixel_size("field.tif")  # doctest: +SKIP
    >>> measure.material_table(labels, pixel_size=size)["area_m2"]  # doctest: +SKIP
    """
    with naming(path) as file:
        photo = read_first(file, tiled=None)
        found = map_units(photo.georeferencing, photo.pixels.shape[:2])
        return found or stated_units(file)


def stated_units(path: Path) -> Units:
    """Return the pixel's area by the file's dots per inch, or raise."""
    across = down = 0.0
    with suppress(KeyError, OSError, ValueError), plain_decoders():
        if identify(path) is TIFF:
            with tifffile.TiffFile(path) as tiff:
                page = tiff.pages.first
                unit = _PER_INCH[page.resolutionunit]
                across, down = (unit * x for x in page.resolution)
        else:
            with Image.open(path) as image:
                across, down = map(float, image.info["dpi"])
    if not (across > 1 and down > 1):
        raise ValueError(
            'The file states no resolution. Give it, as in pixel_size="600dpi".'
        )
    if round(across) in _PLACEHOLDERS:
        raise ValueError(
            f"The file states {across:.0f} dpi, as those that know nothing do. Give "
            f'the true size, or pixel_size="{across:.0f}dpi" if that is so.'
        )
    # PNG holds whole dots to the metre, so that 300 comes back as 299.9994.
    across, down = (round(x) if abs(x - round(x)) < 0.02 else x for x in (across, down))
    return Units.of_dpi(across, down)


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
