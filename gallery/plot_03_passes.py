"""
The graph after each pass
=========================

A pass is any function of the graph, so one that draws can go between the paper's
own. Red nodes are locked. Red edges fail the L/T check.
"""

import matplotlib.pyplot as plt
import networkx as nx
from skimage import measure, segmentation

from skimage_linseg import graph, linear_colour_segmentation
from skimage_linseg.evaluation import dichromatic_scene

image = dichromatic_scene(objects=["glossy", "cylinder", "matte"], rng=4).image
fig, axes = plt.subplots(2, 3, figsize=(10, 5.6), layout="constrained")
titles = ["rank 0", "locking", "rank 1", "L/T check", "rank 2", "off-scale"]
panels = zip(axes.flat, titles, strict=True)


def draw(rag):
    ax, title = next(panels)
    labels = graph.label_image(rag) + 1
    places = {r.label - 1: r.centroid[::-1] for r in measure.regionprops(labels)}
    nodes = ["red" if locked else "white" for _, locked in rag.nodes(data="locked")]
    edges = [
        "white" if ok else "red" for *_, ok in rag.edges(data="l_shaped", default=True)
    ]
    ax.imshow(segmentation.mark_boundaries(image, labels))
    nx.draw(
        rag, places, ax, node_size=10, node_color=nodes, edge_color=edges, width=0.6
    )
    ax.set_title(f"After {title}: {len(rag)} regions")


lock, line, line_again, check, plane, offscale = graph.default_passes("paper")
passes = [draw, lock, draw, line, line_again, draw, check, draw, plane, draw]
linear_colour_segmentation(image, method="paper", passes=[*passes, offscale, draw])
plt.show()
