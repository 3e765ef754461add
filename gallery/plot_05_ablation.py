"""
The paper's ablation
====================

Each of the paper's modifications can be switched off: by an argument, or by
leaving its pass out. Here each is scored on eight synthetic scenes.
:doc:`/benchmarks` has the same on photographs.
"""

import matplotlib.pyplot as plt
from skimage.segmentation import mark_boundaries

from skimage_linseg import graph, linear_colour_segmentation
from skimage_linseg.evaluation import dichromatic_scene, score


def without(function):
    passes = graph.default_passes("paper")
    return {"passes": [step for step in passes if step.func is not function]}


variants = {
    "Whole": {},
    "Gaussian filter": {"smoothing": "gaussian"},
    "No homography": {"homography": (0, 1)},
    "No locking": without(graph.lock_isolated),
    "No L/T check": without(graph.lock_non_l_shapes),
    "No off-scale rule": without(graph.merge_offscale),
}
scenes = [dichromatic_scene(rng=seed) for seed in range(8)]

fig, axes = plt.subplots(2, 3, figsize=(10, 5.6), layout="constrained")
for ax, (name, options) in zip(axes.flat, variants.items(), strict=True):
    labels = [
        linear_colour_segmentation(scene.image, method="paper", **options)
        for scene in scenes
    ]
    ax.imshow(mark_boundaries(scenes[1].image, labels[1]))
    ax.set_title(f"{name}: PQ {score(labels, scenes).pq:.2f}")
    ax.set_axis_off()
plt.show()
