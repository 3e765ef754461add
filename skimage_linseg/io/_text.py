"""Names, as text that neither a terminal nor a spreadsheet will act on."""

import re

# Controls, line breaks, changes of direction, and bytes that were not text.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t(ember)?)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?"
)
# The start of a formula, or a whole name that passes for a number, a date or a time.
_NOT_TEXT = re.compile(
    rf"""\s*([=+\-@'"]
    | [$(.,]?\d[\d\s.,:/\-]*(e[+\-]?\d+|[ap]m)?[%)]?\s*$
    | (\d+[\s/\-]*)({_MONTH})([\s,/\-]*\d+)?\s*$
    | ({_MONTH})[\s./\-]*\d[\d\s,/\-]*$
    | (true|false)\s*$)""",
    re.IGNORECASE | re.VERBOSE,
)


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def as_cell(name: str) -> str:
    # Where lists are separated by semicolons, one would start a new cell.
    name = re.sub(r";(?=\s*[=+\-@\"])", ";'", printable(name))
    return f"'{name}" if _NOT_TEXT.match(name) else name


def split_names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not all(names) or len(set(names)) < len(names):
        raise ValueError(
            f"{text!r} has a blank or a repeated name. Write them as in soil,leaf."
        )
    return names
