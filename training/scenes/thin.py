"""Things that are easily swallowed: leaves, stems, wires, frames, print and spots."""

import string
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from skimage_linseg.evaluation import Scene

from . import alter
from .canvas import FINE, OTHER_ROUGH, ROUGH, SMOOTH, Canvas
from .chance import Array, Random, blur, field, log_uniform, paint, unlike
from .farms import farmland

_SEED = 40_000
_ALONG = np.linspace(0, 1, 16)
_UP = -np.pi / 2


def thin_scene(index: int, textures: Path) -> Scene:
    """Return one of an endless series."""
    rng = np.random.default_rng([_SEED, index])
    makers = (_potted, _tray, _fields) * 2
    makers += (_potted, _wires, _chart, _page, _spots, _vessels)
    rows = int(log_uniform(rng, 190, 420))
    canvas = Canvas((rows, int(rows * rng.uniform(0.8, 1.5))), textures, rng)
    scene = makers[index % len(makers)](canvas, rng)
    return (
        alter.grey(scene)
        if scene.image.shape[2] == 3 and rng.random() < 0.08
        else scene
    )


def _neutral(level: float, rng: Random) -> Array:
    return level * rng.uniform(0.92, 1, 3)


def _green(rng: Random) -> Array:
    shares = [rng.uniform(0.35, 0.9), 1, rng.uniform(0.08, 0.6)]
    return log_uniform(rng, 0.04, 0.45) * np.array(shares)


def _wall(canvas: Canvas, rng: Random, rough: float = 0.25) -> Array:
    colour = _neutral(rng.uniform(0.6, 0.9), rng) if rng.random() < 0.55 else paint(rng)
    canvas.material(colour, ROUGH if rng.random() < rough else SMOOTH)
    return colour


def _cabinet(canvas: Canvas, wall: Array, rng: Random) -> None:
    """Draw posts, rails and a floor."""
    for _ in range(rng.choice([0, 0, 1, 2])):
        colour = _neutral(0.02, rng) if rng.random() < 0.6 else unlike([wall], rng)
        material, axis = canvas.material(colour), np.eye(2)[rng.integers(2)]
        for _ in range(rng.integers(1, 4)):
            extent = axis * log_uniform(rng, 0.01, 0.12) + (1 - axis)
            corner = axis * rng.random() * canvas.size
            canvas.box(corner, extent * canvas.size, canvas.part(material, 0.1))


def _blade(
    canvas: Canvas, root: Array, angle: float, length: float, width: float, part: int
) -> None:
    bend = canvas.rng.normal(0, 0.5) + np.cos(angle) * canvas.rng.uniform(0, 2)
    widths = width * np.sin(np.pi * (0.12 + 0.86 * _ALONG)) ** 0.7
    canvas.stroke(root, angle + bend * _ALONG**2, length, widths, part)


def _plant(canvas: Canvas, root: Array, height: float, material: int) -> None:
    rng = canvas.rng
    spread, width = rng.uniform(0.05, 0.45), log_uniform(rng, 2, 9)
    if rng.random() < 0.4:  # a tuft
        for _ in range(int(log_uniform(rng, 3, 35))):
            start, angle = root + np.array([rng.normal(0, 3), 0]), rng.normal(_UP, 0.45)
            length, part = height * rng.uniform(0.4, 1), canvas.part(material, spread)
            _blade(canvas, start, angle, length, width * rng.uniform(0.6, 1), part)
        return
    leaf = height * log_uniform(rng, 0.1, 0.55)
    for _ in range(rng.choice([1, 1, 2, 5])):
        angles = rng.normal(_UP, 0.2) + rng.normal(0, 0.3) * _ALONG
        widths = rng.uniform(1.8, 4) * (1 - 0.3 * _ALONG)
        stem = canvas.stroke(
            root, angles, height, widths, canvas.part(material, spread)
        )
        for _ in range(rng.integers(3, 14)):
            start, angle = stem[rng.integers(2, len(stem))], rng.normal(_UP, 0.9)
            length, part = leaf * rng.uniform(0.5, 1), canvas.part(material, spread)
            _blade(canvas, start, angle, length, width, part)


def _potted(canvas: Canvas, rng: Random) -> Scene:
    wall = _wall(canvas, rng)
    _cabinet(canvas, wall, rng)
    for _ in range(rng.choice([1, 1, 2, 3])):
        root = canvas.size * [rng.uniform(0.2, 0.8), rng.uniform(0.6, 0.9)]
        size = canvas.size[1] * rng.uniform(0.06, 0.2, 2)
        if rng.random() < 0.7:
            pot, soil = unlike([wall], rng), _neutral(0.03, rng)
            canvas.box(root - [size[0] / 2, 0], size, canvas.part(canvas.material(pot)))
            canvas.oval(
                root, size[0] * np.array([0.5, 0.1]), canvas.part(canvas.material(soil))
            )
        colour = _green(rng) if rng.random() < 0.55 else unlike([wall], rng)
        height = canvas.size[1] * log_uniform(rng, 0.12, 0.75)
        _plant(canvas, root, height, canvas.material(colour))
    return canvas.developed(*canvas.light())


