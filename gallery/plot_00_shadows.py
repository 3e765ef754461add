"""
Materials, not light
====================

A path-traced table in hard sunlight. Shaded sides and highlights stay with their
surfaces, and cast shadows with the table. The networks learnt from the same renderer,
but never saw this scene.
"""

import matplotlib.pyplot as plt
from skimage import io, segmentation

from skimage_linseg import linear_colour_segmentation

image = io.imread("sunlit_table.png")
results = {
    "linear_colour_segmentation": linear_colour_segmentation(image),
    "felzenszwalb": segmentation.felzenszwalb(image, 400, 0.8, 100),
}
fig, axes = plt.subplots(1, 2, figsize=(10, 4.1), layout="constrained")
for ax, (name, labels) in zip(axes, results.items(), strict=True):
    ax.imshow(segmentation.mark_boundaries(image, labels, mode="thick"))
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
