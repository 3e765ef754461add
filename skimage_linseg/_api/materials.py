"""The call that finds a material wherever it lies."""

import hashlib
import threading
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._input.blocks import blocks_of
from .._input.forms import Picture, as_picture
from .._input.markers import Marks, as_marks
from .._materials import Lesson, Study
from .._pixels.source import InMemory
from .._threads import check_workers
from . import pipeline
from .options import Options

# The lessons of recent examples, by their content. One takes some 50 kB in RGB.
_lessons: dict[bytes, Lesson] = {}
_lessons_lock = threading.Lock()
_SPARE_LESSONS = 16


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
) -> NDArray[np.int64]:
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
        gets one of these values. Marked pixels keep theirs.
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

    Returns
    -------
    labels : (M, N) ndarray of int
        The markers' values, or else numbers from 1 in raster order. A label need not
        be connected. Masked pixels get 0.

    Raises
    ------
    ValueError, TypeError
        If the markers have another shape, are all 0, negative or fractional, or if
        an example has other bands.

    See Also
    --------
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
        n_materials = _checks.integer("n_materials", n_materials, 1)
        if pairs or markers is not None:
            raise ValueError(
                "Markers and examples set the count themselves. Leave n_materials out."
            )
    workers = check_workers(workers)
    white_level = Options.checked(white_level=white_level).white_level
    picture = as_picture(image, mask, channel_axis, alpha)
    marks = None if markers is None else as_marks(markers, bool(pairs)).on(picture)
    lessons = []
    for number, (photo, own) in enumerate(pairs):
        try:
            example = as_picture(photo, None, channel_axis, alpha)
            lessons.append(
                _lesson(example, as_marks(own), white_level, workers, len(pairs))
            )
            lessons[-1].check(picture)
        except (TypeError, ValueError) as error:
            raise type(error)(f"In examples[{number}]: {error}") from None
    found = study(picture, white_level, workers)
    if marks is None and not lessons:
        return found.group(n_materials)
    return found.classify(marks, lessons)


def study(picture: Picture, white_level: float | None, workers: int) -> Study:
    """Run the pixel stage, which is all that markers do not change."""
    options, source = (
        Options.checked(white_level=white_level),
        InMemory(picture, workers),
    )
    plan = pipeline.prepare(source, options)
    leaves = source.merge_pixels(plan)
    graph = pipeline.start_graph(leaves.regions, plan, options)
    return Study(picture, graph, source.positions(leaves))


def _checked_examples(examples: Any) -> list[Any]:
    if examples is None:
        return []
    pairs = list(examples) if np.iterable(examples) else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise TypeError("examples must be a list of pairs, as in [(photo, markers)].")
    return pairs


def _lesson(
    picture: Picture, marks: Marks, white_level: float | None, workers: int, among: int
) -> Lesson:
    """Hashing an example takes a small part of the time of studying it."""
    marks, pixels = marks.on(picture), picture.pixels
    digest = hashlib.sha256(repr((pixels.shape, pixels.dtype, white_level)).encode())
    blocks = (picture.crop(box)[:2] for box in blocks_of(picture.shape))
    for array in chain(*blocks, (marks.places, marks.values)):
        if array is not None:
            digest.update(np.ascontiguousarray(array).data)
    key = digest.digest()
    lesson = _lessons.get(key) or study(picture, white_level, workers).lesson(marks)
    with _lessons_lock:
        _lessons.pop(key, None)
        _lessons[key] = lesson
        while len(_lessons) > among + _SPARE_LESSONS:
            del _lessons[next(iter(_lessons))]
    return lesson
