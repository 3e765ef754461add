"""Checks of scalar arguments, and warnings."""

import math
import re
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

import numpy as np

#: The units of length.
METRES = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def real(name: str, value: Any, *, zero: bool = True, infinite: bool = False) -> float:
    """Return a number that is not negative, or raise."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    number = float(value)
    if not (number > 0 or (zero and number == 0)):
        bound = "0 or more" if zero else "more than 0"
        raise ValueError(f"{name} must be {bound}, not {value!r}.")
    if math.isinf(number) and not infinite:
        raise ValueError(f"{name} must be finite, not {value!r}.")
    return number


def integer(name: str, value: Any, least: int) -> int:
    """Return a whole number from `least` up, or raise."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be {least} or more, not {value!r}.")
    return int(value)


def boolean(name: str, value: Any) -> bool:
    """Return True or False, or raise."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Return one of the names on offer, or raise."""
    if not (isinstance(value, str) and value in choices):
        offer = ", ".join(map(repr, choices))
        raise ValueError(f"Unknown {name} {value!r}. Use one of {offer}.")
    return value


def rank(value: Any) -> int:
    """Return 0, 1 or 2, or raise."""
    if integer("rank", value, 0) > 2:
        raise ValueError(f"rank must be 0 (point), 1 (line) or 2 (plane), not {value}.")
    return int(value)


def quantity(text: Any) -> tuple[float, str, int]:
    """Return the number, the unit and its power in "4cm2". A wrong number is NaN."""
    words = re.sub("[µμ]", "u", text.strip().lower()) if isinstance(text, str) else ""
    if found := re.fullmatch(r"(.*?)\s*(?:([a-z]+)(\^?2|²)?)?", words):
        with suppress(ValueError):
            if abs(number := float(found[1])) < 1e30:
                return number, found[2] or "", 2 if found[3] else 1
    return math.nan, "", 1


def pixel_size(text: Any) -> tuple[float, str]:
    """Return the number and the unit of a size such as "0.05mm", or raise."""
    size, unit, power = quantity(text)
    if size > 1e-30 and unit in (*METRES, "dpi") and power == 1:
        return size, unit
    raise ValueError(
        f'{text!r} is not the side of a pixel. Write it as in pixel_size="0.05mm", '
        "with nm, um, mm, cm, m or dpi."
    )


def one_scale(size: Any, reference: Any) -> None:
    """Raise if both a pixel size and a reference are given."""
    if size is not None and reference is not None:
        raise ValueError("pixel_size and reference both set the scale. Give one.")


def warn(message: str) -> None:
    """Warn at the line of the caller's own code, unless warnings are collected."""
    if (collected := _collected.get()) is not None:
        collected += [message] * (message not in collected)
        return
    frame, level = sys._getframe(), 1
    package = __name__.partition(".")[0]
    inner = f"{package}.", "functools"  # which runs our cached properties
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(inner):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def collecting_warnings(into: list[str] | None = None) -> Iterator[list[str]]:
    """Keep what `warn` says on this thread in a list, each message once.

    Unlike `warnings.catch_warnings`, this changes nothing for other threads.
    """
    token = _collected.set(messages := [] if into is None else into)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def locating(argument: str | None, index: int) -> Iterator[None]:
    """Say in an error which item of a list it is about."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if argument is None:
            raise
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"In {argument}[{index}]: {error}") from None
