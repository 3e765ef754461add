"""Colours as people say them, and names that are tied to them, as in blue=paper."""

import colorsys
import re
from collections.abc import Mapping, Sequence

# Each word's hues, in degrees. The last two are kinds of others.
_HUES = {
    "red": (-15, 15),
    "orange": (15, 45),
    "yellow": (45, 70),
    "green": (70, 165),
    "cyan": (165, 195),
    "blue": (195, 260),
    "purple": (260, 305),
    "pink": (305, 345),
    "brown": (10, 40),
    "magenta": (285, 320),
}
_SLACK = 20  # degrees beyond those, at which a word is still understood
_ALIASES = {"gray": "grey", "violet": "purple", "turquoise": "cyan", "lime": "green"}
_WORDS = *_HUES, *_ALIASES, "black", "grey", "white"
_TIE = re.compile(rf"\s*(#[0-9a-f]{{6}}|{'|'.join(_WORDS)})\s*=\s*(\S.*)", re.I | re.S)
_NEAR = 24  # levels, by which a code may miss its paint


class PlainName(str):
    """A saved name that is tied to no colour, even if it reads like green=healthy."""


def word_for(colour: int) -> str:
    """Return the plain word for a colour that is given as 0xRRGGBB."""
    hue, saturation, value = _hsv(colour)
    if value < 0.2 or saturation < 0.15:
        return "black" if value < 0.2 else "grey" if value < 0.85 else "white"
    word = next((x for x, (_, end) in _HUES.items() if hue < end), "red")
    if word == "orange" and (value < 0.7 or (saturation < 0.6 and value < 0.8)):
        return "brown"
    if word in ("purple", "pink") and 285 < hue < 320 and min(saturation, value) > 0.7:
        return "magenta"
    return "pink" if word == "red" and saturation < 0.45 else word


def described(colour: int) -> str:
    return f"#{colour:06x} ({word_for(colour)})"


def are_tied(names: Sequence[str]) -> bool:
    return any(_TIE.fullmatch(x) and not isinstance(x, PlainName) for x in names)


def untied(names: Sequence[str], colours: Mapping[int, int]) -> dict[int, str]:
    """Return the name of each class, given the colours of their strokes, or raise."""
    painted = ", ".join(map(described, colours.values()))
    if not colours:
        raise ValueError(
            "The names are tied to colours, but the markers have none. Give the names "
            "alone, in order of number."
        )
    ties = []
    for name in names:
        if (tie := _TIE.fullmatch(name)) is None:
            raise ValueError(
                f"{name!r} is tied to no colour, though other names are. Write it as "
                f"in blue=paper or #3f48cc=paper. The strokes are in {painted}."
            )
        ties.append((_ALIASES.get(tie[1].lower(), tie[1].lower()), tie[2].strip()))
    found, waiting = dict[int, str](), ties
    for fits in _is_exactly, _is_roughly, _is_roughly:
        ties, waiting = waiting, []
        for key, name in ties:
            free = [n for n, x in colours.items() if n not in found and fits(x, key)]
            if len(free) == 1:
                found[free[0]] = name
            else:
                waiting.append((key, name))
    if waiting:
        raise ValueError(
            f"{waiting[0][0]} is not the colour of just one class. The strokes are in "
            f"{painted}. Give a word or a code for each, as in #3f48cc=paper."
        )
    if len({*found.values()}) < len(found):
        raise ValueError("Two colours have one name. Paint a class in one colour.")
    return found


def _is_exactly(colour: int, key: str) -> bool:
    return key in (f"#{colour:06x}", word_for(colour))


def _is_roughly(colour: int, key: str) -> bool:
    if key.startswith("#"):
        pairs = zip(colour.to_bytes(3), bytes.fromhex(key[1:]), strict=True)
        return max(abs(a - b) for a, b in pairs) <= _NEAR
    if (word := word_for(colour)) == key or word in ("black", "grey", "white"):
        return word == key
    start, end = _HUES.get(key, (0, -2 * _SLACK))
    return (_hsv(colour)[0] - start + _SLACK) % 360 < end - start + 2 * _SLACK


def _hsv(colour: int) -> tuple[float, float, float]:
    hue, saturation, value = colorsys.rgb_to_hsv(*(x / 255 for x in colour.to_bytes(3)))
    return 360 * hue, saturation, value
