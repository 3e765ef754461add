"""Paint on a layer of strokes, and see the classes follow."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import napari
import numpy as np
from magicgui import widgets
from napari.layers import Image, Labels
from napari.utils.notifications import show_error

from .classifier import SliceClassifier
from .edits import Edits
from .layers import Index, Stack
from .table import TableControls
from .workers import in_background

_BRUSH = 0.015  # of the picture's longer side


class StrokeControls:
    """`chosen` returns the image that the widget's other controls name, if any."""

    def __init__(
        self, viewer: napari.Viewer, chosen: Callable[[], Stack | None]
    ) -> None:
        self._viewer, self._chosen = viewer, chosen
        self.source = widgets.ComboBox(
            label="Strokes", choices=self._layers, nullable=True
        )
        self.start = widgets.PushButton(text="Find materials from strokes")
        self.everywhere = widgets.PushButton(text="Apply to every slice", enabled=False)
        self.table = TableControls()
        self.widgets = [self.source, self.start, self.everywhere, *self.table.widgets]
        self.start.clicked.connect(self._start)
        self.everywhere.clicked.connect(self._apply_everywhere)
        self.painting: _Painting | None = None

    def _layers(self, _: Any) -> list[tuple[str, Any]]:
        return [(x.name, x) for x in self._viewer.layers if isinstance(x, Labels)]

    def _start(self) -> None:
        if (stack := self._chosen()) is None:
            return
        strokes = self.source.value
        if strokes is None:
            name, blank = f"{stack.layer.name} strokes", np.zeros(stack.shape, np.uint8)
            strokes = self._viewer.add_labels(
                stack.for_layer(blank), name=name, opacity=1, **stack.placement()
            )
            strokes.brush_size = max(round(_BRUSH * max(stack.shape[-2:])), 1)
            self.source.value = strokes
        elif (
            strokes.multiscale
            or tuple(stack.of_layer(strokes.data).shape) != stack.shape
        ):
            shape = stack.for_layer(np.broadcast_to(0, stack.shape)).shape
            show_error(
                f"The strokes must have shape {shape}. Choose another layer, or "
                "none to get a new one."
            )
            return
        if self.painting is not None:
            self.painting.stop()
        self.painting = _Painting(self._viewer, stack, strokes)
        self.table.follow(self.painting)
        self.everywhere.enabled = len(stack.shape) > 2
        self._viewer.layers.selection.active = strokes
        strokes.mode = "paint"

    def _apply_everywhere(self) -> None:
        if self.painting is not None:
            self.painting.apply_everywhere()


class _Painting:
    """Jobs run one at a time. The strokes are only ever read."""

    def __init__(self, viewer: napari.Viewer, stack: Stack, strokes: Labels) -> None:
        self._viewer, self.stack, self.strokes = viewer, stack, strokes
        self.name = stack.layer.name
        self._classifier, self._edits = SliceClassifier(stack), dict[Index, Edits]()
        dtype = np.promote_types(strokes.data.dtype, np.uint8)
        name, blank = (
            f"{stack.layer.name} materials",
            np.zeros(stack.shape, dtype),
        )
        self.layer = Labels(
            stack.for_layer(blank), name=name, opacity=0.5, **stack.placement()
        )
        self.doubt = Image(
            stack.for_layer(np.zeros(stack.shape, np.float32)),
            name=f"{stack.layer.name} doubt",
            rgb=False,
            colormap="magma",
            contrast_limits=(0, 1),
            opacity=0.7,
            visible=False,
            **stack.placement(),
        )
        for layer in self.layer, self.doubt:
            viewer.layers.insert(viewer.layers.index(strokes), layer)
        self._jobs: deque[tuple[Callable[[], Any], str | None]] = deque()
        self._changed: set[Index] = set()
        self.busy = False
        # An undo emits only the last of these.
        self._events = (
            strokes.events.paint,
            strokes.events.data,
            strokes.events.set_data,
        )
        for event in self._events:
            event.connect(self._follow)
        self._jobs.append((partial(self._prepare, stack.in_view(viewer)), "Preparing"))
        self._follow()

    @property
    def arrays(self) -> tuple[Any, ...]:
        """The labels, the doubt and the strokes, with the stack's axes."""
        layers = self.layer, self.doubt, self.strokes
        return tuple(self.stack.of_layer(layer.data) for layer in layers)

    def show_objects(self, objects: Any) -> None:
        layer, name = self.stack.for_layer(objects), f"{self.name} objects"
        self._viewer.add_labels(layer, name=name, **self.stack.placement())

    def stop(self) -> None:
        for event in self._events:
            event.disconnect(self._follow)
        self._jobs.clear()
        self._changed.clear()

    def apply_everywhere(self) -> None:
        self._jobs.append((self._take_all_strokes, "Reading the strokes"))
        for index in np.ndindex(self.stack.shape[:-2]):
            self._jobs.append((partial(self._from_examples, index), f"Slice {index}"))
        self._next()

    def _follow(self, _: Any = None) -> None:
        self._changed.add(self.stack.in_view(self._viewer))
        self._next()

    def _next(self) -> None:
        if self.busy or not (self._jobs or self._changed):
            return
        if self._jobs:
            job, name = self._jobs.popleft()
        else:
            job, name = partial(self._update, self._changed.pop()), None
        self.busy = True
        in_background(job, self._show, self._finish, name)

    def _finish(self) -> None:
        self.busy = False
        self._next()

    def _show(self, result: tuple[Index, Any] | None) -> None:
        if result is not None:
            index, (labels, doubt) = result
            self.stack.of_layer(self.doubt.data)[index] = doubt
            self.doubt.refresh()
            present = self.stack.of_layer(self.layer.data)[index]
            if index not in self._edits:
                self._edits[index] = Edits(np.zeros_like(present))
            present[:] = self._edits[index].carried_over(present, labels)
            self.layer.refresh()

    # These run in the background.

    def _prepare(self, index: Index) -> None:
        self._classifier.prepared(index).warm_up()

    def _update(self, index: Index) -> tuple[Index, Any] | None:
        if self._classifier.take_strokes(index, self.strokes.data):
            return index, self._classifier.classify(index)
        return None

    def _take_all_strokes(self) -> None:
        for index in np.ndindex(self.stack.shape[:-2]):
            self._classifier.take_strokes(index, self.strokes.data)
        if not self._classifier.has_strokes:
            self._jobs.clear()
            raise ValueError("Nothing is marked. Paint on any slice first.")

    def _from_examples(self, index: Index) -> tuple[Index, Any]:
        self._classifier.take_strokes(index, self.strokes.data)
        return index, self._classifier.classify(index)
