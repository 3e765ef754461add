"""Independent ways to work out what the package should give."""

import numpy as np
from skimage.measure import label

from skimage_linseg.evaluation import dichromatic_scene
from skimage_linseg.io._files.reading import Source

#: Options under which the working colours are the image's own 8-bit levels.
RAW = {"method": "paper", "smoothing": "none", "homography": (0, 1)}


def picture(seed=0, shape=(72, 96), **options):
    return dichromatic_scene(shape, rng=seed, **options).image


def tray(seed, paints=2):
    """Glossy balls of two paints in falling light, their truth, and a dab on each."""
    rng = np.random.default_rng(seed)
    y, x = np.indices((150, 250))
    colours = np.array(
        [[0, 0, 0], [0.6, 0.6, 0.55], [0.15, 0.7, 0.2], [0.85, 0.25, 0.1]]
    )
    truth, markers = np.ones(y.shape, int), np.zeros(y.shape, int)
    shading, gloss = np.ones(y.shape), np.zeros(y.shape)
    markers[2:5, 2:5] = 1
    for index, place in enumerate(np.ndindex(3, 5) if paints else ()):
        row, column = 50 * np.array(place) + rng.integers(22, 29, 2)
        u, v = np.array([y - row, x - column]) / rng.uniform(14, 19)
        inside = np.hypot(u, v) < 1
        facing = (0.8 * np.sqrt((1 - u * u - v * v).clip(0)) - 0.6 * v).clip(0)
        truth[inside], shading[inside] = 2 + index % 2, 0.25 + 0.75 * facing[inside]
        gloss[inside] = 0.8 * facing[inside] ** 60
        if index < 2:
            markers[row - 1 : row + 2, column - 1 : column + 2] = 2 + index
    image = (colours[truth] * shading[..., None] + gloss[..., None]) * (
        1 - x[..., None] / 600
    )
    image = 255 * image**0.7 + rng.normal(0, 1.5, image.shape)
    return image.clip(0, 255).astype(np.uint8), truth, markers


def moments_of(colours):
    r, g, b = np.asarray(colours, float).T
    terms = [np.ones_like(r), r, g, b, r * r, g * g, b * b, r * g, r * b, g * b]
    return np.sum(terms, axis=1)


def ssd_of(colours, rank):
    centred = colours - colours.mean(axis=0)
    return np.linalg.eigvalsh(centred.T @ centred)[::-1][rank:].sum()


def touching(labels):
    """Return each pair of 4-adjacent labels, with the length of its boundary."""
    pairs = np.concatenate(
        [
            np.column_stack([labels[1:].ravel(), labels[:-1].ravel()]),
            np.column_stack([labels[:, 1:].ravel(), labels[:, :-1].ravel()]),
        ]
    )
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
    found, lengths = np.unique(pairs, axis=0, return_counts=True)
    return dict(zip(map(tuple, found.tolist()), lengths.tolist(), strict=True))


def brute_force(image, labels, rank, budget, allowed=lambda a, b: True):
    """Merge the cheapest allowed pair, costed from the pixels, within a budget."""
    image, labels = image.astype(float), labels.copy()
    spent = sum(ssd_of(image[labels == n], rank) for n in np.unique(labels))
    while True:
        offers = []
        for a, b in touching(labels):
            p, q = image[labels == a], image[labels == b]
            if allowed(p, q):
                both = ssd_of(np.concatenate([p, q]), rank)
                offers.append((both - ssd_of(p, rank) - ssd_of(q, rank), a, b))
        if not offers or spent + min(offers)[0] > budget:
            return labels
        cost, a, b = min(offers)
        spent += cost
        labels[labels == b] = a


def stroke_gap(p, q):
    """The L/T gap of two sets of colours, by sampling points along the strokes."""
    strokes = []
    for colours in (p, q):
        values, vectors = np.linalg.eigh(np.cov(colours.T, bias=True))
        half = vectors[:, -1] * np.sqrt(max(values[-1], 0))
        strokes.append(colours.mean(axis=0) + np.linspace(-1, 1, 2001)[:, None] * half)
    return min(
        np.linalg.norm(other - end, axis=1).min()
        for one, other in (strokes, strokes[::-1])
        for end in one[[0, -1]]
    )


def same_partition(a, b):
    pairs = np.unique(np.column_stack([a.ravel(), b.ravel()]), axis=0)
    return len(pairs) == len(np.unique(a)) == len(np.unique(b))


def is_nested(fine, coarse):
    pairs = np.unique(np.column_stack([fine.ravel(), coarse.ravel()]), axis=0)
    return len(pairs) == len(np.unique(fine))


def assert_well_formed(labels, mask=None, start_label=1):
    """Consecutive in raster order, 4-connected, and absent exactly where masked."""
    assert labels.dtype.kind == "i"
    shifted = labels - (start_label - 1)
    np.testing.assert_array_equal(shifted > 0, True if mask is None else mask)
    np.testing.assert_array_equal(shifted, label(shifted, connectivity=1))


def worst_iou(labels, truth):
    return min(
        ((labels == n) & (truth == n)).sum() / ((labels == n) | (truth == n)).sum()
        for n in np.unique(truth)
    )


def noisy(image, sigma, seed):
    noise = np.random.default_rng(seed).normal(0, sigma, image.shape)
    return np.rint(image + noise).clip(0, 255).astype(np.uint8)


def read_photo(path, tiled=False, **options):
    return Source(path, **options).photo(tiled)
