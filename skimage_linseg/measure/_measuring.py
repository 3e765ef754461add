"""Check what the measuring calls are given, and measure one image."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.chunks.packed import as_array
from .._base.input.containers import in_memory, unwrap
from .._base.units import Units
from .._materials.classes import Classes, check_ground, check_names, check_reference
from ._counting import AREAS, PIXELS, Counts, count
from ._objects.finding import Finder
from ._objects.holes import filled
from ._objects.kinds import Kind, LeastArea, kinds_of, numbers_in
from ._objects.photograph import Photograph
from ._objects.reference import scale_of
from ._objects.runs import Runs
from ._objects.table import Objects
from ._pieces import pieces_of
from ._tally import Tally
from ._zones import NumberedZones, ZoneSource

#: The word for zones that are the connected pieces of what is not ground.
PIECES = "pieces"


class Options(NamedTuple):
    """The arguments of the public calls. `classes` may also be `Classes`."""

    model: Any = None
    classes: Any = None
    names: Any = None
    ground: Any = None
    pixel_size: Any = None
    reference: Any = None
    zones: Any = None
    objects: Any = None
    image: Any = None
    split: Any = False
    min_object: Any = None
    fill_holes: Any = False

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """Check their names, and let the model stand in for those that it knows."""
        if unknown := given.keys() - set(cls._fields):
            known = ", ".join(cls._fields)
            raise TypeError(
                f"There is no option {min(unknown)!r}. Use any of: {known}."
            )
        own = cls(**given)
        checks.one_scale(own.pixel_size, own.reference)
        if checks.boolean("split", own.split) and own.objects is None:
            raise ValueError("split parts objects. Name their class, with objects.")
        checks.boolean("fill_holes", own.fill_holes)
        if (model := own.model) is None:
            return own
        from .._materials.estimator import MaterialClassifier  # slow to import

        if not isinstance(model, MaterialClassifier):
            raise TypeError(f"model must be a MaterialClassifier, not {model!r}.")
        if own.classes is None:
            own = own._replace(classes=model._classes())
        if own.pixel_size is None and own.reference is None:
            own = own._replace(pixel_size=model.pixel_size, reference=model.reference)
        return own


class _Setting(NamedTuple):
    """What the options come to, once an image's labels are known."""

    classes: Classes
    units: Units | None
    kinds: list[Kind]
    finder: Finder
    runs: Any  # of the labels, if any shapes are needed

    @classmethod
    def of(cls, counts: Counts, units: Units | None, options: Options) -> "_Setting":
        objects, reference, model = options.objects, options.reference, options.model
        names, present = check_names(options.names), list(counts.sums)
        if options.classes is None and not names:  # an image need not show them
            present += [] if objects is None else numbers_in(objects)
            present += numbers_in(check_reference(reference)[0]) if reference else []
        classes = classes_of(present, options.classes, names, options.ground)
        classes = classes.with_reference(reference)
        kinds = [] if objects is None else kinds_of(objects, classes)
        shaped = kinds or reference or options.fill_holes
        runs: Any = Runs.of(counts.labels) if shaped else None
        if reference is not None:
            units = scale_of(runs, classes, model)
        least, photograph = LeastArea.of(options.min_object), None
        if options.image is not None:
            form = (model.white_level, model.channel_axis, model.alpha) if model else ()
            photograph = Photograph(options.image, counts.labels.shape, *form)
        finder = Finder(options.split, least and least.in_pixels(units), photograph)
        return cls(classes, units, kinds, finder, runs)

    def without_holes(self) -> "_Setting":
        classes, runs = self.classes, self.runs
        if not (classes.background or self.kinds):
            raise ValueError("To fill holes, name the ground or the objects.")
        ground = classes.background or frozenset(classes.numbers) - classes.ground
        kinds = self.kinds or [Kind(classes.subjects, "what is not ground")]
        for kind in sorted(kinds, key=lambda x: -len(x.numbers)):
            runs = filled(runs, self.finder.layer(runs, kind), ground)
        return self._replace(runs=runs)


