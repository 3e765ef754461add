"""The gating network of a mixture of experts, whose experts are the logistic models.

It is a graph neural network, with a hidden state for each class in each superpixel. In
a step of message passing, a state is updated from the same class in related
superpixels, from its mean over the image, and from the maximum over the classes. The
network never sees a colour, only how well each class fits. ``python -m training
materials`` fits it.
"""

from functools import cache

import numpy as np

from .._base.threads import mix
from .._base.weights import Weights, load_weights
from .colour_features import Floats
from .features import FEATURE_NAMES, Features


class MixtureNetwork:
    """`weights` holds each layer's (outputs, inputs) matrix by name.

    Those of the steps are stacked along a first axis.
    """

    def __init__(self, weights: Weights) -> None:
        self.weights = {name: np.array(w, np.float32) for name, w in weights.items()}

    def forward(self, features: Features) -> tuple[Floats, Floats]:
        """Return (classes, superpixels) logits, and (models, superpixels) weights.

        A pixel's logits are those of its superpixel, plus those of each logistic model
        for its own colour, times that model's mixture weight.
        """
        w, (_, classes, regions) = self.weights, features.pairs.shape

        def layer(matrix: Floats, table: Floats) -> Floats:
            result = mix(matrix, table.reshape(len(table), -1))
            return result.reshape(-1, classes, regions)

        # Embed the features.
        state = layer(w["pairs"], features.pairs)
        state += mix(w["regions"], features.regions)[:, np.newaxis]
        own = np.maximum(mix(w["classes"], features.classes) + w["classes_bias"], 0)
        per_class = np.vstack([own, own.mean(axis=1)[:, None].repeat(classes, 1)])
        state += (mix(w["per_class"], per_class) + w["bias"])[..., np.newaxis]
        np.maximum(state, 0, out=state)
        for step in range(len(w["send"])):
            # Pass a few channels along each pool, and a few between the classes.
            messages = layer(w["send"][step], state)
            *pooled, rivals = np.split(messages, len(features.pools) + 1)
            for pool, part in zip(features.pools, pooled, strict=True):
                part[:] = pool.pool(part.reshape(-1, regions)).reshape(part.shape)
            rivals[:] = rivals.max(axis=1, keepdims=True)
            # Update the states.
            hidden = layer(w["receive"][step], messages)
            hidden += layer(w["self"][step], state)
            whole = np.vstack([state @ features.shares, per_class])
            bias = mix(w["from_image"][step], whole) + w["step_bias"][step]
            hidden += bias[..., np.newaxis]
            state += layer(w["residual"][step], np.maximum(hidden, 0, out=hidden))
        # The last weight gates the network's own logits. It is low where colour serves.
        mixture = np.logaddexp(0, mix(w["gate"], state.max(axis=1)) + w["gate_bias"])
        return layer(w["output"], state)[0] * mixture[-1], mixture[:-1]


@cache
def fitted_network() -> MixtureNetwork:
    """Return the network with the package's own weights."""
    return MixtureNetwork(load_weights("materials", FEATURE_NAMES))
