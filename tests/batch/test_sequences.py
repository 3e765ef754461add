"""Stacks and videos, in which a patch of rust grows by 80 pixels a frame."""

import struct
import tracemalloc
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import av
import numpy as np
import pytest
import tifffile
from leaves import EXAMPLE, leaf, save_example, table
from PIL import Image

from skimage_linseg import io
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


def seconds_of(name, status=0):
    assert main([name, *EXAMPLE, "--only-table", "-f"]) == status
    return table()["seconds"][::3]


def test_frames_that_an_avi_stores_out_of_order():
    film("a.avi")
    with av.open("a.avi") as container:
        assert container.streams.video[0].codec_context.has_b_frames
    assert seconds_of("a.avi") == list(np.arange(8) / 4)
    assert table()["area"][2::3] == pytest.approx(RUST, abs=8)


@pytest.mark.parametrize("last", [5, 8])
def test_a_damaged_stretch_ends_an_avi(last, capsys):
    FILES["a.avi"][0]("a.avi")
    contents = bytearray(Path("a.avi").read_bytes())
    with av.open("a.avi") as container:
        places = [x.pos - 8 for x in container.demux() if x.size]
    start, end = places[3], [*places, contents.rindex(b"idx1")][last]
    contents[start:end] = bytes(end - start)
    Path("a.avi").write_bytes(contents)
    assert seconds_of("a.avi", 1) == [0, 0.25, 0.5]
    assert "damaged" in capsys.readouterr().err


def test_an_avi_that_was_written_to_a_pipe():
    parts = []
    pipe = SimpleNamespace(
        write=lambda x: parts.append(bytes(x)) or len(x), name="a.avi"
    )
    film(pipe, codec="mjpeg", form="yuvj444p")
    Path("a.avi").write_bytes(b"".join(parts))
    assert len(seconds_of("a.avi")) == 8


def test_a_movie_that_starts_with_a_skip_atom():
    film("a.mov")
    Path("a.mov").write_bytes(Path("a.mov").read_bytes().replace(b"ftyp", b"skip", 1))
    assert len(seconds_of("a.mov")) == 8


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirrored", [False, True])
def test_every_display_matrix(turns, mirrored):
    """It takes a stored (x, y) to the place where a player shows that."""
    film("a.mp4", FRAMES[:1])
    matrix = np.linalg.matrix_power([[0, 1], [-1, 0]], turns) * (1 - 2 * mirrored, 1)
    contents = bytearray(Path("a.mp4").read_bytes())
    numbers = np.insert(matrix.ravel(), 2, 0) * 2**16
    struct.pack_into(">5i", contents, contents.index(b"tkhd") + 44, *numbers.tolist())
    Path("a.mp4").write_bytes(contents)
    places = np.indices((90, 120))[::-1].reshape(2, -1).T @ matrix
    x, y = (places - places.min(axis=0)).T
    ((shown, _, _),) = io.read_frames("a.mp4")
    assert abs(shown[y, x] - FRAMES[0].reshape(-1, 3).astype(int)).mean() < 3


def film_with(change):
    with av.open("a.mp4", "w", options={"movflags": "use_metadata_tags"}) as container:
        stream = container.add_stream("libx264", 30)
        stream.height, stream.width = 90, 120
        change(container, stream.codec_context)
        for frame in FRAMES[:3]:
            container.mux(
                stream.encode(av.VideoFrame.from_ndarray(frame, format="rgb24"))
            )
        container.mux(stream.encode())


def test_slow_motion_is_in_the_time_of_filming():
    film_with(lambda x, _: x.metadata.update({"com.android.capture.fps": "240.0"}))
    with pytest.warns(UserWarning, match="filmed at 240"):
        assert [x[2] for x in io.read_frames("a.mp4")] == pytest.approx(
            np.arange(3) / 240
        )


def test_wide_pixels_are_measured_as_a_player_shows_them():
    film_with(lambda _, codec: setattr(codec, "sample_aspect_ratio", Fraction(4, 3)))
    assert next(io.read_frames("a.mp4"))[0].shape == (90, 160, 3)
    assert main(["a.mp4", *EXAMPLE, "--only-table"]) == 0
    assert table()["area"][2::3] == pytest.approx(RUST[:3] * 4 / 3, rel=0.06)


