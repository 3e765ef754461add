"""The filter and the colour homography that come before merging."""

from ._homography import apply_homography, invert_homography
from ._smoothing import bilateral_filter

__all__ = ["apply_homography", "bilateral_filter", "invert_homography"]
