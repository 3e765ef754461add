"""
From a batch to a DataFrame
===========================

How fast does rust spread on a leaf? Fit a `~skimage_linseg.MaterialClassifier` to a few
strokes on one photograph, label all the others with it, and measure each. These
photographs are drawn, so the true answer is known. For your own, use
`~skimage_linseg.io.read_image` and `~skimage_linseg.io.read_markers`.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap

from skimage_linseg import MaterialClassifier, measure

rng = np.random.default_rng(0)
rows, columns = np.mgrid[:240, :360]
leaf = np.hypot((rows - 120) / 85, (columns - 180) / 150) < 1
spots = (90, 130), (150, 170), (100, 230), (140, 270), (130, 80)
distance = np.min([np.hypot(rows - y, columns - x) for y, x in spots], axis=0)
paints = np.array([(0.9, 0.9, 0.85), (0.25, 0.5, 0.15), (0.7, 0.35, 0.1)])


def photograph(day):
    """Return a leaf under uneven light, and its true percentage of rust."""
    rust = leaf & (distance < 2.5 * day)
    light = 0.75 + 0.25 * np.cos(columns / 130 + rng.uniform(0, 2 * np.pi))
    image = paints[leaf.astype(int) + rust] * light[..., None]
    image += rng.normal(0, 0.01, image.shape)
    return image.clip(0, 1), 100 * rust.sum() / leaf.sum()


days = range(0, 12, 2)
photos, truths = zip(*map(photograph, days), strict=True)

# %%
# Mark the paper, the leaf and the rust on the last photograph, and fit.

markers = np.zeros(leaf.shape, int)
markers[10:14, 40:320], markers[52:56, 140:220] = 1, 2
markers[88:92, 120:140] = markers[138:142, 260:280] = 3

model = MaterialClassifier(
    names=["paper", "leaf", "rust"], ground="paper", pixel_size="0.2mm"
)
model.fit([photos[-1]], [markers])

# %%
# Label and measure every photograph. Each gives a row for each class.

results = [model.predict(photo, return_doubt=True) for photo in photos]
tables = [measure.material_table(x, model=model, doubt=doubt) for x, doubt in results]
frame = pd.concat(map(pd.DataFrame, tables), keys=days, names=["day", None])
frame = frame.reset_index("day")
frame.tail(6)

# %%
# The percentages leave out the ground, so they are of the leaf.

_, axes = plt.subplots(1, 3, figsize=(10, 2.8), layout="constrained")
axes[0].imshow(photos[2])
axes[0].set(title=f"Day {days[2]}", xticks=[], yticks=[])
axes[1].imshow(results[2][0], ListedColormap(paints), interpolation="nearest")
axes[1].set(title="Its classes", xticks=[], yticks=[])
rust = frame[frame["name"] == "rust"]
axes[2].plot(days, truths, color="0.6", label="True")
axes[2].plot(rust["day"], rust["percent"], "o", color="sienna", label="Measured")
axes[2].set(xlabel="Day", ylabel="Rust, % of the leaf")
axes[2].legend()
plt.show()
