"""The command's flags."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..io._text import printable, split_names

# The library's messages name its arguments. These patterns turn them into flags.
_AS_FLAGS = {
    "alpha=False": "--no-alpha",
    "alpha=True": "--alpha",
    r"zero_is_class=True|\(mask > 0\) \+ 1": "--zero-is-class",
    r'pixel_size="(.*?)"': r"--pixel-size \1",
    "pass pixel_size": "pass --pixel-size",
    "or reference": "or --reference",
    "ignore_value=": "--ignore-value ",
    "white_level=": "--white-level ",
    'format="tiff"': "--format tiff",
    "name_by": "--zone-property",
    r"bands=range\(1, (\d+) \+ 1\)": r"--bands 1-\1",
    "(?<!`)min_object": "--min-object",
    "read_frames": "--example, --markers or --model",
    "Save them as TIFF or NPY": "Use --format tiff or --format npy",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))  # it may quote a file's name


def with_flags(message: str) -> str:
    """Name the flags in a message, in place of the arguments of Python calls."""
    for argument, flag in _AS_FLAGS.items():
        message = re.sub(argument, flag, message)
    return re.sub(r"`([a-z_]+)`", lambda x: f"--{x[1].replace('_', '-')}", message)


def make_parser() -> argparse.ArgumentParser:
    """Each flag but --demo is the argument of that name of `batch.run`."""
    parser = _Parser(
        prog="skimage-linseg",
        usage="%(prog)s [options] (IMAGE_OR_FOLDER ... | --demo)",
        description="Split photographs by the colour of their materials. For each "
        "NAME.jpg it writes NAME.labels.png and NAME.overlay.png.",
        epilog="Exit status: 0 if all images were done, 1 if any failed, "
        "2 for a wrong flag.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        type=Path,
        metavar="IMAGE_OR_FOLDER",
        help="what to segment",
    )
    add("--demo", action="store_true", help="segment scikit-image's coffee photograph")
    add("--version", action="version", version=f"%(prog)s {__version__}")

    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="where to write (default: the current folder)",
    )
    add(
        "--format",
        choices=("png", "tiff", "npy"),
        help="of the labels (default: png). tiff keeps any georeferencing",
    )
    add("--no-overlay", action="store_true", help="do not write NAME.overlay.png")
    add(
        "--mean-colour", "--mean-color", action="store_true", help="write NAME.mean.png"
    )
    add("--matte", action="store_true", help="write NAME.matte.png, without highlights")
    add(
        "--table",
        action="store_true",
        help="write NAME.regions.csv, and for materials also materials.csv",
    )
    add("--polygons", action="store_true", help="write NAME.geojson")
    add("-f", "--force", action="store_true", help="replace earlier outputs")
    add(
        "--resume",
        action="store_true",
        help="bring the folder up to date with all its inputs, and skip what is done",
    )
    add("-q", "--quiet", action="store_true", help="print errors only")

    add = parser.add_argument_group(
        "materials",
        "One label for all pieces of a material. Markers are a label image, GeoJSON, "
        "labelme's JSON, or strokes in flat colours on a blank layer or a copy of the "
        "photograph.",
    ).add_argument
    add("--materials", action="store_true", help="find them unaided")
    add("--n-materials", type=int, metavar="N", help="find this many")
    add("--markers", type=Path, metavar="FILE", help="find those marked on the image")
    add(
        "--example",
        type=Path,
        nargs=2,
        action="append",
        default=[],
        metavar=("PHOTO", "MARKERS"),
        help="find those marked on another picture. It may be repeated",
    )
    add("--model", type=Path, metavar="FILE", help="find those of a saved model")
    add(
        "--save-model",
        type=Path,
        metavar="FILE",
        help="save the examples, pictures and all, with the names, the ground and the "
        "scale. It needs no other image",
    )
    add(
        "--zero-is-class",
        action="store_true",
        help="for a whole mask: 0 is class 1, and the others move up by one",
    )
    add(
        "--ignore-value",
        type=int,
        metavar="N",
        help="in a label image, a number that is no class, such as 255",
    )
    add(
        "--every",
        type=int,
        default=1,
        metavar="N",
        help="of a stack or a video, take one frame in so many",
    )

    add = parser.add_argument_group(
        "measuring materials", "Each of these writes materials.csv."
    ).add_argument
    add(
        "--names",
        default=[],
        type=_names,
        metavar="A,B,C",
        help="by the strokes' colours, as in blue=paper,green=leaf or #3f48cc=paper, "
        "or else in order of number",
    )
    add(
        "--ground",
        action="append",
        default=[],
        metavar="CLASS",
        help="a name or a number, to leave out of the percentages. It may be repeated",
    )
    add(
        "--pixel-size",
        type=lambda text: "dpi" if text.lower() == "dpi" else text,
        metavar="SIZE",
        help="as in 0.05mm, 2um, 3cm, 1m or 600dpi, or dpi for what each file states",
    )
    add(
        "--reference",
        metavar="CLASS=SIZE",
        help="take each picture's scale from a marked thing of known size: its area, "
        "as in card=4cm2, or a round one's diameter, as in coin=25mm",
    )
    add(
        "--zones",
        metavar="FILE",
        help="rows for each zone of a label image or of GeoJSON. The word pieces makes "
        "a zone of each piece that is not ground",
    )
    add("--zone-property", metavar="NAME", help="the one that names each polygon")
    add("--only-table", action="store_true", help="write no files for each picture")
    add("--report", action="store_true", help="write report.html, to check them on")
    add(
        "--truth",
        type=Path,
        metavar="FOLDER",
        help="write agreement.csv, from whole masks that are named as their pictures",
    )

    add = parser.add_argument_group(
        "counting things", "Such as seeds, or the lesions on each leaf."
    ).add_argument
    add(
        "--objects",
        action="append",
        default=[],
        metavar="CLASS",
        help="write objects.csv and NAME.objects.png for a class, or for several as in "
        "leaf+rust. It may be repeated",
    )
    add("--split", action="store_true", help="part objects that touch")
    add(
        "--min-object",
        metavar="AREA",
        help="leave out smaller things: in pixels (default: 16), or as in 2mm2",
    )
    add(
        "--fill-holes",
        action="store_true",
        help="give ground that a thing encloses to the class around it",
    )

    add = parser.add_argument_group("segmentation").add_argument
    add("--scale", type=float, default=1.0, help="larger gives fewer segments")
    add("--n-segments", type=int, metavar="N", help="a count, in place of a scale")
    add("--min-size", type=int, metavar="PIXELS", help="absorb smaller regions")
    add("--max-size", type=int, metavar="PIXELS", help="cut up larger regions")
    add("--method", choices=("adaptive", "paper"), default="adaptive")
    add(
        "--mask", type=Path, metavar="FILE", help="leave out pixels that are black here"
    )
    add(
        "--alpha",
        action=argparse.BooleanOptionalAction,
        help="whether a fourth channel is alpha, or a band (default: as the file says)",
    )
    add(
        "--bands",
        type=_bands,
        metavar="1-20,24",
        help="use only these, counted from 1. They may be a grey TIFF's pages",
    )
    add(
        "--tiled",
        action="store_true",
        default=None,
        help="work through a TIFF in tiles, as when it is too large for memory",
    )
    add("--white-level", type=float, metavar="VALUE", help="the value at full scale")
    add("--transfer", type=_transfer, metavar="CURVE", help="linear, srgb or a gamma")
    add("--smoothing", choices=("bilateral", "gaussian", "none"))
    add("--homography", type=float, nargs=2, metavar=("A", "B"))
    add("--exact", action="store_true", help="merge pixels strictly greedily (slow)")
    add("--workers", type=int, default=-1, metavar="N", help="threads (default: all)")

    add = parser.add_argument_group("thresholds of --method paper").add_argument
    add("--tolerance", type=float, metavar="LEVELS", help="sigma_0 (default: 8.5)")
    add("--lock-threshold", type=float, metavar="NATS", help="sigma_G (default: 1)")
    add(
        "--l-shape-threshold",
        type=float,
        metavar="LEVELS",
        help="delta_L (default: 25)",
    )
    add(
        "--offscale-threshold", type=float, metavar="LEVELS", help="mu_B (default: 230)"
    )

    return parser


def _names(text: str) -> list[str]:
    try:
        return split_names(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _bands(text: str) -> list[int]:
    spans = [
        re.fullmatch(r"\s*([1-9]\d{0,3})(?:\s*-\s*(\d{1,4}))?\s*", x)
        for x in text.split(",")
    ]
    ranges = [range(int(x[1]), int(x[2] or x[1]) + 1) if x else () for x in spans]
    if not all(ranges):
        raise argparse.ArgumentTypeError(
            f"{text!r} is no list of bands. Count from 1, as in 1-20,24-30."
        )
    return list(dict.fromkeys(band for own in ranges for band in own))


def _transfer(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text
