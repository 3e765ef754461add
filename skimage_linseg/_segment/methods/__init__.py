"""The methods. Each supplies its preparation, its pixel stop and its passes."""

from typing import Any

from ..._base import checks
from .adaptive import Adaptive
from .base import Method, Pass
from .paper import Paper

__all__ = ["Method", "Pass", "choose_method"]

_METHODS: dict[str, type[Method]] = {"adaptive": Adaptive, "paper": Paper}


def choose_method(method: Any, scale: float = 1.0, **thresholds: Any) -> Method:
    """Return a method by name, with those of its thresholds that are not None."""
    if isinstance(method, Method):  # such as one whose classifier is being fitted
        return method
    given = {name: value for name, value in thresholds.items() if value is not None}
    return _METHODS[checks.choice("method", method, _METHODS)].checked(scale, given)
