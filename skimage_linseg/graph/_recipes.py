"""Each method as a list of passes."""

from collections.abc import Callable
from functools import partial

from skimage.graph import RAG

from .. import _checks, _methods
from ._locks import lock_isolated, lock_non_l_shapes
from ._materials import merge_materials
from ._offscale import merge_offscale
from ._ranks import merge_by_rank

Pass = Callable[[RAG], object]

# The adaptive method's off-scale regions take in the highlight's fading rim, so
# they are less bright than the paper's.
_merge_highlights = partial(merge_offscale, threshold=170.0, max_sharpness=0.7)


def default_passes(
    method: str = "adaptive",
    *,
    lock_threshold: float | None = None,
    l_shape_threshold: float | None = None,
    offscale_threshold: float | None = None,
) -> list[Pass]:
    """Return a method's own passes, as a new list to change and give to ``passes=``.

    Parameters
    ----------
    method : {"adaptive", "paper"}, optional
        The method.
    lock_threshold, l_shape_threshold, offscale_threshold : float, optional
        The paper's σG, δL and μB, for ``method="paper"``.

    Returns
    -------
    list of functools.partial
        Each one's ``func`` is a pass of this module.

    Examples
    --------
    >>> from skimage_linseg.graph import default_passes
    >>> for step in default_passes("paper"):
    ...     print(step.func.__name__, step.keywords)
    lock_isolated {'threshold': 1.0}
    merge_by_rank {'rank': 1, 'locked_ends': 0}
    merge_by_rank {'rank': 1, 'locked_ends': 1}
    lock_non_l_shapes {'threshold': 25.0}
    merge_by_rank {'rank': 2, 'locked_ends': 2}
    merge_offscale {'threshold': 230.0, 'l_shape_threshold': 25.0}
    """

    def checked(name: str, value: float | None, default: float) -> float:
        _methods.refuse_unless_paper(method, name, value)
        return default if value is None else _checks.real(name, value, infinite=True)

    _methods.check_method(method)
    lock = checked("lock_threshold", lock_threshold, _methods.LOCK_THRESHOLD)
    gap = checked("l_shape_threshold", l_shape_threshold, _methods.L_SHAPE_THRESHOLD)
    bright = checked(
        "offscale_threshold", offscale_threshold, _methods.OFFSCALE_THRESHOLD
    )
    if method == "adaptive":
        return [partial(merge_materials), partial(_merge_highlights)]
    return [
        partial(lock_isolated, threshold=lock),
        partial(merge_by_rank, rank=1, locked_ends=0),
        partial(merge_by_rank, rank=1, locked_ends=1),
        partial(lock_non_l_shapes, threshold=gap),
        partial(merge_by_rank, rank=2, locked_ends=2),
        partial(merge_offscale, threshold=bright, l_shape_threshold=gap),
    ]


def for_grey(passes: list[Pass]) -> list[Pass]:
    """Drop the merges at ranks 1 and 2: all greys lie on one line, and would join."""
    return [step for step in passes if getattr(step, "func", None) is not merge_by_rank]
