"""What each polygon's zone is called."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .._base.checks import warn
from ._files.shapes import Feature, as_text

# QuPath's ids tell a reader nothing: a UUID, or in older exports the kind of object.
_NO_NAME = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|Path\w+Object", re.I)
_LIKE_AN_ID = re.compile(r"(id|name|no|nr|number|plot|well|zone|label)$")


def names_of(features: Sequence[Feature], key: str | None) -> tuple[list[str], str]:
    """Return the names, and in words where they come from. `key` is a property."""
    keys = sorted({name for x in features for name in x.properties})
    if key is not None:
        if not isinstance(key, str) or (key := key.strip().lower()) not in keys:
            raise ValueError(
                f"No polygon has the property {key!r}. They have: "
                f"{', '.join(keys) or 'none'}."
            )
        found = [(_value_of(x, key), key) for x in features]
    else:
        found = _by_default(features, keys)
    sources = " or ".join(dict.fromkeys(source for name, source in found if name))
    if not sources:
        if keys:
            warn(
                "The zones are numbered by their place in the file. To name them by "
                f"one of {', '.join(keys)}, pass name_by."
            )
        return [str(i) for i in range(1, 1 + len(found))], "place in the file"
    if lacking := sum(name is None for name, _ in found):
        warn(f"{lacking} of the polygons have no {sources}, and are called unnamed.")
    names = [name or f"unnamed {place}" for place, (name, _) in enumerate(found, 1)]
    if key is None and len(set(names)) < len(names):
        warn("Some polygons have one name, and count as one zone.")
    return names, sources


def _by_default(
    features: Sequence[Feature], keys: list[str]
) -> list[tuple[str | None, str]]:
    def tells_apart(key: str) -> bool:
        return len({_value_of(x, key) for x in features} - {None}) == len(features)

    others = [x for x in keys if _LIKE_AN_ID.search(x) and tells_apart(x)]
    totals = Counter(_value_of(x, "classification") for x in features)
    seen, found = Counter[str | None](), []
    for feature in features:
        seen[kind := _value_of(feature, "classification")] += 1
        choices = [(_value_of(feature, x), x) for x in ("name", "id")]
        choices += [(_as_name(feature.id), "id")]
        choices += [(_value_of(feature, x), x) for x in others if len(others) == 1]
        numbered = f"{kind} {seen[kind]}" if kind and totals[kind] > 1 else kind
        choices += [(numbered, "classification")]
        found.append(next((x for x in choices if x[0]), (None, "")))
    return found


def _value_of(feature: Feature, key: str) -> str | None:
    if key == "classification":
        return _as_name(feature.classification["name"])
    return _as_name(feature.properties.get(key))


def _as_name(value: Any) -> str | None:
    text = "" if value is None else as_text(value)
    return text if text and not _NO_NAME.fullmatch(text) else None
