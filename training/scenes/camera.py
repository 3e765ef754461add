"""The one camera model, from linear light to an 8-bit picture.

Each recipe draws its settings from ranges of its own.
"""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from .chance import Array, Random, blur

LUMA = np.float32([0.3, 0.6, 0.1])


class Camera(NamedTuple):
    """The settings, in the order in which they act. The defaults change nothing."""

    blur: float = 0.0  # pixels
    #: Chromatic aberration: a band, and how far it is moved across and down.
    fringe: tuple[int, float, float] | None = None
    zoom: float = 1.0
    saturation: float = 1.0  # 0 is a monochrome sensor
    gamma: float = 1.0
    s_curve: float = 0.0  # from 0 to 1. It crushes shadows and highlights
    noise: float = 0.0  # levels
    noise_blur: float = 0.0  # pixels
    #: Noise is the same everywhere, or spares pure black, or grows with the light.
    noise_kind: Literal["even", "spares black", "shot"] = "even"
    sharpening: tuple[float, float] | None = None  # an unsharp mask's amount and radius
    quality: int | None = None  # of JPEG

    def photograph(self, light: Array, rng: Random) -> Array:
        """Return uint8 RGB for (rows, columns, 3) linear light, with white at 1."""
        image = self._exposed(light.astype(np.float32)) ** np.float32(self.gamma)
        image += np.float32(self.s_curve) * (image * image * (3 - 2 * image) - image)
        shape = *image.shape[:2], 3 if self.saturation else 1
        noise = rng.standard_normal(shape, np.float32) * np.float32(self.noise / 255)
        noise = blur(noise, self.noise_blur) if self.noise_blur else noise
        if self.noise_kind == "spares black":
            noise = noise * (image > 0)
        elif self.noise_kind == "shot":
            noise = noise * 1.5 * np.sqrt(image + 0.05) * (image < 1)
        image += noise
        if self.sharpening is not None:
            image += self.sharpening[0] * (image - blur(image, self.sharpening[1]))
        levels = np.rint(255 * image.clip(0, 1)).astype(np.uint8)
        return levels if self.quality is None else as_jpeg(levels, self.quality)

    def _exposed(self, light: Array) -> Array:
        """Return what the sensor records through the lens."""
        light = blur(light, self.blur) if self.blur else light
        size = light.shape[1::-1]
        if self.fringe is not None:
            band, across, down = self.fringe
            move = np.float32([[1, 0, across], [0, 1, down]])
            light[..., band] = cv2.warpAffine(
                light[..., band], move, size, borderMode=cv2.BORDER_REPLICATE
            )
        how = cv2.INTER_AREA if self.zoom < 1 else cv2.INTER_CUBIC
        size = [round(self.zoom * side) for side in size]
        light = cv2.resize(light, size, interpolation=how).clip(0, 1)
        if self.saturation == 1:
            return light
        grey = (light @ LUMA)[..., np.newaxis]
        return (grey + (light - grey) * np.float32(self.saturation)).clip(0, 1)


def as_jpeg(image: Array, quality: int) -> Array:
    """Return 8-bit RGB as it comes back from a JPEG. OpenCV itself takes BGR."""
    file = cv2.imencode(".jpg", image[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[
        1
    ]
    return cv2.imdecode(file, cv2.IMREAD_COLOR)[..., ::-1]
