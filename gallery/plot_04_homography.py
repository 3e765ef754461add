"""
The homography
==============

All shading lines meet at black, so dark colours are hard to tell apart. The
homography stretches that corner of the colour cube, and keeps lines straight.
This is the slice where green equals blue.
"""

import matplotlib.pyplot as plt
import numpy as np

from skimage_linseg.colour import apply_homography

red, cyan = np.mgrid[0:1:11j, 0:1:11j]
colours = np.dstack([red, cyan, cyan])

fig, axes = plt.subplots(1, 3, figsize=(9, 3.6), sharey=True, layout="constrained")
for ax, b in zip(axes, [1, 0.6, 0.4], strict=True):
    x, y = apply_homography(colours, a=0, b=b).T[:2]
    ax.plot(x, y, x.T, y.T, color="silver", linewidth=0.7, zorder=0)
    ax.scatter(x.T, y.T, c=colours.reshape(-1, 3), s=22, edgecolors="grey", lw=0.3)
    ax.set(title=f"a = 0, b = {b}", xlabel="red", aspect="equal")
axes[0].set_ylabel("green and blue")
plt.show()
