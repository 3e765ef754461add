"""Draw a segment's pixels in colour space, with the model that they fit."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

_MODELS = ("a point: flat", "a line: shaded", "a plane: glossy or varied")
_REACH = 2.2  # of the line or the plane, in standard deviations


def draw_segment(figure: Figure, colours: NDArray[Any], label: int, rank: int) -> None:
    """`colours` is (pixels, bands). Many bands are shown along their main axes."""
    figure.clear()
    ax: Any = figure.add_subplot(projection="3d")
    points, names = colours.astype(float), ["R", "G", "B"]
    shown: Any = "tab:blue"
    if points.shape[1] in (1, 3):
        points = np.broadcast_to(points, (len(points), 3))
        shown = (points / (points.max() or 1)).clip(0, 1)
    else:
        points = np.pad(points, ((0, 0), (0, 1)))  # two bands need a third axis
        axes = np.linalg.eigh(points.T @ points)[1][:, :-4:-1]
        points = points @ axes * np.where(axes.sum(axis=0) < 0, -1, 1)
        names = ["Axis 1", "Axis 2", "Axis 3"]
    ax.scatter(*points.T, c=shown, s=4, depthshade=False)

    mean = points.mean(axis=0)
    variances, axes = np.linalg.eigh((points - mean).T @ (points - mean) / len(points))
    first, second, _ = (_REACH * np.sqrt(variances.clip(0)) * axes).T[::-1]
    if rank > 0:  # look at the model from a little off its face
        eye = axes[:, 0] * np.copysign(1, axes[2, 0]) + 0.4 * axes[:, 1]
        elevation = np.degrees(np.arctan2(eye[2], np.hypot(*eye[:2])))
        ax.view_init(min(elevation, 60), np.degrees(np.arctan2(eye[1], eye[0])))
    if rank == 2:
        u, v = np.meshgrid([-1, 1], [-1, 1])
        corners = mean + u[..., None] * first + v[..., None] * second
        ax.plot_surface(*corners.transpose(2, 0, 1), color="grey", alpha=0.3)
    else:
        ends = mean + np.outer([-rank, rank], first)
        ax.plot(*ends.T, color="black", marker="" if rank else "+", zorder=3)
    limits = min(points.min(), 0), max(points.max(), 1e-9)
    ax.set(xlim=limits, ylim=limits, zlim=limits, xticks=[], yticks=[], zticks=[])
    for axis, name in zip((ax.xaxis, ax.yaxis, ax.zaxis), names, strict=True):
        axis.set_label_text(name)
        axis.labelpad = -12
    ax.set_box_aspect(None, zoom=0.88)
    ax.set_title(f"Segment {label} is {_MODELS[rank]}", fontsize="medium")
