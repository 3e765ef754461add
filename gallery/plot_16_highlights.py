"""
Removing highlights
===================

The lamp's reflection goes from these drawn balls, and their shading stays. The middle
of each highlight is clipped, so it is filled with the colour around it. A photograph
loses less of its gloss: see :doc:`/highlights`.
"""

import matplotlib.pyplot as plt

from skimage_linseg import remove_highlights
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene(objects=["glossy"] * 4, rng=1).image
matte = remove_highlights(image)

pictures = {"Picture": image, "Matte part": matte, "Gloss": image - matte}
fig, axes = plt.subplots(1, 3, figsize=(11, 3), layout="constrained")
for ax, (name, picture) in zip(axes, pictures.items(), strict=True):
    ax.imshow(picture)
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
