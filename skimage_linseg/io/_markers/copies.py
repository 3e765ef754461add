"""Find the paint on a copy of a photograph, whose colours may have been converted."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._base.colour.transfer import decode, encode
from ..._base.input.blocks import strips_of
from .paints import BLACK, WHITE, without_rims

Pixels = NDArray[np.uint8]

# In levels: how far two decoders of one file differ as a rule, at edges, and at worst.
_SLIGHT, _CLEAR, _PLAIN = 8, 24, 48
_SAME = 0.9  # of an unconverted copy's pixels lie within 2 levels
_SAMPLES = 2**14
_LEAST_CLEAR, _LEAST_FAINT = 5, 25  # pixels of a paint, by how far it stands out
_AROUND = 5  # pixels, over which a decoder may spread a colour


class Copy(NamedTuple):
    """A painted copy, beside the photograph in the copy's own colours."""

    codes: NDArray[Any]
    pixels: Pixels
    under: Pixels
    gaps: Pixels  # between the two

    @classmethod
    def of(cls, codes: NDArray[Any], under: Pixels) -> "Copy | None":
        """Return None if a blank canvas leaves less paint to explain than it does."""
        planes = [(codes - 1 >> place & 255).astype(np.uint8) for place in (16, 8, 0)]
        pixels = np.dstack(planes)
        gaps = _gaps(pixels, under, under)
        converted = np.mean(gaps <= 2) < _SAME and _is_as_rough(pixels, under)
        if converted and (other := _in_colours_of(pixels, under)) is not None:
            own = _gaps(pixels, other, other)
            under, gaps = min((under, gaps), (other, own), key=lambda x: x[1].mean())
        paint = min(0.5, np.mean(codes != BLACK), np.mean(codes != WHITE))
        is_copy = 0 < np.mean(gaps > _SLIGHT) < paint
        return cls(codes, pixels, under, gaps) if is_copy else None

    def paint(self) -> NDArray[Any]:
        """Return the codes of the strokes, and 0 elsewhere."""
        codes, changed = self.codes, self.gaps > _SLIGHT
        size = _AROUND, _AROUND, 1
        extremes = ndimage.minimum_filter, ndimage.maximum_filter
        beyond = _gaps(self.pixels, *(x(self.under, size) for x in extremes))
        colours, counts = np.unique(codes[beyond > _CLEAR], return_counts=True)
        paints = colours[counts >= _LEAST_CLEAR]
        if np.mean(self.gaps <= 2) > _SAME * (1 - np.isin(codes, paints).mean()):
            # In a true copy, a faint colour is paint too if there is enough of it.
            colours, counts = np.unique(codes[beyond > _SLIGHT], return_counts=True)
            paints = np.append(paints, colours[counts >= _LEAST_FAINT])
        # Whatever else stands out must be a brush's rim, or the paint is not flat.
        painted = changed & (np.isin(codes, paints) | (beyond > _CLEAR))
        return without_rims(codes * painted, beyond > _PLAIN, None)


def _gaps(pixels: Pixels, low: Pixels, high: Pixels) -> Pixels:
    """Return how far each pixel lies outside a range, in its furthest band."""
    inside = np.minimum(np.maximum(pixels, low), high)
    gaps = np.maximum(pixels, inside) - np.minimum(pixels, inside)
    red, green, blue = np.moveaxis(gaps, -1, 0)
    return np.maximum(np.maximum(red, green), blue)


def _is_as_rough(pixels: Pixels, under: Pixels) -> bool:
    """A mask in flat colours also follows from the photograph, but is no copy of it."""
    own, theirs = (np.mean(x[:, 1:] != x[:, :-1]) for x in (pixels, under))
    return bool(own > 0.3 * theirs > 0)


def _in_colours_of(pixels: Pixels, under: Pixels) -> Pixels | None:
    """Fit the photograph's colours to the copy's, as a change of profile would.

    That is an affine map between linear intensities. Either may have been stored so.
    """
    step = pixels[..., 0].size // _SAMPLES | 1
    given, wanted = (
        x.reshape(-1, 3)[::step] / np.float32(255) for x in (under, pixels)
    )
    trials = [
        ("srgb", "srgb"),
        ("linear", "linear"),
        ("linear", "srgb"),
        ("srgb", "linear"),
    ]
    _, matrix, first, second = min(
        ((*_fitted(given, wanted, *x), *x) for x in trials), key=lambda x: x[0]
    )
    gains = matrix[:3].sum(axis=0)
    in_colour = np.ptp(given, axis=1).any()
    if gains.min() <= 0 or (
        in_colour and (abs(matrix[:3]).argmax(axis=0) != range(3)).any()
    ):
        return None  # no profile exchanges bands
    table, found = (
        decode(np.linspace(0, 1, 256, dtype=np.float32), first),
        np.empty_like(under),
    )
    for strip in strips_of(under.shape[:2]):
        light = table[under[strip.slices]] @ matrix[:3] + matrix[3]
        found[strip.slices] = np.rint(255 * encode(light.clip(0, 1), second))
    return found


def _fitted(given: Any, wanted: Any, first: str, second: str) -> tuple[float, Any]:
    """Return the typical error and the (4, 3) map. Paint and clipping have no say."""
    table = np.column_stack([decode(given, first), np.ones(len(given))])
    targets, errors = decode(wanted, second), np.zeros((len(given), 1))
    # Where the picture has too few colours to tell, each band follows from itself.
    prior = (
        np.eye(4, 3)
        * np.median(targets, axis=0)
        / (np.median(table[:, :3], axis=0) + 1e-4)
    )
    matrix, slopes = prior.copy(), 1 / (targets + 0.02) ** (second == "srgb")
    for scale in 0.1, 0.05, 0.03, 0.02, 0.01, 0.01:
        weights = (
            slopes * ((wanted > 0) & (wanted < 1)) / (1 + (errors / scale) ** 2) ** 2
        )
        for band, own in enumerate(weights.T):
            normal, ridge = (table.T * own) @ table, 1e-7 * own.sum() + 1e-9
            sums = table.T @ (own * targets[:, band]) + ridge * prior[:, band]
            matrix[:, band] = np.linalg.solve(normal + ridge * np.eye(4), sums)
        found = encode(np.asarray((table @ matrix).clip(0, 1), np.float32), second)
        errors = abs(found - wanted).max(axis=1, keepdims=True)
    return float(np.minimum(errors, 0.1).mean()), matrix.astype(np.float32)
