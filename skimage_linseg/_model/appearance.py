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


#: The sum over bands. It is called some thousand times for a picture, and the method
#: ``sum`` only gets here by way of Python.
total = np.add.reduce


def dot(u: Colours, v: Colours) -> Colours:
    return total(u * v)


def square(colours: Colours) -> Colours:
    return total(colours * colours)


def norm(colours: Colours) -> Colours:
    return np.sqrt(total(colours * colours))


def brightness(colours: Colours) -> Colours:
    return total(colours) / math.sqrt(3 * len(colours))


def tint(colours: Colours) -> Colours:
    """Return the departure from grey, relative to brightness."""
    return (colours - total(colours) / len(colours)) / (norm(colours) + DARK)


def hue_step(tint_a: Colours, tint_b: Colours) -> Colours:
    """Return the part of a change in tint that adding white cannot explain.

    Given colours and not tints, it is the part that shading cannot explain.
    """
    excess = norm(tint_a) * norm(tint_b) - dot(tint_a, tint_b)
    return np.sqrt(2 * np.maximum(excess, 0))
