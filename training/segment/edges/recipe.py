"""Render and draw scenes, fit the edge classifier, and cross-validate it."""

from skimage_linseg._base.weights import Weights
from skimage_linseg._segment.methods.adaptive.tables import FEATURE_NAMES
from skimage_linseg.evaluation import read_dataset

from ...recipe import Job, Recipe
from . import fit, folds


def fit_edges(job: Job) -> Weights:
    """Fit once without each fold of the paper's scenes, and once with them all."""
    sizes = fit.TINY if job.tiny else fit.EdgeSizes()
    scenes = read_dataset(job.data / "colorseg")[: 2 if job.tiny else None]
    sources, real = fit.make_graphs(job.data, scenes, job.cache, sizes)
    start = fit.fit_first(sources, sizes, job.seed)
    numbered = list(zip(real, folds.assign_folds(scenes), strict=True))
    choices = [
        [graph for own, fold in numbered if fold != left_out for graph in own]
        for left_out in range(folds.FOLDS + 1)  # the last leaves none out
    ]
    networks = fit.fine_tune(start, choices, sizes, job.seed)
    *held_out, final = (network.as_classifier() for network in networks)
    folds.report(scenes, held_out)
    return final.weights


RECIPE = Recipe(
    fit_edges,
    FEATURE_NAMES,
    ("bsds500-fit", "clothes-fit", "colorseg", "shadows-fit", "textures"),
)
