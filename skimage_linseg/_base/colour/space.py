"""From stored pixels to the colours that regions are modelled in."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..input.blocks import Box
from ..input.forms import Picture
from ..input.levels import WHITE, Levels
from ..threads import mix, product
from .components import MOST_UNPROJECTED, find_components
from .homography import Homography, project_bands, project_planes
from .smoothing import Filter, smooth
from .transfer import Transfer, decode

_CACHED_VALUES = 2**17


class WorkingSpace(NamedTuple):
    """Normalise, decode, reduce many bands, smooth, then apply the homography."""

    levels: Levels
    transfer: Transfer
    smoothing: Filter
    homography: Homography
    components: NDArray[np.float32] | None = None

    def suited_to(self, sample: NDArray[np.float64]) -> "WorkingSpace":
        """Return the space for an image of which these rows are stored pixels."""
        if sample.shape[1] <= MOST_UNPROJECTED:
            return self
        fractions = self.levels.fractions(Picture(sample[np.newaxis], None), False)[0]
        colours = decode(fractions, self.transfer) * self._gains()
        return self._replace(components=find_components(colours))

    def plain(self, picture: Picture, box: Box) -> NDArray[np.float32]:
        """Return (bands, rows, columns) levels for a box, before the homography.

        Grey becomes three equal bands.
        """
        outer = box.grown(self.smoothing.radius, picture.shape)
        part = picture.crop(outer)
        if self.components is None:
            planes = decode(self.levels.fractions(part), self.transfer)
            planes *= self._gains()[:, np.newaxis, np.newaxis]
        else:
            planes = self._reduced(part, self.components * self._gains()[:, np.newaxis])
        return smooth(planes, part.valid, box.within(outer), self.smoothing)

    def project(self, plain: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return the working colours of those levels.

        Other numbers of bands than three are scaled so that a grey is as long as it
        is in RGB, and one threshold serves for all.
        """
        if len(plain) == 3:
            planes = np.empty_like(plain)
            project_planes(self.homography, plain.reshape(3, -1), planes.reshape(3, -1))
        else:
            planes = project_bands(self.homography, plain, 1.0)
            planes *= math.sqrt(3 / len(planes))
        return planes

    def unproject(self, colours: NDArray[Any]) -> NDArray[Any]:
        """Take (bands, ...) working colours back through the homography alone."""
        stretch = math.sqrt(len(colours) / 3)
        return project_bands(self.homography.inverse(), colours, stretch)

    def restore(self, colours: NDArray[np.float64]) -> NDArray[np.float64]:
        """Take rows of working colours back to levels in the image's own bands."""
        rows = self.unproject(colours.T).T * math.sqrt(colours.shape[1] / 3)
        if self.components is not None:
            bands, count = self.components.shape
            rows = rows @ self.components.T * (bands / count)
        gains = self._gains()
        return rows * (gains.min() / gains)

    def as_stored(self, plain: NDArray[np.float32]) -> NDArray[np.float64]:
        """Take (bands, n) colours of `plain` back to the image's own bands and units.

        It holds for a linear transfer. Grey stays three bands.
        """
        if self.components is not None:
            bands, count = self.components.shape
            plain = mix(self.components * (bands / count), plain)
        return plain * (
            self.levels.full_scale / self._gains()[:, np.newaxis].astype("f8")
        )

    def _gains(self) -> NDArray[np.float32]:
        return WHITE / decode(np.array(self.levels.whites, "f4"), self.transfer)

    def _reduced(
        self, part: Picture, matrix: NDArray[np.float32]
    ) -> NDArray[np.float32]:
        """A few rows at a time, so that the bands never leave the cache."""
        (rows, columns), (bands, count) = part.shape, matrix.shape
        result = np.empty((count, rows, columns), np.float32)
        step = max(_CACHED_VALUES // (columns * bands), 1)
        for top in range(0, rows, step):
            strip = part.crop(Box(top, 0, top + step, columns))
            values = decode(self.levels.fractions(strip, False), self.transfer)
            reduced = product(values.reshape(-1, bands), matrix)
            result[:, top : top + step] = reduced.T.reshape(count, -1, columns)
        return result
