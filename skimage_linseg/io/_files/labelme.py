"""Put labelme's JSON in the terms of GeoJSON."""

import base64
import io
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from PIL import Image

_CIRCLE = np.exp(2j * np.pi * np.arange(180) / 180)
_OPEN = {"line": "LineString", "linestrip": "LineString"}
_OPEN |= {"point": "MultiPoint", "points": "MultiPoint"}


def is_labelme(found: Any) -> bool:
    return (
        isinstance(found, dict)
        and "shapes" in found
        and (bool(found["shapes"]) or "imagePath" in found)
    )


def as_features(found: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "type": "Feature",
            "geometry": _geometry(x),
            "properties": {"name": x["label"]},
        }
        for x in found["shapes"]
    ]


def stated_shape(found: dict[str, Any]) -> tuple[int, int] | None:
    """Return the rows and columns of the picture that it was drawn on, if it says."""
    rows, columns = found.get("imageHeight"), found.get("imageWidth")
    return (int(rows), int(columns)) if rows and columns else None


def stated_name(found: dict[str, Any]) -> str | None:
    """Return the path of the picture that it was drawn on, from its own folder."""
    return PureWindowsPath(x).as_posix() if (x := found.get("imagePath")) else None


def _geometry(shape: dict[str, Any]) -> dict[str, Any]:
    kind = shape.get("shape_type") or "polygon"
    points = np.array([(x, y) for x, y in shape["points"]], float)
    if kind in _OPEN:
        return {"type": _OPEN[kind], "coordinates": points.tolist()}
    if kind == "mask":
        return _traced(shape["mask"], points.min(axis=0))
    if kind == "rectangle":
        (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
        points = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    elif kind == "circle":  # its centre, and a point on it
        ring = np.hypot(*(points[1] - points[0])) * _CIRCLE
        points = points[0] + np.column_stack([ring.real, ring.imag])
    elif kind not in ("polygon", "quadrilateral", "rotation", "oriented_rectangle"):
        raise ValueError(f"{kind!r} is no kind of shape")
    return {"type": "Polygon", "coordinates": [points.tolist()]}


def _traced(text: str, corner: Any) -> dict[str, Any]:
    """Outline a mask, which is a PNG in Base64."""
    from rasterio import Affine, features

    try:
        with Image.open(io.BytesIO(base64.b64decode(text)), formats=["PNG"]) as image:
            mask = np.asarray(image.convert("L")) > 0
    except (Image.DecompressionBombError, OSError):
        raise ValueError("a mask cannot be decoded") from None
    shapes = features.shapes(
        mask.view(np.uint8), mask, 4, Affine.translation(*corner // 1)
    )
    return {
        "type": "MultiPolygon",
        "coordinates": [x["coordinates"] for x, _ in shapes],
    }
