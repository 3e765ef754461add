"""What each segment's colours look like: a point, a line or a plane."""

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.input.forms import as_labels, as_picture
from .._base.input.levels import WHITE, find_levels, noise_level
from .._base.input.survey import survey
from .model.clusters import describe_clusters

# A direction belongs to a model if the colours spread along it by more than this
# many times the noise, and by more than this share of the mean colour's length.
_NOISE_FACTOR = 2.0
_LEAST_SPREAD = 0.02
_ROUNDING_NOISE = 12**-0.5  # levels


def region_models(
    image: ArrayLike,
    labels: ArrayLike,
    *,
    tolerance: float | None = None,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
) -> dict[str, NDArray[Any]]:
    """Describe each segment's colours, in a table like ``regionprops_table``'s.

    Parameters
    ----------
    image : (M, N[, C]) array_like
        Grey, RGB, RGBA or up to 2,048 bands. It is measured as it is, without the
        filter or the homography.
    labels : (M, N) array_like of int
        The segments. As in `skimage.measure.regionprops_table`, labels below 1
        are left out.
    tolerance : float, optional
        The standard deviation, in 8-bit levels, that a model may leave along any
        one direction. By default twice the image's noise, or 2% of the length of
        the segment's mean colour if that is more.
    white_level, mask, channel_axis, alpha : optional
        As in `linear_colour_segmentation`.

    Returns
    -------
    dict of ndarray
        One row for each label, in rising order, with these columns.

        ``label``
            The key to join on.
        ``rank``
            0 for a point (flat), 1 for a line (shaded), 2 for a plane (glossy, or
            under two lights, or more varied still).
        ``mean_colour-0``, ``-1``, ...
            In the image's own units. One for each band, and three for grey.
        ``body_colour-0``, ``-1``, ...
            The unit vector along which shading moves the colour: the median of
            the pixels' directions, which a highlight hardly moves. 0 for black.
        ``residual``
            The root-mean-square distance from the model, in the image's own units.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg import region_models
    >>> shaded = np.linspace(0.2, 1, 100)[:, None] * [0.8, 0.6, 0.0]
    >>> table = region_models([shaded], np.ones((1, 100), int))
    >>> table["rank"].tolist(), table["body_colour-0"].round(2).tolist()
    ([1], [0.8])
    """
    if white_level is not None:
        white_level = checks.real("white_level", white_level, zero=False)
    if tolerance is not None:
        tolerance = checks.real("tolerance", tolerance)
    picture = as_picture(image, mask, channel_axis, alpha)
    names, indices = as_labels(labels, picture)
    seen = survey(picture)
    levels = find_levels(seen, picture.pixels.dtype, white_level, True)
    level = levels.full_scale * (1 + levels.signed) / WHITE  # in the image's units

    owners = indices - np.count_nonzero(names <= 0)
    names = names[names > 0]
    pixels = picture.pixels + 1 if levels.signed else picture.pixels  # black is 0
    clusters = describe_clusters(pixels, owners.clip(-1, None, owners), len(names))
    means, variances, bodies = clusters
    if tolerance is None:
        noise = max(noise_level(seen), _ROUNDING_NOISE * level) if seen.count else 0
        spread = _LEAST_SPREAD * np.linalg.norm(means, axis=1, keepdims=True)
        allowed = np.maximum(_NOISE_FACTOR * noise, spread)
    else:
        allowed = np.array(tolerance * level)
    ranks = (variances[:, :2] > allowed**2).sum(axis=1)
    residuals = np.sqrt(variances.sum(axis=1, where=np.arange(3) >= ranks[:, None]))

    table = {"label": names, "rank": ranks}
    for name, vectors in (
        ("mean_colour", means - levels.signed),
        ("body_colour", bodies),
    ):
        columns = zip(picture.bands or count(), vectors.T, strict=False)
        table |= {f"{name}-{band}": column for band, column in columns}
    table["residual"] = residuals
    return table
