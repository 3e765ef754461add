"""What the dichromatic model says of each cell, under a white lamp.

Gloss then adds grey and leaves the colour alone. So a cell's grey, beyond the ratio of
grey to colour that is usual for its paint, is either gloss or a paler paint.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .reduced import Floats, Reduced

_DARK = np.float32(0.004)  # of white
_PALEST = 12.0  # the highest ratio of grey to colour that is of any use
_HUES, _SATURATIONS = 48, 64
_USUAL = 0.55  # the share of a paint's colour that is less saturated than its body

#: The planes of `GlossFeatures.features`. The weights' file holds these names too.
FEATURE_NAMES = {
    "cells": (
        "root grey",
        "root colour",
        "saturation",
        "log brightness",
        "excess grey for its segment",
        "excess grey for its hue",
        "excess share of brightness",
        "log usual ratio of its segment",
        "departure from its segment's hue",
        "hue step to neighbours",
        "on a segment's outline",
        "clipping",
        "log brightness over body's",
        "log colour over body's",
    )
}


class GlossFeatures(NamedTuple):
    """Nothing in `features` depends on the order of the bands."""

    features: Floats  # (features, rows, columns)
    ratios: Floats  # (2, rows, columns): usual in the cell's segment, and for its hue
    body: Floats  # (3, rows, columns): the matte colour around the cell

    @classmethod
    def of(cls, reduced: Reduced, light: NDArray[Any]) -> "GlossFeatures":
        colours = reduced.colours / light.astype("f4")[:, np.newaxis, np.newaxis]
        segments, (grey, across, down) = reduced.segments, _opponents(colours)
        colour = np.sqrt(across * across + down * down)
        level, clipping = grey + _DARK, (10 * reduced.peaks - 9).clip(0, 1)
        saturation, weights = colour / level, colour * (1.01 - clipping)
        angles = (np.arctan2(down, across) / np.pi + 1) * np.float32(_HUES / 2)
        hues = angles.astype(np.intp) % _HUES
        bins = (saturation * np.float32(_SATURATIONS / 1.42)).astype(np.intp)
        ratios = np.array(
            [
                _usual(_histograms(segments, bins, weights)).take(segments),
                _usual(_round(_histograms(hues, bins, weights, _HUES))).take(hues),
            ]
        )
        excesses = grey - ratios * colour

        # Matte cells have no excess. Near gloss, the more colourful are the truer.
        shares = excesses / level
        paleness = np.square(np.square(shares[0].clip(0)))
        matte = (1.02 - clipping) / (1 + 400 * paleness)
        body = _spread(colours, matte * (saturation + 0.03) * (segments > 0))
        body_grey, *body_hue = _opponents(body)
        body_colour = np.sqrt(body_hue[0] ** 2 + body_hue[1] ** 2)

        flat = segments.ravel()
        sums = np.array([np.bincount(flat, x.ravel()) for x in (across, down)])
        typical = (sums / (np.hypot(*sums) + 1e-9)).astype("f4").take(segments, 1)
        ways = np.array([across, down]) / (colour + 2 * _DARK)
        features = [
            np.sqrt(grey),
            np.sqrt(colour),
            saturation,
            np.log(level) / 3,
            *np.arcsinh(20 * excesses) / 2,
            shares[0].clip(-1),
            np.log(ratios[0]) / 2,
            np.sqrt((colour - across * typical[0] - down * typical[1]).clip(0) / level),
            _steps(lambda a, b: abs(a[0] * b[1] - a[1] * b[0]), ways),
            _steps(np.not_equal, segments),
            clipping,
            np.log(level / (body_grey + _DARK)),
            np.log((colour + _DARK) / (body_colour + _DARK)),
        ]
        return cls(np.array(features, np.float32), ratios, body)


def _opponents(colours: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the grey, and the two axes of what is left, for its deviation."""
    red, green, blue = colours
    grey = (red + green + blue) / 3
    return (
        grey,
        (red - green) * np.float32(6**-0.5),
        (grey - blue) * np.float32(0.5**0.5),
    )


def _histograms(groups: Any, bins: Any, weights: Floats, count: int = 0) -> Any:
    size = max(count, groups.max() + 1) * _SATURATIONS
    keys = (groups * _SATURATIONS + bins).ravel()
    return np.bincount(keys, weights.ravel(), size).reshape(-1, _SATURATIONS)


def _round(histograms: Any) -> Any:
    """Blend neighbouring hues."""
    return 2 * histograms + np.roll(histograms, 1, 0) + np.roll(histograms, -1, 0)


def _usual(histograms: Any) -> Floats:
    sums = histograms.cumsum(axis=1)
    below = (_USUAL * sums[:, -1:] - (sums - histograms)) / (histograms + 1e-12)
    saturations = below.clip(0, 1).sum(axis=1) * (1.42 / _SATURATIONS)
    return np.asarray(1 / saturations.clip(1 / _PALEST), np.float32)


def _steps(differ: Any, planes: NDArray[Any]) -> Floats:
    """Return how much each cell differs from its neighbours."""
    steps = np.zeros(planes.shape[-2:], np.float32)
    for own, values in (steps, planes), (steps.T, planes.swapaxes(-1, -2)):
        step = differ(values[..., 1:, :], values[..., :-1, :])
        own[1:] += step
        own[:-1] += step
    return np.sqrt(steps / 2)


def _spread(colours: Floats, weights: Floats) -> Floats:
    """Fill in where the weights are low, smoothly and from the nearest cells."""
    levels = [np.concatenate([colours * weights, [weights]])]
    while max(levels[-1].shape[1:]) > 1:
        even = np.pad(levels[-1], [(0, 0), *((0, x % 2) for x in levels[-1].shape[1:])])
        rows = even[:, ::2] + even[:, 1::2]
        levels.append((rows[..., ::2] + rows[..., 1::2]) / 4)
    filled = levels.pop()
    while levels:
        finer = levels.pop()
        filled = _doubled(filled)[:, : finer.shape[1], : finer.shape[2]]
        # The two finest levels would follow the gloss itself.
        filled = filled if len(levels) < 2 else finer + 0.1 * filled
    return np.asarray(filled[:3] / (filled[3] + 1e-30))


def _doubled(planes: Floats) -> Floats:
    for axis in 2, 1:
        values = np.moveaxis(planes, axis, 0)
        planes = np.empty(
            [2 * n if i == axis else n for i, n in enumerate(planes.shape)], "f4"
        )
        twice, quarter = np.moveaxis(planes, axis, 0), values / 4
        twice[::2] = twice[1::2] = values - quarter
        twice[2::2] += quarter[:-1]
        twice[1:-1:2] += quarter[1:]
        twice[0] += quarter[0]
        twice[-1] += quarter[-1]
    return planes
