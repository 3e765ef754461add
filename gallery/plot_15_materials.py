"""
From a few strokes to an area
=============================

How much of this section is stained brown, and how much is blue nuclei? Draw a stroke on
the stain and on the pale ground, and dab a few nuclei. `~skimage_linseg.find_materials`
keeps the glands whole, and picks out nuclei that touch nothing that was marked. An area
is then a count of pixels. Where the doubt is bright, another stroke would help most.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data

from skimage_linseg import find_materials

image = data.immunohistochemistry()
markers = np.zeros(image.shape[:2], int)
markers[320:380, 15:21] = markers[300:306, 150:198] = 1  # the ground
markers[120:126, 40:140] = markers[195:201, 380:440] = 2  # the stain
for row, column in (270, 294), (308, 228), (393, 179), (424, 215), (489, 240):
    markers[row - 2 : row + 3, column - 2 : column + 3] = 3  # nuclei

labels, doubt = find_materials(image, markers, return_doubt=True)

_, axes = plt.subplots(1, 3, figsize=(10, 3.7), layout="constrained")
inks = {"vmin": 1, "vmax": 3, "interpolation": "nearest"}
axes[0].imshow(image)
axes[0].imshow(
    np.ma.masked_equal(markers, 0), ListedColormap(["k", "yellow", "r"]), **inks
)
axes[0].set_title("The marks")
axes[1].imshow(labels, ListedColormap(["0.92", "peru", "royalblue"]), **inks)
axes[1].set_title(
    f"{np.mean(labels == 2):.0%} stain, {np.mean(labels == 3):.1%} nuclei"
)
axes[2].imshow(doubt, "magma", vmin=0, vmax=1)
axes[2].set_title("Doubt")
for ax in axes:
    ax.axis("off")
plt.show()
