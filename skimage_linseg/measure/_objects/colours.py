"""The colour of each object's body, without its gloss or its rim.

In linear light, a pixel of a glossy thing is its body's colour times some shading, plus
some of the light's own white. That white is found for each pixel, and taken out.
"""

import numpy as np
from numpy.typing import NDArray

from .photograph import Floats, Photograph
from .runs import Integers, Runs

_SAMPLES = 12, 48, 192, 768  # of an object: the most of these that its area allows
_RIM = 0.2  # of the radius
_MATTE = 0.5  # the share of an object that is taken to have no gloss
_SATURATIONS = 0.1, 0.3  # over which a body's colour comes to differ from white
# From linear sRGB. Unlike rgb2lab, this takes colours beyond that gamut too.
_TO_XYZ = np.array(
    [
        [0.41246, 0.35758, 0.18044],
        [0.21267, 0.71515, 0.07218],
        [0.01933, 0.11919, 0.9503],
    ]
)


def body_colours(
    objects: Runs, radii: NDArray[np.float64], photograph: Photograph
) -> NDArray[np.float64]:
    """Return (objects, 3) colours in CIELAB, or NaN if the image's white is unknown."""
    from skimage.color import xyz2lab  # which is slow to import

    if photograph.levels is None:
        return np.full((objects.count, 3), np.nan)
    sizes = np.take(_SAMPLES, np.searchsorted(_SAMPLES[1:], objects.areas() / 3))
    owners, places = _samples(objects, sizes)
    rims = np.ceil(_RIM * radii).astype(np.int64)[owners - 1]
    inner = _are_inside(objects, owners, places, rims)
    rows, columns = np.divmod(places, objects.stride)
    steps = np.outer((0, -1, 1), (rims + 1) // 2)
    light, left, right = photograph.light_at(
        np.tile(rows, 3), (columns + steps).clip(0, objects.shape[1] - 1).ravel()
    ).reshape(3, -1, 3)
    # Gloss shows most in the darkest band. It is judged beside each sample, since the
    # sample's own noise would make it look matte exactly when it is too dark there.
    red, green, blue = (left + right).T
    gloss = np.minimum(np.minimum(red, green), blue)
    found = np.zeros((len(sizes), 3), np.float32)
    for size in np.unique(sizes):
        own = (sizes == size)[owners - 1]
        found[sizes == size] = _body_of(
            light[own].reshape(-1, size, 3),
            gloss[own].reshape(-1, size),
            inner[own].reshape(-1, size),
        )
    return np.asarray(xyz2lab(found @ _TO_XYZ.T))


def _samples(objects: Runs, sizes: Integers) -> tuple[Integers, Integers]:
    """Return the owners and the places of so many pixels, spread over each object."""
    own, areas = (
        objects.some(np.argsort(objects.values, kind="stable")),
        objects.areas(),
    )
    owners = np.arange(len(sizes)).repeat(sizes)
    ranks = np.arange(len(owners)) - (sizes.cumsum() - sizes)[owners]
    shares = (ranks + (0.5 + 0.618034 * ranks) % 1) / sizes[owners]
    steps = (areas.cumsum() - areas)[owners] + (shares * areas[owners]).astype(np.int64)
    runs = (ends := own.lengths.cumsum()).searchsorted(steps, "right")
    return owners + 1, own.ends[runs] - (ends[runs] - steps)


def _are_inside(
    objects: Runs, owners: Integers, places: Integers, rims: Integers
) -> NDArray[np.bool_]:
    """Return whether each place's own object goes on so far in all four directions."""
    runs = objects.ends.searchsorted(places, "right")
    inside = (places - rims >= objects.starts[runs]) & (
        places + rims < objects.ends[runs]
    )
    for step in -objects.stride, objects.stride:
        inside &= objects.at(places + step * rims) == owners
    return np.asarray(inside)


def _body_of(light: Floats, gloss: Floats, inner: NDArray[np.bool_]) -> Floats:
    """Return a colour for each row of (objects, samples, 3) intensities.

    Those samples count as matte that are `inner`, and among the lowest in `gloss`.
    """
    inner = inner | (inner.sum(axis=1, keepdims=True) < 3)  # a thin thing is all rim
    red, green, blue = np.moveaxis(light, -1, 0)
    means = (red + green + blue) / 3 + 1e-6
    matte = inner & (gloss <= _quantile(gloss, inner, _MATTE))
    body = np.hstack([_quantile(x / means, matte, 0.5) for x in (red, green, blue)])
    # White adds nothing to a pixel's departure from grey, which so gives its shading.
    tint = body - body.mean(axis=1, keepdims=True)
    squares = np.square(tint).sum(axis=1, keepdims=True)
    by_tint = np.einsum("osb,ob->os", light, tint) / (squares + 1e-9)
    whole, diffuse = (_quantile(x, inner, 0.5) for x in (means, by_tint))
    trust = np.interp(np.sqrt(squares), _SATURATIONS, (0, 1))
    shading = whole + trust * (diffuse.clip(whole / 2, whole) - whole)
    return np.asarray(body * shading, np.float32)


def _quantile(values: Floats, used: NDArray[np.bool_], share: float) -> Floats:
    """Return that of each row's `used` values, as a column."""
    ranks = (share * (used.sum(axis=1, keepdims=True) - 1)).round().astype(np.intp)
    return np.take_along_axis(np.sort(np.where(used, values, np.inf)), ranks, 1)
