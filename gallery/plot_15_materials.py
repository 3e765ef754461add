"""
From two strokes to an area
===========================

How much of this picture is coin? Draw one stroke on a coin and one on the table.
`~skimage_linseg.find_materials` finds the other coins, though they touch nothing that
was marked and the light falls off across the table. The area is then a count of pixels.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skimage_linseg import find_materials

image = data.coins()
markers = np.zeros(image.shape, int)
markers[157:161, 20:320] = 1  # the table
markers[192:196, 195:228] = 2  # a coin

coins = find_materials(image, markers) == 2

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.imshow(image, cmap="gray")
left.imshow(np.ma.masked_equal(markers, 0), cmap="cool", interpolation="nearest")
left.set_title("Two strokes")
right.imshow(image * coins, cmap="gray")
right.set_title(f"{coins.sum():,} pixels of coin, or {coins.mean():.0%}")
for ax in (left, right):
    ax.axis("off")
plt.show()
