"""Turn the caller's markers into a list of marked pixels, or refuse them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .containers import in_memory, unwrap
from .forms import Picture


class Marks(NamedTuple):
    shape: tuple[int, ...]
    places: NDArray[np.intp]  # raster indices, in rising order
    values: NDArray[np.int64]

    def on(self, picture: Picture) -> "Marks":
        """Return the marks that are not masked, or raise if they do not fit."""
        if self.shape != picture.shape:
            raise ValueError(
                f"The markers have shape {self.shape}, but must have the image's rows "
                f"and columns, {picture.shape}, and no channel axis."
            )
        if picture.valid is None or not len(self.places):
            return self
        seen = picture.valid[np.divmod(self.places, self.shape[1])]
        if not seen.any():
            raise ValueError(
                "All markers lie under the mask. Mark pixels that it keeps."
            )
        return Marks(self.shape, self.places[seen], self.values[seen])


def as_marks(markers: Any, may_be_blank: bool = False) -> Marks:
    array = np.ma.filled(in_memory(unwrap(markers, "marker image"), "marker image"), 0)
    if array.dtype.kind not in "buif":
        raise TypeError(f"Markers must be integers, not {array.dtype}.")
    places = np.flatnonzero(array != 0)
    values = array.ravel()[places]
    if (
        array.dtype.kind == "f"
        and not (np.isfinite(values) & (values == values.round())).all()
    ):
        raise ValueError(
            "The markers hold fractions or NaN. Number the classes 1, 2, 3 and so on, "
            "and resize markers by the nearest neighbour."
        )
    if len(values) and values.min() < 0:
        raise ValueError(
            f"The markers hold {values.min():g}, but must not be negative. Use 0 for "
            "unmarked pixels, and mask to leave pixels out."
        )
    if len(values) and values.max().item() >= 2**63:
        raise ValueError("The markers are too large. Number the classes from 1.")
    if not (len(values) or may_be_blank):
        raise ValueError(
            "The markers are all 0, so nothing is marked. Mark a few pixels of each "
            "class with 1, 2 and so on, or leave the markers out."
        )
    return Marks(array.shape, places, values.astype(np.int64))
