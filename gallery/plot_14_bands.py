"""
More bands than three
=====================

Some of these fields look like their neighbours, and differ only in a band that the
eye lacks. Points, lines and planes hold in any number of bands, so they are found,
and the cloud's shadow is not.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import filters, segmentation

from skimage_linseg import linear_colour_segmentation

rng = np.random.default_rng(0)
y, x = np.indices((240, 320))
fields = (y + x // 8) // 145 * 3 + (x + y // 6) // 122
green, bare = [0.2, 0.4, 0.15, 0.4, 0.7, 0.3], [0.6, 0.45, 0.3, 0.5, 0.5, 0.6]
spectra = np.array([green, green, bare, bare, green, bare]) * 1.0
spectra[[1, 4], 4] *= 0.4  # stressed crops reflect less near-infrared
spectra[5, 5] *= 0.4  # and wet soil less short-wave infrared
cloud = filters.gaussian(np.hypot(y - 110, x - 150) < 60, 8)
cube = spectra[fields] * (1 - 0.5 * cloud)[..., None]
cube += rng.normal(0, 0.005, cube.shape)

visible = cube[..., :3].clip(0, 1)
fig, axes = plt.subplots(1, 2, figsize=(9, 3.7), layout="constrained")
for ax, (name, image) in zip(
    axes, {"RGB": visible, "Six bands": cube}.items(), strict=True
):
    labels = linear_colour_segmentation(image)
    ax.imshow(segmentation.mark_boundaries(visible, labels, mode="thick"))
    ax.set_title(f"{name}: {labels.max()} segments")
    ax.set_axis_off()
plt.show()
