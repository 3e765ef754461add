"""What a user would try in place of find_materials. None is tuned.

A pixel classifier takes marked pictures, and returns a function of any picture.
"""

import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scenes import Array
from skimage import color, filters, segmentation

Examples = Sequence[tuple[Array, Array]]
Classify = Callable[[Array], Array]

_SAMPLES = 8000  # of each picture's marks


def watershed(image: Array, markers: Array) -> Array:
    slopes = filters.sobel(color.rgb2lab(image), axis=(0, 1))
    return segmentation.watershed(np.linalg.norm(slopes, axis=-1), markers)


def random_walker(image: Array, markers: Array) -> Array:
    names, codes = np.unique(markers, return_inverse=True)
    with warnings.catch_warnings(action="ignore"):
        found = segmentation.random_walker(
            image, codes.reshape(markers.shape), mode="bf", channel_axis=-1
        )
    return names[found]


def regression(examples: Examples) -> Classify:
    """A logistic one, on standardised Lab blurred by one pixel."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=300))
    return _fitted(model, lambda lab: _blurred(lab, 1), examples)


def forest(examples: Examples) -> Classify:
    """On Lab at four blurs, and the smoothed steps between them."""
    from sklearn.ensemble import RandomForestClassifier

    def features(lab: Array) -> Array:
        blurs = [_blurred(lab, sigma) for sigma in (0.7, 2, 5, 12)]
        steps = [_blurred(abs(a - b), 3) for a, b in pairwise(blurs)]
        return np.dstack(blurs + steps)

    model = RandomForestClassifier(16, max_depth=10, random_state=0)
    return _fitted(model, features, examples)


def _blurred(lab: Array, sigma: float) -> Array:
    return filters.gaussian(lab, sigma, channel_axis=-1)


def _fitted(model: Any, features: Classify, examples: Examples) -> Classify:
    def rows(image: Array) -> Array:
        table = features(color.rgb2lab(image).astype(np.float32))
        return table.reshape(-1, table.shape[-1])

    rng, tables, classes = np.random.default_rng(0), [], []
    for image, markers in examples:
        places = rng.permutation(np.flatnonzero(markers))[:_SAMPLES]
        tables.append(rows(image)[places])
        classes.append(markers.ravel()[places])
    if len(names := np.unique(np.concatenate(classes))) == 1:
        return lambda image: np.full(image.shape[:2], names[0])
    model.fit(np.vstack(tables), np.concatenate(classes))
    return lambda image: model.predict(rows(image)).reshape(image.shape[:2])
