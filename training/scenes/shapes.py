"""Triangle meshes of about unit size, with y up."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from .chance import Array, Random, log_uniform, waves


class Mesh(NamedTuple):
    points: Array
    faces: Array
    uv: Array
    smooth: bool = True

    def placed(self, scale: Array | float, place: Array, turn: Array = ()) -> "Mesh":
        """Scale, turn by a rotation vector, and move."""
        points = self.points * scale
        if len(turn):
            points = Rotation.from_rotvec(turn).apply(points)
        return self._replace(points=points + place)

    def grounded(self) -> "Mesh":
        return self._replace(points=self.points - [0, self.points[:, 1].min(), 0])


def _parameters(rows: int, columns: int) -> list[Array]:
    return list(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)))


def _surface(points: Array) -> Mesh:
    """Triangulate a (rows, columns, 3) grid."""
    rows, columns = points.shape[:2]
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    halves = [0, 1, columns], [1, columns + 1, columns]
    faces = np.concatenate([corner + half for half in halves])
    uv = np.dstack(_parameters(rows, columns)).reshape(-1, 2)
    return Mesh(points.reshape(-1, 3), faces, uv)


def _turned(radius: Array, height: Array, u: Array) -> Array:
    angle = 2 * np.pi * u
    return np.dstack([radius * np.sin(angle), height, radius * np.cos(angle)])


def blob(rng: Random, lumpiness: float | None = None) -> Mesh:
    """A ball, or a lump with hollows."""
    u, v = _parameters(56, 72)
    polar = np.pi * (0.002 + 0.996 * v)
    unit = _turned(np.sin(polar), -np.cos(polar), u)
    if lumpiness is None:
        lumpiness = rng.uniform(0, 0.25) * (rng.random() < 0.7)
    relief = waves(unit, 2, rng) + rng.uniform(0, 0.35) * waves(unit, 7, rng, 12)
    return _surface(unit * np.exp(lumpiness * relief)[..., None])


def vase(rng: Random) -> Mesh:
    """A cup, a bowl, a can or a bottle. An open one shows its inside."""
    u, v = _parameters(60, 48)
    rise = 1 - abs(1 - 2 * v) if rng.random() < 0.6 else np.minimum(v * 1.1, 1)
    bulge = rng.uniform(0, 0.3) * (rng.random() < 0.7)
    radius = rng.uniform(0.4, 0.9) * np.exp(bulge * waves(rise[..., None], 4, rng))
    if rise[-1, 0] < 0.5:
        radius *= np.where(v > 0.5, 0.9, 1)
    radius[-1] = 0.001
    return _surface(_turned(radius, (rise - 0.5) * rng.uniform(0.6, 2.4), u))


def ring(rng: Random) -> Mesh:
    u, v = _parameters(24, 56)
    tube, angle = rng.uniform(0.12, 0.45), 2 * np.pi * v
    return _surface(_turned(0.8 + tube * np.cos(angle), tube * np.sin(angle), u))


def box(rng: Random) -> Mesh:
    """A block, or a prism with flat faces."""
    sides = int(rng.choice([4, 4, 4, 4, 3, 6]))
    u, v = _parameters(4, sides + 1)
    top = rng.choice([1, 1, 1, 0.02])
    radius = np.array([0.001, 1, top, 0.001])[:, None] + 0 * u
    points = _turned(radius, np.where(v < 0.5, -0.7, 0.7), u + 0.5 / sides)
    return _surface(points)._replace(smooth=False)


def sheet(rng: Random, relief: float | None = None) -> Mesh:
    """A level square, folded like cloth or rolling like land."""
    u, v = _parameters(80, 80)
    place = np.dstack([u, v * log_uniform(rng, 0.25, 1)])
    if relief is None:
        relief = rng.uniform(0.03, 0.14)
    height = np.hypot(waves(place, rng.uniform(6, 16), rng), 0.2) - 0.8
    height += 0.15 * waves(place, 35, rng, 12)
    return _surface(np.dstack([2 * u - 1, relief * height, 1 - 2 * v]))


def card() -> Mesh:
    u, v = _parameters(2, 2)
    return _surface(np.dstack([2 * u - 1, 0 * u, 1 - 2 * v]))


def sleeve(rng: Random, flare: float, creases: float) -> Mesh:
    """A closed, creased tube from y = 0 down to -1, as of a garment or a limb."""
    u, v = _parameters(48, 56)
    unit = _turned(1 + 0 * u, v * log_uniform(rng, 0.6, 9), u)
    folds = np.hypot(waves(unit, rng.uniform(2, 6), rng), 0.15) - 0.8
    radius = (flare + (1 - flare) * v) * np.exp(creases * folds)
    radius *= np.sqrt(np.clip(12 * (1 - v), 1e-4, 1))
    return _surface(_turned(radius, v - 1, u))


def bristles(roots: Array, along: Array, width: float, rng: Random) -> Mesh:
    """One triangle for each root: leaves, blades of grass, or hairs."""
    across = np.cross(along, rng.normal(size=along.shape))
    across *= width / np.linalg.norm(across, axis=1, keepdims=True)
    points = np.stack([roots - across, roots + across, roots + along], axis=1)
    faces = np.arange(3 * len(roots)).reshape(-1, 3)
    uv = rng.random((len(roots), 2)).repeat(3, axis=0)
    return Mesh(points.reshape(-1, 3), faces, uv, smooth=False)


def crown(rng: Random) -> Mesh:
    """Clumps of leaves."""
    count, leaf = 3500, log_uniform(rng, 0.08, 0.25)
    clumps = rng.normal(0, 0.42, (rng.integers(5, 30), 3))
    roots = rng.choice(clumps, count) + rng.normal(0, 0.17, (count, 3))
    return bristles(roots, rng.normal(0, leaf * 0.6, (count, 3)), leaf / 3, rng)


def fur(body: Mesh, length: float, rng: Random) -> Mesh:
    """Hairs that take their colour from where they grow."""
    faces = rng.choice(body.faces, 9000)
    shares = rng.dirichlet([1, 1, 1], len(faces))[..., None]
    roots = (body.points[faces] * shares).sum(axis=1)
    outward = roots - body.points.mean(axis=0)
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    along = outward * 0.6 + rng.normal(0, 0.25, roots.shape) + [0, -rng.random(), 0]
    hairs = bristles(roots, length * along, length / 9, rng)
    return hairs._replace(uv=body.uv[faces[:, 0]].repeat(3, axis=0))
