"""The network that weighs the evidence. ``python -m training.materials`` fits it.

Each class has a state in each first region. In a step it hears from the same class in
kindred regions, from the whole picture, and from its strongest rivals. The network
never sees a colour, only what the marks have taught.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from .._threads import mix
from .evidence import Evidence
from .looks import Floats


class Network:
    """Weights by name. Those of the steps are stacked along their first axis."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self.weights = {name: np.array(w, np.float32) for name, w in weights.items()}

    def weigh(self, evidence: Evidence) -> tuple[Floats, Floats]:
        """Return each class's log odds in each region, and each classifier's say there.

        A pixel adds up the classifiers' log odds for its own colour, by their say.
        """
        w, (_, classes, regions) = self.weights, evidence.pairs.shape

        def layer(matrix: Floats, table: Floats) -> Floats:
            result = mix(matrix, table.reshape(len(table), -1))
            return result.reshape(-1, classes, regions)

        state = layer(w["pairs"], evidence.pairs)
        state += mix(w["regions"], evidence.regions)[:, np.newaxis]
        profile = np.maximum(mix(w["classes"], evidence.classes) + w["classes_bias"], 0)
        profile = np.vstack([profile, profile.mean(axis=1)[:, None].repeat(classes, 1)])
        state += (mix(w["profile"], profile) + w["bias"])[..., np.newaxis]
        np.maximum(state, 0, out=state)
        for step in range(len(w["say"])):
            said = layer(w["say"][step], state)
            *voices, rivals = np.split(said, len(evidence.pools) + 1)
            for pool, voice in zip(evidence.pools, voices, strict=True):
                voice[:] = pool.means(voice.reshape(-1, regions)).reshape(voice.shape)
            rivals[:] = rivals.max(axis=1, keepdims=True)
            change = layer(w["hear"][step], said)
            change += layer(w["keep"][step], state)
            whole = np.vstack([state @ evidence.shares, profile])
            change += (mix(w["whole"][step], whole) + w["step_bias"][step])[
                ..., np.newaxis
            ]
            state += layer(w["change"][step], np.maximum(change, 0, out=change))
        # The last say is the network's own. Where colour is enough, it keeps quiet.
        say = np.logaddexp(0, mix(w["trust"], state.max(axis=1)) + w["trust_bias"])
        return layer(w["odds"], state)[0] * say[-1], say[:-1]


@cache
def fitted_network() -> Network:
    """Return the package's own network."""
    with (resources.files(__package__) / "network.npz").open("rb") as file:
        return Network(np.load(file))
