"""Find the examples' materials in an image larger than memory. It needs Dask."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box
from .._input.forms import Admitted, Picture, channels_last
from .._materials import Course, Study
from .._materials.network import fitted_network
from .._tiled.packed import Packed
from .._tiled.source import Tiled
from .._tiled.tiles import Tile, Tiles
from . import pipeline
from .options import Options

#: Takes a box, with its labels and their doubt. Several threads call it at once.
Visitor = Callable[[Box, NDArray[Any], NDArray[np.float32]], None]


class Mosaic:
    """The regions and the verdict are those of the whole image, so no seam shows.

    `bands` are as in a `Picture`.
    """

    def __init__(
        self,
        admitted: Admitted,
        examples: Course,
        white_level: float | None,
        bands: tuple[int, ...] | None,
    ) -> None:
        options, tiles = Options.checked(white_level=white_level), Tiles(admitted)
        pixels = channels_last(admitted.image, admitted.band_axis)
        count = admitted.picture(np.asarray(pixels[:1, :1]), None).pixels.shape[-1]
        picture = Picture(
            pixels[..., :count], None, bands=bands
        )  # only its form is looked at
        examples.lessons[0].check(picture)
        source = Tiled(tiles, options.method.most_regions, spare_islands=False)
        plan = pipeline.prepare(source, options)
        leaves = source.merge_pixels(plan)
        graph = pipeline.start_graph(leaves.regions, plan, options)
        kept: Any = Packed(admitted.shape, np.int32)
        positions = leaves.paint(np.arange(len(graph), dtype=np.int32), 0)
        positions.store(kept, lock=False)
        self._positions = kept
        self._tiles, self._space, self._verdict = tiles, plan.space, None
        if len(graph):
            case = Study(picture, graph, kept, 1).case(None, examples)
            self._verdict = case.verdict(fitted_network())
        #: They are there after the first visit.
        self.labels = Packed(
            admitted.shape, np.min_scalar_type(examples.teams.names[-1])
        )

    def visit(self, visitor: Visitor) -> None:
        """Decide every block anew, since the doubt would take too much memory."""

        def decide(tile: Tile, block: Box) -> None:
            labels, doubt = np.zeros(block.shape, np.int64), np.zeros(block.shape, "f4")
            if self._verdict is not None:
                plain = self._space.plain(tile.picture, block.within(tile.extent))
                labels = self._verdict.paint(
                    plain, self._positions[block.slices], doubt
                )
            self.labels[block.slices] = labels
            visitor(block, labels, doubt)

        self._tiles.gather(decide, self._space.smoothing.radius)
