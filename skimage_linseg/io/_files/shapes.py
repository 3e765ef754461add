"""Read GeoJSON or labelme, and find where the shapes lie. GDAL fills them in."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._base.input.blocks import Box, Shape
from . import geo, labelme
from .formats import GEO
from .photo import Tags

Points = NDArray[np.float64]  # (n, 2): x and y
_EXPORT = "Export it as GeoJSON again."
# Of a compound system, the first part is the horizontal one.
_CODE = re.compile(r"\b(EPSG|ESRI|IGNF|OGC)(?::[\d.]*:|/[\d.]+/|:)(?!def\b)(\w+)", re.I)
_KINDS = "Point", "LineString", "Polygon"
_EITHER = (
    "The shapes lie on it both as pixels and as its map's coordinates. If they are on "
    "the map, name the coordinate system of both. If they are pixels, measure a copy "
    "that is not georeferenced."
)
_UNPLACED = (
    "The shapes name the coordinate system {}, but the picture is not georeferenced. "
    "Georeference it, or if they are in pixels, delete their crs."
)
_FAR = 1e9  # pixels: GDAL counts them in 32 bits


class Part(NamedTuple):
    """A polygon with its holes, a line, or some points."""

    kind: str
    rings: list[Points]

    @property
    def area(self) -> float:
        # GDAL does all other geometry. Shapely would be a dependency for this alone.
        x, y = (self.rings[0] - self.rings[0][0]).T
        return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 * (self.kind == "Polygon")


class Feature(NamedTuple):
    parts: list[Part]
    properties: dict[str, Any]  # by keys in lower case, and without blank ones
    id: Any
    frame: int | None = None  # of a stack, where QuPath names one

    @property
    def points(self) -> Points:
        return np.concatenate([part.rings[0] for part in self.parts])

    @property
    def classification(self) -> dict[str, Any]:
        """QuPath's, whose ``name`` is None if it has none."""
        member = self.properties.get("classification")
        if isinstance(member, str) and member.startswith("{"):  # it has been in a table
            with suppress(ValueError):
                member = json.loads(member)
        if not isinstance(member, dict):
            return {"name": member}
        if isinstance(member.get("names"), list):  # a class within a class
            return member | {"name": ": ".join(map(as_text, member["names"]))}
        return {"name": None} | member

    def box_in(self, shape: Shape) -> Box | None:
        """Return the pixels that it may cover, if there are any."""
        points = self.points[:, ::-1]
        low, high = np.floor(points.min(axis=0)), np.floor(points.max(axis=0)) + 1
        low, high = (x.clip(0, shape).astype(int).tolist() for x in (low, high))
        return Box(*low, *high) if low[0] < high[0] and low[1] < high[1] else None


class Placed(NamedTuple):
    """Features counted from a picture's corner."""

    features: list[Feature]
    remark: str | None  # on how their coordinates were read
    beyond: int  # how many lie partly or wholly outside the picture


class Shapes(NamedTuple):
    features: list[Feature]
    system: str | None
    #: For labelme's, which are always in pixels: the picture's shape, or () if unknown.
    drawn_on: tuple[int, ...] | None = None
    picture: Path | None = None  # the one that they were drawn on, if the file names it

    def in_pixels(self, shape: Shape, tags: Tags) -> Placed:
        """Lay the features on a picture, or raise."""
        if self.drawn_on and self.drawn_on != shape:
            raise ValueError(
                f"The shapes were drawn on a picture of shape {self.drawn_on}, but "
                f"this one has {shape}. Give the picture that they are for."
            )
        if not self.features:
            return Placed([], None, 0)
        points = [r for x in self.features for part in x.parts for r in part.rings]
        ends = np.cumsum([len(ring) for ring in points])[:-1]
        options, corner = [], np.add(shape[::-1], 1)
        for convert, remark in self._readings(
            () if self.drawn_on is not None else tags
        ):
            moved = np.nan_to_num(convert(np.concatenate(points)), nan=_FAR)
            rings = iter(np.split(moved.clip(-_FAR, _FAR), ends))
            features = [
                x._replace(
                    parts=[Part(k, [next(rings) for _ in own]) for k, own in x.parts]
                )
                for x in self.features
            ]
            # Degrees that are taken for pixels all fall in one or two of them, and
            # pixels that are taken for degrees may enclose the picture from afar.
            if np.ptp(moved, axis=0).max() >= 1 and any(
                x.box_in(shape) for x in features
            ):
                outside = (
                    ((x.points < -1) | (x.points > corner)).any() for x in features
                )
                placed = Placed(features, remark, sum(map(bool, outside)))
                inside = ((moved >= -1) & (moved <= corner)).all(axis=1)
                options.append((not inside.any(), placed, moved))
        if not options:
            raise ValueError(
                "None of the shapes lies on the picture. Give them in pixels from its "
                "top left corner, or georeference it and name their coordinate system."
            )
        _, placed, moved = min(options, key=lambda option: option[0])
        rivals = (not far and not np.allclose(x, moved) for far, _, x in options)
        # Where the standard reading fits, and the systems are known, that one holds.
        if (placed.remark or not geo.has_system(tags)) and any(rivals):
            raise ValueError(_EITHER)
        return placed

    def _readings(
        self, tags: Tags
    ) -> Iterator[tuple[Callable[[Points], Points], str | None]]:
        """Yield the ways to pixels that the two files allow, the standard one first."""
        if (placement := geo.placement(tags)) is None:
            # QGIS hangs a picture without a place below the origin.
            hung = np.concatenate([x.points for x in self.features])[:, 1].mean() < 0
            if self.system and not hung:
                raise ValueError(_UNPLACED.format(self.system[:60]))
            yield (lambda points: points * (1, -1 if hung else 1)), None
            return
        place, system = placement

        def from_map(points: Points) -> Points:
            return np.column_stack(geo.moved(~place, *points.T))

        if system:
            own = _system(self.system or "OGC:CRS84")
            yield (lambda points: from_map(reprojected(points, own, system))), None
        else:
            yield from_map, None
        if self.system is None:
            what = "degrees" if system else "its own coordinates"
            remark = f"The shapes do not lie on it as {what}, so they are read as "
            yield np.asarray, f"{remark}pixels."
            yield from_map, f"{remark}its own coordinates."


