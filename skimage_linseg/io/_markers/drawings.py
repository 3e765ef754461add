"""Markers as polygons, lines and points, as QuPath, QGIS and labelme save them."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._base.input.blocks import Box, Shape
from .._files.photo import Tags
from .._files.shapes import Shapes, as_text, fill, read_shapes

#: labelme's class for what is no class, in markers and in a true mask alike.
IGNORED = "__ignore__"
_REGION = "Region*"  # QuPath's frame round the part of a slide that is worked on


class Drawing(NamedTuple):
    """The shapes of a file that have a class."""

    shapes: Shapes
    names: list[str]  # of each feature's class
    paints: dict[str, int]  # as 0xRRGGBB

    @property
    def classes(self) -> list[str]:
        return sorted({*self.names} - {IGNORED})

    @property
    def frames(self) -> list[int]:
        """Those of a stack on which the shapes were drawn."""
        return sorted({x.frame or 0 for x in self.shapes.features} or {0})

    def of_frame(self, frame: int | None) -> "Drawing":
        """Return the shapes of one frame. None is for a picture that has no number."""
        frames = ", ".join(map(str, self.frames))
        if frame is None:
            if len(self.frames) > 1:
                raise ValueError(
                    f"The shapes were drawn on the frames {frames} of a stack. Give "
                    "that stack, or the shapes of one frame."
                )
            if self.frames[0]:
                warn(f"The shapes were drawn on frame {frames}, so this must be that.")
            return self
        own = [(x.frame or 0) == frame for x in self.shapes.features]
        if own and not any(own):
            raise ValueError(
                f"No shape was drawn on frame {frame}. Use one of: {frames}."
            )
        shapes = self.shapes._replace(
            features=list(compress(self.shapes.features, own))
        )
        return Drawing(shapes, list(compress(self.names, own)), self.paints)

    def laid(self, shape: Shape, tags: Tags, numbers: Mapping[str, int]) -> "Laid":
        """Return markers, with -1 for what is ignored.

        In labelme a later shape lies on top. Other programs have no order, so there a
        smaller one does, as a spot does on its leaf.
        """
        features, remark, beyond = self.shapes.in_pixels(shape, tags)
        if not (tags or self.shapes.drawn_on or all(x.box_in(shape) for x in features)):
            raise ValueError(
                "Some of the shapes lie wholly outside the picture, so they were drawn "
                "on another, or at another size. Scale them to this one, or delete "
                "those."
            )
        parts = [
            (part, -1 if name == IGNORED else numbers[name])
            for feature, name in zip(features, self.names, strict=True)
            for part in feature.parts
        ]
        if self.shapes.drawn_on is None:
            parts.sort(key=lambda pair: -pair[0].area)
        markers = fill(parts, Box(0, 0, *shape), np.int32)
        drawn = set(np.unique(markers[markers > 0]).tolist())
        if missed := sorted(x for x in self.classes if numbers[x] not in drawn):
            raise ValueError(
                f"No pixel of the picture is marked as {', '.join(missed)}, since "
                "those shapes are hidden, too small or elsewhere. Draw them again, on "
                "top."
            )
        cut = f"{beyond} of the shapes reach beyond the picture, and are cut there."
        return Laid(markers, list(filter(None, [remark, cut * bool(beyond)])))


class Laid(NamedTuple):
    markers: NDArray[np.int32]
    remarks: list[str]  # to warn of


def read_drawing(path: Path) -> Drawing:
    shapes, features, names, paints, unnamed = read_shapes(path), [], [], {}, 0
    for feature in shapes.features:
        own = feature.classification
        choices = own.get("name"), *map(feature.properties.get, ("class", "name"))
        name = next(filter(None, (as_text(x) for x in choices if x is not None)), None)
        unnamed += name is None
        if name not in (None, _REGION):
            features.append(feature)
            names.append(name)
            with suppress(KeyError, OverflowError, TypeError, ValueError):
                paints[name] = _colour(own)
    if unnamed and not features:
        raise ValueError(
            'No shape has a class. Classify them, or give each a "class" or a "name".'
        )
    if unnamed:
        warn(f"{unnamed} of the shapes have no class, and mark nothing.")
    return Drawing(shapes._replace(features=features), names, paints)


def _colour(classification: dict[str, Any]) -> int:
    if "colorRGB" in classification:  # before QuPath 0.4
        return int(classification["colorRGB"]) & 0xFFFFFF
    red, green, blue = map(int, classification["color"])
    return int.from_bytes(bytes([red, green, blue]))
