"""
Recolouring an object
=====================

Split the picture into its matte part and its gloss. The matte part of a segment is its
body colour times the shading, so swap that colour, and put the gloss back.
"""

import matplotlib.pyplot as plt
import numpy as np

from skimage_linseg import linear_colour_segmentation, region_models, remove_highlights
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene(objects=["glossy"] * 3, clipping=False, rng=4).image / 255
labels = linear_colour_segmentation(image)
matte = remove_highlights(image, labels)
table = region_models(matte, labels)

ball = np.bincount(labels.ravel())[2:].argmax() + 2  # the largest but for the wall
body = [table[f"body_colour-{channel}"][ball - 1] for channel in range(3)]
repainted = matte.copy()
repainted[labels == ball] = np.outer(matte[labels == ball] @ body, [0.9, 0.4, 0.1])
recoloured = repainted + (image - matte)

fig, axes = plt.subplots(1, 2, figsize=(8, 3.1), layout="constrained")
for ax, picture in zip(axes, [image, recoloured.clip(0, 1)], strict=True):
    ax.imshow(picture)
    ax.set_axis_off()
plt.show()
