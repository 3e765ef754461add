"""An image reduced to its superpixels, which can then be classified again and again."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box, strips_of
from .._input.forms import Picture
from .._input.markers import Marks
from .._pipeline.options import Options
from .._pipeline.pixel_stage import PixelStage
from .._threads import map_threads
from .colour_features import Floats
from .decision import confidence
from .inputs import Inputs
from .model import FittedModel
from .network import MixtureNetwork, fitted_network
from .superpixels import Superpixels
from .training_samples import TrainingSamples, draw_samples
from .watershed import split_contested

_SAMPLES = 800  # of an example's marks, and as many of the rest of it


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
    def superpixels(self) -> Superpixels:
        """The superpixels, with their features. Some pixel must be unmasked."""
        return Superpixels(self.picture, self._graph, self._labels)

    def warm_up(self) -> None:
        """Do now what the first stroke would have to, for someone who is painting."""
        from skimage.segmentation import watershed  # noqa: F401

        if len(self._graph):
            _ = self.superpixels.spatial, self.superpixels.by_position, fitted_network()

    def training_samples(
        self, marks: Marks, network: MixtureNetwork | None = None
    ) -> TrainingSamples:
        """Return this image's samples, as an example for other images.

        The image is first classified from its own marks, which gives pseudo-labels.
        `network` is one that is being fitted, in place of the package's own.
        """
        inputs, superpixels = self.inputs(marks, None), self.superpixels
        decision = inputs.decision_function(network or fitted_network())

        def pseudo_label(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], Floats]:
            if not len(places):
                return places, np.empty(0, np.float32)
            classes, margins = decision.decide(
                superpixels.colours_at(places), superpixels.regions_at(places)
            )
            return classes, confidence(margins)

        assert inputs.overlaps is not None
        return draw_samples(superpixels, marks, inputs.overlaps, pseudo_label, _SAMPLES)

    def inputs(self, marks: Marks | None, examples: FittedModel | None) -> Inputs:
        """Return the network's inputs. There must be marks, examples or both."""
        if marks is not None:
            return Inputs.from_marks(self.superpixels, marks, examples)
        assert examples is not None
        return Inputs.from_examples(self.superpixels, examples)

    def classify(
        self, marks: Marks | None, examples: FittedModel | None, doubt: Floats | None
    ) -> NDArray[Any]:
        """Return each pixel's class, or 0 where it is masked. Fill in any `doubt`."""
        labels = np.zeros(self.picture.shape, np.int64)
        if not len(self._graph):
            return labels
        inputs, superpixels = self.inputs(marks, examples), self.superpixels
        decision = inputs.decision_function(fitted_network())

        def label(strip: Box) -> None:
            labels[strip.slices] = decision.label(
                superpixels.space.plain(self.picture, strip),
                self._labels[strip.slices],
                None if doubt is None else doubt[strip.slices],
            )

        map_threads(label, strips := strips_of(self.picture.shape), self._workers)
        if marks is not None and inputs.overlaps is not None:
            split_contested(labels, superpixels, marks, inputs.overlaps.contested)
            for strip in strips:  # marked pixels keep their classes
                rows, columns, values = marks.within(strip)
                labels[strip.slices][rows, columns] = values
                if doubt is not None:
                    doubt[strip.slices][rows, columns] = 0
        return labels
