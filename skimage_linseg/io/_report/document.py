"""The page as a whole."""

from collections.abc import Iterable, Mapping
from functools import partial
from importlib import resources
from typing import Any, BinaryIO

from ... import __version__
from ..._atomic import write_all
from ...measure._table import tally_of
from .._arrays import as_photo
from .._files.photo import Frame
from .._images import PathLike, naming
from .cards import Card
from .markup import text

_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Materials</title><style>{style}</style>
<header><h1>Materials in {count}</h1>
<p>{order}Point at a picture to see it without its tints.
Measured with skimage-linseg {version}.</p>{failures}</header><main>
"""


def write_report(path: PathLike, results: Iterable[Any], **options: Any) -> None:
    """Write a page to check a batch on, like the command's ``report.html``.

    It shows each image with its classes tinted and its areas, the most doubtful first.

    Parameters
    ----------
    path : str or path-like
        A file of that name is replaced, whole or not at all.
    results : iterable of (name, image, labels[, doubt])
        Only a small copy of each image is kept, so a generator may give any number.
        An image has its bands last.
    **options
        Any of `model`, `classes`, `names`, `ground`, `pixel_size` and `zones`, as in
        `~skimage_linseg.measure.material_table`.

    Examples
    --------
    >>> from skimage_linseg import io
    >>> results = (
    ...     (name, image, *model.predict(image, return_doubt=True))
    ...     for name, image in images.items()
    ... )  # doctest: +SKIP
    >>> io.write_report("report.html", results, model=model)  # doctest: +SKIP
    """
    known = "model", "classes", "names", "ground", "pixel_size", "zones"
    if unknown := options.keys() - set(known):
        raise TypeError(
            f"There is no option {min(unknown)!r}. Use any of: {', '.join(known)}."
        )
    with naming(path) as file:
        cards = sorted((_card_of(x, options) for x in results), key=lambda x: -x[0])
        ranked = any(doubt for doubt, _ in cards)
        write = partial(write_page, (html for _, html in cards), len(cards), ranked, {})
        write_all({file: write}, "replace")


def write_page(
    cards: Iterable[str],
    count: int,
    ranked: bool,
    failures: Mapping[str, str],
    file: BinaryIO,
) -> None:
    """Write so many cards, below a list of the files that failed and their reasons."""
    items = "".join(f"<li><b>{text(x)}</b>: {text(why)}" for x, why in failures.items())
    head = _HEAD.format(
        style=(resources.files(__package__) / "style.css").read_text("utf-8"),
        count=f"{count:,} file{'s' * (count != 1)}",
        order="The most doubtful come first. " * ranked,
        version=__version__,
        failures=items and f"<p>Not measured in full:</p><ul>{items}</ul>",
    )
    file.write(head.encode())
    for card in cards:
        file.write(f"{card}\n".encode())
    file.write(b"</main></html>\n")


def _card_of(result: Any, options: dict[str, Any]) -> tuple[float, str]:
    """Return the mean doubt of one result, and its part of the page."""
    if not (isinstance(result, tuple | list) and len(result) in (3, 4)):
        raise TypeError("Each of results must be (name, image, labels[, doubt]).")
    name, image, labels, doubt = (*result, None)[:4]
    photo, tally = as_photo(image), tally_of(labels, doubt=doubt, **options)
    if photo.pixels.shape[:2] != tally.labels.shape:
        raise ValueError(
            f"In results, the image {name!r} has shape {photo.pixels.shape}, but its "
            f"labels have {tally.labels.shape}. Give the image with its bands last."
        )
    card = Card(str(name), getattr(options.get("model"), "white_level", None))
    card.add(Frame(photo), tally)
    return card.doubt, card.html()
