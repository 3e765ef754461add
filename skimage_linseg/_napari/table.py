"""Save the classes that are on show as the command's table."""

from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from magicgui import widgets
from napari.utils.notifications import show_error, show_info
from qtpy.QtWidgets import QFileDialog

from .. import io, measure
from ..io._text import split_names
from .workers import in_background


class Painted(Protocol):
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
        self.widgets: list[Any] = [self.names, self.ground, self.pixel_size, self.save]
        hints = "paper,leaf,rust", "paper", "0.05mm"
        for field, hint in zip(self.widgets, hints, strict=False):
            field.native.setPlaceholderText(hint)
        self.save.clicked.connect(self._save)
        self._results: Painted | None = None

    def follow(self, results: Painted) -> None:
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
    layers = (layer[index] for index in done.values() for layer in (labels, strokes))
    options: dict[str, Any] = {
        "classes": {n for layer in layers for n in np.unique(layer).tolist()} - {0},
        "names": split_names(names) if names else None,
        "ground": split_names(ground) if ground else None,
        "pixel_size": pixel_size or None,
    }
    tables = [
        measure.material_table(labels[index], doubt=doubt[index], **options)
        | {"image": image, **({"frame": frame} if index else {})}
        for frame, index in done.items()
    ]
    io.write_table(path, tables)  # the dialog has asked whether to replace it
    share = f" {len(done)} of {len(slices)} slices" * (len(slices) > 1)
    return f"Saved{share} as {path.name}."