def coded_film(signal, weights, matrix, primaries, transfer):
    """Save one flat colour in 10 bits, by the formulas of ITU-R BT.2100."""
    luma = np.dot(weights, signal)
    blue, red = ((signal[i] - luma) / (2 - 2 * weights[i]) for i in (2, 0))
    codes = np.rint([64 + 876 * luma, 512 + 896 * blue, 512 + 896 * red])
    with av.open("a.mp4", "w") as container:
        stream = container.add_stream("libx264", 4, options={"qp": "0"})
        stream.height, stream.width, stream.pix_fmt = 64, 64, "yuv444p10le"
        codec, frame = stream.codec_context, av.VideoFrame(64, 64, "yuv444p10le")
        codec.colorspace, codec.color_primaries = matrix, primaries
        codec.color_trc, frame.colorspace = transfer, matrix
        for plane, code in zip(frame.planes, codes, strict=True):
            plane.update(np.full(plane.buffer_size // 2, code, "<u2"))
        container.mux([*stream.encode(frame), *stream.encode()])


@pytest.mark.parametrize("curve", ["sdr", "pq", "hlg"])
def test_a_films_colours_are_srgb_whatever_its_coding(curve):
    colour, wide = np.array([60, 140, 50]) / 255, np.array([0.2627, 0.678, 0.0593])
    to_wide = [[0.627, 0.329, 0.043], [0.069, 0.92, 0.011], [0.016, 0.088, 0.896]]
    nits = 203 * (to_wide @ ((colour + 0.055) / 1.055) ** 2.4)
    if curve == "sdr":
        coded_film(colour, [0.2126, 0.7152, 0.0722], 1, 1, 1)
    elif curve == "pq":
        x = (nits / 1e4) ** 0.1593
        coded_film(
            ((0.8359 + 18.8516 * x) / (1 + 18.6875 * x)) ** 78.84, wide, 9, 9, 16
        )
    else:
        scene = nits / 1e3 * (wide @ nits / 1e3) ** (-0.2 / 1.2)
        coded_film(np.sqrt(3 * scene), wide, 9, 9, 18)
    frame = next(io.read_frames("a.mp4"))[0]
    np.testing.assert_allclose(frame[9, 9] / 65535, colour, atol=0.015)


@pytest.mark.parametrize(
    ("write", "step"),
    [
        (described(PLANES, "imagej", "TCYX", finterval=2, tunit="\\u00B5s"), 2e-6),
        (described(PLANES, "imagej", "ZCYX", finterval=3), 3),
        (described(TimeIncrement=50, TimeIncrementUnit="ns"), 5e-8),
    ],
)
def test_units_of_time(write, step):
    write("a.tif")
    assert seconds_of("a.tif") == pytest.approx(step * np.arange(8), rel=1e-5, abs=0)


def test_a_stack_that_was_written_in_two_batches():
    page_by_page("a.tif", [FRAMES[:5], FRAMES[5:7], FRAMES[7]])
    assert main(["a.tif", *EXAMPLE, "--only-table"]) == 0
    assert table()["area"][2::3] == RUST.tolist()


def test_every_well_is_measured():
    with tifffile.TiffWriter("a.ome.tif") as tiff:
        for start in 0, 2, 4:
            tiff.write(FRAMES[start : start + 2], metadata={"axes": "TYXS"})
    assert main(["a.ome.tif", *EXAMPLE, "--table"]) == 0
    found = table()
    assert (found["series"][::6], found["frame"][::3]) == ([0, 1, 2], [0, 1] * 3)
    assert found["area"][2::3] == RUST[:6].tolist()
    assert tifffile.imread("a.ome.series-2.labels.tiff").shape == (2, 90, 120)
    (first, *_), _ = io.read_frames("a.ome.tif", series=1)
    np.testing.assert_array_equal(first, FRAMES[2])


def test_grey_pages_are_frames_unless_they_are_named_as_bands(capsys):
    tifffile.imwrite("a.tif", cube := np.concatenate([PLANES[0], PLANES[0] // 2]))
    flags = ["a.tif", "--markers", "m.png", "--only-table", "-f"]
    assert main(flags) == 0
    assert "taken for frames" in (said := capsys.readouterr().err)
    assert main([*flags, *said.split("pass ")[1].split(".")[0].split()]) == 0
    assert table()["area"] == [7600, 2800, 400]
    image = io.read_image("a.tif", bands=range(1, 7))
    np.testing.assert_array_equal(image, np.moveaxis(cube, 0, -1))
