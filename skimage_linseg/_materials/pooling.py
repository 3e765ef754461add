"""Average pooling of a table over related superpixels, for message passing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base.threads import inner, mix
from .._segment.graph.regions.edges import Indices
from .._segment.graph.regions.tables import Regions
from .._segment.model.boundary import LENGTH
from .colour_features import Floats


class SoftPool(NamedTuple):
    """Pooling over a few groups, to each of which a superpixel belongs in part."""

    members: Floats  # (groups, regions). A region's add up to 1
    shares: Floats  # of each region
    sizes: Floats  # of each group

    @classmethod
    def of(cls, members: Floats, shares: NDArray[np.float64]) -> "SoftPool":
        members /= members.sum(axis=0)
        own = shares.astype(np.float32)
        return cls(members, own, np.einsum("gr,r->g", members, own) + 1e-20)

    def of_groups(self, table: Floats) -> Floats:
        """Return the (features, groups) means of a table, weighted by area."""
        return inner(table * self.shares, self.members) / self.sizes

    def pool(self, table: Floats) -> Floats:
        """Return, for each superpixel, the mean of a table over its groups."""
        return mix(self.of_groups(table), self.members)


class LinkPool(NamedTuple):
    """Sparse pooling: each of `count` targets is a weighted sum of its sources."""

    targets: Indices
    sources: Indices
    weights: Floats
    count: int  # type: ignore[assignment]
    #: Each region's target, if those are not the regions themselves.
    groups: Indices | None = None

    @classmethod
    def of_segments(cls, segments: Indices, shares: NDArray[np.float64]) -> "LinkPool":
        """Pool over each superpixel's segment, by area."""
        sizes, regions = (
            np.bincount(segments, shares),
            np.arange(len(shares), dtype="i4"),
        )
        weights = (shares / sizes[segments]).astype(np.float32)
        return cls(segments, regions, weights, len(sizes), segments)

    @classmethod
    def of_neighbours(
        cls, regions: Regions, colours: Floats, alike: bool
    ) -> "LinkPool":
        """Pool over the neighbours, each by its share of the outline.

        With `alike`, one counts for less the more its colour features differ.
        """
        targets, sources = regions.ends.T.ravel(), regions.ends.T[::-1].ravel()
        lengths = np.tile(regions.boundaries[:, LENGTH], 2)
        weights = lengths / np.bincount(targets, lengths)[targets]
        if alike:
            weights /= 1 + np.square(colours[:, targets] - colours[:, sources]).sum(
                axis=0
            )
        return cls(targets, sources, weights.astype(np.float32), colours.shape[1])

    def pool(self, table: Floats) -> Floats:
        """Return the pooled (features, superpixels) table."""
        shape = self.count, table.shape[1]
        links = sparse.coo_array((self.weights, (self.targets, self.sources)), shape)
        sums: Floats = links @ table.T
        return (sums if self.groups is None else sums.take(self.groups, axis=0)).T
