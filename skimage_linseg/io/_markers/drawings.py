"""Markers in GeoJSON: polygons, lines and points, as QuPath and QGIS save them."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import warn
from ..._input.blocks import Box
from .._files.photo import Photo
from .._files.shapes import Shapes, as_text, fill, read_shapes


class Drawing(NamedTuple):
    """The shapes of a file that have a class."""

    shapes: Shapes
    names: list[str]  # of each feature's class
    paints: dict[str, int]  # as 0xRRGGBB

    def on(self, photo: Photo, numbers: Mapping[str, int]) -> NDArray[np.int32]:
        """Return markers. A smaller shape lies on top, as a spot does on its leaf."""
        shape = photo.pixels.shape[:2]
        features = self.shapes.in_pixels(shape, photo.georeferencing)
        parts = [
            (part, numbers[name])
            for feature, name in zip(features, self.names, strict=True)
            for part in feature.parts
        ]
        parts.sort(key=lambda pair: -pair[0].area)
        markers = fill(parts, Box(0, 0, *shape), np.int32)
        drawn = set(np.unique(markers[markers > 0]).tolist())
        if missed := sorted({x for x in self.names if numbers[x] not in drawn}):
            warn(f"No pixel of the picture is marked as {', '.join(missed)}.")
        return markers


def read_drawing(path: Path) -> Drawing:
    shapes, features, names, paints = read_shapes(path), [], [], {}
    for feature in shapes.features:
        own = _classification(feature.properties.get("classification"))
        choices = own.get("name"), *map(feature.properties.get, ("class", "name"))
        if name := next(
            filter(None, (as_text(x) for x in choices if x is not None)), None
        ):
            features.append(feature)
            names.append(name)
            with suppress(KeyError, OverflowError, TypeError, ValueError):
                paints[name] = _colour(own)
    if not features:
        raise ValueError(
            'No shape has a class. Classify them, or give each a "class" or a "name".'
        )
    if left := len(shapes.features) - len(features):
        warn(f"{left} of the shapes have no class, and mark nothing.")
    return Drawing(shapes._replace(features=features), names, paints)


def _classification(member: Any) -> dict[str, Any]:
    if isinstance(member, str) and member.startswith("{"):  # it has been in a table
        with suppress(ValueError):
            member = json.loads(member)
    if not isinstance(member, dict):
        return {"name": member}
    if isinstance(member.get("names"), list):  # a class within a class
        return member | {"name": ": ".join(map(as_text, member["names"]))}
    return member


def _colour(classification: dict[str, Any]) -> int:
    if "colorRGB" in classification:  # before QuPath 0.4
        return int(classification["colorRGB"]) & 0xFFFFFF
    red, green, blue = map(int, classification["color"])
    return int.from_bytes(bytes([red, green, blue]))
