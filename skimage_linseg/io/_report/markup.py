"""Names and numbers as HTML."""

import html

from ..._materials.classes import as_hex
from .._text import printable


def text(name: object) -> str:
    return html.escape(printable(str(name)))


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return ""
    return (
        f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
    )


def unit_name(unit: str, power: int) -> str:
    """Return a unit of length or of area. With no name, it is pixels."""
    return unit.replace("u", "µ") + "²" * (power == 2) if unit else "pixels"


def swatch(colour: int) -> str:
    return f'<i style="background:{as_hex(colour)}"></i>'