def tally_of(labels: Any, *, doubt: Any = None, **given: Any) -> Tally:
    """Do the work of `material_table`. It takes any of `Options`."""
    labels, doubt = _checked_arrays(labels, doubt)
    options = Options.checked(**given)
    units, zones, setting = _units_of(options, labels.shape), options.zones, None
    by_pieces, specks = isinstance(zones, str) and zones == PIECES, None
    if by_pieces or options.fill_holes:  # these change what is to be counted
        first = count(labels, None, None, None)
        setting, known = _Setting.of(first, units, options), first.labels
        if options.fill_holes:
            known = (setting := setting.without_holes()).runs
            labels = known if hasattr(labels, "dask") else as_array(known, labels.dtype)
        if by_pieces:
            if not setting.classes.background:
                raise ValueError(
                    'zones="pieces" needs a ground, to know what lies between them.'
                )
            zones, specks = pieces_of(known, setting.classes, setting.finder.least)
    if not by_pieces and zones is not None:
        if not isinstance(zones, ZoneSource):
            zones = NumberedZones.of(_as_zones(zones))
        zones = zones.lay(labels.shape)
    counts = count(labels, doubt, units, zones)
    classes, units, kinds, finder, runs = setting or _Setting.of(counts, units, options)
    places = 1 + (0 if zones is None else len(zones.names))
    sums = np.zeros((3, places, len(classes.numbers)))
    for code, number in enumerate(classes.numbers):
        sums[..., code] = counts.sums.get(number, 0)
    if units is not None and units.shape is None:  # every pixel has the same area
        sums[AREAS] = sums[PIXELS] * units.areas.item()
    objects = Objects(runs, classes, kinds, finder, units, zones) if kinds else None
    has_doubt = doubt is not None
    return Tally(counts.labels, classes, units, zones, sums, has_doubt, objects, specks)


def objects_of(labels: Any, objects: Any, **given: Any) -> Objects:
    numbers_in(objects)  # refuse None
    found = tally_of(labels, objects=objects, **given).objects
    assert found is not None
    return found


def _units_of(options: Options, shape: tuple[int, ...]) -> Units | None:
    if options.pixel_size is None:
        return None
    units = Units.of_size(options.pixel_size)
    if units.shape not in (None, shape):
        raise ValueError(
            f"pixel_size is for a map of shape {units.shape}, but labels has shape "
            f"{shape}. Measure the whole map, with a mask or zones."
        )
    return units


def classes_of(
    present: Iterable[int], classes: Any, names: list[str], ground: Any
) -> Classes:
    """Return the classes that get rows, given the labels that the image holds."""
    if classes is None:
        numbers = set(present)
        if len(numbers) != len(names):  # or else the names are for just those
            numbers.update(range(1, 1 + len(names)))
        if not names:  # an image need not show any ground
            words = check_ground(ground)
            numbers.update(x for x in words if isinstance(x, int) and x > 0)
        classes = Classes().including(numbers)
    elif not isinstance(classes, Classes):
        if not np.iterable(classes):
            raise TypeError(f"classes must be a list of labels, not {classes!r}.")
        classes = Classes().including(checks.integer("classes", n, 1) for n in classes)
    known: Classes = classes.named(names).including(present).on_ground(ground)
    return known


def _checked_arrays(labels: Any, doubt: Any) -> tuple[Any, Any]:
    labels = _as_array(labels, "label image")
    if labels.ndim != 2 or 0 in labels.shape:
        raise ValueError(
            f"labels must be one 2-D image, not shape {labels.shape}. Measure a stack "
            "a frame at a time, and take the labels out of a pair with their doubt."
        )
    if labels.dtype.kind not in "biu":
        raise TypeError(
            f"labels must be integers, not {labels.dtype}. Use astype(int)."
        )
    if doubt is None:
        return labels, None
    doubt = _as_array(doubt, "doubt")
    if doubt.shape != labels.shape or doubt.dtype.kind not in "biuf":
        raise ValueError(
            f"doubt must be numbers in the shape of labels, {labels.shape}, not "
            f"{doubt.dtype} in shape {doubt.shape}."
        )
    return labels, doubt if hasattr(labels, "dask") else in_memory(doubt, "doubt")


def _as_array(array: Any, name: str) -> Any:
    """Return a Dask array as it is, and anything else in memory, with 0 if masked."""
    array = unwrap(array, name)
    return array if hasattr(array, "dask") else np.ma.filled(in_memory(array, name), 0)


def _as_zones(zones: Any) -> Any:
    if isinstance(zones, str) or hasattr(zones, "__fspath__"):
        raise TypeError(
            f'zones must be a label image or "pieces", not {zones!r}. For a file, pass '
            "zones=io.read_zones(path, image)."
        )
    return unwrap(zones, "image of zones")
