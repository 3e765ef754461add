"""A batch's classifier, from the files of its examples and markers."""

import copy
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .. import MaterialClassifier, find_materials
from .._base.checks import collecting_warnings
from .._base.input.markers import Marks, as_marks
from .._materials.classes import Classes
from .._materials.colour_words import described
from .._materials.legend import Legend
from .._materials.numbering import Marked, common_numbering
from ..io._files.photo import Frame, Photo
from ..io._files.reading import Source
from ..io._markers import MarkerFile
from ..measure._measuring import PIECES
from ..measure._objects.kinds import kinds_of, numbers_in
from ..measure._tally import Tally
from ..measure._truth import Contingency, Overlap
from ._events import Reporter
from ._inputs import Input
from ._settings import Settings, UsageError
from ._targets import Targets

_MEASURED_WITH = "names", "ground", "pixel_size", "reference"
_WELL_PREDICTED = 0.7  # of a class's marks. An example with less is pointed out


def load_model(settings: Settings, report: Reporter) -> MaterialClassifier:
    """Load any saved model, and let it stand in for arguments that are lacking."""
    if settings.model is None:
        return MaterialClassifier()
    with report.needing(settings.model):
        model = MaterialClassifier.load(settings.model)
    bands = model._examples[0].picture.bands
    saved = model.get_params() | {"ground": sorted(model._classes().ground)}
    saved["bands"] = bands and list(bands)
    if settings.pixel_size or settings.reference:  # either replaces the model's scale
        saved["pixel_size"] = saved["reference"] = None
    for name in (*_MEASURED_WITH, "white_level", "alpha", "bands"):
        if getattr(settings, name) in (None, []) and saved[name] is not None:
            setattr(settings, name, saved[name])
    settings.summary |= any(getattr(settings, name) for name in _MEASURED_WITH)
    return model


