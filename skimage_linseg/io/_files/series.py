"""The separate pictures that one TIFF holds, such as the wells of a plate."""

import math
import re
from functools import lru_cache
from typing import Any

import tifffile

from .photo import UnsuitableError

_PREVIEW_SHARE = 0.3  # of the largest one's area
_OF_A_SLIDE = re.compile("label|macro|overview|preview|thumbnail", re.I)


def series_in(tiff: Any) -> list[Any]:
    """Return tifffile's series, less masks, previews and those in other files."""
    own = [
        x for x in tiff.series if x.keyframe.parent is tiff and not x.keyframe.is_mask
    ] or tiff.series
    largest = max(own, key=lambda x: math.prod(_shape(x)))
    rows, columns = _shape(largest)

    def is_preview(series: Any) -> bool:
        height, width = _shape(series)
        if series.keyframe.is_reduced or (
            tiff.is_ome and _OF_A_SLIDE.search(series.name)
        ):
            return True
        # OME lists regions of any size, so there a small one must be a reduced copy.
        alike = abs(height * columns - width * rows) <= max(rows, columns)
        small = height * width <= _PREVIEW_SHARE * rows * columns
        return small and (alike or not tiff.is_ome)

    return [x for x in own if x is largest or not is_preview(x)]


def chosen(every: list[Any], index: int | None) -> Any:
    """Return one of a file's series, or raise. None is for the only one."""
    if index is None and len(every) > 1:
        raise UnsuitableError(
            f"The file holds {len(every)} series. Choose one, from series=0 to "
            f"series={len(every) - 1}, or save each on its own."
        )
    if (index or 0) >= len(every):
        raise UnsuitableError(
            f"The file has no series {index}. Go up to {len(every) - 1}."
        )
    return every[index or 0]


def ome_pixels(tiff: Any, series: Any) -> dict[str, Any]:
    """Return the attributes and children of a series' element ``Pixels``."""
    images = _ome_images(tiff.ome_metadata)
    if len(images) != len(tiff.series):  # tifffile has left some out
        images = [x for x in images if str(x.get("Name", "")) == series.name]
        return dict(images[0]["Pixels"])
    return dict(images[tiff.series.index(series)]["Pixels"])


@lru_cache(1)  # each frame and each series of a file asks
def _ome_images(xml: str) -> list[Any]:
    return as_list(tifffile.xml2dict(xml)["OME"]["Image"])


def as_list(children: Any) -> list[Any]:
    """`tifffile.xml2dict` gives a single child as it is."""
    return children if isinstance(children, list) else [children]


def _shape(series: Any) -> tuple[int, int]:
    rows, columns = series.keyframe.shaped[2:4]
    return rows, columns
