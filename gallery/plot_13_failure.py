"""
Where it does badly
===================

The struts of these towers are a pixel or two wide, like the strips of mixed pixels
that the method is built to absorb. It merges them with the sky, and loses the
masts. felzenszwalb, tuned for detail, keeps more of them.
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
