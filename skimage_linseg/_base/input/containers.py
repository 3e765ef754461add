"""Get the array out of whatever holds an image."""

import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL import Image

_PIL_MODES_READ_AS_IS = ("1", "L", "I", "F", "RGB", "RGBA", "I;16", "I;16B", "I;16L")


def unwrap(image: Any, name: str = "image") -> Any:
    """Return something with a shape, a NumPy dtype and slices. Copy no array.

    What lies on disk or is not computed yet, as in Zarr or Dask, stays so.
    """
    if image is None:
        raise TypeError(
            f"The {name} is None. cv2.imread returns that when it cannot read a file, "
            "so check the path."
        )
    if isinstance(image, str | bytes) or hasattr(image, "__fspath__"):
        raise TypeError(
            f"The {name} must be an array, not a file name. Read the file first, for "
            "instance with skimage.io.imread or zarr.open_array."
        )
    pillow = sys.modules.get("PIL.Image")
    if pillow is not None and isinstance(image, pillow.Image):
        return from_pil(image)
    if hasattr(image, "dims") and hasattr(type(image), "data"):  # xarray
        # Unless it is in chunks, `data` would load all of a file.
        chunked = getattr(image, "chunks", None) is not None
        image = image.data if chunked else getattr(image, "variable", image)
    if hasattr(image, "detach") and hasattr(image, "is_floating_point"):  # PyTorch
        image = image.detach().cpu()
        if image.is_floating_point() and image.element_size() < 4:
            image = image.float()  # NumPy lacks some of the short types
    sliceable = all(hasattr(image, key) for key in ("shape", "ndim", "__getitem__"))
    if sliceable and isinstance(getattr(image, "dtype", None), np.dtype):
        return image
    return in_memory(image, name)


def in_memory(image: Any, name: str = "image") -> NDArray[Any]:
    """Return a NumPy array, which is a masked one if the image is."""
    if hasattr(image, "dask") and hasattr(image, "compute"):
        image = image.compute()  # NumPy's own conversion would drop a mask
    if np.ma.isMaskedArray(image):
        return image
    try:
        if hasattr(image, "__dlpack__") and not hasattr(image, "__array__"):
            return np.from_dlpack(image)
        array = np.asanyarray(image)
    except ValueError as error:
        if not isinstance(image, list | tuple):
            raise
        raise ValueError(
            f"The {name} is not rectangular: give every row the same length, "
            "and every pixel the same number of channels."
        ) from error
    except (BufferError, RuntimeError, TypeError) as error:
        raise TypeError(
            f"NumPy cannot read this {type(image).__name__} ({error}). "
            f"Copy the {name} to the main memory, as floats or integers."
        ) from error
    if array.dtype == object and array.ndim == 0:
        raise TypeError(
            f"The {name} is a {type(image).__name__}, not an array of real numbers. "
            "Convert it to a dense NumPy array."
        )
    return array if np.ma.isMaskedArray(array) else np.asarray(array)


def without_palette(image: Any) -> Any:
    """Return a PIL palette image as its indices, with 0 where it is transparent."""
    pillow = sys.modules.get("PIL.Image")
    if not (pillow and isinstance(image, pillow.Image) and image.mode in ("P", "PA")):
        return image
    shown = np.asarray(image.convert("RGBA"))[..., 3] > 0
    return np.atleast_3d(image)[..., 0] * shown


def from_pil(image: "Image.Image") -> NDArray[Any]:
    """Return a PIL image as grey, RGB or RGBA, whatever its mode."""
    if image.mode.startswith("I") and "transparency" in image.info:
        grey = np.asarray(image)  # convert() would clip these 16 bits to 8
        alpha = (grey != image.info["transparency"]).astype(grey.dtype)
        return np.dstack([grey, grey, grey, alpha])
    if image.has_transparency_data and image.mode != "RGBA":
        image = image.convert("RGBA")
    elif image.mode not in _PIL_MODES_READ_AS_IS:
        image = image.convert("RGB")
    return np.asarray(image)
