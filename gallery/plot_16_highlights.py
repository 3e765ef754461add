"""
Removing highlights
===================

Gloss goes from the saucer's rim and the table, and the white china stays white. Some
sharp glints, which could be paint, stay too. The spoon is metal, whose shine is its
colour, so it is dulled.
"""

import matplotlib.pyplot as plt
from skimage import data

from skimage_linseg import remove_highlights

image = data.coffee()
matte = remove_highlights(image)

pictures = {"Photograph": image, "Matte part": matte, "Gloss": image - matte}
fig, axes = plt.subplots(1, 3, figsize=(11, 2.8), layout="constrained")
for ax, (name, picture) in zip(axes, pictures.items(), strict=True):
    ax.imshow(picture)
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
