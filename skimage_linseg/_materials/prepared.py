"""An image reduced to its superpixels, which can then be classified again and again."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.input.blocks import Box, strips_of
from .._base.input.forms import Picture
from .._base.input.markers import Marks
from .._base.threads import map_threads
from .._segment.pipeline.options import Options
from .._segment.pipeline.pixel_stage import PixelStage
from .colour_features import Floats
from .examples import Examples
from .exposure import Exposure
from .inputs import Inputs
from .network import fitted_network
from .pixels import Pixels
from .ridges import at_pixels
from .watershed import split_contested


class PreparedImage:
    """The result of the pixel stage, which is all that markers do not change.

    The marks that its methods take must have been through `Marks.on`.
    """

    def __init__(
        self, picture: Picture, white_level: float | None = None, workers: int = 1
    ) -> None:
        options = Options.checked(white_level=white_level)
        stage = PixelStage.in_memory(picture, options, workers)
        self.picture, self._workers, self._graph = picture, workers, stage.graph()
        self._labels = stage.label_image("i2" if len(self._graph) < 2**15 else "i4")

    @cached_property
    def pixels(self) -> Pixels:
        """The pixels with their superpixels. Some must be unmasked."""
        return Pixels(self.picture, self._graph, self._labels, self._workers)

    def warm_up(self) -> None:
        """Do now what the first stroke would have to, for someone who is painting."""
        from skimage.segmentation import watershed  # noqa: F401

        if len(self._graph):
            superpixels = self.pixels.superpixels
            _ = superpixels.spatial, superpixels.by_position, self.pixels.ridges
            fitted_network()

    def classify(
        self, marks: Marks | None, examples: Examples | None, doubt: Floats | None
    ) -> NDArray[Any]:
        """Return each pixel's class, or 0 where it is masked. Fill in any `doubt`.

        There must be marks, examples or both.
        """
        labels = np.zeros(self.picture.shape, np.int64)
        if not len(self._graph):
            return labels
        pixels = self.pixels
        superpixels, ridges = pixels.superpixels, pixels.ridges
        if marks is None:
            assert examples is not None
            exposure = Exposure.of(superpixels, self.picture.pixels.dtype)
            decision, overlaps = examples.decision_function(superpixels, exposure), None
        else:
            inputs = Inputs.from_marks(
                pixels, marks, examples.model if examples else None
            )
            offsets = examples.offsets_beside(inputs, superpixels) if examples else 0.0
            decision = inputs.decision_function(fitted_network(), offsets)
            overlaps = inputs.overlaps

        def label(strip: Box) -> None:
            labels[strip.slices] = decision.label(
                superpixels.space.plain(self.picture, strip),
                at_pixels(ridges, strip),
                self._labels[strip.slices],
                None if doubt is None else doubt[strip.slices],
            )

        map_threads(label, strips := strips_of(self.picture.shape), self._workers)
        if marks is not None and overlaps is not None:
            split_contested(labels, pixels, marks, overlaps.contested)
            for strip in strips:  # marked pixels keep their classes
                rows, columns, values = marks.within(strip)
                labels[strip.slices][rows, columns] = values
                if doubt is not None:
                    doubt[strip.slices][rows, columns] = 0
        return labels
