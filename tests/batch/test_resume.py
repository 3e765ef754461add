"""No row is lost: interruptions, --resume, --force and the run's record."""

import hashlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from leaves import EXAMPLE, INKS, NAMES, leaf, leaf_marks, save, save_example, table

import skimage_linseg
from skimage_linseg import MaterialClassifier
from skimage_linseg._cli import main

FLAGS = [*EXAMPLE, *NAMES, "-o", "out"]
RUST = [20, 40, 60, 80, 100, 120]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def batch(in_an_empty_folder):
    save_example()
    for index in range(6):
        save(f"in/{index}.png", leaf(1 + index, index)[0])


@pytest.fixture
def predictions(monkeypatch):
    """The calls so far. At the one numbered `stop_at`, `signal` is raised."""

    class Calls(list):
        stop_at, signal = None, signal.SIGINT

    calls, predict = Calls(), MaterialClassifier.predict

    def counted(*arguments, **options):
        calls.append(None)
        if len(calls) == calls.stop_at:
            signal.raise_signal(calls.signal)
        return predict(*arguments, **options)

    monkeypatch.setattr(MaterialClassifier, "predict", counted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield calls
    signal.signal(signal.SIGINT, previous)


def rust():
    return table("out/materials.csv")["area"][2::3]


def contents(folder):
    return {x.name: x.read_bytes() for x in Path(folder).iterdir()}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("more", ["--workers 1", "--workers 2", "--only-table"])
def test_an_interrupted_run_resumes_to_the_files_of_a_whole_one(
    number, more, predictions, capsys
):
    flags = ["in", *FLAGS, "--report", *more.split()]
    assert main([*flags, "-o", "whole"]) == 0
    predictions.stop_at, predictions.signal = 6 + 5, number
    assert main(flags) == 128 + number
    assert rust() == RUST[:4]
    assert "interrupted before" in Path("out/report.html").read_text("utf-8")
    assert not [name for name in os.listdir("out") if name.startswith(".")]
    assert main(flags) == 2
    assert "Pass --resume to keep" in capsys.readouterr().err
    assert main([*flags, "--resume"]) == 0
    assert len(predictions) == 6 + 5 + 2
    assert contents("out") == contents("whole")
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_an_interrupted_sequence_keeps_its_frames_and_is_done_again(predictions):
    tifffile.imwrite("a.tif", np.array([leaf(1 + n)[0] for n in range(6)]))
    predictions.stop_at = 4
    assert main(["a.tif", *FLAGS]) == 130
    assert rust() == RUST[:3]
    assert sorted(os.listdir("out")) == ["linseg-run.json", "materials.csv"]
    assert main(["a.tif", *FLAGS, "--resume"]) == 0
    assert rust() == RUST


@posix
def test_a_closed_pipe_stops_nothing():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "skimage_linseg", "in", *FLAGS]
    done = subprocess.run(command, stdout=writer, stderr=writer, timeout=600)
    os.close(writer)
    assert (done.returncode, rust()) == (0, RUST)


@posix
def test_a_run_that_was_killed_can_be_resumed():
    program = (
        "import os, sys; from skimage_linseg._cli import main; calls = []; "
        "from skimage_linseg.batch import _outputs as outputs; "
        "label = outputs.Outputs.label; outputs.Outputs.label = lambda x: "
        "os.kill(os.getpid(), 9) if len(calls) == 4 else calls.append(label(x)); main()"
    )
    command = [sys.executable, "-c", program, "in", *FLAGS, "--workers", "1"]
    assert subprocess.run(command, timeout=600).returncode == -9
    assert main(["in", *FLAGS, "--resume", "--pixel-size", "1mm"]) == 2
    assert main(["in", *FLAGS, "--resume"]) == 0
    assert rust() == RUST


def test_one_more_picture_joins_the_table_and_the_report(predictions):
    assert main(["in", *FLAGS, "--report"]) == 0
    save("in/new.png", leaf(30)[0])
    assert main(["in/new.png", *FLAGS, "--resume"]) == 0
    assert (rust(), len(predictions)) == ([*RUST, 600], 7)
    assert Path("out/report.html").read_text("utf-8").count("<article") == 7


def test_what_has_changed_or_is_missing_is_done_again(predictions):
    assert main(["in", *FLAGS]) == 0
    save("in/1.png", leaf(30)[0]), os.remove("out/4.overlay.png")
    assert main(["in", *FLAGS, "--resume"]) == 0
    assert (rust(), len(predictions)) == ([20, 600, *RUST[2:]], 8)
    assert main(["in", *FLAGS, "--resume", "--report"]) == 0
    assert Path("out/report.html").read_text("utf-8").count("<article") == 6


