"""Keep what someone has painted on a layer of ours, whenever we fill it anew."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class Edits:
    """Whatever differs from the labels that we last showed was painted."""

    def __init__(self, shown: NDArray[Any]) -> None:
        self._shown = shown.copy()
        self._places = np.empty(0, np.intp)

    def carried_over(self, present: NDArray[Any], labels: NDArray[Any]) -> NDArray[Any]:
        """Paint them into new labels, which are about to replace the present ones."""
        if present.shape == self._shown.shape:
            changed = np.flatnonzero(present != self._shown)
            if len(changed):
                self._places = np.union1d(self._places, changed)
            labels = labels.astype(
                np.promote_types(labels.dtype, present.dtype), copy=False
            )
            labels.flat[self._places] = present.flat[self._places]
        self._shown = labels.copy()
        return labels
