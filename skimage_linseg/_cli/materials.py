"""The flags for materials, as a `MaterialClassifier`."""

import copy
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from .. import MaterialClassifier, find_materials
from .._materials.classes import Classes
from .._materials.colour_words import described
from .._materials.legend import common_legend
from ..io._files.photo import Frame, Photo
from ..io._markers import MarkerFile
from ..measure._objects.kinds import LeastArea, kinds_of, numbers_in
from ..measure._tally import Tally
from ..measure._truth import Overlap, overlap_of
from .arguments import PIECES
from .console import Console

_MEASURED_WITH = "names", "ground", "pixel_size", "reference"
_WELL_PREDICTED = 0.7  # of a class's marks. An example with less is pointed out


def load_model(settings: Namespace) -> MaterialClassifier:
    """Load --model, and let it stand in for the flags that were not given."""
    model = MaterialClassifier.load(settings.model).set_params(channel_axis=-1)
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
    """The batch's classifier and classes.

    `read` gives an example's frames. --markers may be painted on the `first` image.
    """

    def __init__(
        self,
        settings: Namespace,
        console: Console,
        model: MaterialClassifier | None,
        first: Path | None,
        read: Callable[[Path], Iterator[Frame]],
    ) -> None:
        self._settings, self._console, self._read = settings, console, read
        self.model = (model or MaterialClassifier()).set_params(
            names=settings.names or None,
            ground=settings.ground or None,
            pixel_size=settings.pixel_size,
            reference=settings.reference,
            white_level=settings.white_level,
            alpha=False if settings.alpha is False else None,
            workers=settings.workers,
        )
        self._files = [(x, self._open(x, own)) for x, own in settings.example]
        self._own = settings.markers and self._open(first, settings.markers)
        if first and self._own and self._own.frames != [0]:  # they mark later frames
            self._files, self._own = [*self._files, (first, self._own)], None
        self._titles = [
            f"example {i + 1} of the model" for i in range(len(self.model._examples))
        ]
        files = *(own for _, own in self._files), self._own
        legends = [file.legend for file in files if file]
        self._legend = common_legend(legends, settings.names, self.model._legend)
        if not settings.marked:
            numbers = [int(x) for x in settings.ground if x.isdecimal() and int(x)]
            numbers += numbers_in(settings.objects) if settings.objects else []
            numbers += range(1, 1 + len(settings.names))
            self._legend = self._legend.including(numbers)
        classes = self._legend.classes(settings.names, settings.ground)
        self.classes: Classes = classes.with_reference(settings.reference)
        if not self.classes.background:
            if settings.zones == PIECES:
                raise ValueError(
                    "--zones pieces needs --ground, which the model lacks."
                )
            if settings.fill_holes and not settings.objects:
                raise ValueError("--fill-holes needs --ground, which the model lacks.")
        if settings.objects:
            kinds_of(settings.objects, self.classes)
        LeastArea.of(settings.min_object)

    def introduce(self) -> None:
        """Say which label is which."""
        for number in self.classes.numbers:
            words: list[Any] = [self.classes.names.get(number)]
            if (title := self._legend.titles.get(number, words[0])) != words[0]:
                words.append(f"which the markers call {title}")
            if number in self.classes.colours:
                words.append(
                    f"the strokes in {described(self.classes.colours[number])}"
                )
            elif self._settings.zero_is_class and (number == 1 or not words[0]):
                words.append(
                    f"marked {number - 1}" if number > 1 else "what is unmarked"
                )
            if any(words):
                self._console.say(f"Label {number} is {', '.join(filter(None, words))}")

    def fit(self) -> None:
        """Give the classifier its examples, one by one, so that errors name a file."""
        model = self.model
        while self._files:
            path, file = self._files.pop(0)
            with self._console.needing(path):
                for photo, number, _ in self._marked(path, file.frames):
                    fit = model.partial_fit if model._examples else model.fit
                    fit([photo], [file.on(photo, self._legend, number)])
                    self._titles.append(f"{path}{f', frame {number}' * bool(number)}")

    def _marked(self, path: Path, numbers: list[int]) -> Iterator[Frame]:
        """Yield those frames of a sequence, or else a still."""
        for frame in self._read(path):
            if frame.number is None or frame.number in numbers:
                yield frame
            if frame.number in (None, numbers[-1]):
                return
        raise ValueError(
            f"Its shapes were drawn on frame {numbers[-1]}, which it lacks. Give the "
            "stack that they are for."
        )

    def cross_validate(self) -> None:
        """Say how much of each example's marks the others predict."""
        if len(self._titles) < 2 or not self._settings.example or self._settings.quiet:
            return
        table, say = self.model.cross_validate(), self._console.say
        say("How much of each example's marks the others predict:")
        for index, title in enumerate(self._titles):
            own = table["example"] == index
            pairs = zip(table["label"][own], table["predicted"][own], strict=True)
            shares = ", ".join(f"{self.classes.title(n)} {x:.0%}" for n, x in pairs)
            low = table["predicted"][own].min() < _WELL_PREDICTED
            say(f"  {title}: {shares}{'. A slip, or a look of its own?' * bool(low)}")

    def compare(
        self, photo: Photo, tally: Tally, mask: Path, frame: int | None
    ) -> Overlap:
        """Count a picture's labels against the true mask in a file."""
        truth = self._marker_file(mask, lambda: photo).on(photo, frame=frame)
        return overlap_of(tally.labels, truth, tally.classes, self._legend)

    def label(self, frames: Iterable[Frame]) -> Iterator[tuple[Frame, Any, Any]]:
        """Yield each frame of one file, with its labels and their doubt.

        Markers are for the first frame, which is then an example for the others.
        """
        settings, model, first = self._settings, self.model, None
        unaided = {
            x: getattr(settings, x) for x in ("n_materials", "white_level", "workers")
        }
        for index, frame in enumerate(frames):
            photo: Any = frame.photo
            if not settings.marked:
                yield frame, find_materials(photo, **unaided), None
                continue
            markers = None
            if self._own and index == 0:
                self._own.check_is_for(photo)
                markers = self._own.on(photo, self._legend)
                first = [photo], [markers]
            elif first and index == 1:
                model = copy.copy(model).partial_fit(*first)
            labels, doubt = model.predict(photo, markers, return_doubt=True)
            yield frame, labels, doubt

    def _open(self, photo: Path | None, path: Path) -> MarkerFile:
        with self._console.needing(path):
            return self._marker_file(
                path, lambda: photo and next(self._read(photo)).photo
            )

    def _marker_file(self, path: Path, painted_on: Callable[[], Any]) -> MarkerFile:
        settings = self._settings
        options = settings.zero_is_class, settings.white_level, settings.ignore_value
        return MarkerFile(path, painted_on, *options)
