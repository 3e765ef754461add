"""
Masks
=====

Only pixels inside the mask are read. The rest get the label 0, and may hold
anything, even NaN.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, draw

from skimage_linseg import linear_colour_segmentation

image = data.coffee()
mask = np.zeros(image.shape[:2], bool)
mask[draw.disk((205, 280), 190)] = True
labels = linear_colour_segmentation(np.where(mask[..., None], image, np.nan), mask=mask)

fig, axes = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
axes[0].imshow(image)
axes[0].contour(mask, [0.5], colors="white")
axes[1].imshow(color.label2rgb(labels, image))
for ax in axes:
    ax.set_axis_off()
plt.show()
