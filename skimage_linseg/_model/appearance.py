"""Brightness, tint and hue, for arrays whose first axis is any number of bands.

Nothing here tells one band from another, so BGR is as good as RGB. Working colours
are scaled so that a grey is as long as it is in RGB.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Colours = NDArray[Any]
#: Takes working colours back through the homography, to *plain* colours. That has
#: squeezed white and grey together, which people tell apart at a glance.
Unproject = Callable[[Colours], Colours]

#: In levels. Colours much darker than this have no reliable chromaticity.
DARK = 4.0


def norm(colours: Colours) -> Colours:
    return np.sqrt((colours * colours).sum(axis=0))


def brightness(colours: Colours) -> Colours:
    return colours.sum(axis=0) / math.sqrt(3 * len(colours))


def tint(colours: Colours) -> Colours:
    """Return the departure from grey, relative to brightness."""
    return (colours - colours.sum(axis=0) / len(colours)) / (norm(colours) + DARK)


def hue_step(tint_a: Colours, tint_b: Colours) -> Colours:
    """Return the part of a change in tint that adding white cannot explain.

    Given colours and not tints, it is the part that shading cannot explain.
    """
    excess = norm(tint_a) * norm(tint_b) - (tint_a * tint_b).sum(axis=0)
    return np.sqrt(2 * np.maximum(excess, 0))
