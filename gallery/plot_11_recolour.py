"""
Recolouring an object
=====================

Each pixel of a segment is some body colour plus some of the light's white. Solve
for those two amounts and swap the body colour: shading and highlight stay.
"""

import matplotlib.pyplot as plt
import numpy as np

from skimage_linseg import linear_colour_segmentation, region_models
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene(objects=["glossy"] * 3, clipping=False, rng=4).image / 255
labels = linear_colour_segmentation(image)
table = region_models(image, labels)

ball = np.bincount(labels.ravel())[2:].argmax() + 2  # the largest but for the wall
body = [table[f"body_colour-{channel}"][ball - 1] for channel in range(3)]
pixels = image[labels == ball]
shading, _ = np.linalg.lstsq(np.column_stack([body, [1, 1, 1]]), pixels.T, rcond=None)[
    0
]

recoloured = image.copy()
recoloured[labels == ball] += np.outer(shading, np.subtract([0.9, 0.4, 0.1], body))

fig, axes = plt.subplots(1, 2, figsize=(8, 3.1), layout="constrained")
for ax, picture in zip(axes, [image, recoloured.clip(0, 1)], strict=True):
    ax.imshow(picture)
    ax.set_axis_off()
plt.show()
