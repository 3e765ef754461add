"""Scores, real and synthetic scenes, for measuring any segmentation method."""

from ._dataset import Scene, read_dataset
from ._scores import Scores, covering, score
from ._synthetic import dichromatic_scene

__all__ = ["Scene", "Scores", "covering", "dichromatic_scene", "read_dataset", "score"]
