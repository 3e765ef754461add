"""The public call: what it returns, tells and leaves alone."""

import inspect
import json
import logging
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import tifffile
from leaves import leaf, save, save_example, table
from PIL import Image

from skimage_linseg import batch, io
from skimage_linseg._cli.arguments import make_parser

MARKED = {
    "example": ("e.png", "m.png"),
    "names": ["paper", "leaf", "rust"],
    "ground": "paper",
}


@pytest.fixture(autouse=True)
def pictures(in_an_empty_folder):
    save_example()
    for index in range(3):
        save(f"in/{index}.png", leaf(10 + index, index)[0])


def test_its_arguments_are_the_flags():
    flags = set(vars(make_parser().parse_args([]))) - {"demo"}
    assert set(inspect.signature(batch.run).parameters) - {"progress"} == flags


def test_it_returns_the_tables_and_prints_nothing(capfd):
    Path("in/bad.png").write_text("no picture")
    result = batch.run("in", "out", objects="rust", **MARKED)
    assert list(result.failures) == ["bad.png"]
    assert result.materials["area"][2::3].tolist() == [200, 220, 240]
    assert result.objects["width"] == pytest.approx([10, 11, 12])
    for name in "materials", "objects":
        assert list(getattr(result, name)) == list(table(f"out/{name}.csv"))
    assert result.agreement is None
    assert capfd.readouterr() == ("", "")


def test_progress_is_told_and_may_stop_the_run():
    counts = []

    def listen(event):
        if event.kind == "pictures":
            counts.append((event.done, event.total))
            if event.done == 2:
                raise InterruptedError

    with pytest.raises(InterruptedError):
        batch.run("in", "out", progress=listen, workers=1, **MARKED)
    assert counts == [(0, 3), (1, 3), (2, 3)]
    assert table("out/materials.csv")["area"][2::3] == [200, 220]


def test_the_process_is_left_alone_on_any_thread(monkeypatch):
    def state(*_):
        levels = [logging.getLogger(x).getEffectiveLevel() for x in ("PIL", "tifffile")]
        handler = signal.getsignal(signal.SIGTERM)
        return os.fstat(2)[:3], Image.MAX_IMAGE_PIXELS, handler, *levels

    before, seen, decode = state(), set(), Image.Image.load
    monkeypatch.setattr(
        Image.Image, "load", lambda x: (seen.add(state()), decode(x))[1]
    )
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(io.read_image, ["e.png"] * 20))
        list(pool.map(lambda x: batch.run("in", x), "ab"))
    batch.run("in", "c", progress=lambda _: seen.add(state()))
    assert seen | {state()} == {before}


def test_a_second_run_into_one_folder_is_refused_at_once():
    def intrude(event):
        with pytest.raises(ValueError, match="Another run is writing"):
            batch.run("e.png", "out", resume=True, **MARKED)

    batch.run("in", "out", progress=intrude, **MARKED)
    assert len(batch.run("e.png", "out", resume=True, **MARKED).materials["area"]) == 12


def test_warnings_stay_with_their_picture():
    tifffile.imwrite("in/deep.tif", np.uint16(leaf()[0]) * 16)
    options = MARKED | {"objects": "rust", "report": True, "quiet": True}
    for _ in range(2):
        result = batch.run("in", "out", resume=True, **options)
        assert list(result.warnings) == ["deep.tif"]
    record = json.loads(Path("out/linseg-run.json").read_text())
    said = {x["image"]: x["warnings"] for x in record["images"] if x["warnings"]}
    assert said == result.warnings
    cards = Path("out/report.html").read_text("utf-8").split("<article")[1:]
    assert [x for x in cards if "reach only" in x] == [x for x in cards if "deep" in x]


def test_what_is_passed_on_names_no_folder(tmp_path):
    Path("in/bad.png").write_text("no picture"), save("truth/0.png", leaf()[1][1:])
    whole = {"example": (tmp_path / "e.png", tmp_path / "m.png"), "report": True}
    result = batch.run(
        tmp_path / "in", tmp_path / "out", truth=tmp_path / "truth", **MARKED | whole
    )
    assert sorted(result.failures) == ["0.png", "bad.png"]
    for name in "report.html", "linseg-run.json", "materials.csv":
        assert tmp_path.name not in Path("out", name).read_text("utf-8")


def test_one_table_has_one_unit():
    for name, side in ("a.tif", 0.5), ("b.tif", 50):
        about = {"PhysicalSizeX": side, "PhysicalSizeY": side}
        tifffile.imwrite(name, leaf()[0], ome=True, metadata=about)
        batch.run(name, pixel_size="dpi", objects="rust", resume=True, **MARKED)
    for name, areas in ("materials.csv", np.s_[2::3]), ("objects.csv", np.s_[:]):
        found = table(name)
        assert [x for x in found if x.startswith("area_")] == ["area_mm2"]
        assert found["area_mm2"][areas] == pytest.approx([1e-4, 1])
