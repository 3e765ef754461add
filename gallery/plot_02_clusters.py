"""
Points, lines and planes
========================

A flat card has one colour: a point in RGB. Shading scales a colour, so a matte
ball is a line toward black. Gloss adds the light's colour, so a glossy ball lies
in a plane. :func:`~skimage_linseg.region_models` reports that rank.
"""

import matplotlib.pyplot as plt

from skimage_linseg import linear_colour_segmentation, region_models
from skimage_linseg.evaluation import dichromatic_scene

fig = plt.figure(figsize=(9, 5.6), layout="constrained")
for column, kind in enumerate(["flat", "matte", "glossy"]):
    image = dichromatic_scene(objects=[kind], clipping=False, rng=1).image
    labels = linear_colour_segmentation(image)
    rank = region_models(image, labels)["rank"][1]

    ax = fig.add_subplot(2, 3, column + 1)
    ax.imshow(image)
    ax.set_title(f"{kind}: rank {rank}")
    ax.set_axis_off()

    colours = image[labels == 2][::5] / 255
    ax = fig.add_subplot(2, 3, column + 4, projection="3d")
    ax.scatter(*colours.T, c=colours, s=4, depthshade=False)
    ax.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1), xticks=[], yticks=[], zticks=[])
    for axis, name in zip((ax.xaxis, ax.yaxis, ax.zaxis), "RGB", strict=True):
        axis.set_label_text(name)
        axis.labelpad = -12
plt.show()
