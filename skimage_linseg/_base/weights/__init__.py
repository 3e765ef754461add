"""The fitted weights of the package's networks, and their one reader and writer.

``python -m training`` writes them. Each file is an ``.npz`` of float32 arrays, with
one more entry, ``provenance``. That is JSON, which names the input features in order,
and the commit, seed and data of the fit.
"""

import json
import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Weights = Mapping[str, NDArray[np.float32]]
#: For each table that a network takes, the names of its features in order.
FeatureNames = Mapping[str, Sequence[str]]

_PROVENANCE = "provenance"


def load_weights(network: str, features: FeatureNames) -> Weights:
    """Return a network's arrays, or raise if it was fitted on other features."""
    with (
        (resources.files(__name__) / f"{network}.npz").open("rb") as file,
        np.load(file) as arrays,
    ):
        weights = dict(arrays)
    fitted_on = json.loads(weights.pop(_PROVENANCE).item())["features"]
    for table in sorted({*features, *fitted_on}):
        pairs = zip_longest(fitted_on.get(table, ()), features.get(table, ()))
        for then, now in pairs:
            if then != now:
                raise RuntimeError(
                    f"{network}.npz was fitted with {then!r} where the code now has "
                    f"{now!r}, among the features of {table}. Reinstall the package, "
                    f"or refit it with: python -m training {network}"
                )
    return weights


def save_weights(
    path: Path, weights: Weights, features: FeatureNames, **provenance: Any
) -> None:
    """Write a network's arrays, with its features and what else made it."""
    about = json.dumps({"features": dict(features), **provenance})
    arrays: dict[str, Any] = {**weights, _PROVENANCE: np.array(about)}
    with path.open("wb") as file:
        np.savez(file, **arrays)


@cache
def weights_checksum() -> str:
    """Return a CRC of the weights on which the labels of materials depend."""
    checksum = 0
    for network in "shadows", "edges", "materials":
        contents = (resources.files(__name__) / f"{network}.npz").read_bytes()
        checksum = zlib.crc32(contents, checksum)
    return f"{checksum:08x}"
