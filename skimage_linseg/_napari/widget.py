"""Choose a layer, run once, and slide through the hierarchy."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import napari
import numpy as np
from magicgui import widgets
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from napari.layers import Image, Labels
from napari.utils.notifications import show_error
from qtpy.QtCore import QTimer

from .. import Hierarchy, merge_hierarchy, region_models
from .edits import Edits
from .layers import BAND_AXES, Index, Slice, Stack
from .plot import draw_segment
from .strokes import StrokeControls
from .workers import in_background

_REST = 200  # milliseconds that the slider must rest before the table is measured
_PLOTTED_PIXELS = 1500


class SegmentWidget(widgets.Container):
    def __init__(self, napari_viewer: napari.Viewer) -> None:
        self._viewer = napari_viewer
        self.image = widgets.ComboBox(label="Image", choices=self._images)
        self.mask = widgets.ComboBox(label="Mask", choices=self._masks, nullable=True)
        self.band_axis = widgets.ComboBox(label="Bands on", choices=BAND_AXES)
        self.run = widgets.PushButton(text="Segment")
        self.progress = widgets.ProgressBar(min=0, max=0, label=" ")
        self.slider = widgets.Slider(label="Segments", min=1, max=1, enabled=False)
        controls = self.image, self.mask, self.band_axis, self.run, self.progress
        self.strokes = StrokeControls(napari_viewer, self._chosen)
        super().__init__(widgets=[*controls, self.slider, *self.strokes.widgets])
        self.progress.hide()
        self.figure = Figure(figsize=(3.2, 3.2), layout="constrained")
        self._canvas = FigureCanvasQTAgg(self.figure)
        self._canvas.setMinimumSize(260, 260)
        self.native.layout().addWidget(self._canvas, 1)

        self.layer: Labels | None = None
        self._slice: Slice | None = None
        self._edits: Edits | None = None
        self._hierarchy: Hierarchy | None = None
        self._shape: tuple[int, ...] = ()  # of the picture
        self._measuring = False
        self._rest = QTimer(self.native)
        self._rest.setSingleShot(True)
        self._rest.timeout.connect(self._measure)
        self.run.clicked.connect(self._start)
        self.slider.changed.connect(self._cut)
        for event in ("inserted", "removed"):
            getattr(napari_viewer.layers.events, event).connect(self.reset_choices)

    def _images(self, _: Any) -> list[tuple[str, Any]]:
        return [(x.name, x) for x in self._viewer.layers if isinstance(x, Image)]

    def _masks(self, _: Any) -> list[tuple[str, Any]]:
        return [
            (x.name, x) for x in self._viewer.layers if isinstance(x, Image | Labels)
        ]

    def _chosen(self) -> Stack | None:
        if self.image.value is None:
            show_error("Open an image first.")
            return None
        return Stack(self.image.value, self.mask.value, self.band_axis.value)

    def _start(self) -> None:
        if (stack := self._chosen()) is None:
            return
        index = stack.in_view(self._viewer)

        def work() -> tuple[Slice, Hierarchy]:
            picture = stack.read(index)
            return picture, merge_hierarchy(
                picture.image, workers=-1, **picture.options
            )

        self._set_busy(True)
        show, finish = partial(self._show, stack, index), partial(self._set_busy, False)
        in_background(work, show, finish, "Segmenting")

    def _set_busy(self, busy: bool) -> None:
        self.run.enabled, self.progress.visible = not busy, busy

    def _show(
        self, stack: Stack, index: Index, result: tuple[Slice, Hierarchy]
    ) -> None:
        picture, hierarchy = result
        if hierarchy.max_segments == 0:
            show_error(
                "The mask is empty. Paint the part to segment, or choose no mask."
            )
            return
        self._slice, self._hierarchy = picture, hierarchy
        with self.slider.changed.blocked():
            self.slider.min = 0
            self.slider.max, self.slider.min = (
                hierarchy.max_segments,
                hierarchy.min_segments,
            )
            self.slider.value, self.slider.enabled = hierarchy.default_segments, True
        labels = hierarchy.cut(hierarchy.default_segments, persistent=True)
        self._shape = labels.shape
        labels = stack.for_layer(labels.reshape((1,) * len(index) + labels.shape))
        name = f"{stack.layer.name} segments"
        self.layer = Labels(labels, name=name, **stack.placement(index))
        self._edits = Edits(labels)
        self.layer.events.selected_label.connect(self._plot)
        self.layer.mouse_drag_callbacks.append(_pick_on_click)
        point = self._viewer.dims.point
        self._viewer.add_layer(self.layer)
        self._viewer.dims.point = point
        self._measure()

    def _cut(self, count: int) -> None:
        if self.layer is not None and self._hierarchy and self._edits:
            labels = self._hierarchy.cut(count, persistent=True)
            labels = labels.reshape(self.layer.data.shape)
            self.layer.data = self._edits.carried_over(self.layer.data, labels)
            self.layer.features = {}
            self._rest.start(_REST)

    def _measure(self) -> None:
        """Fill the features table, which takes too long for a moving slider."""
        if self.layer is None or self._slice is None or self._measuring:
            return
        layer, labels, self._measuring = self.layer, self.layer.data, True

        def keep(table: dict[str, Any]) -> None:
            if layer.data is labels:
                layer.features = {"index": table["label"]} | table
                self._plot()

        def finish() -> None:
            self._measuring = False
            if self.layer is not None and self.layer.data is not labels:
                self._rest.start(_REST)

        image, options = self._slice
        flat = labels.reshape(self._shape)
        in_background(
            partial(region_models, image, flat, **options), keep, finish, "Measuring"
        )

    def _plot(self, _: Any = None) -> None:
        if (
            self.layer is None
            or self._slice is None
            or "rank" not in self.layer.features
        ):
            return
        label, table = self.layer.selected_label, self.layer.features
        ranks = table["rank"][table["label"] == label].tolist()
        places = np.flatnonzero(self.layer.data == label)
        self.figure.clear()
        if ranks and len(places):
            picks = np.linspace(0, len(places) - 1, min(len(places), _PLOTTED_PIXELS))
            pixels = np.divmod(places[picks.astype(int)], self._shape[-1])
            draw_segment(self.figure, self._slice.colours(*pixels), label, ranks[0])
        self._canvas.draw_idle()


def _pick_on_click(layer: Labels, event: Any) -> Iterator[None]:
    """Select the segment under a click, and leave a drag to pan."""
    yield
    if event.type == "mouse_release" and layer.mode == "pan_zoom":
        layer.selected_label = layer.get_value(event.position, world=True) or 0
