"""The paper's projective transform of the colour cube.

Its 4×4 matrix is symmetric in the channels, so with S = R + G + B each channel
p goes to ``(own·p + shared·S) / (offset + slope·S)``. The inverse has the same
form, and four numbers describe either.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..compile import formula, kernel
from ..compile.vectors import total


class Homography(NamedTuple):
    own: float
    shared: float
    offset: float
    slope: float

    @classmethod
    def from_corners(cls, a: Any, b: Any, white: float = 1.0) -> "Homography":
        """Build the transform of a cube whose edges are `white` long."""
        a = checks.real("The homography's a", a)
        b = checks.real("The homography's b", b)
        if a >= 1 or not (2 * a + 1) / 3 + 1e-6 < b <= 1:
            raise ValueError(
                f"The homography with a={a:g}, b={b:g} is singular or out of range. "
                "It needs 0 <= a < 1 and (2a + 1)/3 < b <= 1, as in (0, 0.4)."
            )
        slope = (a - b / 2 + 0.5) / white
        return cls(b * (1 - a), a * b, 1.5 * b - a - 0.5, slope)

    def inverse(self) -> "Homography":
        grey_gain = self.own + 3 * self.shared
        return Homography(
            self.offset * grey_gain / self.own,
            -self.offset * self.shared / self.own,
            grey_gain,
            -self.slope,
        )


@formula
def project(h: Homography, red: Any, green: Any, blue: Any) -> tuple[Any, Any, Any]:
    """Transform one colour, or three arrays of channel values."""
    whole = red + green + blue
    weight = h.offset + h.slope * whole
    gain = h.own / weight
    lift = h.shared * whole / weight
    return gain * red + lift, gain * green + lift, gain * blue + lift


@kernel
def project_planes(
    h: Homography, planes: NDArray[np.float32], result: NDArray[np.float32]
) -> None:
    """Transform (3, n) colours."""
    for i in range(planes.shape[1]):
        colour = project(h, planes[0, i], planes[1, i], planes[2, i])
        result[0, i], result[1, i], result[2, i] = colour


@formula
def project_bands(h: Homography, colours: Any, stretch: float) -> Any:
    """Transform (bands, ...) colours, or a vector. S is three times the bands' mean.

    The colours stand for `stretch` times their values, and so do the results.
    """
    whole = total(colours) * (3 / len(colours))
    weight = h.offset + h.slope * stretch * whole
    return colours * (h.own / weight) + h.shared * whole / weight


def apply_homography(
    colours: ArrayLike, a: float = 0.0, b: float = 0.4
) -> NDArray[np.float64]:
    """Stretch dark colours and compress bright ones, keeping lines and planes.

    Parameters
    ----------
    colours : (..., 3) array_like
        RGB with white at 1. Unsigned integers are scaled by their dtype's range.
    a : float, optional
        Red (1, 0, 0) goes to (1, a, a), and green and blue likewise.
        ``0 <= a < 1``.
    b : float, optional
        White goes to (b, b, b). ``(2a + 1)/3 < b <= 1``.

    Returns
    -------
    (..., 3) ndarray of float
        The transformed colours. Black stays black.

    Examples
    --------
    >>> from skimage_linseg.colour import apply_homography
    >>> apply_homography([[1.0, 1.0, 1.0], [1.0, 0.0, 0.0]]).round(3).tolist()
    [[0.4, 0.4, 0.4], [1.0, 0.0, 0.0]]
    """
    return _transform(colours, Homography.from_corners(a, b))


def invert_homography(
    colours: ArrayLike, a: float = 0.0, b: float = 0.4
) -> NDArray[np.float64]:
    """Undo `apply_homography`.

    Parameters
    ----------
    colours : (..., 3) array_like
        Transformed colours.
    a, b : float, optional
        The values that they were transformed with.

    Returns
    -------
    (..., 3) ndarray of float
        RGB with white at 1.

    Examples
    --------
    >>> from skimage_linseg.colour import invert_homography
    >>> invert_homography([0.4, 0.4, 0.4]).round(3).tolist()
    [1.0, 1.0, 1.0]
    """
    return _transform(colours, Homography.from_corners(a, b).inverse())


def _transform(colours: ArrayLike, homography: Homography) -> NDArray[np.float64]:
    array = np.asarray(colours)
    if array.dtype.kind not in "buif":
        raise TypeError(f"Colours must be real numbers, not {array.dtype}.")
    if array.shape[-1:] != (3,):
        raise ValueError(f"Colours need R, G, B on the last axis, not {array.shape}.")
    white = np.iinfo(array.dtype).max if array.dtype.kind == "u" else 1
    array = array.astype(np.float64) / white
    if not np.isfinite(array).all():
        raise ValueError("The colours hold NaN or infinity. Replace those values.")
    if (homography.offset + homography.slope * array.sum(axis=-1) <= 0).any():
        raise ValueError(
            "Some colours lie beyond the plane that this homography sends to "
            "infinity. Check that black is 0 and white is 1, and check a and b."
        )
    return np.stack(project(homography, *np.moveaxis(array, -1, 0)), axis=-1)