def is_geojson(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".json")


def read_shapes(path: Path) -> Shapes:
    """Read a file, which may hold none."""
    if GEO.lacking:
        raise ValueError(f"GeoJSON needs an extra: {GEO.lacking}.")
    try:
        found = json.loads(path.read_bytes())
    except UnicodeDecodeError:
        raise ValueError("The file is not UTF-8. Save it in that encoding.") from None
    except (RecursionError, ValueError) as error:
        raise ValueError(f"This is not JSON ({error}). {_EXPORT}") from None
    kind, drawn_on, picture = "GeoJSON", None, None
    try:
        if labelme.is_labelme(found):
            kind, drawn_on = "labelme's JSON", labelme.stated_shape(found) or ()
            picture = (name := labelme.stated_name(found)) and path.parent / name
            found = labelme.as_features(found)
        # QuPath may write a bare list of features, or a single one.
        whole = found if isinstance(found, dict) else {"features": found}
        features = [_feature(x) for x in whole.get("features", [whole])]
        system = _named_system(whole.get("crs"))
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        cause = f"a member {error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"This is not {kind} ({cause}). Export it again.") from None
    if len(drawn := [x for x in features if x.parts]) < len(features):
        if not drawn:
            raise ValueError(f"None of its features has a shape. {_EXPORT}")
        warn(f"{len(features) - len(drawn)} of its features have no shape.")
    return Shapes(drawn, system, drawn_on, picture or None)


def as_text(value: Any) -> str:
    """A table's whole numbers often come as floats."""
    whole = isinstance(value, float) and value.is_integer()
    return str(int(value) if whole else value).strip()


def fill(parts: list[tuple[Part, int]], box: Box, dtype: Any) -> NDArray[Any]:
    """Give each part's value to the pixels whose centres it holds, the last on top."""
    from rasterio import Affine, features

    def geometry(kind: str, rings: list[Points]) -> dict[str, Any]:
        points = [ring.tolist() for ring in rings]
        return {"type": kind, "coordinates": points if kind == "Polygon" else points[0]}

    shapes = [(geometry(*part), value) for part, value in parts]
    if not shapes:
        return np.zeros(box.shape, dtype)
    corner = Affine.translation(box.left, box.top)
    filled = features.rasterize(shapes, box.shape, transform=corner, dtype=dtype)
    return np.asarray(filled)


def _feature(found: dict[str, Any]) -> Feature:
    geometry = found["geometry"] if found["type"] == "Feature" else found
    properties = {
        key.strip().lower(): value
        for key, value in (found.get("properties") or {}).items()
        if value is not None and as_text(value)
    }
    plane = (geometry or {}).get("plane")
    frame = int(plane.get("t") or plane.get("z") or 0) if plane else None
    return Feature(list(_parts(geometry)), properties, found.get("id"), frame)


def _parts(geometry: dict[str, Any] | None) -> Iterator[Part]:
    if geometry is None:
        return
    if (kind := geometry["type"]) == "GeometryCollection":
        for own in geometry["geometries"]:
            yield from _parts(own)
        return
    if (single := kind.removeprefix("Multi")) not in _KINDS:
        raise ValueError(f"{kind!r} is no kind of shape")
    several = geometry["coordinates"]
    for own in filter(None, several if kind.startswith("Multi") else [several]):
        lists: Any = ([[own]], [own], own)[_KINDS.index(single)]
        rings = [np.array([(x, y) for x, y, *_ in ring], float) for ring in lists]
        if not all(np.isfinite(ring).all() for ring in rings):
            raise ValueError("a coordinate is not a number")
        if single == "Polygon":  # GDAL wants closed rings, of four points or more
            yield Part(single, [np.vstack([x, x[[0, 0, 0]]]) for x in rings])
        else:
            yield Part(single if len(rings[0]) > 1 else "MultiPoint", rings)


def _named_system(member: Any) -> str | None:
    if not member or isinstance(member, str):
        return member or None
    about = member["properties"]
    return f"EPSG:{about['code']}" if "code" in about else str(about["name"])


def _system(name: str) -> Any:
    from rasterio import CRS, Env
    from rasterio.errors import CRSError

    # GDAL's reader of any text would also fetch a URL, or open a file.
    try:
        with Env():
            if "[" in name or (code := _CODE.search(name)) is None:
                return CRS.from_wkt(name)
            return CRS.from_string(f"{code[1].upper()}:{code[2]}")
    except (CRSError, ValueError):
        raise ValueError(
            f"The coordinate system {name[:60]!r} is unknown. Export the shapes as "
            "longitude and latitude."
        ) from None


def reprojected(points: Points, source: Any, target: Any) -> Points:
    from rasterio import warp

    try:
        return np.column_stack(warp.transform(source, target, *points.T))
    except Exception:  # rasterio does not export the classes of GDAL's errors
        return np.full_like(points, np.nan)
