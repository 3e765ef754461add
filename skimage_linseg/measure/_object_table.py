"""The public calls that count things and measure each."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.chunks.packed import as_array
from ._columns import in_order
from ._measuring import objects_of, tally_of

if TYPE_CHECKING:  # scikit-learn is slow to import
    from .._materials.estimator import MaterialClassifier

Kinds = str | int | Sequence[str | int]


def label_objects(
    labels: ArrayLike,
    objects: Kinds,
    *,
    image: ArrayLike | None = None,
    split: bool = False,
    min_object: float | str | None = None,
    model: "MaterialClassifier | None" = None,
    **options: Any,
) -> NDArray[np.int32]:
    """Number the separate things of a class, such as seeds or lesions.

    Parameters
    ----------
    labels : (M, N) array_like of int
        The classes, from 1. Pixels with 0 are left out.
    objects : str, int or list
        The class whose things are wanted, by name or number. Several that are joined as
        in ``"leaf+rust"`` are one kind of thing. A list gives several kinds.
    image : (M, N[, C]) array_like, optional
        The image that was labelled. With it, `split` also parts things that lie side
        by side.
    split : bool, optional
        Part things that touch. They should be of roughly one size.
    min_object : float or str, optional
        Leave out things of fewer pixels, or of less than an area such as ``"2mm2"``.
        By default it is 16 pixels, whatever else the picture holds, and `split` also
        leaves out slivers that are nowhere 5 pixels thick.
    model : MaterialClassifier, optional
        The one that gave the labels. It supplies the names and the scale.
    **options
        Any of `classes`, `names`, `ground`, `pixel_size` and `reference`, as in
        `material_table`.

    Returns
    -------
    (M, N) ndarray of int32
        Each pixel's ``number`` in `object_table`, or 0. The kinds are numbered in turn,
        each in raster order. A thing that lies within another is on top of it.

    See Also
    --------
    object_table : Measure the same things.
    fill_holes : Give the ground that they enclose to them first.

    Examples
    --------
    >>> from skimage_linseg.measure import label_objects
    >>> label_objects([[2, 2, 1, 2], [1, 1, 1, 2]], 2, min_object=1).tolist()
    [[1, 1, 0, 2], [0, 0, 0, 2]]
    """
    options |= {"image": image, "split": split, "min_object": min_object}
    return as_array(objects_of(labels, objects, model=model, **options).image, np.int32)


def object_table(
    labels: ArrayLike,
    objects: Kinds,
    *,
    image: ArrayLike | None = None,
    split: bool = False,
    min_object: float | str | None = None,
    model: "MaterialClassifier | None" = None,
    **options: Any,
) -> dict[str, NDArray[Any]]:
    """Measure the size, shape and colour of each thing of a class.

    Parameters
    ----------
    labels, objects, split, min_object, model
        As in `label_objects`. `labels` may be a Dask array larger than memory.
    image : (M, N[, C]) array_like, optional
        The image that was labelled. If it is RGB or grey, it gives the colours.
    **options
        Any of `classes`, `names`, `ground`, `pixel_size`, `reference` and `zones`, as
        in `material_table`.

    Returns
    -------
    dict of ndarray
        A row for each thing, unrounded, like ``regionprops_table``'s. The columns are
        ``class``, ``number``, ``centroid-0``, ``centroid-1``, ``area``, ``perimeter``,
        ``length``, ``width``, ``eccentricity``, ``solidity`` and ``touches_frame``.
        There are more for real units, colours, zones, and things within others.
        :doc:`/objects` defines them all.

    See Also
    --------
    skimage_linseg.io.write_table : Save tables as the command does.

    Examples
    --------
    >>> from skimage_linseg.measure import object_table
    >>> labels = [[2, 2, 1, 2, 2], [2, 3, 1, 2, 2]]
    >>> table = object_table(
    ...     labels, ["leaf+rust", "rust"], names=["paper", "leaf", "rust"], min_object=1
    ... )
    >>> table["class"].tolist(), table["parent"].tolist()
    (['leaf+rust', 'leaf+rust', 'rust'], [nan, nan, 1.0])
    >>> table["percent_rust"].tolist()
    [25.0, 0.0, nan]
    """
    options |= {"image": image, "split": split, "min_object": min_object}
    columns = objects_of(labels, objects, model=model, **options).columns
    return {name: columns[name] for name in in_order(columns)}


def fill_holes(
    labels: ArrayLike,
    objects: Kinds | None = None,
    *,
    model: "MaterialClassifier | None" = None,
    **options: Any,
) -> NDArray[Any]:
    """Give ground that a thing encloses to the class around it.

    That mends the pale centres of lesions and the glints on seeds. It also closes real
    holes, such as those that insects leave in a leaf.

    Parameters
    ----------
    labels : (M, N) array_like of int
        The classes, from 1. Pixels with 0 stay as they are.
    objects : str, int or list, optional
        The kinds of thing, as in `label_objects`. By default, all that is not ground.
        If no ground is named, it is all that is not one of these.
    model : MaterialClassifier, optional
        The one that gave the labels. It supplies the names and the ground.
    **options
        Any of the other arguments of `label_objects`. With `split`, the gaps between
        things that touch stay ground.

    Returns
    -------
    (M, N) ndarray of int
        The classes, to be measured in place of `labels`.

    Examples
    --------
    >>> from skimage_linseg.measure import fill_holes
    >>> labels = [[1, 2, 2, 2], [1, 2, 1, 2], [1, 2, 2, 2]]
    >>> fill_holes(labels, ground=1, min_object=1)[1].tolist()
    [1, 2, 2, 2]
    """
    tally = tally_of(labels, objects=objects, model=model, fill_holes=True, **options)
    return as_array(tally.labels, getattr(labels, "dtype", np.int64))
