"""The network that tells gloss from paint. ``python -m training gloss`` fits it.

It paints nothing itself. For each cell it gives the terms of `matte.py`'s formula.
"""

from functools import cache
from typing import Any

import numpy as np

from .._base.unet import UNet
from .._base.weights import load_weights
from .features import FEATURE_NAMES, GlossFeatures
from .reduced import Floats

OUTPUTS = 6


class GlossNetwork(UNet):
    def terms(self, cells: GlossFeatures) -> Floats:
        """Return (rows, columns, terms)."""
        outputs = self.outputs(cells.features, OUTPUTS)
        return np.stack(as_terms(outputs, cells.ratios, cells.body, np), axis=-1)


def as_terms(outputs: Any, ratios: Any, body: Any, library: Any) -> list[Any]:
    """Put the network's outputs in `matte.py`'s terms, with NumPy or with PyTorch."""
    share, blend, mix, rest, ratio, gain = (library.tanh(x / 2) for x in outputs)
    # Slight shares are none at all, so that what is matte stays as it was.
    share, blend = (library.clip(0.55 * x + 0.5, 0, 1) for x in (share, blend))
    ratio = (ratios[0] + (ratios[1] - ratios[0]) * (mix + 1) / 2) * (1 + ratio)
    grey = (body[0] + body[1] + body[2]) / 3
    return [
        share,
        ratio,
        grey * (rest + 1),
        blend,
        *(x * (1 + 0.7 * gain) for x in body),
    ]


@cache
def fitted_network() -> GlossNetwork:
    """Return the package's own network."""
    return GlossNetwork(load_weights("gloss", FEATURE_NAMES))
