"""Save the classes that are on show as the command's tables."""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from magicgui import widgets
from napari.utils.notifications import show_error, show_info
from qtpy.QtWidgets import QFileDialog

from .. import io, measure
from ..io._files.photo import Photo
from ..io._text import split_names
from .layers import Stack
from .workers import in_background


class Painted(Protocol):
    name: str
    busy: bool
    stack: Stack

    @property
    def arrays(self) -> tuple[Any, ...]: ...

    def show_objects(self, objects: Any) -> None: ...


class TableControls:
    def __init__(self) -> None:
        self.names = _field("Names", "paper,leaf,rust")
        self.ground = _field("Ground", "paper")
        self.pixel_size = _field("Scale", "0.05mm, or card=4cm2")
        self.objects = _field("Objects", "leaf+rust,rust")
        self.min_object = _field("Least object", "50, or 2mm2")
        self.split = widgets.CheckBox(text="Split objects that touch")
        self.fill_holes = widgets.CheckBox(text="Fill holes")
        self.save = widgets.PushButton(text="Save the table...", enabled=False)
        self.count = widgets.PushButton(text="Save the objects...", enabled=False)
        self.widgets: list[Any] = [self.names, self.ground, self.pixel_size]
        self.widgets += [self.objects, self.min_object, self.split, self.fill_holes]
        self.widgets += [self.save, self.count]
        self.save.clicked.connect(partial(self._save, False))
        self.count.clicked.connect(partial(self._save, True))
        self._results: Painted | None = None

    def follow(self, results: Painted) -> None:
        self._results, self.save.enabled, self.count.enabled = results, True, True

    def _save(self, of_objects: bool, _: Any = None) -> None:
        if (results := self._results) is None:
            return
        if results.busy:
            show_error("The classes are still changing. Save when they have settled.")
            return
        if of_objects and not self.objects.value.strip():
            show_error("Under Objects, give the class whose things are to be measured.")
            return
        usual = "objects.csv" if of_objects else "materials.csv"
        name, _ = QFileDialog.getSaveFileName(None, "Save", usual, "*.csv")
        if not name:
            return
        fields = self.names, self.ground, self.pixel_size, self.objects, self.min_object
        texts = (x.value.strip() for x in fields)
        choices = _Choices._make([*texts, self.split.value, self.fill_holes.value])

        def show(done: tuple[str, Any]) -> None:
            show_info(done[0])
            if of_objects:
                results.show_objects(done[1])

        work = partial(_write, Path(name), results, choices, of_objects)
        in_background(work, show, lambda: None, "Measuring")


class _Choices(NamedTuple):
    """What the controls hold."""

    names: str
    ground: str
    scale: str
    objects: str
    min_object: str
    split: bool
    fill_holes: bool

    def options(self) -> dict[str, Any]:
        """Return them as the measuring calls take them."""
        lists = {x: getattr(self, x) for x in ("names", "ground", "objects")}
        found: dict[str, Any] = {x: split_names(own) for x, own in lists.items() if own}
        found["reference" if "=" in self.scale else "pixel_size"] = self.scale or None
        return found | {"min_object": self.min_object or None, "split": self.split}


def _field(label: str, hint: str) -> Any:
    field = widgets.LineEdit(label=label)
    field.native.setPlaceholderText(hint)
    return field


def _write(
    path: Path, results: Painted, choices: _Choices, of_objects: bool
) -> tuple[str, Any]:
    """Return a message, and any objects. Slices with no classes yet are left out."""
    labels, doubt, strokes = results.arrays
    slices = list(np.ndindex(labels.shape[:-2]))
    done = {frame: x for frame, x in enumerate(slices) if labels[x].any()}
    if not done:
        raise ValueError("There are no classes yet. Paint some strokes first.")
    layers = (layer[index] for index in done.values() for layer in (labels, strokes))
    options, tables = choices.options(), []
    options["classes"] = {n for x in layers for n in np.unique(x).tolist()} - {0}
    objects = np.zeros(labels.shape, np.int32)
    for frame, index in done.items():
        if choices.objects:
            pixels = results.stack.read(index).picture().pixels
            options["image"] = Photo(pixels, alpha=False)
        own = labels[index]
        if choices.fill_holes:
            own = measure.fill_holes(own, **options)
        if of_objects:
            objects[index] = measure.label_objects(own, **options)
            table = measure.object_table(own, **options)
        else:
            table = measure.material_table(own, doubt=doubt[index], **options)
        about = {"image": results.name, **({"frame": frame} if index else {})}
        tables.append(table | about)
    io.write_table(path, tables)  # the dialog has asked whether to replace it
    share = f" {len(done)} of {len(slices)} slices" * (len(slices) > 1)
    return f"Saved{share} as {path.name}.", objects
