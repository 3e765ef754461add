"""Cluster very many classes by colour, so that the work stays bounded.

Colour cannot tell hundreds of classes apart. The models predict a group, and within
that the nearest marks decide.
"""

import numpy as np
from numpy.typing import NDArray

from .._base.input.markers import in_order_of_appearance, places_among
from .clustering import quantise_to
from .colour_features import Codes, Floats

_MOST = 64
_FINEST_CELL = 0.2


class ClassGroups:
    """The map between the user's classes and the codes that the models predict.

    It is made from each sample's class and colour features. Unless there are too many,
    each class is a group of its own. `names` are the classes, in the order in which
    they first appear, so the codes do not depend on their numbers.
    """

    def __init__(self, classes: NDArray[np.int64], colours: Floats) -> None:
        self.names = in_order_of_appearance(classes)
        members = places_among(self.names, classes)
        self._groups = np.arange(len(self.names))
        if len(self.names) > _MOST:
            counts = np.bincount(members)
            self._colours = np.array(
                [np.bincount(members, x) / counts for x in colours], "f4"
            )
            _, _, self._groups = quantise_to(
                _MOST, self._colours, counts.astype(float), _FINEST_CELL
            )

    def __len__(self) -> int:
        return int(self._groups.max()) + 1

    def codes_of(self, classes: NDArray[np.int64]) -> Codes:
        return self._groups[places_among(self.names, classes)]

    def classes_of(
        self, codes: Codes, colours: Floats, nearby: NDArray[np.int64]
    ) -> NDArray[np.int64]:
        """Return a class for each of (superpixels, choices) codes.

        That is the class whose marks are `nearby`, if it is in the group, or else the
        nearest to the superpixel's colour features.
        """
        if len(self) == len(self.names):
            return self.names[self._groups.argsort()][codes]
        from scipy.spatial import KDTree  # slow to import

        classes = np.empty(codes.shape, np.int64)
        for group in range(len(self)):
            members, regions = self._groups == group, np.nonzero(codes == group)[0]
            _, nearest = KDTree(self._colours[:, members].T).query(
                colours[:, regions].T
            )
            names, near = self.names[members], nearby[regions]
            classes[codes == group] = np.where(
                np.isin(near, names), near, names[nearest]
            )
        return classes
