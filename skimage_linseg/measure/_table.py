"""The table of materials."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike, NDArray

from ._columns import as_columns, in_order
from ._measuring import tally_of

if TYPE_CHECKING:  # scikit-learn is slow to import
    from .._materials.estimator import MaterialClassifier


def material_table(
    labels: ArrayLike,
    *,
    model: "MaterialClassifier | None" = None,
    classes: Iterable[int] | None = None,
    names: Sequence[str] | None = None,
    ground: str | int | Sequence[str | int] | None = None,
    pixel_size: Any = None,
    zones: Any = None,
    doubt: ArrayLike | None = None,
    reference: str | None = None,
    **options: Any,
) -> dict[str, NDArray[Any]]:
    """Measure the area of each class, in a table like ``regionprops_table``'s.

    Parameters
    ----------
    labels : (M, N) array_like of int
        The classes, from 1. Pixels with 0 are left out. A Dask array is computed a
        chunk at a time.
    model : MaterialClassifier, optional
        The one that gave the labels. It supplies the classes with their names and
        colours, the ground and the scale, unless those are given here.
    classes : list of int, optional
        The labels that get a row even where they are absent. By default they are those
        of `model`, or else 1, 2, 3 and so on, one for each name.
    names : list of str, optional
        A name for each class, in order of number.
    ground : str, int or list, optional
        The classes, by name or number, that the percentages leave out.
    pixel_size : str, optional
        The side of a pixel in ``nm``, ``um``, ``mm``, ``cm`` or ``m``, such as
        ``"0.05mm"``; a resolution, such as ``"600dpi"``; or what
        `~skimage_linseg.io.read_pixel_size` returns.
    zones : (M, N) array_like of int or "pieces", optional
        Give rows for each zone: each number but 0 in a label image, each connected
        piece of what is not ground, or what `~skimage_linseg.io.read_zones` returns.
    doubt : (M, N) array_like of float, optional
        From `~skimage_linseg.MaterialClassifier.predict`.
    reference : str, optional
        In place of `pixel_size`, a class of known size that gives the picture its
        scale: its area as in ``"card=4cm2"``, or a round one's diameter as in
        ``"coin=25mm"``. It counts as ground. If it is missing, cut off or misshapen,
        there is a warning, and the real units are NaN.
    **options
        Any of `objects`, `image`, `split` and `min_object`, as in `label_objects`, to
        count things. `min_object` also holds for the zones that are pieces.

    Returns
    -------
    dict of ndarray
        A row for each class in each zone, unrounded. The columns are ``label``,
        ``area`` and ``percent``. Where they are known, there are ``stroke_colour``,
        ``name``, an area such as ``area_mm2``, ``zone``, ``doubt``, ``percent_doubt``,
        ``doubtful_area`` and ``count`` too, among others. A missing number is NaN, and
        missing text is None. :doc:`/measuring` defines them all.

    See Also
    --------
    skimage_linseg.io.write_table : Save tables as the command does.

    Examples
    --------
    >>> from skimage_linseg.measure import material_table
    >>> labels = [[1, 1, 2, 2], [1, 1, 2, 3]]
    >>> table = material_table(
    ...     labels, names=["paper", "leaf", "rust"], ground="paper", pixel_size="2mm"
    ... )
    >>> table["percent"].tolist(), table["area_mm2"].tolist()
    ([nan, 75.0, 25.0], [16.0, 12.0, 4.0])
    """
    tally = tally_of(
        labels,
        model=model,
        classes=classes,
        names=names,
        ground=ground,
        pixel_size=pixel_size,
        zones=zones,
        doubt=doubt,
        reference=reference,
        **options,
    )
    rows = list(tally.rows())
    columns = {"label", "area", "percent", *(name for row in rows for name in row)}
    return as_columns(in_order(columns), rows)