class Materials:
    """The fitted classifier, and the classes that it gives."""

    def __init__(
        self,
        settings: Settings,
        report: Reporter,
        model: Any,
        inputs: list[Input],
        targets: Targets,
    ) -> None:
        """Read the markers, fit the `model` to them, and save it if asked."""
        self._settings, self._report = settings, report
        if_exists: Any = "replace" if settings.force else "match"
        if settings.save_model:
            targets.claim(settings.save_model, if_exists)
        self.model: MaterialClassifier = model.set_params(
            names=settings.names or None,
            ground=settings.ground or None,
            pixel_size=settings.pixel_size,
            reference=settings.reference,
            white_level=settings.white_level,
            channel_axis=-1,
            alpha=False if settings.alpha is False else None,
            workers=settings.workers,
        )
        self._own: MarkerFile | None = None  # for each input's first frame
        examples = [x for pair in settings.example for x in self._read_example(*pair)]
        own: list[Marked] = []
        if settings.markers:
            own, examples = self._read_own(settings.markers, inputs, examples)
        every = [marked for *_, marked in examples] + own
        self._legend, numbers = common_numbering(
            every, settings.names, settings.ground, model._legend
        )
        self._own_numbers = numbers[-1] if own else {}
        self.classes: Classes = self._checked_classes()
        self._introduce()
        titles = [f"example {i + 1} of the model" for i in range(len(model._examples))]
        if settings.marked:
            model._legend = self._legend
        for (path, frame, marked), numbering in zip(examples, numbers, strict=False):
            with report.needing(path):  # one by one, so that errors name a file
                model.partial_fit([frame.photo], [marked.renumbered(numbering)])
            titles.append(f"{path}{f', frame {frame.number}' * bool(frame.number)}")
        if len(titles) > 1 and settings.example and report.is_heard:
            self._cross_validate(titles)
        if settings.save_model:
            saved = targets.write({settings.save_model: model._writer()}, if_exists)
            report("info", f"Model -> {saved}")

    def compare(
        self, photo: Photo, tally: Tally, mask: Path, frame: int | None
    ) -> Overlap:
        """Count a picture's labels against the true mask in a file."""
        truth = self._marker_file(mask, lambda: photo).on(photo, frame)
        return Contingency.of(tally.labels, truth).overlap(tally.classes, self._legend)

    def label(
        self, source: Source, frames: Iterable[Frame]
    ) -> Iterator[tuple[Frame, Any, Any]]:
        """Yield each frame of one input, with its labels and their doubt.

        Markers are for a file's first frame, which is then an example for the rest of
        it.
        """
        settings, model = self._settings, self.model
        unaided = {
            x: getattr(settings, x) for x in ("n_materials", "white_level", "workers")
        }
        first: Any = None
        if self._own and source.series:
            photo = next(source._replace(series=0).frames()).photo
            first = [photo], [self._own_marks(photo)]
        for index, frame in enumerate(frames):
            image: Any = frame.photo
            if not settings.marked:
                yield frame, find_materials(image, **unaided), None
                continue
            marks = None
            if first:
                model, first = copy.copy(model).partial_fit(*first), None
            elif self._own and index == 0:
                first = [image], [marks := self._own_marks(image)]
            labels, doubt = model.predict(image, marks, return_doubt=True)
            yield frame, labels, doubt

    def _own_marks(self, photo: Photo) -> Marks:
        assert self._own is not None
        self._own.check_is_for(photo)
        return Marked.of(self._own.on(photo), photo.picture).renumbered(
            self._own_numbers
        )

    def _read_example(
        self, path: Path, markers: Path
    ) -> list[tuple[Path, Frame, Marked]]:
        """Return each frame that is marked. Of several series, the first is taken."""
        settings, found = self._settings, []
        with self._report.needing(path):
            source = Source(path, None, settings.alpha, settings.bands).each_series(
                True
            )[0]
        file = self._open(markers, source)
        with self._report.needing(path):
            for frame in source.frames():
                if frame.number is None or frame.number in file.frames:
                    drawn = file.on(frame.photo, frame.number)
                    found.append((path, frame, Marked.of(drawn, frame.photo.picture)))
                if frame.number in (None, file.frames[-1]):
                    return found
            raise ValueError(
                f"Its shapes were drawn on frame {file.frames[-1]}, which it lacks. "
                "Give the stack that they are for."
            )

    def _read_own(
        self, path: Path, inputs: list[Input], examples: list[Any]
    ) -> tuple[list[Marked], list[Any]]:
        """Read the inputs' own markers. Those on later frames join the `examples`."""
        sound = [x for x in inputs if not x.error]
        file = self._open(path, sound[0].source if sound else None)
        if sound and file.frames != [0]:
            return [], [*examples, *self._read_example(sound[0].source.path, path)]
        if file.picture is not None and len({x.source.path for x in sound}) > 1:
            sound = _only_for(file.picture, path, sound)
        self._own = file
        marked = Marked(as_marks(np.zeros((1, 1)), True), file.legend, False, None)
        # If they do not fit the first picture, that one will say so, and others may do.
        with (
            suppress(IndexError, OSError, TypeError, ValueError),
            collecting_warnings(),
        ):
            photo = next(sound[0].source.frames(tiled=self._settings.tiled)).photo
            if isinstance(photo.pixels, np.ndarray):
                marked = Marked.of(file.on(photo), photo.picture)
        return [marked], examples

    def _checked_classes(self) -> Classes:
        settings = self._settings
        if not settings.marked:
            numbers = [int(x) for x in settings.ground if x.isdecimal() and int(x)]
            numbers += numbers_in(settings.objects) if settings.objects else []
            self._legend = Legend().including(
                [*numbers, *range(1, 1 + len(settings.names))]
            )
        elif len(self._legend.numbers) < 2:
            raise ValueError(
                "Only one class is marked, so it would cover everything. Mark the "
                "ground too. If that is a whole mask, and its 0 is the ground, pass "
                "zero_is_class=True."
            )
        classes = self._legend.classes(settings.names, settings.ground)
        classes = classes.with_reference(settings.reference)
        if not classes.background and settings.zones == PIECES:
            raise UsageError(
                "Pieces as the `zones` need `ground`, to know what lies between them"
            )
        if not classes.background and settings.fill_holes and not settings.objects:
            raise UsageError("`fill_holes` needs `ground` or `objects`")
        if settings.objects:
            kinds_of(settings.objects, classes)
        return classes

    def _introduce(self) -> None:
        """Say which label is which."""
        classes, legend = self.classes, self._legend
        for number in classes.numbers:
            words: list[Any] = [classes.names.get(number)]
            if (title := legend.titles.get(number, words[0])) != words[0]:
                words.append(f"which the markers call {title}")
            if number in classes.colours:
                words.append(f"the strokes in {described(classes.colours[number])}")
            elif number == legend.unmarked:
                words.append("what is unmarked")
            elif legend.unmarked and not words[0]:
                moved = self._settings.zero_is_class
                words.append(f"marked {number - 1}" if moved else "what is marked")
            if any(words):
                self._report(
                    "info", f"Label {number} is {', '.join(filter(None, words))}"
                )

    def _cross_validate(self, titles: list[str]) -> None:
        """Say how much of each example's marks the others predict."""
        table = self.model.cross_validate()
        self._report("info", "How much of each example's marks the others predict:")
        for index, title in enumerate(titles):
            own = table["example"] == index
            pairs = zip(table["label"][own], table["predicted"][own], strict=True)
            shares = ", ".join(f"{self.classes.title(n)} {x:.0%}" for n, x in pairs)
            low = table["predicted"][own].min() < _WELL_PREDICTED
            remark = ". A slip, or a look of its own?" * bool(low)
            self._report("info", f"  {title}: {shares}{remark}")

    def _open(self, path: Path, source: Source | None) -> MarkerFile:
        with self._report.needing(path):
            file = self._marker_file(
                path, lambda: source and next(source.frames()).photo
            )
            if not file.legend.numbers:
                raise ValueError(
                    "It has no shapes or strokes of any class. Mark each class."
                )
        return file

    def _marker_file(self, path: Path, painted_on: Any) -> MarkerFile:
        settings = self._settings
        options = settings.zero_is_class, settings.white_level, settings.ignore_value
        return MarkerFile(path, painted_on, *options)


def _only_for(picture: Path, markers: Path, inputs: list[Input]) -> list[Input]:
    """Refuse all inputs but the `picture` that some markers name, and return that.

    Since files get moved and converted, its name will do if its path finds none.
    """
    own = [
        x for x in inputs if os.path.abspath(x.source.path) == os.path.abspath(picture)
    ]
    own = own or [
        x for x in inputs if x.name.stem.casefold() == picture.stem.casefold()
    ]
    own = own if len({x.source.path for x in own}) == 1 else []
    for other in {*inputs} - {*own}:
        other.error = (
            f"{markers.name} was drawn on {picture.name}, so it does not mark this "
            "picture. To learn from it, pass it as an `example` in place of `markers`."
        )
    return own
