"""The filter and the colour homography that come before merging."""

from ._base.colour.homography import apply_homography, invert_homography
from ._base.colour.smoothing import bilateral_filter

__all__ = ["apply_homography", "bilateral_filter", "invert_homography"]
