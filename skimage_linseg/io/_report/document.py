"""The page as a whole."""

from collections.abc import Iterable, Mapping
from functools import partial
from importlib import resources
from typing import Any, BinaryIO, NamedTuple

from ... import __version__
from ..._atomic import write_all
from ..._materials.classes import Classes
from ...measure._columns import Row
from ...measure._measuring import Options, tally_of
from ...measure._tally import Tally
from ...measure._truth import overlap_of
from .._arrays import as_photo
from .._files.photo import Frame
from .._images import PathLike, naming
from .cards import Card
from .markup import text
from .overview import overview

_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Materials</title><style>{style}</style>
<input type="radio" name="view" id="outlines" checked>
<input type="radio" name="view" id="tints"><input type="radio" name="view" id="plain">
<nav>Show<label for="outlines">outlines</label><label for="tints">tints</label>
<label for="plain">neither</label></nav>
<header><h1>Materials in {count}</h1>
<p>{order}Click a picture to enlarge it, and again to go back.
Measured with skimage-linseg {version}.</p>{failures}</header>{overview}<main>
"""
_ORDER = """The most doubtful come first.
Doubt is by how many points a percentage could move. """


def write_report(
    path: PathLike,
    results: Iterable[Any],
    *,
    truth: Mapping[Any, Any] | None = None,
    **options: Any,
) -> None:
    """Write a page to check a batch on, like the command's ``report.html``.

    It shows how each percentage is distributed, and then each image with its classes
    outlined. Those whose percentages are most in doubt come first.

    Parameters
    ----------
    path : str or path-like
        A file of that name is replaced, whole or not at all.
    results : iterable of (name, image, labels[, doubt])
        Only a small copy of each image is kept, so a generator may give any number.
        An image has its bands last.
    truth : dict of (M, N) array_like of int, optional
        Whole masks for some of the images, by their names. The page then shows their
        `~skimage_linseg.measure.agreement` too.
    **options
        Any that `~skimage_linseg.measure.material_table` takes, but `doubt` and
        `image`. With `objects`, those are outlined, and their sizes are shown.

    Examples
    --------
    >>> from skimage_linseg import io
    >>> results = (
    ...     (name, image, *model.predict(image, return_doubt=True))
    ...     for name, image in images.items()
    ... )  # doctest: +SKIP
    >>> io.write_report("report.html", results, model=model)  # doctest: +SKIP
    """
    Options.checked(**options)
    if not isinstance(truth, Mapping | None):
        raise TypeError('truth must be a dict, as in {"01.jpg": mask}.')
    masks = {str(name): mask for name, mask in (truth or {}).items()}
    cards, rows, overlaps, classes = [], list[Row](), {}, Classes()
    objects: list[Row] = []
    with naming(path) as file:
        for result in results:
            name, card, tally = _card_of(result, options)
            cards.append((card.doubt, card.html()))
            rows += tally.rows()
            objects += () if tally.objects is None else tally.objects.rows()
            classes = tally.classes.including(classes.numbers)
            if name in masks:
                examples = getattr(options.get("model"), "_legend", None)
                overlaps[name] = overlap_of(
                    tally.labels, masks[name], tally.classes, examples
                )
                classes = classes.including(overlaps[name])
        if unused := masks.keys() - overlaps.keys():
            raise ValueError(
                f"truth has a mask for {min(unused)!r}, but results has no image of "
                "that name. Name them alike."
            )
        cards.sort(key=lambda pair: pair[0], reverse=True)
        page = Page(len(cards), any(any(doubt) for doubt, _ in cards), {})
        top = overview(rows, objects, classes, overlaps)
        write = partial(page.write, top, (html for _, html in cards))
        write_all({file: write}, "replace")


class Page(NamedTuple):
    """What a report says of itself."""

    files: int
    ranked: bool
    failures: Mapping[str, str]  # the reason for each file that failed

    def write(self, top: str, cards: Iterable[str], file: BinaryIO) -> None:
        """Write the page, given the HTML of its `overview` and of its cards."""
        failures = self.failures.items()
        items = "".join(f"<li><b>{text(x)}</b>: {text(why)}" for x, why in failures)
        head = _HEAD.format(
            style=(resources.files(__package__) / "style.css").read_text("utf-8"),
            count=f"{self.files:,} file{'s' * (self.files != 1)}",
            order=_ORDER * self.ranked,
            version=__version__,
            failures=items and f"<p>Not measured in full:</p><ul>{items}</ul>",
            overview=top,
        )
        file.write(head.encode())
        for card in cards:
            file.write(f"{card}\n".encode())
        file.write(b"</main></html>\n")


def _card_of(result: Any, options: dict[str, Any]) -> tuple[str, Card, Tally]:
    """Return one result's name, its part of the page, and its measurements."""
    if not (isinstance(result, tuple | list) and len(result) in (3, 4)):
        raise TypeError("Each of results must be (name, image, labels[, doubt]).")
    name, image, labels, doubt = (*result, None)[:4]
    photo = as_photo(image)
    if options.get("objects") is not None:
        options = options | {"image": photo}
    tally = tally_of(labels, doubt=doubt, **options)
    if photo.pixels.shape[:2] != tally.labels.shape:
        raise ValueError(
            f"In results, the image {name!r} has shape {photo.pixels.shape}, but its "
            f"labels have {tally.labels.shape}. Give the image with its bands last."
        )
    card = Card(str(name), getattr(options.get("model"), "white_level", None))
    card.add(Frame(photo), tally)
    return str(name), card, tally
