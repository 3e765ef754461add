"""Very many classes as a few teams of like ones, so that the work stays bounded.

Colour cannot tell hundreds of classes apart. Within a team, the nearest marks decide.
"""

import numpy as np
from numpy.typing import NDArray

from .looks import Codes, Floats, pooled_into

_MOST = 64
_FINEST_CELL = 0.2


class Teams:
    """Unless there are too many, each class is a team of its own."""

    def __init__(self, classes: NDArray[np.int64], looks: Floats) -> None:
        self.names, members = np.unique(classes, return_inverse=True)
        self._teams = np.arange(len(self.names))
        if len(self.names) > _MOST:
            counts = np.bincount(members)
            self._looks = np.array(
                [np.bincount(members, x) / counts for x in looks], "f4"
            )
            _, _, self._teams = pooled_into(
                _MOST, self._looks, counts.astype(float), _FINEST_CELL
            )

    def __len__(self) -> int:
        return int(self._teams.max()) + 1

    def codes_of(self, classes: NDArray[np.int64]) -> Codes:
        return self._teams[self.names.searchsorted(classes)]

    def classes_of(
        self, codes: Codes, looks: Floats, nearby: NDArray[np.int64]
    ) -> NDArray[np.int64]:
        """Name a member of each team in (regions, choices).

        It is the class whose marks are `nearby`, if that is one, or else the likest.
        """
        if len(self) == len(self.names):
            return self.names[self._teams.argsort()][codes]
        from scipy.spatial import KDTree  # slow to import

        classes = np.empty(codes.shape, np.int64)
        for team in range(len(self)):
            members, regions = self._teams == team, np.nonzero(codes == team)[0]
            _, likest = KDTree(self._looks[:, members].T).query(looks[:, regions].T)
            names, near = self.names[members], nearby[regions]
            classes[codes == team] = np.where(np.isin(near, names), near, names[likest])
        return classes
