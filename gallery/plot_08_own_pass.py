"""
A pass of your own
==================

Suppose that only the coloured things matter. This pass runs after the method's
own, and joins all neighbours that are nearly grey.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, segmentation

from skimage_linseg import graph, linear_colour_segmentation


def merge_greys(rag):
    grey = {node for node, rgb in rag.nodes(data="mean color") if np.ptp(rgb) < 35}
    graph.merge_regions(rag, [(a, b) for a, b in rag.edges if {a, b} <= grey])


image = data.astronaut()
passes = graph.default_passes()
variants = {"Default": passes, "With merge_greys": [*passes, merge_greys]}

fig, axes = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
for ax, (name, steps) in zip(axes, variants.items(), strict=True):
    labels = linear_colour_segmentation(image, passes=steps)
    ax.imshow(segmentation.mark_boundaries(image, labels, mode="thick"))
    ax.set_title(f"{name}: {labels.max()} segments")
    ax.set_axis_off()
plt.show()
