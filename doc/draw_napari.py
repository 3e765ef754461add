"""Take the manual's screenshot. With no screen, run it under xvfb-run."""

import time
from pathlib import Path

import napari
import numpy as np
from qtpy.QtWidgets import QApplication

from skimage_linseg.evaluation import dichromatic_scene


def wait_until(done):
    while not done():
        QApplication.processEvents()
        time.sleep(0.02)


viewer = napari.Viewer()
viewer.window.resize(1200, 680)
viewer.add_image(dichromatic_scene(rng=1).image, name="scene")
_, widget = viewer.window.add_plugin_dock_widget(
    "skimage-linseg", "Segment by material"
)
widget.run.native.click()
wait_until(lambda: widget.layer is not None and "rank" in widget.layer.features)
table = widget.layer.features
widget.layer.opacity, widget.layer.contour = 1, 2
widget.layer.selected_label = int(table["label"][np.argmax(table["rank"])])
drawn = time.monotonic() + 2
wait_until(lambda: time.monotonic() > drawn)
viewer.reset_view()
path = Path(__file__).parent / "_static" / "napari.png"
viewer.screenshot(str(path), canvas_only=False, flash=False)
