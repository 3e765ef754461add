"""What the adaptive merge rule sees of two neighbouring regions.

Sizes are relative to the frame and colours to the white level. Nothing here
tells one channel from another, so BGR is as good as RGB.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._compile import formula
from ..._model.algebra import Vector, dot, eigenvalues, minus, times, trace
from ..._model.boundary import CONTRAST_NAMES, DARK, N_CONTRASTS
from ..._model.l_shape import Stroke, l_shape_gap, stroke_of
from ..._model.moments import Cluster, Table, union
from ..._model.scene import Scene
from ..._model.ssd import gloss_ssd, shading_ssd

_REGION_FEATURES = (
    "size",
    "thickness",
    "thinness in pixels",
    "brightness",
    "peak channel",
    "saturation",
    "point residual",
    "line residual",
    "shading residual",
    "gloss residual",
)
_PAIR_FEATURES = (
    "point increment",
    "line increment",
    "plane increment",
    "shading increment",
    "gloss increment",
    "L-shape gap",
    "tint gap",
    "brightness gap",
    "boundary share of smaller",
    "boundary share of larger",
    "scene colourfulness",
)
# The larger region's size and thickness are left out: with them, the rule learns
# its few scenes by heart.
_SKIPPED = 2
FEATURE_NAMES = (
    *(f"{name} of smaller" for name in _REGION_FEATURES),
    *(f"{name} of larger" for name in _REGION_FEATURES[_SKIPPED:]),
    *_PAIR_FEATURES,
    *CONTRAST_NAMES,
)
_PER_REGION = len(_REGION_FEATURES)
_FIRST_CONTRAST = len(FEATURE_NAMES) - N_CONTRASTS
_BRIGHTNESS = _REGION_FEATURES.index("brightness")

#: What is worked out once for a region, and reused for each of its edges.
PROFILE = np.dtype(
    [
        ("features", np.float64, _PER_REGION),
        ("perimeter", np.float64),
        ("line", np.float64),
        ("plane", np.float64),
        ("shading", np.float64),
        ("gloss", np.float64),
        ("half_stroke", np.float64, 3),
    ],
    align=True,
)

# In levels². Variances far below that of rounding to 8 bits are all alike.
_FAINT_VARIANCE = 0.05


@formula
def _log_variance(ssd: float, size: float) -> float:
    return math.log(max(ssd, 0.0) / size + _FAINT_VARIANCE)


@formula
def _tint(colour: Vector) -> Vector:
    grey = (colour[0] + colour[1] + colour[2]) / 3
    length = math.sqrt(dot(colour, colour))
    return times(minus(colour, (grey, grey, grey)), 1 / (length + DARK))


@formula
def describe_region(
    cluster: Cluster, perimeter: float, scene: Scene, profile: np.void
) -> None:
    """Fill in a region's profile."""
    profile["perimeter"] = perimeter
    size, mean = cluster.size, cluster.mean
    _, middle, smallest = eigenvalues(cluster.scatter)
    profile["line"] = middle + smallest
    profile["plane"] = smallest
    profile["shading"] = shading_ssd(cluster)
    profile["gloss"] = gloss_ssd(cluster)
    half = stroke_of(cluster).half
    for channel in range(3):
        profile["half_stroke"][channel] = half[channel]
    tint = _tint(mean)
    # A region on the image's border has less perimeter than a disc of its size.
    thickness = size / max(perimeter, math.sqrt(size))
    features = (
        math.log(size / scene.frame),
        math.log(thickness / math.sqrt(scene.frame)),
        1 / (thickness + 0.5),  # high for a strip of mixed pixels
        math.log((mean[0] + mean[1] + mean[2]) / 3 + DARK),
        max(mean[0], max(mean[1], mean[2])) / 255,  # tells of clipping
        math.sqrt(dot(tint, tint)),
        _log_variance(trace(cluster.scatter), size),
        _log_variance(profile["line"], size),
        _log_variance(profile["shading"], size),
        _log_variance(profile["gloss"], size),
    )
    for i in range(_PER_REGION):
        profile["features"][i] = features[i]


@formula
def _stroke(cluster: Cluster, profile: np.void) -> Stroke:
    half = profile["half_stroke"]
    return Stroke(cluster.mean, (half[0], half[1], half[2]))


@formula
def describe_pair(
    a: Cluster,
    b: Cluster,
    smaller: np.void,
    larger: np.void,
    length: float,
    contrasts: Table,
    scene: Scene,
    features: NDArray[np.float32],
) -> None:
    """Fill in the features of an edge. `a` is the smaller region."""
    both = union(a, b)
    _, middle, smallest = eigenvalues(both.scatter)
    # Divided by this, each rise in SSD becomes a squared distance between models.
    weight = a.size * b.size / both.size
    gap = minus(a.mean, b.mean)
    tint_gap = minus(_tint(a.mean), _tint(b.mean))
    stroke_gap = l_shape_gap(_stroke(a, smaller), _stroke(b, larger))
    brightness_gap = smaller["features"][_BRIGHTNESS] - larger["features"][_BRIGHTNESS]
    pair = (
        _log_variance(dot(gap, gap), 1.0),
        _log_variance(middle + smallest - smaller["line"] - larger["line"], weight),
        _log_variance(smallest - smaller["plane"] - larger["plane"], weight),
        _log_variance(
            shading_ssd(both) - smaller["shading"] - larger["shading"], weight
        ),
        _log_variance(gloss_ssd(both) - smaller["gloss"] - larger["gloss"], weight),
        math.log(stroke_gap + 1),
        math.log(dot(tint_gap, tint_gap) + 1e-5),
        abs(brightness_gap),
        math.sqrt(length / smaller["perimeter"]),
        math.sqrt(length / larger["perimeter"]),
        scene.colourfulness,
    )
    for i in range(_PER_REGION):
        features[i] = smaller["features"][i]
    for i in range(_SKIPPED, _PER_REGION):
        features[_PER_REGION - _SKIPPED + i] = larger["features"][i]
    for i in range(len(pair)):
        features[_FIRST_CONTRAST - len(pair) + i] = pair[i]
    for i in range(N_CONTRASTS):
        features[_FIRST_CONTRAST + i] = contrasts[i] / length
