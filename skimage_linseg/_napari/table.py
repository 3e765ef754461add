"""Save the classes that are on show as the command's table."""

from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from magicgui import widgets
from napari.utils.notifications import show_error, show_info
from qtpy.QtWidgets import QFileDialog

from .._io.writing import write_all
from .._measuring.classes import Classes
from .._measuring.table import Table
from .._measuring.tally import Tally
from .._measuring.text import split_names
from .._measuring.units import Units
from .workers import in_background


class Results(Protocol):
    name: str
    busy: bool

    @property
    def arrays(self) -> tuple[Any, ...]: ...


class TableControls:
    def __init__(self) -> None:
        self.names = widgets.LineEdit(label="Names")
        self.ground = widgets.LineEdit(label="Ground")
        self.pixel_size = widgets.LineEdit(label="Pixel size")
        self.save = widgets.PushButton(text="Save the table...", enabled=False)
        self.widgets = [self.names, self.ground, self.pixel_size, self.save]
        hints = "paper,leaf,rust", "paper", "0.05mm"
        for field, hint in zip(self.widgets, hints, strict=False):
            field.native.setPlaceholderText(hint)
        self.save.clicked.connect(self._save)
        self._results: Results | None = None

    def follow(self, results: Results) -> None:
        self._results, self.save.enabled = results, True

    def _save(self) -> None:
        if (results := self._results) is None:
            return
        if results.busy:
            show_error("The classes are still changing. Save when they have settled.")
            return
        name, _ = QFileDialog.getSaveFileName(None, "Save", "materials.csv", "*.csv")
        if name:
            words = (
                x.value.strip() for x in (self.names, self.ground, self.pixel_size)
            )
            work = partial(_write, Path(name), results.name, *results.arrays, *words)
            in_background(work, show_info, lambda: None, "Measuring")


def _write(
    path: Path,
    image: str,
    labels: Any,
    doubt: Any,
    strokes: Any,
    names: str,
    ground: str,
    pixel_size: str,
) -> str:
    """Slices that have no classes yet are left out."""
    slices = list(np.ndindex(labels.shape[:-2]))
    done = {frame: x for frame, x in enumerate(slices) if labels[x].any()}
    if not done:
        raise ValueError("There are no classes yet. Paint some strokes first.")
    classes, units = Classes(), Units.of_size(pixel_size) if pixel_size else None
    for index in done.values():
        for layer in labels, strokes:
            classes = classes.including(np.unique(layer[index]).tolist())
    classes = classes.named(split_names(names) if names else [])
    classes, table = classes.on_ground(split_names(ground) if ground else []), Table()
    for frame, index in done.items():
        about = {"image": image} | ({"frame": frame} if index else {})
        tally = Tally(classes, units).add_all(labels[index], doubt[index])
        table.add(about | row for row in tally.rows())
    write_all({path: table.write}, replace=True)  # the dialog has asked
    share = f" {len(done)} of {len(slices)} slices" * (len(slices) > 1)
    return f"Saved{share} as {path.name}."
