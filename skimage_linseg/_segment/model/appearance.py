"""Brightness, tint and hue, for arrays whose first axis is any number of bands.

In a kernel, the same formulas take one colour as a vector.

Nothing here tells one band from another, so BGR is as good as RGB. Working colours
are scaled so that a grey is as long as it is in RGB.
"""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from ..._base.compile import formula
from ..._base.compile.vectors import dot, maximum, sqrt, square, total

Colours = NDArray[Any]
#: Takes working colours back through the homography, to *plain* colours. That has
#: squeezed white and grey together, which people tell apart at a glance.
Unproject = Callable[[Colours], Colours]

#: In levels. Colours much darker than this have no reliable chromaticity.
DARK = 4.0


@formula
def norm(colours: Colours) -> Colours:
    return sqrt(square(colours))


@formula
def brightness(colours: Colours) -> Colours:
    return total(colours) / (3 * len(colours)) ** 0.5


@formula
def tint(colours: Colours) -> Colours:
    """Return the departure from grey, relative to brightness."""
    return (colours - total(colours) / len(colours)) / (norm(colours) + DARK)


@formula
def hue_step(tint_a: Colours, tint_b: Colours) -> Colours:
    """Return the part of a change in tint that adding white cannot explain.

    Given colours and not tints, it is the part that shading cannot explain.
    """
    excess = norm(tint_a) * norm(tint_b) - dot(tint_a, tint_b)
    return sqrt(2 * maximum(excess, 0))
