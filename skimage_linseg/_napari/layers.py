"""From napari's layers to the arguments of our calls."""

from typing import Any, NamedTuple

import numpy as np

from .._base.input.containers import in_memory, unwrap
from .._base.input.forms import Picture, as_picture

#: The choices for where a layer that is not RGB has its bands. The first is for a
#: layer of three axes. With more, it means that there are none.
BAND_AXES = ("shorter end", "first axis", "last axis", "before the rows", "no axis")

#: A place along the axes of a stack. It is empty for a single picture.
Index = tuple[int, ...]


class Slice(NamedTuple):
    """One picture of a layer, in memory."""

    image: Any
    options: dict[str, Any]  # for any of our calls

    def picture(self) -> Picture:
        return as_picture(self.image, **self.options)

    def colours(self, rows: Any, columns: Any) -> Any:
        """Return (pixels, bands), without any alpha."""
        if self.image.ndim == 2:
            return self.image[rows, columns, np.newaxis]
        colours = np.moveaxis(self.image, self.options["channel_axis"], -1)[
            rows, columns
        ]
        return colours if self.options["alpha"] is False else colours[:, :3]


class Stack:
    """An image layer as any number of pictures, with a mask for all or for each."""

    def __init__(self, layer: Any, mask: Any, band_axis: str) -> None:
        self.layer, self._data = layer, _finest(layer)
        self._mask = None if mask is None else _finest(mask)
        self._bands = _band_axis(layer, self._data.shape, band_axis)
        self._axes = [axis for axis in range(layer.ndim) if axis != self._bands]
        #: The stack's axes, then rows and columns.
        self.shape = tuple(self._data.shape[axis] for axis in self._axes)
        # napari lines layers up by their last axes. So the labels of a stack keep an
        # axis of bands that is not the first, as one step that spans them all.
        inner = bool(self._bands) and not layer.rgb and layer.ndim > 3
        self._spanned = self._bands if inner else None

    def for_layer(self, array: Any) -> Any:
        """Return a view of labels with the stack's axes, as their layer needs them."""
        return array if self._spanned is None else np.expand_dims(array, self._spanned)

    def of_layer(self, array: Any) -> Any:
        """Return a layer's data without the axis that `for_layer` adds."""
        axis = self._spanned
        if axis is None or array.ndim <= len(self.shape) or array.shape[axis] != 1:
            return array
        return array[(slice(None),) * axis + (0,)]

    def in_view(self, viewer: Any) -> Index:
        point = self.layer.world_to_data(viewer.dims.point)
        steps = np.rint(np.take(point, self._axes[:-2])).astype(int)
        return tuple(steps.clip(0, np.array(self.shape[:-2], int) - 1).tolist())

    def read(self, index: Index) -> Slice:
        """Read a picture, and nothing else of a lazy layer. This may take a while."""
        where: list[Any] = [slice(None)] * self._data.ndim
        for axis, step in zip(self._axes, index, strict=False):
            where[axis] = step
        image = in_memory(unwrap(self._data[tuple(where)] if index else self._data))
        mask = self._mask
        if mask is not None:
            mask = self.of_layer(mask)
            mask = mask[index] if index and mask.shape == self.shape else mask
            mask = in_memory(unwrap(mask, "mask"), "mask")
        first = self._bands is not None and self._bands < self._axes[-2]
        options = {
            "mask": mask,
            "channel_axis": -1 if self._bands is None else 0 if first else 2,
            "alpha": None if self.layer.rgb else False,
        }
        return Slice(image, options)

    def placement(self, index: Index = ()) -> dict[str, Any]:
        """Return the arguments of a Labels layer that starts at this slice."""
        layer, axes = self.layer, self._axes
        scale, translate = np.array(layer.scale), np.array(layer.translate)
        steps = np.zeros(layer.ndim)
        steps[axes[: len(index)]] = index
        shear = _shear_matrix(layer.shear, layer.ndim)
        if (axis := self._spanned) is not None:
            axes, steps[axis] = (
                list(range(layer.ndim)),
                (self._data.shape[axis] - 1) / 2,
            )
        translate += layer.rotate @ shear @ (scale * steps)
        if axis is not None:
            scale[axis] *= self._data.shape[axis]
        placement = {
            "scale": scale[axes],
            "translate": translate[axes],
            "rotate": layer.rotate[np.ix_(axes, axes)],
            "shear": shear[np.ix_(axes, axes)][np.triu_indices(len(axes), 1)],
            "affine": layer.affine.affine_matrix[np.ix_([*axes, -1], [*axes, -1])],
        }
        if hasattr(layer, "units"):
            placement["units"] = tuple(layer.units[axis] for axis in axes)
        return placement


def _shear_matrix(shear: Any, count: int) -> Any:
    if np.ndim(shear) == 2:
        return np.asarray(shear)
    matrix = np.eye(count)
    matrix[np.triu_indices(count, 1)] = shear
    return matrix


def _band_axis(layer: Any, shape: tuple[int, ...], choice: str) -> int | None:
    count = len(shape)
    if layer.rgb:
        return count - 1
    if count == 2:
        return None
    shorter = None if count > 3 else 0 if shape[0] <= shape[-1] else 2
    return (shorter, 0, count - 1, count - 3, None)[BAND_AXES.index(choice)]


def _finest(layer: Any) -> Any:
    return layer.data[0] if layer.multiscale else layer.data
