"""Batches of pictures from one set-up: lesions, specks, stains, cracks and cover."""

from pathlib import Path

import numpy as np

from skimage_linseg.evaluation import Scene

from ..cache import cached
from ..scenes.chance import blur, log_uniform, paint, unlike
from . import outlines
from .outlines import swirls
from .picture import LayeredScene, changed, shift

_COUNTS = 2, 2, 3, 6, 2, 4, 6  # of pictures


def cached_batch(index: int, data: Path, cache: Path) -> list[Scene]:
    def generate() -> dict[str, list[np.ndarray]]:
        scenes = batch(index, data)
        return {
            "images": [x.image for x in scenes],
            "truths": [x.truth for x in scenes],
        }

    return list(map(Scene, *cached(cache, str(index), generate).values()))


def batch(index: int, data: Path) -> list[Scene]:
    """Return one of an endless series. The truth is the class, and 1 the ground."""
    scenes = []
    for number in range(_COUNTS[index % len(_COUNTS)]):
        picture = LayeredScene(index, number, data)
        _MAKERS[index % len(_MAKERS)](picture)
        scenes.append(picture.developed())
    return scenes


def kind_of(index: int) -> str:
    return _MAKERS[index % len(_MAKERS)].__name__.lstrip("_")


def _leaf(picture: LayeredScene) -> None:
    batch = picture.batch
    ground = paint(batch, True) if batch.random() < 0.5 else np.full(3, 0.7)
    colour = unlike([ground], batch)
    picture.ground(ground, cluttered=0.15)
    leaf = picture.layer(outlines.subjects, picture.all, 2, colour, solid=0.8)
    if batch.random() < 0.4:  # veins
        picture.layer(outlines.plants, leaf, None, colour * np.exp(shift(batch, 0.25)))
    labels = [(3,), (3,), (3, 3), (3, 4)][batch.integers(4)]
    sick = changed(colour, batch)
    for label in labels:
        outline = [outlines.spots, outlines.patches][batch.integers(2)]
        picture.layer(outline, leaf, label, sick, soft=0.75)
        sick = changed(sick, batch) if label == labels[-1] else unlike([sick], batch)
    picture.shade(0.12)


def _sore(picture: LayeredScene) -> None:
    """The host is part of the ground, though it looks more like the sore."""
    batch, host = picture.batch, picture.all
    colour = paint(batch, True)
    picture.ground(paint(batch, True), cluttered=0.75)
    host = picture.layer(outlines.subjects, host, 1, colour, solid=1, variety=0.15)
    sick = changed(colour, batch, 0.45)
    if batch.random() < 0.6:
        flush = colour * (sick / colour) ** batch.uniform(0.2, 0.5)
        picture.layer(outlines.patches, host, None, flush, soft=1)
    sore = picture.layer(outlines.sores, host, 2, sick, soft=0.4, variety=0.12)
    if batch.random() < 0.6:
        picture.layer(outlines.spots, sore, None, changed(sick, batch), soft=0.8)
    picture.shade(0.15)


def _cover(picture: LayeredScene) -> None:
    batch = picture.batch
    soil = paint(batch, True)
    picture.ground(soil, cluttered=0.12)
    for _ in range(batch.integers(3)):  # clods, stones and straw
        outline = [outlines.spots, outlines.spots, outlines.plants][batch.integers(3)]
        colour = soil * np.exp(batch.normal(0, 0.6) + batch.normal(0, 0.08, 3))
        picture.layer(outline, picture.all, None, colour, solid=0.9)
    green = changed(soil, batch, 0.6)
    for label in [(2,), (2, 2), (2, 2), (2, 3)][batch.integers(4)]:
        colour = green * np.exp(shift(batch, 0.25))
        colour = changed(green, batch) if label == 3 else colour
        picture.layer(outlines.plants, picture.all, label, colour, solid=0.85)
    picture.shade(0.5)


def _mottle(picture: LayeredScene) -> None:
    batch = picture.batch
    colours = [paint(batch, True)]
    picture.ground(colours[0])
    for label in range(2, batch.choice([3, 3, 4, 5])):
        colours.append(changed(colours[batch.integers(len(colours))], batch))
        outline = outlines.spots if batch.random() < 0.25 else outlines.patches
        picture.layer(outline, picture.all, label, colours[-1], soft=0.75)
    picture.shade(0.2)


