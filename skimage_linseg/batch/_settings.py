"""The arguments of a run, checked and in one form each."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .._base import checks
from .._base.threads import check_workers
from .._base.units import STATED_SIZE, Units
from .._materials.classes import check_ground, check_names
from .._segment.pipeline.options import Options
from ..io._files.formats import GEO
from ..io._images import checked_bands
from ..io._text import split_names
from ..measure._measuring import PIECES
from ..measure._objects.kinds import LeastArea, as_list

#: Those that go to `linear_colour_segmentation` under the same name.
OPTIONS = (
    *("scale", "method", "n_segments", "min_size", "max_size", "tolerance"),
    *("lock_threshold", "l_shape_threshold", "offscale_threshold", "smoothing"),
    *("homography", "transfer", "exact", "white_level", "workers"),
)
# Those that change the results. A run's record has them, and a resumed run must too.
_DECISIVE = (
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


class UsageError(ValueError):
    """Arguments that do not go together. Its text has their names in backticks."""


class Settings(SimpleNamespace):
    """Each argument of `run` is an attribute. `bands` count from 0.

    Attributes
    ----------
    marked : bool
        Whether the classes come from markers, examples or a model.
    summary : bool
        Whether ``materials.csv`` is wanted, if materials are found.
    decisive : dict
        The arguments that change the results, where they are not at their defaults.
    """

    # These are read before they are set again, in their one form.
    inputs: Any
    example: Any
    zones: Any
    names: Any
    ground: Any
    objects: Any
    bands: Any
    homography: Any
    min_object: Any
    pixel_size: Any
    materials: bool

    def __init__(
        self, arguments: Mapping[str, Any], defaults: Mapping[str, Any]
    ) -> None:
        super().__init__(**arguments)
        for name, default in defaults.items():
            if default is False:
                setattr(self, name, checks.boolean(name, arguments[name]))
        self._read_paths()
        self._read_lists()
        self.marked = bool(self.markers or self.example or self.model)
        self.materials = self.materials or self.marked or self.n_materials is not None
        given = {x for x in defaults if getattr(self, x) not in (defaults[x], [])}
        self.decisive = {x: getattr(self, x) for x in _DECISIVE if x in given}
        self.summary = bool(given & {"table", "pixel_size", *_MEASURING})
        if mistake := self._mistake(given):
            raise UsageError(mistake)
        self._check_values()

    def _read_paths(self) -> None:
        single = isinstance(self.inputs, str | os.PathLike)
        self.inputs = [Path(x) for x in ([self.inputs] if single else self.inputs)]
        for name in "output", "markers", "model", "save_model", "truth", "mask":
            if (value := getattr(self, name)) is not None:
                setattr(self, name, Path(value))
        if self.zones not in (None, PIECES, ""):
            self.zones = Path(self.zones)
        pairs = list(self.example or ())
        pairs = [pairs] if pairs and isinstance(pairs[0], str | os.PathLike) else pairs
        self.example = [[Path(x) for x in pair] for pair in pairs]
        if any(len(pair) != 2 for pair in self.example):
            raise TypeError(
                "example must be a photograph's path with that of its markers."
            )

    def _read_lists(self) -> None:
        """Give them the form that the command's flags have, so that records compare."""
        names = split_names(self.names) if isinstance(self.names, str) else self.names
        self.names = check_names(names)
        self.ground = list(map(str, check_ground(self.ground)))
        self.objects = (
            [] if self.objects in (None, []) else list(map(str, as_list(self.objects)))
        )
        self.bands = checked_bands(self.bands)
        if self.homography is not None:
            self.homography = list(self.homography)
        if self.min_object is not None:
            LeastArea.of(self.min_object)
            self.min_object = str(self.min_object)
        if isinstance(self.pixel_size, Units):
            self.pixel_size = self.pixel_size.as_text()

    def _mistake(self, given: set[str]) -> str | None:
        def first_of(*names: str) -> str | None:
            return next((f"`{x}`" for x in names if x in given), None)

        if self.force and self.resume:
            return "`force` starts anew, and `resume` goes on. Pass one"
        if self.save_model and not (self.example or self.model):
            return "`save_model` needs an `example`"
        if not (self.inputs or self.save_model):
            return "Name an image or a folder"
        if "n_materials" in given and (self.marked or self.n_materials < 1):
            return (
                "`n_materials` must be 1 or more, and markers set the count themselves"
            )
        for_segments = (x for x in OPTIONS if x not in ("white_level", "workers"))
        if self.materials and (name := first_of(*for_segments)):
            return f"{name} is for segments, not for materials"
        if not self.materials and (name := first_of(*_MEASURING)):
            return f"{name} needs `example`, `model`, `markers` or `materials`"
        for_marks = "zero_is_class", "ignore_value", "every", "truth", "reference"
        if not self.marked and (name := first_of(*for_marks)):
            return f"{name} needs `example`, `markers` or `model`"
        if self.only_table and (
            name := first_of("format", "mean_colour", "matte", "polygons")
        ):
            return (
                f"`only_table` writes nothing for each picture. Leave it out, or {name}"
            )
        if "pixel_size" in given and not (
            self.materials or first_of("table", "polygons")
        ):
            return "`pixel_size` needs `table`, `polygons` or materials"
        if self.reference and self.pixel_size:
            return "`pixel_size` and `reference` both set the scale. Pass one"
        if self.split and not self.objects:
            return "`split` needs `objects`"
        if "min_object" in given and not (
            self.objects or self.zones == PIECES or self.fill_holes
        ):
            return "`min_object` needs `objects`, or pieces as the `zones`"
        if "zone_property" in given and not isinstance(self.zones, Path):
            return "`zone_property` needs `zones` with a file of polygons"
        if "ignore_value" in given and self.ignore_value < int(self.zero_is_class):
            return (
                "`ignore_value` must be 0 or more, and with `zero_is_class` 1 or more"
            )
        if self.zones == "":
            return "`zones` needs a file, or the word pieces"
        return "`every` must be 1 or more" if self.every < 1 else None

    def _check_values(self) -> None:
        """Raise now what each picture would raise."""
        options = {name: getattr(self, name) for name in OPTIONS}
        check_workers(options.pop("workers"))
        del options["exact"]
        with checks.collecting_warnings():  # each picture will give them
            Options.checked(**options)
        if self.format is not None:
            checks.choice("format", self.format, ("png", "tiff", "npy"))
        if self.pixel_size not in (None, STATED_SIZE):
            Units.of_size(self.pixel_size)
        checks.integer("every", self.every, 1)
        if self.polygons and GEO.lacking:
            raise ValueError(f"`polygons` needs an extra: {GEO.lacking}.")
