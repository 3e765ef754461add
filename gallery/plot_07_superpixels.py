"""
Merging slic superpixels
========================

The rank costs work as weights for :func:`skimage.graph.merge_hierarchical`. Rank 0
joins superpixels of like colour. Rank 1 joins those that lie on one line in RGB,
as the shades of a surface do.
"""

import matplotlib.pyplot as plt
from skimage import data, graph, segmentation

from skimage_linseg.graph import build_rag, merge_moments, ssd_weight

image = data.coffee()
superpixels = segmentation.slic(image, 400)
results = {"slic": superpixels}
for rank, threshold in [(0, 1e6), (1, 1e5)]:
    results[f"Merged at rank {rank}"] = graph.merge_hierarchical(
        superpixels,
        build_rag(image, superpixels, rank=rank),
        thresh=threshold,
        rag_copy=False,
        in_place_merge=True,
        merge_func=merge_moments,
        weight_func=ssd_weight(rank),
    )

fig, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (name, labels) in zip(axes, results.items(), strict=True):
    ax.imshow(segmentation.mark_boundaries(image, labels, mode="thick"))
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
