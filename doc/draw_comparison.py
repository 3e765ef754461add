"""Draw the picture that the README and the manual's first page show."""

from pathlib import Path

from matplotlib.figure import Figure
from skimage import color, data, io
from skimage.segmentation import felzenszwalb, mark_boundaries, slic

from skimage_linseg import linear_colour_segmentation

here = Path(__file__).parent
images = data.coffee(), io.imread(here.parent / "gallery" / "sunlit_table.png")
methods = {
    "linear_colour_segmentation": linear_colour_segmentation,
    "slic": lambda image: slic(image, 25),
    "felzenszwalb": lambda image: felzenszwalb(image, 400, 0.8, 100),
}
figure = Figure(figsize=(10, 3.8), layout="constrained")
axes = figure.subplots(2, 4)
for row, image in zip(axes, images, strict=True):
    row[0].imshow(image)
    for ax, method in zip(row[1:], methods.values(), strict=True):
        labels = method(image)
        means = color.label2rgb(labels, image, kind="avg", bg_label=-1)
        ax.imshow(mark_boundaries(means, labels, color=(1, 1, 1), mode="thick"))
for ax, name in zip(axes[0], ["Picture", *methods], strict=True):
    ax.set_title(name, fontsize=11)
for ax in axes.flat:
    ax.set_axis_off()
figure.savefig(here / "_static" / "comparison.png", dpi=100)
