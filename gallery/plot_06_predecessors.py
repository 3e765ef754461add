"""
The paper's predecessors
========================

Three earlier algorithms, reconstructed from the paper's account of them. Khanipov's
knows only flat colours, so it cuts shading into bands. Klinker's grows pixel by pixel,
and here leaks from the wall into a ball. See :doc:`/paper`.
"""

import matplotlib.pyplot as plt
from skimage.segmentation import mark_boundaries

from skimage_linseg import linear_colour_segmentation, predecessors
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene(rng=1).image
results = {
    "Klinker": predecessors.klinker(image),
    "Nikolaev": predecessors.nikolaev(image),
    "Khanipov": predecessors.khanipov(image),
    "The paper": linear_colour_segmentation(image, method="paper"),
}
fig, axes = plt.subplots(2, 2, figsize=(8, 6.4), layout="constrained")
for ax, (name, labels) in zip(axes.flat, results.items(), strict=True):
    ax.imshow(mark_boundaries(image, labels))
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
