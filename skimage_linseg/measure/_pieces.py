"""Each connected piece of what is not ground as a zone, in an image of any size."""

from typing import Any

import numpy as np

from .._materials.classes import Classes
from ._objects.finding import Finder
from ._objects.kinds import Kind
from ._objects.runs import Runs
from ._zones import NumberedZones

_NOTABLE = 0.02  # of all that is not ground: to leave out more deserves a word


def pieces_of(
    labels: Any, classes: Classes, least: float | None = None
) -> tuple[NumberedZones, int]:
    """Return the 8-connected components, numbered in raster order, without specks.

    The number of specks comes second. `labels` need only give slices. `least` is the
    area of the smallest piece, in pixels.
    """
    inside = Runs.of(labels, lambda x: classes.counted[classes.codes_of(x)])
    finder = Finder(least=least, notable=_NOTABLE)
    _, pieces, specks = finder.layer(inside, Kind((1,), "what is not ground"))
    return NumberedZones(range(1, 1 + pieces.count), pieces, np.asarray), specks.count
