"""Score remove_highlights on real objects, and on pictures that have no gloss.

    python benchmarks/highlights.py DATA [TABLE ...]

doc/benchmarks.rst says what DATA holds.
"""

from functools import partial

import imagecodecs
import numpy as np
from materials import peak_bytes
from scenes import Array, mosaic
from skimage import data
from tables import Run, print_table, run_tables, seconds

from skimage_linseg import linear_colour_segmentation, remove_highlights


def psnr(found: Array, truth: Array) -> float:
    errors = (found.astype(float) - truth) / np.iinfo(truth.dtype).max
    return float(-10 * np.log10(np.mean(errors**2) + 1e-10))


def objects(run: Run) -> None:
    for source in "shen", "mit":
        names, scores = [], []
        for path in run.some(
            sorted((run.data / "gloss").glob(f"{source}-*.diffuse.png"))
        ):
            image = imagecodecs.imread(
                path.with_name(path.name.replace(".diffuse", ""))
            )
            truth = imagecodecs.imread(path)
            names.append(path.name.split(".")[0])
            scores.append([psnr(x, truth) for x in (image, remove_highlights(image))])
        pairs = zip([*names, "Mean"], [*scores, np.mean(scores, axis=0)], strict=True)
        rows = [[name, *(f"{x:.1f}" for x in own)] for name, own in pairs]
        print_table("PSNR, dB", ["Picture", "Doing nothing", "remove_highlights"], rows)


def harm(run: Run) -> None:
    names = run.some(["immunohistochemistry", "colorwheel", "logo", "chelsea"])
    images = {name: getattr(data, name)() for name in names}
    rows = [
        [name, f"{psnr(remove_highlights(x), x):.0f}"] for name, x in images.items()
    ]
    print_table("PSNR from the input, dB", ["Picture", "Result"], rows)


def cost(run: Run) -> None:
    rows = []
    for image in run.some([data.astronaut(), mosaic(0.1 if run.tiny else 12)]):
        calls = [
            partial(x, image) for x in (linear_colour_segmentation, remove_highlights)
        ]
        turns = 2 if run.tiny else 5 if image.size > 1e7 else 30
        main, own = np.median(
            [[*map(seconds, calls)] for _ in range(turns)][1:], axis=0
        )
        pixels = image.size // 3
        rows.append(
            [
                f"{pixels / 1e6:.2g}",
                f"{own / main:.1f}",
                f"{peak_bytes(calls[1]) / pixels:.0f}",
            ]
        )
    print_table(
        "Cost", ["Megapixels", "Time over the main call's", "Peak bytes/pixel"], rows
    )


if __name__ == "__main__":
    run_tables(__doc__, [objects, harm, cost])
