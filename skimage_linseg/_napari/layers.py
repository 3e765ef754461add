"""From napari's layers to the arguments of our calls."""

from typing import Any, NamedTuple

import numpy as np

#: The choices for where a layer that is not RGB has its bands.
BAND_AXES = ("shorter end", "first axis", "last axis")


class Request(NamedTuple):
    name: str
    image: Any
    options: dict[str, Any]  # for merge_hierarchy and region_models
    placement: dict[str, Any]  # for a Labels layer that lies on the image

    def colours(self, rows: Any, columns: Any) -> Any:
        """Return (pixels, bands), without any alpha."""
        image = np.asarray(self.image)
        if image.ndim == 2:
            return image[rows, columns, np.newaxis]
        colours = np.moveaxis(image, self.options["channel_axis"], -1)[rows, columns]
        return colours if self.options["alpha"] is False else colours[:, :3]


def read_layers(image: Any, mask: Any, band_axis: str) -> Request:
    data = _finest(image)
    options = {"mask": None if mask is None else _finest(mask), "channel_axis": -1}
    options["alpha"] = None if image.rgb else False
    spatial = slice(-2, None)
    if image.ndim == 3 and not image.rgb:
        shorter = "first axis" if data.shape[0] <= data.shape[-1] else "last axis"
        if (shorter if band_axis == BAND_AXES[0] else band_axis) == "first axis":
            options["channel_axis"] = 0
        else:
            options["channel_axis"], spatial = 2, slice(2)
    placement = {"scale": image.scale[spatial], "translate": image.translate[spatial]}
    if hasattr(image, "units"):
        placement["units"] = image.units[spatial]
    if image.ndim == 2:
        placement |= {
            "rotate": image.rotate,
            "shear": image.shear,
            "affine": image.affine,
        }
    return Request(image.name, data, options, placement)


def _finest(layer: Any) -> Any:
    return layer.data[0] if layer.multiscale else layer.data
