"""The command's flags."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..io._text import printable, split_names

#: Flags that go to `linear_colour_segmentation` under the same name.
OPTIONS = (
    "scale",
    "method",
    "n_segments",
    "min_size",
    "tolerance",
    "lock_threshold",
    "l_shape_threshold",
    "offscale_threshold",
    "smoothing",
    "homography",
    "transfer",
    "exact",
    "white_level",
    "workers",
)
#: Flags that change the results. A run's record has them, and --resume compares them.
DECISIVE = (
    *(name for name in OPTIONS if name != "workers"),
    *("materials", "n_materials", "model", "example", "markers", "zero_is_class"),
    *("names", "ground", "pixel_size", "zones", "every", "mask", "alpha", "bands"),
    *("objects", "split", "min_object", "fill_holes", "reference"),
    *("ignore_value", "zone_property"),
)
_MEASURING = (
    *("names", "ground", "zones", "only_table", "report", "truth"),
    *("objects", "split", "min_object", "fill_holes", "reference"),
)
#: The words that --zones and --pixel-size take, in place of a file and of a size.
PIECES, STATED = "pieces", "dpi"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))  # it may quote a file's name


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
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
        help="skip what an earlier run did, and add to its table and its report",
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
        type=lambda text: STATED if text.lower() == STATED else text,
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
        help="leave out smaller objects and pieces: in pixels, or as in 2mm2",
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

    settings = parser.parse_intermixed_args(arguments)
    settings.marked = bool(settings.markers or settings.example or settings.model)
    settings.materials |= settings.marked or settings.n_materials is not None
    given = {
        name
        for name, value in vars(settings).items()
        if value != parser.get_default(name)
    }
    settings.decisive = {x: getattr(settings, x) for x in DECISIVE if x in given}
    settings.summary = bool(given & {"table", "pixel_size", *_MEASURING})
    if mistake := _mistake(settings, given):
        parser.error(mistake)
    return settings


def _mistake(settings: argparse.Namespace, given: set[str]) -> str | None:
    def first_of(*names: str) -> str | None:
        return next((f"--{x.replace('_', '-')}" for x in names if x in given), None)

    if settings.demo and settings.bands:
        return "--bands is for files, not for --demo"
    if settings.force and settings.resume:
        return "--force starts anew, and --resume goes on. Pass one"
    if settings.save_model and not (settings.example or settings.model):
        return "--save-model needs --example PHOTO MARKERS"
    if settings.demo == bool(settings.inputs) and (
        settings.demo or not settings.save_model
    ):
        return "name an image or a folder, or else pass --demo"
    if "n_materials" in given and (settings.marked or settings.n_materials < 1):
        return "--n-materials must be 1 or more, and markers set the count themselves"
    for_segments = (x for x in OPTIONS if x not in ("white_level", "workers"))
    if settings.materials and (flag := first_of(*for_segments)):
        return f"{flag} is for segments, not for materials"
    if not settings.materials and (flag := first_of(*_MEASURING)):
        return (
            f"{flag} is for materials. Add --example, --model, --markers or --materials"
        )
    if not settings.marked and (
        flag := first_of("zero_is_class", "ignore_value", "every", "truth", "reference")
    ):
        return f"{flag} needs --example, --markers or --model"
    if settings.only_table and (
        flag := first_of("format", "mean_colour", "matte", "polygons")
    ):
        return f"--only-table writes nothing for each picture. Leave it out, or {flag}"
    if "pixel_size" in given and not (
        settings.materials or first_of("table", "polygons")
    ):
        return "--pixel-size needs --table, --polygons or a flag for materials"
    if settings.zones == PIECES and not (settings.ground or settings.model):
        return "--zones pieces needs --ground, to know what lies between them"
    if settings.reference and settings.pixel_size:
        return "--pixel-size and --reference both set the scale. Pass one"
    if settings.split and not settings.objects:
        return "--split needs --objects"
    if "min_object" in given and not (
        settings.objects or settings.zones == PIECES or settings.fill_holes
    ):
        return "--min-object needs --objects or --zones pieces"
    if settings.fill_holes and not (
        settings.objects or settings.ground or settings.model
    ):
        return "--fill-holes needs --ground or --objects"
    if "zone_property" in given and settings.zones in (None, PIECES):
        return "--zone-property needs --zones with a file of polygons"
    if "ignore_value" in given and settings.ignore_value < 1:
        return "--ignore-value must be 1 or more, since 0 is unmarked already"
    if settings.zones == "":
        return "--zones needs a file, or the word pieces"
    return "--every must be 1 or more" if settings.every < 1 else None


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
    ranges = [range(int(x[1]) - 1, int(x[2] or x[1])) if x else () for x in spans]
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
