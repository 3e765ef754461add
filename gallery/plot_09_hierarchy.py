"""
The hierarchy at several cuts
=============================

:func:`~skimage_linseg.merge_hierarchy` merges once and keeps every step. A cut
takes milliseconds, quick enough for a slider, and each lies within the coarser
ones.
"""

import matplotlib.pyplot as plt
from skimage import color, data

from skimage_linseg import merge_hierarchy

image = data.astronaut()
hierarchy = merge_hierarchy(image)

fig, axes = plt.subplots(1, 4, figsize=(10, 2.9), layout="constrained")
for ax, count in zip(axes, [5, 15, hierarchy.default_segments, 200], strict=True):
    ax.imshow(color.label2rgb(hierarchy.cut(count), image, kind="avg"))
    ax.set_title(f"{count} segments")
    ax.set_axis_off()
plt.show()
