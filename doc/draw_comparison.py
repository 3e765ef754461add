"""Draw the picture that the README and the manual's first page show."""

from pathlib import Path

from matplotlib.figure import Figure
from skimage import io
from skimage.segmentation import felzenszwalb, mark_boundaries, slic

from skimage_linseg import linear_colour_segmentation

here = Path(__file__).parent
image = io.imread(here.parent / "gallery" / "sunlit_table.png")
results = {
    "linear_colour_segmentation": linear_colour_segmentation(image),
    "slic": slic(image, 25),
    "felzenszwalb": felzenszwalb(image, 400, 0.8, 100),
}
figure = Figure(figsize=(9, 2.5), layout="constrained")
for ax, (name, labels) in zip(figure.subplots(1, 3), results.items(), strict=True):
    ax.imshow(mark_boundaries(image, labels, mode="thick"))
    ax.set_title(name)
    ax.set_axis_off()
figure.savefig(here / "_static" / "comparison.png", dpi=100)
