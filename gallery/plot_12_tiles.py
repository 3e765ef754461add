"""
Tiles on Dask
=============

Segmenting each tile alone cuts objects at the seams.
:func:`~skimage_linseg.segment_tiled` joins the tiles' graphs before it merges.
"""

import dask.array as da
import matplotlib.pyplot as plt
from skimage.segmentation import mark_boundaries

from skimage_linseg import linear_colour_segmentation, segment_tiled
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene((512, 768), rng=1).image
tiles = da.from_array(image, chunks=(256, 256, 3))


def alone(tile, block_id):
    first = 1000 * (3 * block_id[0] + block_id[1])
    return linear_colour_segmentation(tile, start_label=first)


results = {
    "Each tile alone": tiles.map_blocks(alone, drop_axis=2, dtype=int),
    "segment_tiled": segment_tiled(tiles),
}
fig, axes = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for ax, (name, labels) in zip(axes, results.items(), strict=True):
    ax.imshow(mark_boundaries(image, labels.compute(), mode="thick"))
    ax.set_title(name)
    ax.set_axis_off()
plt.show()
