"""The call that finds a material wherever it lies."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.input.forms import as_picture
from .._base.threads import check_workers
from .._segment.pipeline.options import Options
from .._segment.pipeline.pixel_stage import PixelStage
from .estimator import MaterialClassifier
from .unsupervised import find_unaided


def find_materials(
    image: ArrayLike,
    markers: ArrayLike | None = None,
    *,
    examples: Iterable[tuple[ArrayLike, ArrayLike]] | None = None,
    n_materials: int | None = None,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
    workers: int | None = 1,
    return_doubt: bool = False,
) -> Any:
    """Give one label to every piece of a material, in light and in shade.

    Say which materials with `markers` or `examples`, or with both. With neither,
    segments that look alike share a label. See :doc:`/materials`.

    Parameters
    ----------
    image : (M, N[, C]) array_like
        Whatever `linear_colour_segmentation` takes.
    markers : (M, N) array_like of int, optional
        A class from 1 on a few pixels of each material, and 0 elsewhere, as for
        `skimage.segmentation.watershed`. Mark the ground too, since every pixel
        gets one of these values. Marked pixels keep theirs. NaN is unmarked too, and
        a PIL palette image means its indices. A whole mask of 0 and one other value
        gives 1 for its ground and 2 for its subject.
    examples : list of (image, markers), optional
        Other pictures from the same set-up, with their markers. They may differ in
        size and exposure, but not in their bands. An example that a recent call has
        seen is not worked through again.
    n_materials : int, optional
        Without markers or examples, how many materials to find. It is met unless the
        image has fewer colours than that.
    white_level, channel_axis, alpha : optional
        As in `linear_colour_segmentation`. They hold for the examples too.
    mask : (M, N) array_like of bool, optional
        Only pixels of `image` where this is true are read and labelled.
    workers : int or None, optional
        The number of threads. None or -1 uses all cores.
    return_doubt : bool, optional
        Whether to return the doubt too. It needs markers or examples.

    Returns
    -------
    labels : (M, N) ndarray of int
        The markers' values, or else numbers from 1 in raster order. A label need not
        be connected. Masked pixels get 0.
    doubt : (M, N) ndarray of float32
        Only with `return_doubt`. From 0 to 1: high where two classes are close, or
        where the picture looks like nothing that was marked. It is 0 on marked and
        masked pixels. It ranks pixels and pictures, and is no chance of error.

    Raises
    ------
    ValueError, TypeError
        If the markers have another shape, are all 0, negative or fractional, or if
        an example has other bands.

    Warns
    -----
    UserWarning
        If only one class is marked.

    See Also
    --------
    MaterialClassifier : Fit once, then predict, save and load.
    linear_colour_segmentation : One label for each connected piece.
    region_models : The colours of each material.

    Examples
    --------
    A dab on the ground, and one on the first of three red squares:

    >>> import numpy as np
    >>> from skimage_linseg import find_materials
    >>> image = np.full((40, 120, 3), 0.7)
    >>> for left, light in ((10, 1.0), (50, 0.7), (90, 0.4)):
    ...     image[10:30, left : left + 20] = light * np.array([0.9, 0.2, 0.1])
    >>> markers = np.zeros((40, 120), int)
    >>> markers[2, 2], markers[20, 20] = 1, 2
    >>> int(np.count_nonzero(find_materials(image, markers) == 2))
    1200
    """
    pairs = _checked_examples(examples)
    if examples is not None and not pairs and markers is None:
        raise ValueError("examples is empty. Add one, or leave it out to work unaided.")
    if n_materials is not None:
        n_materials = checks.integer("n_materials", n_materials, 1)
        if pairs or markers is not None:
            raise ValueError(
                "Markers and examples set the count themselves. Leave n_materials out."
            )
    return_doubt = checks.boolean("return_doubt", return_doubt)
    if return_doubt and not pairs and markers is None:
        raise ValueError(
            "Doubt is about what was marked. Give markers or examples, or leave "
            "return_doubt out."
        )
    picture = as_picture(image, mask, channel_axis, alpha)
    model = MaterialClassifier(
        white_level=white_level, channel_axis=channel_axis, alpha=alpha, workers=workers
    )
    if pairs:
        model._learn(pairs, keep=False, copy=False, argument="examples")
    elif markers is None:
        options = Options.checked(white_level=white_level)
        stage = PixelStage.in_memory(picture, options, check_workers(workers))
        return find_unaided(stage, n_materials)
    return model.predict(picture, markers, return_doubt=return_doubt)


def _checked_examples(examples: Any) -> list[Any]:
    if examples is None:
        return []
    pairs = list(examples) if np.iterable(examples) else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise TypeError("examples must be a list of pairs, as in [(photo, markers)].")
    return pairs
