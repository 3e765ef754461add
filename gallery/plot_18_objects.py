"""
Count seeds and measure each
============================

Some of these beans touch, and the only scale is a card of 2 by 2 cm. Mark the cloth, a
few beans and the card, and `~skimage_linseg.measure.object_table` gives a row for each
bean, in centimetres. The picture is drawn, so the true lengths are known.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from skimage.segmentation import mark_boundaries

from skimage_linseg import MaterialClassifier, measure

rng = np.random.default_rng(0)
rows, columns = np.mgrid[:300, :440]
photo = np.full((300, 440, 3), (0.2, 0.3, 0.55))
photo[20:100, 20:100] = 0.9  # so a centimetre has 40 pixels
beans, middles, lengths = np.zeros(rows.shape, bool), [], []
while len(middles) < 30:
    row, column, angle = rng.uniform((30, 135, 0), (270, 410, np.pi))
    half = rng.normal(22, 2)
    along = (columns - column) * np.cos(angle) + (rows - row) * np.sin(angle)
    across = (rows - row) * np.cos(angle) - (columns - column) * np.sin(angle)
    depth = 1 - (along / half) ** 2 - (across / (0.62 * half)) ** 2
    if beans[depth > 0].mean() < 0.02:
        shading = 0.55 + 0.45 * depth.clip(0) ** 0.5
        glint = 0.5 * np.exp(-((rows - row + 5) ** 2 + (columns - column) ** 2) / 12)
        bean = shading[..., None] * rng.normal((0.7, 0.3, 0.2), 0.02) + glint[..., None]
        photo[depth > 0], beans[depth > 0] = bean[depth > 0], True
        middles.append((int(row), int(column)))
        lengths.append(2 * half / 40)
photo = (photo + rng.normal(0, 0.01, photo.shape)).clip(0, 1)

# %%
# The card is a class like any other. `reference` gives its area, and makes it ground.

markers = np.zeros(rows.shape, int)
markers[150:280, 50:55], markers[50:70, 50:70] = 1, 3
for row, column in middles[:3]:
    markers[row - 7 : row + 7, column - 4 : column + 4] = 2

model = MaterialClassifier(
    names=["cloth", "bean", "card"], ground="cloth", reference="card=4cm2"
)
labels = model.fit([photo], [markers]).predict(photo)

# %%
# Part the beans that touch, and measure each.

options = {"image": photo, "split": True, "model": model}
table = pd.DataFrame(measure.object_table(labels, "bean", **options))
table[["number", "length_cm", "width_cm", "area_cm2", "lab_l", "lab_a", "lab_b"]].head()

# %%
# `~skimage_linseg.measure.label_objects` gives the same numbers as a label image.

objects = measure.label_objects(labels, "bean", **options)
_, axes = plt.subplots(
    1, 2, figsize=(9, 3.6), width_ratios=(3, 2), layout="constrained"
)
axes[0].imshow(mark_boundaries(photo, objects, mode="inner"))
axes[0].set(title=f"{len(table)} beans", xticks=[], yticks=[])
found = table["length_cm"][objects[*np.transpose(middles)] - 1]
axes[1].axline((1, 1), slope=1, color="0.6")
axes[1].plot(lengths, found, "o", color="sienna")
axes[1].set(xlabel="True length, cm", ylabel="Measured length, cm")
plt.show()
