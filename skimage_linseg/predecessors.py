"""Three algorithms that the paper descends from, and could not compare with.

They are reconstructions from its account, not the originals. See :doc:`/paper`.
"""

from ._segment.predecessors import khanipov, klinker, nikolaev

__all__ = ["khanipov", "klinker", "nikolaev"]
