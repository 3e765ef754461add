"""Turn the caller's markers into runs of marked pixels, or refuse them."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .blocks import Box
from .containers import in_memory, unwrap, without_palette
from .forms import Picture


class Marks(NamedTuple):
    """Runs of equal values in raster order, so that a whole mask is small too."""

    shape: tuple[int, ...]
    starts: NDArray[np.intp]
    values: NDArray[np.int64]  # 0 for a run that is not marked

    @property
    def lengths(self) -> NDArray[np.intp]:
        return np.diff(self.starts, append=math.prod(self.shape))

    @property
    def names(self) -> NDArray[np.int64]:
        """The classes, in the order in which they first appear.

        So whatever is done in this order does not depend on their numbers.
        """
        return in_order_of_appearance(self.values[self.values > 0])

    def as_array(self) -> NDArray[Any]:
        """Return the (rows, columns) markers, in the narrowest unsigned type."""
        values = self.values.astype(np.min_scalar_type(self.values.max()))
        return values.repeat(self.lengths).reshape(self.shape)

    def at(self, places: NDArray[np.intp]) -> NDArray[np.int64]:
        """Return the values at these raster indices."""
        return self.values[self.starts.searchsorted(places, "right") - 1]

    def within(self, box: Box) -> tuple[NDArray[np.intp], NDArray[np.intp], Any]:
        """Return the marked pixels' rows and columns in a box, and their values."""
        width = self.shape[1]
        ends = box.top * width, box.bottom * width
        first, last = self.starts.searchsorted(ends, "right")
        edges = np.append(self.starts[first - 1 : last], ends[1]).clip(*ends)
        values = self.values[first - 1 : last]
        lengths, lefts = np.diff(edges), edges[:-1] % width
        rights = lefts + lengths  # which are beyond the width if a run goes round
        lengths *= (
            (values > 0)
            & (rights > box.left)
            & ((lefts < box.right) | (rights > width))
        )
        skipped = edges[:-1] - (lengths.cumsum() - lengths)
        places = skipped.repeat(lengths) + np.arange(lengths.sum())
        rows, columns = np.divmod(places, width)
        kept = (columns >= box.left) & (columns < box.right)
        return (
            rows[kept] - box.top,
            columns[kept] - box.left,
            values.repeat(lengths)[kept],
        )

    def on(self, picture: Picture) -> "Marks":
        """Return the marks that are not masked, or raise if they do not fit."""
        if self.shape != picture.shape:
            raise ValueError(
                f"The markers have shape {self.shape}, but must have the image's rows "
                f"and columns, {picture.shape}, and no channel axis."
            )
        if picture.valid is None or not self.values.any():
            return self
        valid = picture.valid.ravel()
        starts = np.union1d(self.starts, _starts(valid))
        values = self.at(starts) * valid[starts]
        if not values.any():
            raise ValueError(
                "All markers lie under the mask. Mark pixels that it keeps."
            )
        return Marks(self.shape, starts, values)


def in_order_of_appearance(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return each value once."""
    return values[np.sort(np.unique(values, return_index=True)[1])]


def places_among(names: NDArray[np.int64], values: NDArray[Any]) -> NDArray[np.intp]:
    """Return each value's index in `names`, which must hold it."""
    order = names.argsort()
    return order[names.searchsorted(values, sorter=order)]


def _starts(flat: NDArray[Any]) -> NDArray[np.intp]:
    new = np.ones(len(flat), bool)
    np.not_equal(flat[1:], flat[:-1], out=new[1:])
    return np.flatnonzero(new)


def as_marks(markers: Any, may_be_blank: bool = False) -> Marks:
    """Check an array of markers, and encode its runs."""
    markers = unwrap(without_palette(markers), "marker image")
    array = np.ma.filled(in_memory(markers, "marker image"), 0)
    array = array[..., 0] if array.shape[2:] == (1,) else array
    if array.dtype.kind not in "buif":
        raise TypeError(f"Markers must be integers, not {array.dtype}.")
    if array.dtype.kind == "f":
        array = np.where(np.isnan(array), 0, array)
    flat = array.ravel()
    values = flat[starts := _starts(flat)]
    if (
        array.dtype.kind == "f"
        and (np.isinf(values) | (values != values.round())).any()
    ):
        raise ValueError(
            "The markers hold fractions. Number the classes 1, 2, 3 and so on, and "
            "resize markers by the nearest neighbour."
        )
    if len(values) and values.min() < 0:
        raise ValueError(
            f"The markers hold {values.min():g}, but must not be negative. Use 0 for "
            "unmarked pixels, and mask to leave pixels out."
        )
    if len(values) and values.max().item() >= 2**63:
        raise ValueError("The markers are too large. Number the classes from 1.")
    if not (values.any() or may_be_blank):
        raise ValueError(
            "The markers are all 0, so nothing is marked. Mark a few pixels of each "
            "class with 1, 2 and so on, or leave the markers out."
        )
    return Marks(array.shape, starts, values.astype(np.int64))
