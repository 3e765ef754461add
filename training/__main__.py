"""Render scenes, fit the adaptive method's rule, and cross-validate it.

DATA holds ``bsds500-fit``, ``clothes-fit``, ``colorseg`` and ``textures``. Nothing else
in it is read.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
import torch

from skimage_linseg._methods.adaptive import rule
from skimage_linseg.evaluation import read_dataset

from . import fit, folds


def main() -> None:
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument(
        "--cache", type=Path, required=True, help="a folder for the renders"
    )
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--write", action="store_true", help="replace the package's rule")
    choice("--tiny", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    sizes = fit.TINY if arguments.tiny else fit.Sizes()
    torch.set_num_threads(1)
    cv2.setNumThreads(0)

    scenes = read_dataset(arguments.data / "colorseg")[: 2 if arguments.tiny else None]
    sources, real = fit.make_cases(arguments.data, scenes, arguments.cache, sizes)
    start = fit.fit_first(sources, sizes)
    numbered = list(zip(real, folds.assign_folds(scenes), strict=True))
    choices = [
        [case for own, fold in numbered if fold != left_out for case in own]
        for left_out in range(folds.FOLDS + 1)  # the last leaves none out
    ]
    networks = fit.fit_on(start, choices, sizes)
    *held_out, final = (network.as_rule() for network in networks)
    if arguments.write:
        np.savez(Path(rule.__file__).with_suffix(".npz"), **final.weights)
    folds.report(scenes, held_out)


if __name__ == "__main__":
    main()
