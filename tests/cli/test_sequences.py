"""Stacks and videos, in which a patch of rust grows by 80 pixels a frame."""

import struct
import tracemalloc
from pathlib import Path

import av
import numpy as np
import pytest
import tifffile
from leaves import EXAMPLE, leaf, save_example, table
from PIL import Image

from skimage_linseg._cli import main

FRAMES, TRUTHS = map(
    np.array, zip(*(leaf(20 + 4 * i, i) for i in range(8)), strict=True)
)
RUST = 400 + 80 * np.arange(8)


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save_example()


def page_by_page(name, frames=FRAMES):
    with tifffile.TiffWriter(name) as tiff:
        for frame in frames:
            tiff.write(frame)


def with_pillow(name):
    first, *rest = map(Image.fromarray, FRAMES)
    first.save(name, save_all=True, append_images=rest, compression="tiff_lzw")


def described(frames=FRAMES, kind="ome", axes="TYXS", **metadata):
    options = {kind: True, "photometric": "rgb" if "S" in axes else "minisblack"}
    return lambda n: tifffile.imwrite(
        n, frames, metadata={"axes": axes, **metadata}, **options
    )


def film(name, frames=FRAMES, codec="libx264", form="yuv444p", **options):
    with av.open(name, "w", options=options) as container:
        stream = container.add_stream(codec, 4, options={"crf": "8", "qmax": "2"})
        stream.height, stream.width, stream.pix_fmt = *frames[0].shape[:2], form
        for frame in frames:
            container.mux(
                stream.encode(av.VideoFrame.from_ndarray(frame, format="rgb24"))
            )
        container.mux(stream.encode())


TIMES = [0.0, 1, 3, 7, 8, 9, 15, 20]
PLANES = np.moveaxis(FRAMES, -1, 1)
FILES = {
    "plain.tif": (lambda n: tifffile.imwrite(n, FRAMES), None),
    "packed.tif": (lambda n: tifffile.imwrite(n, FRAMES, compression="zlib"), None),
    "pages.tif": (page_by_page, None),
    "pillow.tif": (with_pillow, None),
    "imagej.tif": (described(PLANES, "imagej", "TCYX", finterval=2, tunit="min"), 120),
    "ome.tif": (described(TimeIncrement=500, TimeIncrementUnit="ms"), 0.5),
    "uneven.tif": (described(Plane={"DeltaT": TIMES}), TIMES),
    "channels first.tif": (described(PLANES.swapaxes(0, 1), axes="CTYX"), None),
    "a.mp4": (lambda n: film(n, movflags="faststart"), 0.25),
    "deep.mov": (lambda n: film(n, codec="prores_ks", form="yuv444p10le"), 0.25),
    "a.avi": (lambda n: film(n, codec="mjpeg", form="yuvj444p"), 0.25),
}


@pytest.mark.parametrize("name", FILES)
def test_growth(name):
    write, step = FILES[name]
    write(name)
    assert main([name, *EXAMPLE, "--table"]) == 0
    found, slack = table(), 0 if name.endswith("tif") else 8
    assert found["frame"][::3] == list(range(8))
    assert found["area"][2::3] == pytest.approx(RUST, abs=slack)
    if step is None:
        assert "seconds" not in found
    else:
        assert found["seconds"][::3] == list(
            step * np.arange(8) if np.isscalar(step) else step
        )
    labels = tifffile.imread(f"{Path(name).stem}.labels.tiff")
    assert (labels != TRUTHS).sum() <= 8 * slack
    assert Path(f"{Path(name).stem}.labels.png").exists() == (name == "pages.tif")


@pytest.mark.parametrize("name", ["ome.tif", "a.mp4"])
@pytest.mark.parametrize("marking", [["--markers"], ["--example", None]])
def test_strokes_on_the_first_frame_and_skipped_frames(name, marking):
    FILES[name][0](name)
    flags = [x or name for x in marking]
    assert main([name, *flags, "m.png", "--every", "3", "--only-table"]) == 0
    found = table()
    assert found["frame"][::3] == [0, 3, 6]
    assert found["seconds"][-1] == 6 * FILES[name][1]
    assert found["area"][2::3] == pytest.approx(RUST[::3], abs=8)


def test_a_phone_held_upright():
    film("a.mp4", np.ascontiguousarray(np.rot90(FRAMES, 1, (1, 2))))
    contents = bytearray(Path("a.mp4").read_bytes())
    # The track's matrix, which tells a player to turn it clockwise.
    place = contents.index(b"tkhd") + 44
    struct.pack_into(">5i", contents, place, 0, 2**16, 0, -(2**16), 0)
    Path("a.mp4").write_bytes(contents)
    assert main(["a.mp4", "--markers", "m.png"]) == 0
    assert np.mean(tifffile.imread("a.labels.tiff") == TRUTHS) > 0.99


@pytest.mark.parametrize(
    "name", sorted(FILES.keys() - {"deep.mov", "channels first.tif"})
)
@pytest.mark.parametrize("share", [0.6, 0.8])
def test_a_file_that_breaks_off_keeps_its_rows(name, share, capsys):
    FILES[name][0](name)
    contents = Path(name).read_bytes()
    Path(name).write_bytes(contents[: int(share * len(contents))])
    assert main([name, *EXAMPLE, "--table"]) == 1
    assert "truncated" in capsys.readouterr().err
    found = table()["area"][2::3]
    assert 1 <= len(found) < 8
    assert found == pytest.approx(RUST[: len(found)], abs=8)
    with tifffile.TiffFile(f"{Path(name).stem}.labels.tiff") as tiff:
        assert len(tiff.pages) == len(found)


@pytest.mark.parametrize("name", ["a.mp4", "a.avi"])
def test_a_video_that_is_cut_between_two_frames(name):
    FILES[name][0](name)
    with av.open(name) as container:
        packet = list(container.demux())[4]
    Path(name).write_bytes(Path(name).read_bytes()[: packet.pos + packet.size])
    assert main([name, *EXAMPLE, "--only-table"]) == 1
    assert len(table()["area"]) >= 3


def test_what_is_not_a_sequence_of_pictures(capsys):
    described(FRAMES.reshape(2, 4, 90, 120, 3), axes="TZYXS")("deep.tif"), film("a.mp4")
    assert main(["deep.tif", *EXAMPLE]) == 1
    assert main(["a.mp4"]) == 1
    Path("deep.tif").unlink()
    assert main([".", "-o", "out"]) == 0
    said = capsys.readouterr().err
    assert all(x in said for x in ("TZYXS", "This is a video", "skipped 1 Video"))


@pytest.mark.parametrize("write", [film, tifffile.imwrite])
def test_memory_does_not_grow_with_the_frames(write):
    name, peaks = "a.mp4" if write is film else "a.tif", []
    for repeats in 1, 1, 10:
        write(name, np.tile(FRAMES, (repeats, 1, 1, 1)))
        tracemalloc.start()
        assert main([name, *EXAMPLE, "--report", "-f"]) == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 72 * TRUTHS[0].nbytes / 2
