"""Fill in the page's templates. Whatever they are given is escaped."""

from functools import cache
from typing import Any

from ..._materials.classes import as_hex
from .._text import printable


def template(name: str) -> Any:
    return _environment().get_template(name)


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return ""
    return (
        f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
    )


def unit_name(unit: str, power: int) -> str:
    """Return a unit of length or of area. With no name, it is pixels."""
    return unit.replace("u", "µ") + "²" * (power == 2) if unit else "pixels"


@cache
def _environment() -> Any:
    import jinja2  # only a report needs it

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda x: printable(x) if _is_text(x) else x,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "hex": as_hex,
        "as": lambda value, form: "" if value is None else format(value, form),
    }
    return environment


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and not hasattr(value, "__html__")
