"""The resolution that a scanner has written into its file."""

from contextlib import suppress
from pathlib import Path

import tifffile
from PIL import Image

from .formats import TIFF, identify
from .reading import plain_decoders

_PER_INCH = {2: 1.0, 3: 2.54, 4: 25.4}  # by TIFF's code for the unit
_PLACEHOLDERS = 72, 96  # which cameras and editors write when they know nothing


def stated_dpi(path: Path) -> tuple[float, float]:
    """Return the dots per inch along both axes, or raise."""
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
            "The file states no resolution. Give it, as in --pixel-size 600dpi."
        )
    if round(across) in _PLACEHOLDERS:
        raise ValueError(
            f"The file states {across:.0f} dpi, as those that know nothing do. Give "
            f"the true size, or --pixel-size {across:.0f}dpi if that is so."
        )
    # PNG holds whole dots to the metre, so that 300 comes back as 299.9994.
    across, down = (round(x) if abs(x - round(x)) < 0.02 else x for x in (across, down))
    return across, down
