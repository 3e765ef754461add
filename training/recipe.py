"""What the driver gives a recipe, and what it gets back."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from skimage_linseg._base.weights import FeatureNames, Weights


class Job(NamedTuple):
    """One run of the driver."""

    data: Path
    cache: Path
    #: For the first weights and the order of the examples. Scenes have fixed seeds.
    seed: int
    tiny: bool


class Recipe(NamedTuple):
    """How one network is fitted."""

    #: Fits from nothing, prints the scores on held-out data, and returns the weights.
    fit: Callable[[Job], Weights]
    features: FeatureNames
    folders: tuple[str, ...]  # all that it reads of the data