def _lattice(canvas: Canvas, pitch: Array, width: float, part: int) -> None:
    turn, reach = canvas.rng.normal(0, 0.2), 2 * canvas.size.max()
    for axis, angle in enumerate((turn, turn + np.pi / 2)):
        along = np.array([np.cos(angle), np.sin(angle)])
        for offset in np.arange(-reach / 2, reach / 2, pitch[axis]):
            start = offset * along[::-1] * [1, -1] - reach * along + canvas.size / 2
            canvas.stroke(start, np.full(2, angle), 4 * reach, np.full(2, width), part)


def _tray(canvas: Canvas, rng: Random) -> Scene:
    """Return seedlings from above, on gritty soil."""
    soil = log_uniform(rng, 0.03, 0.25) * np.array([1, 0.8, 0.65]) ** rng.uniform(
        0, 1.5
    )
    soil = soil if rng.random() < 0.7 else paint(rng)
    canvas.material(soil, ROUGH)
    pitch = canvas.size[1] / rng.uniform(2, 7)
    if rng.random() < 0.5:
        rim = canvas.part(canvas.material(unlike([soil], rng, muted=True)))
        _lattice(canvas, np.full(2, pitch), pitch * rng.uniform(0.06, 0.2), rim)
    colour = _green(rng) if rng.random() < 0.6 else unlike([soil], rng)
    leaves, spread = canvas.material(colour), rng.uniform(0.05, 0.3)
    for place in np.ndindex(*(canvas.size // pitch).astype(int)):
        centre = pitch * (np.array(place) + rng.normal(0.5, 0.08, 2))
        radius = pitch * rng.uniform(0.1, 0.42)
        for angle in rng.uniform(0, 2 * np.pi, rng.integers(3, 12)):
            widths = 1.5 + 0.45 * radius * np.sin(np.pi * _ALONG**1.7)
            length, part = radius * rng.uniform(0.6, 1.1), canvas.part(leaves, spread)
            canvas.stroke(centre, angle + 0 * _ALONG, length, widths, part)
    light, labels = canvas.light()
    for spread in (0.1, 0.6):  # grains that are lighter, and some of another colour
        grit = field(canvas.shape, rng.uniform(2, 7), rng) * rng.uniform(0, 0.75)
        tinge = (1 + rng.normal(0, spread / 2, 3)).astype("f4")
        light *= np.exp((grit.clip(-1.5, 2) * (labels == 0))[..., None] * tinge)
    return canvas.developed(light, labels)


def _wires(canvas: Canvas, rng: Random) -> Scene:
    colours = [_wall(canvas, rng, 0.4)]
    for _ in range(rng.integers(0, 3)):
        colours.append(unlike(colours, rng))
        part = canvas.part(canvas.material(colours[-1], OTHER_ROUGH))
        radii = canvas.size * rng.uniform(0.1, 0.6, 2)
        canvas.oval(canvas.size * rng.random(2), radii, part, rng.random())
    for _ in range(rng.integers(1, 4)):
        material, width = (
            canvas.material(unlike(colours, rng)),
            log_uniform(rng, 1.6, 6),
        )
        if rng.random() < 0.25:
            pitch = canvas.size * rng.uniform(0.08, 0.4, 2)
            _lattice(canvas, pitch, width, canvas.part(material))
            continue
        for _ in range(int(log_uniform(rng, 1, 12))):
            turns = rng.normal(0, rng.choice([0, 0.05, 0.2]), 40).cumsum()
            start, length = (
                canvas.size * rng.random(2),
                canvas.size[0] * rng.uniform(0.1, 1),
            )
            part = canvas.part(material, 0.1)
            canvas.stroke(
                start, rng.uniform(0, 7) + turns, length, np.full(40, width), part
            )
    return canvas.developed(*canvas.light())


def _chart(canvas: Canvas, rng: Random) -> Scene:
    """Return patches in a frame, with a row of greys."""
    wall = _wall(canvas, rng, 0.1)
    _cabinet(canvas, wall, rng)
    counts = rng.integers(2, 8, 2)
    pitch = (canvas.size / counts).min() * log_uniform(rng, 0.25, 0.9)
    gap = max(pitch * rng.uniform(0.08, 0.3), 2)
    corner = (canvas.size - pitch * counts) * rng.random(2)
    frame = _neutral(0.02, rng) if rng.random() < 0.65 else unlike([wall], rng)
    rim = gap * rng.uniform(1, 2.5)
    outer = pitch * counts + 2 * rim - gap
    canvas.box(corner - rim, outer, canvas.part(canvas.material(frame)))
    axis, fall = rng.integers(2), rng.uniform(0.5, 0.75)
    for place in np.ndindex(*counts):
        grey = _neutral(0.9 * fall ** place[1 - axis], rng)
        colour = unlike([frame], rng) if place[axis] else grey
        part = canvas.part(canvas.material(colour))
        canvas.box(corner + pitch * np.array(place), np.full(2, pitch - gap), part)
    return canvas.developed(*canvas.light(0.25))


def _page(canvas: Canvas, rng: Random) -> Scene:
    paper = _wall(canvas, rng, 0.1)
    top, margin = rng.uniform(0, 0.3, 2) * canvas.parts.shape
    ink = _neutral(0.05, rng) if paper.mean() > 0.3 and rng.random() < 0.7 else None
    part = canvas.part(canvas.material(unlike([paper], rng) if ink is None else ink))
    sheet = Image.new("L", canvas.parts.shape[::-1])
    size, letters = (
        FINE * 11 + log_uniform(rng, 3, 100),
        list(string.ascii_letters + " " * 12),
    )
    for _ in range(int(log_uniform(rng, 2, 20))):
        height = size * rng.choice([1, 1, 1, 1.6])
        text = "".join(rng.choice(letters, rng.integers(8, 60)))
        font, bold = ImageFont.load_default(height), int(rng.random() < 0.4)
        ImageDraw.Draw(sheet).text((margin, top), text, 255, font, stroke_width=bold)
        top += height * rng.uniform(1.1, 1.8)
    canvas.parts[np.asarray(sheet.rotate(rng.normal(0, 4))) > 127] = part
    return canvas.developed(*canvas.light(0.8, shadows=0))


def _spots(canvas: Canvas, rng: Random) -> Scene:
    """Return leaves or sheets with stains of another hue, whose edges are soft."""
    wall = _wall(canvas, rng)
    colour = _green(rng) if rng.random() < 0.5 else unlike([wall], rng)
    leaf = canvas.material(colour, OTHER_ROUGH if rng.random() < 0.3 else SMOOTH)
    for _ in range(rng.integers(1, 4)):
        radii = canvas.size * [rng.uniform(0.3, 1.2), log_uniform(rng, 0.06, 0.5)]
        centre = canvas.size * rng.uniform(0.1, 0.9, 2)
        canvas.oval(centre, radii, canvas.part(leaf, 0.15), rng.uniform(0, 2))
    light, labels = canvas.light()
    y, x = np.indices(canvas.shape, np.float32)
    radius, spots = log_uniform(rng, 2.2, 9), np.zeros(canvas.shape, bool)
    wobble = 0.2 * field(canvas.shape, 4 * radius, rng)
    on_leaf = np.argwhere(labels == leaf)
    most = np.clip(len(on_leaf) / (30 * radius**2), 4, 80)
    for row, column in rng.choice(on_leaf, int(most * log_uniform(rng, 0.15, 1) + 1)):
        radii = radius * np.exp(rng.normal(0, 0.3, 2))
        spots |= np.hypot((y - row) / radii[0], (x - column) / radii[1]) + wobble < 1
    spots &= labels == leaf
    hue = rng.normal(size=3)
    hue = (hue - hue.mean()) / np.ptp(hue) * rng.uniform(0.7, 2.2) + rng.normal(0, 0.4)
    # Not toward white, as a highlight would go.
    hue *= -1 if np.ptp(np.log(colour) + hue) < 0.6 * np.ptp(np.log(colour)) else 1
    share = blur(np.float32(spots), log_uniform(rng, 0.4, 0.35 * radius + 0.2))
    light *= np.exp(share[..., None] * hue).astype("f4")
    return canvas.developed(light, np.where(spots, leaf + 1, labels))


def _vessels(canvas: Canvas, rng: Random) -> Scene:
    """Return rings within rings, as of a cup on a saucer. White is no highlight."""
    colours = [paint(rng)]
    canvas.material(colours[0], ROUGH)
    for _ in range(rng.integers(1, 4)):
        centre = canvas.size * rng.uniform(0.2, 0.8, 2)
        radii = (
            canvas.size[1] * rng.uniform(0.15, 0.5) * np.array([1, rng.uniform(0.5, 1)])
        )
        for _ in range(rng.integers(2, 5)):
            white = np.ptp(colours[-1]) > 0.3 * colours[-1].max() and rng.random() < 0.5
            tinge = (colours[-1] / colours[-1].max()) ** rng.uniform(0, 0.2)
            colours.append(0.8 * tinge if white else unlike(colours[-1:], rng))
            canvas.oval(centre, radii, canvas.part(canvas.material(colours[-1])))
            shrink = rng.uniform(0.6, 0.9)
            centre = centre + radii * (1 - shrink) * rng.uniform(-0.7, 0.7, 2)
            radii = radii * shrink
    light, labels = canvas.light(shadows=0.6)
    # Each surface has its own shading, and takes on some colour from the next.
    places = np.moveaxis(np.indices(canvas.shape), 0, -1) / canvas.shape[0]
    waves = rng.normal(0, 4, (len(colours), 2))[labels]
    phases = (places * waves).sum(axis=-1) + rng.uniform(0, 7, len(colours))[labels]
    light *= np.exp(rng.uniform(0.1, 0.6) * blur(np.sin(phases), 0.5))[..., None]
    around = blur(light, log_uniform(rng, 4, 15)) + 1e-4
    light *= (around / around.mean(axis=-1, keepdims=True)) ** rng.uniform(0, 0.25)
    return canvas.developed(light, labels)


def _fields(canvas: Canvas, rng: Random) -> Scene:
    return farmland(canvas.shape, rng)
