"""Class a cluster of colours as a point, a line, a plane or a volume."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.moments import BB, COUNT, GB, GG, N_MOMENTS, RB, RG, RR, B, G, R, Table

POINT, LINE, PLANE, VOLUME = range(4)
_PRODUCTS = np.array([[RR, RG, RB], [RG, GG, GB], [RB, GB, BB]])


class Models(NamedTuple):
    """Of one row of moments, or of each."""

    means: Table
    variances: Table  # rising
    axes: Table  # in columns, in that order

    @classmethod
    def of(cls, moments: Table) -> "Models":
        averages = moments / moments[..., [COUNT]]
        means = averages[..., [R, G, B]]
        products = means[..., np.newaxis] * means[..., np.newaxis, :]
        return cls(means, *np.linalg.eigh(averages[..., _PRODUCTS] - products))

    def classes(self, noise: float) -> NDArray[Any]:
        """Count the principal components that are wider than the noise."""
        return np.asarray(np.sum(self.variances > noise * noise, axis=-1))


def moments_of(colours: NDArray[Any]) -> Table:
    """Return the row for (pixels, 3)."""
    colours, row = colours.astype(np.float64), np.empty(N_MOMENTS)
    row[COUNT], row[[R, G, B]] = len(colours), colours.sum(axis=0)
    row[_PRODUCTS] = np.einsum("ni,nj->ij", colours, colours)
    return row
