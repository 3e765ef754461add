"""report.html, as a parser and a browser see it."""

import shutil
import subprocess
import sys
from base64 import b64decode
from html.parser import HTMLParser
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
import tifffile
from helpers import noisy
from leaves import EXAMPLE, INKS, NAMES, PAINTS, leaf, photograph, save, save_example
from PIL import Image
from scipy import ndimage

from skimage_linseg import io
from skimage_linseg._cli import main
from skimage_linseg._materials.classes import Classes
from skimage_linseg.io._report.chart import Chart

ODD = "&amp;'.png" if sys.platform == "win32" else '<img src=x onerror="a">&amp;.png'
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append((self.tags and self.tags[-1][0], data))


@pytest.fixture
def page(in_an_empty_folder):
    save_example()
    gloved = leaf()[0]
    gloved[65:, 60:] = 40, 70, 220
    save("in/z.png", gloved), save(f"in/{ODD}", leaf(30)[0]), Path("in/bad.png").touch()
    tifffile.imwrite("in/growth.tif", np.array([leaf(10 * i)[0] for i in range(5)]))
    flags = [*NAMES[2:], "--names", "paper,<script>,rust", "--only-table", "--report"]
    assert main(["in", *EXAMPLE, *flags]) == 1
    return Path("report.html").absolute()


def check(text):
    parsed = Parsed(text)
    titles = [data for tag, data in parsed.texts if tag == "h2"]
    assert titles[0] == "z.png"
    assert sorted(titles[1:]) == [ODD, "growth.tif"]
    assert ("td", "18.75") in parsed.texts
    assert "bad.png" in text
    assert not [tag for tag, _ in parsed.tags if tag in ("script", "link")]
    assert all(x.get("src", "data:").startswith("data:") for _, x in parsed.tags)
    _, rust = (x["points"] for tag, x in parsed.tags if tag == "polyline")
    steps = np.diff(np.array([x.split(",") for x in rust.split()], float), axis=0)
    assert len(steps) == 4
    assert (steps * (1, -1) > 0).all()
    assert np.ptp(steps, axis=0).max() < 0.3


def test_the_page(page):
    check(page.read_text("utf-8"))


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_the_page_in_a_browser(page):
    def browse(*flags):
        command = [BROWSER, "--headless", "--no-sandbox", "--user-data-dir=profile"]
        command += [
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ]
        command += [*flags, page.as_uri()]
        return subprocess.run(
            command, capture_output=True, check=True, timeout=120
        ).stdout

    check(browse("--dump-dom").decode())
    browse("--screenshot=page.png", "--window-size=1200,1600")
    shown = np.asarray(Image.open("page.png").convert("RGB"))
    for colour in *PAINTS[1:], *INKS[2:]:  # as they are, and outlined
        assert (np.abs(shown - colour.astype(int)).max(axis=-1) < 30).sum() > 300


def layers(image, labels):
    io.write_report("r.html", [("a", image, labels)], ground=1)
    tags = Parsed(Path("r.html").read_text("utf-8")).tags
    files = {x["class"]: x["src"].split(",")[1] for tag, x in tags if tag == "img"}
    return {
        name: np.asarray(Image.open(BytesIO(b64decode(x))).convert("RGBA"))
        for name, x in files.items()
    }


def test_outlines_hide_no_spot_and_the_ground_has_no_tint(in_an_empty_folder):
    truth = leaf()[1]
    truth[25, 80] = 3
    found = layers(photograph(truth), truth)
    around = [ndimage.maximum_filter(x, 3) & ~x for x in (truth > 1, truth == 3)]
    np.testing.assert_array_equal(found["outlines"][..., 3] > 0, np.any(around, 0))
    np.testing.assert_array_equal(found["tints"][..., 3] > 0, truth > 1)
    assert np.abs(found["photograph"][..., :3] - PAINTS[truth].astype(int)).mean() < 6


@pytest.mark.parametrize(("grain", "width"), [(0, 1100), (40, 640)])
def test_a_picture_is_large_unless_that_costs_too_much(
    in_an_empty_folder, grain, width
):
    truth = np.kron(leaf()[1], np.ones((10, 10), np.uint8))
    found = layers(noisy(PAINTS[truth], grain, 0), truth)
    assert found["photograph"].shape[1] == found["outlines"].shape[1] == width


def test_the_distribution_counts_every_row(page):
    titles = [x for tag, x in Parsed(page.read_text("utf-8")).texts if tag == "title"]
    counts = [int(x.split()[0]) for x in titles if " from " in x]
    assert sum(counts) == 2 * (2 + 5)  # classes, and pictures with frames


def test_a_long_chart_keeps_a_jump_in_one_frame():
    chart = Chart()
    for frame in range(5000):
        chart.add(frame, [100 if frame == 3333 else 10])
    x, y = np.transpose(chart.plot(Classes((1,)), timed=False).lines[0].points)
    assert len(x) <= 1200
    assert (x[y.argmin()] - x[0]) / np.ptp(x) == pytest.approx(2 / 3, abs=0.002)
    assert np.count_nonzero(y < y.max()) == 1
