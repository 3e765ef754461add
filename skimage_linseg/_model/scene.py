"""The colourfulness of an image, from the moments of its regions."""

import math

from .algebra import dot, trace
from .features import Scene
from .moments import Table, cluster_of
from .ssd import shading_ssd

# Chromaticity that varies by this many radians tells materials apart.
_AMPLE_COLOUR = 0.04


def describe_scene(moments: Table, frame: float) -> Scene:
    """Return what the adaptive rule knows of the whole image."""
    if len(moments) == 0:
        return Scene(frame, 0.0)
    whole = cluster_of(moments.sum(axis=0))
    energy = trace(whole.scatter) + whole.size * dot(whole.mean, whole.mean)
    spread = math.sqrt(shading_ssd(whole) / energy) if energy > 0 else 0.0
    return Scene(frame, min(spread / _AMPLE_COLOUR, 1.0))
