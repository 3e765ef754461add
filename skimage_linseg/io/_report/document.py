"""The page as a whole."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from ... import __version__
from ..._base.atomic import write_all
from ..._base.checks import collecting_warnings, warn
from ..._materials.classes import Classes
from ...measure._columns import Row
from ...measure._measuring import Options, tally_of
from ...measure._tally import Tally
from ...measure._truth import Contingency
from .._arrays import as_photo
from .._files.photo import Frame
from .._images import PathLike, naming
from .cards import Card
from .markup import template
from .overview import Overview


def write_report(
    path: PathLike,
    results: Iterable[Any],
    *,
    truth: Mapping[Any, Any] | None = None,
    **options: Any,
) -> None:
    """Write a page to check a batch on, like the command's ``report.html``.

    It shows how each percentage is distributed, or the area of a single subject, and
    then each image with its classes outlined. The most doubtful come first.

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
    cards, rows, tables, classes = [], list[Row](), {}, Classes()
    objects: list[Row] = []
    with naming(path) as file:
        for result in results:
            with collecting_warnings() as said:
                name, card, tally = _card_of(result, options)
                cards.append((card.doubt, card.html(said)))
            for message in said:
                warn(message)
            rows += tally.rows()
            objects += () if tally.objects is None else tally.objects.rows()
            classes = tally.classes.including(classes.numbers)
            if name in masks:
                tables[name] = Contingency.of(tally.labels, masks[name])
        examples = getattr(options.get("model"), "_legend", None)
        overlaps = {name: x.overlap(classes, examples) for name, x in tables.items()}
        classes = classes.including(n for x in overlaps.values() for n in x.pixels)
        if unused := masks.keys() - overlaps.keys():
            raise ValueError(
                f"truth has a mask for {min(unused)!r}, but results has no image of "
                "that name. Name them alike."
            )
        cards.sort(key=lambda pair: pair[0], reverse=True)
        page = Page(len(cards), any(any(doubt) for doubt, _ in cards), {}, ())
        top = Overview.of(rows, objects, classes, overlaps)
        write = partial(page.write, top, (html for _, html in cards))
        write_all({file: write}, "replace")


class Page(NamedTuple):
    """What a report says of itself."""

    files: int
    ranked: bool
    failures: Mapping[str, str]  # the reason for each file that failed
    warnings: Sequence[str]  # about the batch as a whole

    def write(self, overview: Overview, cards: Iterable[str], file: BinaryIO) -> None:
        """Write the page, given the HTML of its cards."""
        given = {"overview": overview, "classes": overview.classes, "cards": cards}
        stream = template("page.html").stream(given, page=self, version=__version__)
        stream.dump(file, "utf-8")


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
