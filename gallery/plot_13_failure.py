"""
Where it does badly
===================

The struts of these towers are faint, and a pixel or two wide. The method finds the
towers, but takes each lattice, with the sky behind it, for one texture. felzenszwalb,
tuned for detail, keeps more of the struts.
"""

import matplotlib.pyplot as plt
from skimage import data, segmentation

from skimage_linseg import linear_colour_segmentation

image = data.rocket()
results = {
    "Default": linear_colour_segmentation(image),
    "felzenszwalb": segmentation.felzenszwalb(image, 100, 0.5, 30),
}
fig, axes = plt.subplots(1, 2, figsize=(11, 4.1), layout="constrained")
for ax, (name, labels) in zip(axes, results.items(), strict=True):
    ax.imshow(segmentation.mark_boundaries(image, labels))
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
