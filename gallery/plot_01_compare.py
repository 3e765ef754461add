"""
Beside scikit-image's methods
=============================

Other methods group pixels of like colour, so they cut a shaded ball into rings
and its highlight out. This one groups pixels of one material. It runs with its
defaults here, and the others with settings picked by eye.
"""

import matplotlib.pyplot as plt
from skimage import color, data, filters, segmentation

from skimage_linseg import linear_colour_segmentation
from skimage_linseg.evaluation import dichromatic_scene

methods = {
    "linear colour": linear_colour_segmentation,
    "slic": lambda image: segmentation.slic(image, 25),
    "felzenszwalb": lambda image: segmentation.felzenszwalb(image, 400, 0.8, 100),
    "quickshift": lambda image: segmentation.quickshift(image, max_dist=30, rng=0),
    "watershed": lambda image: segmentation.watershed(
        filters.sobel(color.rgb2gray(image)), 25, compactness=0.001
    ),
}
images = [dichromatic_scene((200, 300), rng=1).image, data.coffee()[::2, ::2]]

fig, axes = plt.subplots(5, 2, figsize=(7, 12.5), layout="constrained")
for row, (name, method) in zip(axes, methods.items(), strict=True):
    for ax, image in zip(row, images, strict=True):
        labels = method(image)
        ax.imshow(segmentation.mark_boundaries(image, labels))
        ax.set_title(f"{name}: {labels.max() - labels.min() + 1} segments")
        ax.set_axis_off()
plt.show()
