"""What stands where: tables, painted objects, streets and landscapes."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import shapes
from .chance import Array, Random, log_uniform
from .materials import LAND, Material, Palette, matte
from .shapes import Mesh

Things = list[tuple[Mesh, Material]]
_UP = np.array([0.0, 1.0, 0.0])


class Set(NamedTuple):
    things: Things
    eye: Array
    target: Array
    field_of_view: float  # degrees, along the longer side
    outdoors: bool
    upright: bool = False


def build(index: int, textures: Path, rng: Random) -> Set:
    builder = _builder(index)
    muted = rng.random() < (0.7 if builder in (_landscape, _street) else 0.3)
    return builder(Palette(textures, rng, muted), rng)


def is_still_life(index: int) -> bool:
    return _builder(index) in (_table, _close_up)


def _builder(index: int) -> Callable[[Palette, Random], Set]:
    builders = _table, _landscape, _street, _table, _landscape, _close_up
    return builders[index % len(builders)]


def _eye(distance: float, elevation: float, rng: Random) -> Array:
    turn, level = rng.uniform(-0.5, 0.5), np.cos(elevation)
    return distance * np.array(
        [level * np.sin(turn), np.sin(elevation), level * np.cos(turn)]
    )


def _object(rng: Random, size: float, place: Array) -> Mesh:
    makers = shapes.blob, shapes.blob, shapes.vase, shapes.ring, shapes.box, shapes.box
    mesh = (*makers, shapes.sheet)[rng.integers(len(makers) + 1)](rng)
    turn = rng.normal(0, 0.8, 3) if rng.random() < 0.35 else _UP * rng.uniform(0, 6.3)
    stretch = np.exp(rng.normal(0, 0.25, 3) * (rng.random() < 0.7))
    return mesh.placed(size * stretch, np.zeros(3), turn).grounded().placed(1, place)


def _wall(size: float, place: Array, rng: Random, folded: bool = False) -> Mesh:
    mesh = shapes.sheet(rng, 0.03) if folded else shapes.card()
    return mesh.placed(size, place, np.array([np.pi / 2, 0, 0]))


def _table(palette: Palette, rng: Random) -> Set:
    top = shapes.sheet(rng, 0.02) if rng.random() < 0.15 else shapes.card()
    things = [(top.placed(9, np.zeros(3)), palette.any(0.08, 0.4))]
    if rng.random() < 0.85:
        wall = _wall(9, np.array([0, 4, -rng.uniform(2.5, 5)]), rng, rng.random() < 0.2)
        things.append((wall, matte(palette.any(0.08, 0.3))))
    count = int(log_uniform(rng, 3, 22))
    for _ in range(count):
        size = log_uniform(rng, 0.3, 1.0) * (7 / count) ** 0.3
        place = rng.uniform(-1, 1, 3) * [2.8, 0, 2.2]
        things.append((_object(rng, size, place), palette.any(0.15, 0.15)))
    eye = _eye(rng.uniform(7, 10), rng.uniform(0.25, 1.1), rng)
    return Set(things, eye, 0.4 * _UP, rng.uniform(34, 50), rng.random() < 0.4)


def _close_up(palette: Palette, rng: Random) -> Set:
    ground = palette.plain(np.full(3, 0.01) if rng.random() < 0.5 else None)
    things = [(shapes.card().placed(12, np.zeros(3)), matte(ground))]
    coat = palette.painted()
    for index in range(rng.integers(1, 7)):
        size = rng.uniform(0.4, 0.9) if index else 1.3
        place = rng.uniform(-1.3, 1.3, 3) * [1, 0, 0.7] * (index > 0)
        material = coat if rng.random() < 0.6 else palette.any(0.6, 0.1)
        material = matte(material) if rng.random() < 0.6 else material
        things.append((_object(rng, size, place), material))
    eye = _eye(8, rng.uniform(0.3, 1.2), rng)
    return Set(things, eye, 0.9 * _UP, rng.uniform(24, 36), False, rng.random() < 0.3)


def _figure(palette: Palette, rng: Random) -> Things:
    """A clothed figure, 1.8 high, at the origin."""

    def cloth() -> Material:
        draw = rng.random()
        if draw < 0.25:
            return matte(palette.textured(("fabric", "carpet")))
        material = palette.painted() if draw < 0.3 else palette.plain()
        return matte(material) if rng.random() < 0.8 else material._replace(metallic=0)

    def tube(
        material: Material, size: list[float], top: list[float], flare: float = 0.8
    ) -> None:
        creases = 0.01 if material is skin else rng.uniform(0.04, 0.2)
        turn = np.array([rng.normal(0, 0.08), 0, np.sign(top[0]) * rng.uniform(0, 0.2)])
        mesh = shapes.sleeve(rng, flare, creases)
        things.append((mesh.placed(np.array(size), np.array(top), turn), material))

    tone = np.array([1, rng.uniform(0.5, 0.7), rng.uniform(0.33, 0.5)])
    skin = palette.plain(tone * rng.uniform(0.15, 0.7), 0.05)
    skin = skin._replace(roughness=0.5, specular=0.3, metallic=0)
    hair = matte(palette.plain(tone * log_uniform(rng, 0.015, 0.4), 0.3))
    head = shapes.blob(rng, 0.04).placed(np.array([0.09, 0.12, 0.1]), 1.65 * _UP)
    cap = head.placed(1, np.array([0, 0.04, -0.05]))
    things = [(head, skin), (cap, hair)]
    things.append((shapes.fur(cap, 0.07, rng), hair._replace(ragged=True)))
    shirt, legs, shoes = cloth(), cloth() if rng.random() < 0.65 else skin, cloth()
    coat = cloth() if rng.random() < 0.6 else shirt
    tube(shirt, [0.18, 0.6, 0.13], [0, 1.53, 0], 0.95)
    if legs is skin or rng.random() < 0.3:
        tube(cloth(), [0.17, rng.uniform(0.35, 0.8), 0.14], [0, 1.08, 0], 1.5)
    hem, cuff = rng.uniform(0.5, 0.95), rng.uniform(0.2, 0.62)
    for side in (-1, 1):
        tube(legs, [0.095, 1.0, 0.1], [side * 0.08, 1.05, 0], 0.55)
        tube(shoes, [0.07, rng.uniform(0.15, 0.2), 0.13], [side * 0.17, 0.17, 0.04])
        tube(coat, [0.065, cuff, 0.07], [side * 0.22, 1.5, 0])
        tube(skin, [0.04, 0.7, 0.04], [side * 0.22, 1.46, 0])
        tube(coat, [0.09, hem, 0.15], [side * 0.12, 1.53, 0.01], 1.1)
    if rng.random() < 0.6:
        place = np.array([rng.choice([-0.3, 0.3]), rng.uniform(0.5, 0.9), 0.15])
        things.append((_object(rng, 0.14, place), palette.any(0.05)))
    return things


def _tree(palette: Palette, leaves: Material, place: Array, rng: Random) -> Things:
    size = log_uniform(rng, 0.7, 3)
    height = size * rng.choice([0.3, 1.6])
    top = place + height * _UP
    trunk = shapes.sleeve(rng, 1.3, 0.1).placed(np.array([0.1, 2, 0.1]) * size, top)
    crown = shapes.crown(rng).placed(size * np.exp(rng.normal(0, 0.2, 3)), top)
    return [(crown, leaves), (trunk, matte(palette.textured(("bark",))))]


def _street(palette: Palette, rng: Random) -> Set:
    road = matte(palette.textured(("asphalt", "concrete", "gravel"), 12))
    things = [(shapes.card().placed(60, np.zeros(3)), road)]
    for index in range(rng.integers(1, 4)):
        place = np.array([rng.uniform(-1.2, 1.2), 0, -rng.uniform(0, 3)]) * (index > 0)
        turn = _UP * rng.normal(0, 0.5)
        things += [(m.placed(1, place, turn), of) for m, of in _figure(palette, rng)]
    leaves = palette.foliage()
    for _ in range(rng.integers(3, 9)):
        place = np.array([rng.uniform(-7, 7), 0, -rng.uniform(7, 25)])
        if rng.random() < 0.35:
            things += _tree(palette, leaves, place, rng)
        else:
            house = shapes.box(rng).placed(np.exp(rng.uniform(-0.3, 1.6, 3)), place)
            things.append((house.grounded(), palette.any(0.3, 0.45)))
    eye = _eye(4.5, rng.uniform(0.15, 0.35), rng)
    target = rng.uniform(0.9, 1.15) * _UP
    return Set(things, eye, target, rng.uniform(18, 30), True, rng.random() < 0.75)


def _animal(palette: Palette, place: Array, rng: Random) -> Things:
    size = log_uniform(rng, 0.4, 1.1)
    coat = matte(palette.plain(None, rng.uniform(0.1, 0.7)))
    body = shapes.blob(rng, 0.12).placed(size * np.array([1.3, 0.7, 0.7]), size * _UP)
    head = shapes.blob(rng, 0.15).placed(0.45 * size, size * np.array([1.3, 1.6, 0]))
    meshes = [body, head]
    for x, z in ((-0.8, 0.3), (-0.7, -0.3), (0.7, 0.3), (0.8, -0.3)):
        leg, hip = shapes.sleeve(rng, 0.6, 0.05), size * np.array([x, 1, z])
        meshes.append(leg.placed(size * np.array([0.2, 1.2, 0.2]), hip))
    if rng.random() < 0.7:
        length = size * rng.uniform(0.1, 0.3)
        meshes += [shapes.fur(part, length, rng) for part in (body, head)]
    turn, coat = _UP * rng.uniform(0, 6.3), coat._replace(ragged=True)
    return [(mesh.placed(1, place, turn), coat) for mesh in meshes]


def _landscape(palette: Palette, rng: Random) -> Set:
    land = matte(palette.textured(LAND, 8))
    things = [(shapes.sheet(rng, rng.uniform(0.002, 0.015)).placed(40, 0 * _UP), land)]
    if rng.random() < 0.4:
        roots = rng.uniform(-1, 1, (30_000, 3)) * [9, 0, 8]
        along = (_UP + rng.normal(0, 0.3, roots.shape)) * rng.uniform(0.15, 0.5)
        blades = palette.foliage()
        things[0] = things[0][0], blades._replace(repeats=20)
        things.append((shapes.bristles(roots, along, 0.025, rng), blades))
    elif rng.random() < 0.4:
        water = palette.plain(np.array([0.3, 0.7, 1]) * rng.uniform(0.03, 0.25), 0.2)
        water = water._replace(roughness=0.25, specular=0.6, metallic=0, repeats=12)
        things.append((shapes.sheet(rng, 0.001).placed(60, 0 * _UP), water))
    for distance in rng.uniform(25, 90, rng.integers(0, 4)):
        place = np.array([rng.normal(0, 0.3), -0.03, -1]) * distance
        size = distance * np.array([0.4, rng.uniform(0.06, 0.25), 0.2])
        hill = shapes.blob(rng, 0.25).placed(size, place)
        things.append((hill, matte(palette.textured(LAND, 3))))
    leaves = palette.foliage()
    for _ in range(rng.integers(0, 9)):
        depth = rng.uniform(0, 25)
        place = np.array([rng.normal(0, 3 + 0.3 * depth), 0, -depth])
        leaves = palette.foliage() if rng.random() < 0.15 else leaves
        things += _tree(palette, leaves, place, rng)
    for _ in range(rng.integers(1, 5)):
        place = rng.uniform(-1, 1, 3) * [3, 0, 3]
        if (draw := rng.random()) < 0.5:
            things += _animal(palette, place, rng)
        elif draw < 0.65:
            things += [(m.placed(1.4, place), of) for m, of in _figure(palette, rng)]
        else:
            mesh = _object(rng, log_uniform(rng, 0.4, 1.6), place)
            things.append((mesh, palette.any(0.1, 0.7)))
    eye = _eye(11, rng.uniform(0.12, 0.45), rng)
    target = rng.uniform(0.5, 2) * _UP
    return Set(things, eye, target, rng.uniform(25, 55), True, rng.random() < 0.2)
