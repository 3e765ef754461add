"""
The paper's predecessors
========================

Two earlier algorithms, in outline, as lists of passes. Khanipov's merges at
rank 0 alone, from single pixels. Nikolaev's starts from a Gaussian filter and a
watershed, and merges at the three ranks with locking between them.
"""

from functools import partial

import matplotlib.pyplot as plt
from skimage import filters, segmentation

from skimage_linseg import graph, linear_colour_segmentation
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene(rng=1).image
plain = {"method": "paper", "homography": (0, 1)}

khanipov = linear_colour_segmentation(
    image, smoothing="none", exact=True, passes=[], **plain
)

gradient = filters.sobel(filters.gaussian(image, 1.5, channel_axis=-1), axis=(0, 1))
basins = segmentation.watershed(gradient.sum(axis=-1))
rag = graph.build_rag(image, basins, smoothing="gaussian", **plain)
for step in [
    partial(graph.merge_by_rank, rank=0),
    partial(graph.lock_isolated, threshold=8),
    partial(graph.merge_by_rank, rank=1),
    partial(graph.lock_isolated, threshold=8),
    partial(graph.merge_by_rank, rank=2),
]:
    step(rag)

results = {
    "Khanipov": khanipov,
    "Nikolaev": graph.label_image(rag),
    "The paper": linear_colour_segmentation(image, method="paper"),
}
fig, axes = plt.subplots(1, 3, figsize=(10, 2.9), layout="constrained")
for ax, (name, labels) in zip(axes, results.items(), strict=True):
    ax.imshow(segmentation.mark_boundaries(image, labels))
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
