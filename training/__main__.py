"""Fit one of the package's networks from nothing, and print its held-out scores.

The same commit, data and seed give the same weights on the same machine.
"""

import argparse
import hashlib
import importlib
import subprocess
from pathlib import Path

import cv2
import torch

from skimage_linseg._base import weights as _weights

from .recipe import Job, Recipe

_NETWORKS = {  # and the folders of their recipes
    "shadows": "segment.shadows",
    "edges": "segment.edges",
    "materials": "materials",
    "gloss": "highlights",
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    add = parser.add_argument
    add("network", choices=_NETWORKS)
    add("data", type=Path, metavar="DATA", help="the folder of the datasets")
    add("--cache", type=Path, required=True, help="a folder for generated scenes")
    add("--seed", type=int, default=0)
    add("--tiny", action="store_true", help="only check that it runs")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--write", action="store_true", help="replace the package's weights")
    add("--output", type=Path, metavar="FILE", help="write the weights here instead")
    arguments = parser.parse_args()
    name, output = arguments.network, arguments.output
    if arguments.write:
        if arguments.tiny:
            parser.error("a tiny fit is of no use to the package. Use --output")
        output = Path(_weights.__file__).with_name(f"{name}.npz")
    recipe: Recipe = importlib.import_module(
        f"training.{_NETWORKS[name]}.recipe"
    ).RECIPE
    folders = {x: arguments.data / x for x in recipe.folders}
    if missing := [x for x, folder in folders.items() if not folder.is_dir()]:
        parser.error(f"{arguments.data} lacks {', '.join(missing)}")
    provenance = {
        "commit": _commit(),
        "seed": arguments.seed,
        "data": {x: _checksum(folder) for x, folder in folders.items()},
        "torch": str(torch.__version__),
        "tiny": arguments.tiny,
    }
    torch.set_num_threads(1)
    cv2.setNumThreads(0)
    torch.manual_seed(arguments.seed)
    job = Job(arguments.data, arguments.cache, arguments.seed, arguments.tiny)
    weights = recipe.fit(job)
    if output is not None:
        _weights.save_weights(output, weights, recipe.features, **provenance)


def _commit() -> str | None:
    """Return the checkout's commit, marked "-dirty" if it has been changed since."""
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        found = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return found.strip()


def _checksum(folder: Path) -> str:
    """Return the SHA-256 of the names and the contents of a folder's files."""
    digest = hashlib.sha256()
    for path in sorted(x for x in folder.rglob("*") if x.is_file()):
        digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


if __name__ == "__main__":
    main()