def test_a_folder_may_move_and_another_may_share_its_names(predictions):
    assert main(["in", *FLAGS]) == 0
    os.rename("in", "day1"), os.rename("e.png", "f.png")
    flags = [x.replace("e.png", "f.png") for x in FLAGS]
    assert main(["day1", *flags, "--resume"]) == 0
    assert (rust(), len(predictions)) == (RUST, 6)
    save("day2/0.png", leaf(30)[0])
    assert main(["day2", *flags, "--resume"]) == 0
    assert rust() == [*RUST, 600]
    assert table("out/materials.csv")["image"][-1] == "day2/0.png"


@pytest.mark.parametrize(
    "change", ["--pixel-size 1mm", "--ground leaf", "--zones pieces", "--example"]
)
def test_other_settings_are_refused_by_name(change, capsys):
    assert main(["in/0.png", *FLAGS]) == 0
    before, more = contents("out"), change.split()
    if change == "--example":
        save("m.png", INKS[np.roll(leaf_marks(), 1, 1)]), more.clear()
    assert main(["in", *FLAGS, "--resume", *more]) == 2
    assert f"{change.split()[0]} was" in capsys.readouterr().err
    assert contents("out") == before


def test_the_record_can_be_cited():
    assert main(["in", *FLAGS, "--only-table"]) == 0
    record = json.loads(Path("out/linseg-run.json").read_text())
    assert (record["version"], record["release"]) == (3, skimage_linseg.__version__)
    assert record["settings"]["names"] == ["paper", "leaf", "rust"]
    for own in record["settings"]["example"][0]:
        digest = hashlib.sha256(Path(own["file"]).read_bytes())
        assert own["sha256"] == digest.hexdigest()
    assert [x["rows"][2]["area"] for x in record["images"]] == RUST


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (lambda x: x[:-9], 2, "damaged"),
        (lambda x: x.replace('"image": "0', '"image": "../0', 1), 2, "damaged"),
        (lambda x: x.replace('"version": 3', '"version": 4'), 2, "newer"),
        (lambda x: x.replace('"release": "', '"release": "0.'), 0, "0.png again"),
        (None, 2, "no linseg-run.json"),
    ],
)
def test_a_record_that_is_not_ours(change, status, message, capsys):
    assert main(["in/0.png", *FLAGS]) == 0
    path = Path("out/linseg-run.json")
    path.write_text(change(path.read_text())) if change else path.unlink()
    assert main(["in", *FLAGS, "--resume", "-q"]) == status
    assert message in capsys.readouterr().err
    assert rust() == (RUST[:1] if status else RUST)


def test_force_says_what_it_drops_and_what_it_leaves_behind(capsys):
    assert main(["in", *FLAGS, "--report"]) == 0
    assert main(["in/3.png", *FLAGS, "--force", "-q"]) == 0
    said = capsys.readouterr().err
    assert "without the rows of 0.png, 1.png, 2.png, 4.png, 5.png" in said
    assert "report.html is from an earlier run" in said
    assert rust() == [80]
    record = Path("out/linseg-run.json").read_bytes()
    assert main(["in", *EXAMPLE, "-o", "out", "--force", "-q"]) == 0
    assert "materials.csv is from an earlier run" in capsys.readouterr().err
    assert Path("out/linseg-run.json").read_bytes() == record


def test_a_forced_run_goes_on_replacing(predictions):
    assert main(["in", *EXAMPLE, "--table", "-o", "out"]) == 0
    predictions.stop_at = 6 + 3
    assert main(["in", *FLAGS, "--force"]) == 130
    assert main(["in", *FLAGS, "--resume"]) == 0
    assert rust() == RUST


def test_outputs_without_a_record_are_kept_only_if_they_are_the_same(capsys):
    assert main(["in/0.png", "-o", "out"]) == 0
    before = Path("out/0.labels.png").stat().st_ino
    assert main(["in/0.png", "-o", "out", "--resume", "--n-segments", "9"]) == 1
    assert "is not what this run gives" in capsys.readouterr().err
    assert main(["in", "-o", "out", "--resume"]) == 0
    assert Path("out/0.labels.png").stat().st_ino == before
    assert main(["in", "-o", "out", "--resume"]) == 0
    assert "Skipped 6 of 6" in capsys.readouterr().out
