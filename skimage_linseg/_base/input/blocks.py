"""The grid of blocks on which all pixel work is done.

A block fits in the processor's cache, and blocks are independent. The grid
depends on the image's shape alone, so neither threads nor tiles alter a result.
"""

from typing import NamedTuple

BLOCK_SIDE = 256

Shape = tuple[int, int]


class Box(NamedTuple):
    """A rectangle of pixels. `bottom` and `right` are exclusive."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> Shape:
        return self.bottom - self.top, self.right - self.left

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def grown(self, margin: int, shape: Shape) -> "Box":
        """Add a margin, as far as an image of this shape goes."""
        return Box(
            max(self.top - margin, 0),
            max(self.left - margin, 0),
            min(self.bottom + margin, shape[0]),
            min(self.right + margin, shape[1]),
        )

    def overlap(self, other: "Box") -> "Box":
        """The pixels that both hold. There may be none."""
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Box(top, left, max(top, bottom), max(left, right))

    def within(self, outer: "Box") -> "Box":
        """The same pixels, counted from the corner of `outer`."""
        return Box(
            self.top - outer.top,
            self.left - outer.left,
            self.bottom - outer.top,
            self.right - outer.left,
        )


def block_shape(shape: Shape) -> Shape:
    """Square blocks, or longer ones of about that area in a narrow image."""
    height, width = shape
    return (
        BLOCK_SIDE * max(1, BLOCK_SIDE // width),
        BLOCK_SIDE * max(1, BLOCK_SIDE // height),
    )


def split(box: Box, shape: Shape) -> list[Box]:
    """Cut a box into boxes of at most this shape, in raster order."""
    height, width = shape
    return [
        Box(top, left, min(top + height, box.bottom), min(left + width, box.right))
        for top in range(box.top, box.bottom, height)
        for left in range(box.left, box.right, width)
    ]


def blocks_of(shape: Shape) -> list[Box]:
    """Return an image's blocks in raster order."""
    return split(Box(0, 0, *shape), block_shape(shape))


def shelves_of(shape: Shape) -> list[Box]:
    """Return an image's rows of blocks."""
    return split(Box(0, 0, *shape), (block_shape(shape)[0], shape[1]))


def strips_of(shape: Shape) -> list[Box]:
    """Return whole rows of an image, about two blocks' worth at a time."""
    return split(Box(0, 0, *shape), (-(-2 * BLOCK_SIDE**2 // shape[1]), shape[1]))
