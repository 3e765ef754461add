"""A resumed run leaves what a fresh run over the same inputs would."""

import json
import os
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from leaves import leaf, save, save_example, table

from skimage_linseg import MaterialClassifier, batch
from skimage_linseg.batch._record import RunRecord

STORED = Path(__file__).parents[1] / "stored"
OPTIONS = {
    "example": ("e.png", "m.png"),
    "names": ["paper", "leaf", "rust"],
    "ground": "paper",
    "objects": "rust",
    "report": True,
    "workers": 1,
}


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save_example()


def contents(folder):
    """All its files but the record, which also lists inputs that are gone."""
    files = (x for x in Path(folder).rglob("*.*") if x.name != "linseg-run.json")
    return {x.relative_to(folder): x.read_bytes() for x in files}


def stopping_after(count):
    def listen(event):
        if event.kind == "pictures" and event.done == count:
            raise InterruptedError

    return listen


def change_something(rng):
    present = sorted(Path().glob("day?/*.png"))
    new = Path(rng.choice(["day1", "day2"]), f"{rng.randrange(4)}.png")
    old = rng.choice([x for x in present if x.name != "kept.png"] or [None])
    action = rng.choice(["add", "add", "change", "rename", "delete", "spoil", "place"])
    if old is None or action in ("add", "change"):
        save(old if old and action == "change" else new, leaf(rng.randrange(5, 50))[0])
    elif action == "rename":
        old.replace(new)
    elif action == "delete":
        old.unlink()
    elif action == "spoil":
        old.write_text("no picture")
    else:
        side = rng.randrange(1, 9)
        old.with_suffix(".pgw").write_text(f"{side}\n0\n0\n-{side}\n500\n500\n")


@pytest.mark.parametrize("seed", range(6))
def test_whatever_happens_between_the_runs(seed):
    rng, given = random.Random(seed), {}
    save("day1/kept.png", leaf(7)[0]), save("day2/kept.png", leaf(9)[0])
    for step in range(6):
        for _ in range(rng.randrange(1, 4)):
            change_something(rng)
        given[folder := rng.choice(["day1", "day2"])] = True
        stop = stopping_after(rng.randrange(2)) if step % 3 == 1 else None
        with suppress(InterruptedError):
            resumed = batch.run(folder, "out", resume=True, progress=stop, **OPTIONS)
        if step % 3 == 2:
            fresh = batch.run(list(given), f"fresh{step}", **OPTIONS)
            assert contents("out") == contents(f"fresh{step}")
            assert resumed.failures == fresh.failures
            assert resumed.warnings == fresh.warnings


def test_a_file_that_is_replaced_while_it_is_measured_is_not_done(monkeypatch):
    save("a.png", leaf(10)[0])
    predict = MaterialClassifier.predict

    def replacing(*arguments, **options):
        save("a.png", leaf(30)[0])
        return predict(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(MaterialClassifier, "predict", replacing)
        assert "changed while" in batch.run("a.png", **OPTIONS).failures["a.png"]
    assert batch.run("a.png", resume=True, **OPTIONS).objects["area"].tolist() == [600]


@pytest.mark.parametrize("name", ["materials.csv", "objects.csv"])
def test_what_the_user_typed_into_a_table_is_never_lost(name):
    save("in/a.png", leaf(10)[0]), batch.run("in", "out", **OPTIONS)
    path = Path("out", name)
    path.write_bytes(path.read_bytes().replace(b"\r\n", b",plot\r\n"))
    before = contents("out")
    save("in/b.png", leaf(20)[0])
    with pytest.raises(ValueError, match="has been edited"):
        batch.run("in", "out", resume=True, **OPTIONS)
    assert contents("out") == before


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_record_opens_whole(version):
    shutil.copy(STORED / f"version-{version}.run.json", "run.json")
    record, stored = RunRecord.read(Path("run.json")), Path("run.json").read_text()
    (entry,) = json.loads(stored)["images"]
    assert list(record.rows()) == entry["rows"]
    assert list(record.objects()) == entry.get("objects", [])
    assert record.card_of(record.entries[0]) == entry["card"]


def test_another_releases_rows_are_measured_again():
    os.mkdir("out"), shutil.copy(STORED / "version-1.linseg", "a.linseg")
    stored = (STORED / "version-1.run.json").read_text()
    Path("out/linseg-run.json").write_text(stored)
    save(Path("out", json.loads(stored)["images"][0]["path"]), leaf(25)[0])
    save("new.png", leaf(1)[0])
    events = []
    batch.run("new.png", "out", model="a.linseg", resume=True, progress=events.append)
    found = table("out/materials.csv")
    assert (found["image"][::3], found["area"][2::3]) == (
        ["old.png", "new.png"],
        [500, 20],
    )
    assert any("old.png again, since release 0.5" in x.text for x in events)
    assert "<h2>old.png" in Path("out/report.html").read_text("utf-8")
