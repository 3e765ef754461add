"""Fit the adaptive method's merge rule, and cross-validate it by scene family.

    python benchmarks/fit_rule.py DATA [--write]

DATA holds ``colorseg``. Only those scenes and synthetic ones are fitted on.
"""

import argparse
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import training_scenes
from examples import Case, Examples, collect, join, prepare
from quality import CONDITIONS
from scenes import Array
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from tables import print_table

from skimage_linseg import linear_colour_segmentation
from skimage_linseg._merging import criteria
from skimage_linseg._model import rule as rule_module
from skimage_linseg._model.features import FEATURE_NAMES
from skimage_linseg._model.rule import LAYERS, WIDTH, as_rule
from skimage_linseg._model.scene import is_grey
from skimage_linseg._threads import map_threads
from skimage_linseg.evaluation import Scene, read_dataset, score

SYNTHETIC_SCENES, GRAPHICS = 480, 1200
FOLDS = 4
#: Stakes favour keeping regions apart, so merging goes on up to these odds.
STOP_ODDS = 4.0
#: Weight decay, by greyness. It is strong, or the rule learns its scenes by heart.
DECAY = {False: 2.0, True: 0.3}
SCHEDULE = ((4e-3, 5), (1e-3, 2), (2e-4, 2))  # learning rate, epochs
#: Scenes that share objects or a set.
FAMILIES = ("BONCH", "munsell", "_mondrian", "BALL", "PRZM|PYRPR|SCENE1")

_OF_COLOUR = re.compile("saturation|peak|line|plane|shading|gloss|tint|hue|colourful")


def train(examples: Examples, grey: bool, decay: float) -> Array:
    """Fit one network. That for grey images is blind to colour."""
    mean, spread = examples.features.mean(axis=0), examples.features.std(axis=0)
    used = [not (grey and _OF_COLOUR.search(name)) for name in FEATURE_NAMES]
    gain = used / np.maximum(spread, np.float32(0.01))
    network = MLPClassifier(
        (WIDTH, WIDTH), alpha=decay, batch_size=512, warm_start=True, random_state=0
    )
    weights = (examples.stakes / examples.stakes.mean()).astype(np.float32)
    for rate, epochs in SCHEDULE:
        network.set_params(learning_rate_init=rate, max_iter=epochs)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.fit((examples.features - mean) * gain, examples.apart, weights)
    (first, second, output), biases = network.coefs_, network.intercepts_
    first = first * gain[:, np.newaxis]
    return as_rule(
        {
            "first": np.vstack([first, biases[0] - mean @ first]),
            "second": np.vstack([second, biases[1]]),
            "output": np.append(output, biases[2] - np.log(STOP_ODDS)),
        }
    )


def gather(cases: list[Case], guide: Array | None, grey: bool) -> list[Examples]:
    return [
        collect(case, guide, np.random.default_rng(seed))
        for seed, case in enumerate(cases)
        if is_grey(case.scene) == grey
    ]


def fit(
    real: list[list[Case]], synthetic: list[Case], folds: list[int], grey: bool
) -> list[Array]:
    """Return a rule without each fold, and last one fitted on everything."""
    # The examples come from merging by a guide that has seen no real scene, so
    # nothing leaks from one fold to another.
    guide = None
    for count in (120, 300):
        guide = train(join(gather(synthetic[:count], guide, grey)), grey, decay=0.5)
    common = gather(synthetic, guide, grey)
    by_scene = [gather(cases, guide, grey) for cases in real]
    rules = []
    for left_out in range(FOLDS + 1):
        kept = [
            e
            for es, f in zip(by_scene, folds, strict=True)
            if f != left_out
            for e in es
        ]
        rules.append(train(join(common + kept), grey, DECAY[grey]))
    return rules


def assign_folds(scenes: list[Scene]) -> list[int]:
    """Deal whole families to the folds, evening out their true segments."""
    families: dict[str, list[int]] = {}
    for index, scene in enumerate(scenes):
        name = next((f for f in FAMILIES if re.search(f, scene.name)), scene.name)
        families.setdefault(name, []).append(index)

    def segments(family: list[int]) -> int:
        return sum(int(scenes[index].truth.max()) for index in family)

    folds, loads = [0] * len(scenes), [0] * FOLDS
    for family in sorted(families.values(), key=segments, reverse=True):
        fold = int(np.argmin(loads))
        loads[fold] += segments(family)
        for index in family:
            folds[index] = fold
    return folds


@contextmanager
def using(rules: dict[bool, list[Array]], index: int) -> Iterator[None]:
    with mock.patch.object(criteria, "fitted_rule", lambda grey: rules[grey][index]):
        yield


def report(
    scenes: list[Scene], folds: list[int], rules: dict[bool, list[Array]]
) -> None:
    rows = []
    for name, alter in CONDITIONS.items():
        altered, row = [alter(scene) for scene in scenes], [name]
        for choices in (folds, [FOLDS] * len(scenes)):
            labels = []
            for scene, choice in zip(altered, choices, strict=True):
                with using(rules, choice):
                    labels.append(linear_colour_segmentation(scene.image))
            row += score(labels, altered)[:3]
        rows.append(row)
    names = ["mIoU", "Image mIoU", "PQ"]
    headers = [
        "Scenes",
        *(f"{kind} {n}" for kind in ("Held-out", "Fitted") for n in names),
    ]
    print_table(f"Cross-validation on {len(scenes)} scenes", headers, rows)


def write(rules: dict[bool, list[Array]]) -> None:
    weights = {
        "grey" if grey else "colour": {
            name: rules[grey][FOLDS][name][0].astype(float).round(6).tolist()
            for name in LAYERS
        }
        for grey in rules
    }
    text = json.dumps(weights, separators=(",", ":")).replace("],", "],\n")
    Path(rule_module.__file__).with_suffix(".json").write_text(text + "\n", "ascii")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--write", action="store_true", help="replace the package's rule"
    )
    arguments = parser.parse_args()
    scenes = read_dataset(arguments.data / "colorseg")
    real = map_threads(
        lambda i: list(map(prepare, training_scenes.real_variants(scenes[i], i))),
        range(len(scenes)),
        workers=2,
    )
    synthetic = map_threads(
        lambda i: prepare(training_scenes.synthetic_scene(i)),
        range(SYNTHETIC_SCENES),
        2,
    )
    synthetic += [prepare(training_scenes.graphic(i)) for i in range(GRAPHICS)]
    folds = assign_folds(scenes)
    rules = {grey: fit(real, synthetic, folds, grey) for grey in (False, True)}
    if arguments.write:
        write(rules)
    report(scenes, folds, rules)


if __name__ == "__main__":
    main()
