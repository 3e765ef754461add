"""Photographs that several people have segmented, each in their own way."""

import numpy as np

from skimage_linseg.evaluation import Scene

from .chance import Array


def joint_truth(image: Array, truths: list[Array]) -> tuple[Scene, list[Array]]:
    """Return one truth that is split wherever anyone's is, and each one's opinion.

    An opinion maps the joint truth's labels to that person's. So the scene can be
    cropped and resized once for all.
    """
    joint = np.ravel_multi_index(truths, [int(truth.max()) + 1 for truth in truths])
    _, places, joint = np.unique(joint, return_index=True, return_inverse=True)
    opinions = [np.append(0, truth.ravel()[places]) for truth in truths]
    return Scene(image, joint.reshape(image.shape[:2]) + 1), opinions


def with_new_label(opinions: list[Array], label: int) -> list[Array]:
    """Return opinions that all take this label for a segment of its own."""
    return [np.append(opinion[:label], opinion.max() + 1) for opinion in opinions]
