"""
The hierarchy at several cuts
=============================

:func:`~skimage_linseg.merge_hierarchy` merges once and keeps every step. A cut
takes milliseconds, quick enough for a slider, and each lies within the coarser
ones. The contour map shows them all at once: the darker a border, the later it goes.
"""

import matplotlib.pyplot as plt
from skimage import color, data

from skimage_linseg import merge_hierarchy

image = data.astronaut()
hierarchy = merge_hierarchy(image)

fig, axes = plt.subplots(1, 5, figsize=(12, 2.8), layout="constrained")
for ax, count in zip(axes[:4], [5, 15, hierarchy.default_segments, 200], strict=True):
    ax.imshow(color.label2rgb(hierarchy.cut(count), image, kind="avg"))
    ax.set_title(f"{count} segments")
axes[4].imshow(hierarchy.boundaries(), cmap="gray_r", vmax=4)
axes[4].set_title("Contour map")
for ax in axes:
    ax.set_axis_off()
plt.show()
