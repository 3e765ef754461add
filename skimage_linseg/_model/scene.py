"""The colourfulness of an image, from the moments of its regions."""

from typing import NamedTuple

import numpy as np

from .moments import COUNT, B, R, Table, band_count

# Chromaticity that varies by this many radians tells materials apart.
_AMPLE_COLOUR = 0.04
# Below this share of that, the picture is grey, or grey with a tint.
_GREY = 0.3
# In radians from the grey axis. Sepia is within this, and a coloured surface is not.
_TINT = 0.25


class Scene(NamedTuple):
    """What is known of the image as a whole."""

    frame: float  # the area that sizes are relative to, in pixels
    colourfulness: float  # 0 where all colours lie on one line through black


def describe_scene(moments: Table, frame: float) -> Scene:
    """Return what the passes know of the whole image."""
    # Only the regions' means count, so that noise does not pass for colour.
    sums = moments[:, 1 : 1 + band_count(moments)]
    scatter = np.einsum("ni,nj->ij", sums, sums / moments[:, [COUNT]])
    energies = np.linalg.eigvalsh(scatter)
    if energies.sum() <= 0:
        return Scene(frame, 0.0)
    spread = float(np.sqrt(max(energies[:-1].sum(), 0) / energies.sum()))
    return Scene(frame, min(spread / _AMPLE_COLOUR, 1.0))


def is_grey(scene: Scene) -> bool:
    """Whether all colours lie so near one line that its direction tells nothing."""
    return scene.colourfulness < _GREY


def is_neutral(moments: Table) -> bool:
    """Whether the mean colour is grey, or nearly."""
    total = moments[:, R : B + 1].sum(axis=0)
    return bool(total.sum() >= np.cos(_TINT) * np.sqrt(3) * np.linalg.norm(total))