def _sky(picture: LayeredScene) -> None:
    """A veil over a graded ground. People outline it where it is still thin."""
    batch, rng, rows = picture.batch, picture.rng, picture.shape[0]
    colour = 0.5 * paint(batch) ** 0.8 * np.exp(rng.normal(0, 0.3))
    veil = np.full(3, rng.uniform(0.3, 0.8), np.float32)
    haze = rng.uniform(0, 0.12) * (1.5 + swirls(picture.shape, 2 * rows, rng, 0.1))
    noise = swirls(picture.shape, rows * log_uniform(rng, 0.12, 0.7), rng, 0.6)
    noise -= np.float32(rng.normal(0.1, 0.7))
    opacity = 1 - np.exp(-log_uniform(rng, 0.3, 4) * np.logaddexp(0, 5 * noise) / 5)
    thick = np.exp(-rng.uniform(0, 0.7) * (noise - 0.5).clip(0))[..., None]
    light = np.float32(colour + haze.clip(0)[..., None] * (veil - colour))
    picture.light = np.float32(light + opacity[..., None] * (veil * thick - light))
    picture.truth += blur(noise, rng.uniform(0.5, 4)) > rng.uniform(-0.2, 0.3)
    picture.shade(0)


def _specks(picture: LayeredScene) -> None:
    batch = picture.batch
    colours = [paint(batch, True)]
    picture.ground(colours[0], cluttered=0.08)
    solid = batch.choice([0, 1, 1])
    for label in range(2, batch.choice([3, 3, 4, 4, 6])):
        colours.append(unlike(colours, batch) if solid else changed(colours[0], batch))
        picture.layer(
            outlines.spots, picture.all, label, colours[-1], 0.7 * (1 - solid), solid
        )
    picture.shade(0.25)


def _subject(picture: LayeredScene) -> None:
    """Things that have several colours, and other ones in the next picture."""
    batch, rng = picture.batch, picture.rng
    ground = paint(batch, True) * 0.6
    picture.ground(ground, cluttered=0.6)
    for _ in range(batch.integers(3)):
        colour = ground * np.exp(shift(batch, 0.5))
        picture.layer(outlines.plants, picture.all, None, colour, 0.5, 0.8, 0.15)
    colours = [unlike([ground], batch) for _ in range(batch.choice([1, 2, 4, 8]))]
    colour = colours[rng.integers(len(colours))]
    thing = picture.layer(outlines.subjects, picture.all, 2, colour, solid=0.9)
    for _ in range(batch.integers(3)):
        outline = [outlines.sores, outlines.spots, outlines.patches][batch.integers(3)]
        picture.layer(outline, thing, None, changed(colour, rng), 0.6)
    picture.shade(0.2)


def _cracked(picture: LayeredScene) -> None:
    """Lines on a grainy ground, which has stains and grit of the same colour."""
    batch, rng = picture.batch, picture.rng
    ground = paint(batch, True) * 0.6
    picture.ground(ground)
    change = log_uniform(batch, 0.12, 0.65) ** batch.choice([1, 1, 1, -1])
    colour = ground * change * np.exp(shift(batch, 0.1))
    if batch.random() < 0.6:
        outline = [outlines.patches, outlines.spots][batch.integers(2)]
        stain = ground * change ** batch.uniform(0.3, 1)
        picture.layer(outline, picture.all, None, stain, soft=0.7)
    picture.layer(outlines.cracks, picture.all, 2, colour, soft=0.5)
    grain = swirls(picture.shape, log_uniform(batch, 1.5, 5), rng)
    picture.light *= np.exp(log_uniform(batch, 0.02, 0.25) * grain)[..., None]
    picture.shade(0.2)


def _land(picture: LayeredScene) -> None:
    """Kinds of land from above. Each has several looks, and some are much alike."""
    batch = picture.batch
    colours = [paint(batch, True) * 0.6]
    picture.ground(colours[0], cluttered=0.15)
    for label in range(2, batch.integers(4, 7)):
        colours.append(changed(colours[batch.integers(len(colours))], batch, 0.15))
        outline = [outlines.patches, outlines.parcels][batch.integers(2)]
        for _ in range(batch.integers(1, 3)):
            colour = colours[-1] * np.exp(shift(batch, 0.25))
            picture.layer(outline, picture.all, label, colour, 0.2, variety=0.08)
    picture.shade(0.1)


_MAKERS = (
    *(_leaf, _leaf, _sore, _sore, _cover, _cover, _mottle, _specks, _specks),
    *(_subject, _subject, _sky, _leaf, _cracked, _land),
)
