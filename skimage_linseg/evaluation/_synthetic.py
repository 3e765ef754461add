"""Scenes rendered with the dichromatic reflection model, with exact truth."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.measure import label

from .._base import checks
from ._dataset import Scene

Array = NDArray[Any]

_KINDS = ("flat", "matte", "glossy", "cylinder", "box")
_DISTINCT_ANGLE = 0.2  # radians in RGB between a body colour and those before it
_SMALLEST_SEGMENT = 20  # pixels; smaller visible scraps are not annotated
_TRIES = 200


class _Light(NamedTuple):
    direction: Array  # (row, column, toward the camera), of unit length
    colour: Array
    ambient: float


def dichromatic_scene(
    shape: tuple[int, int] = (240, 320),
    *,
    objects: Sequence[str] = _KINDS,
    overlap: bool = False,
    shadows: bool = True,
    clipping: bool = True,
    texture: float = 0.0,
    noise: float = 1.5,
    rng: int | np.random.Generator | None = None,
) -> Scene:
    """Render coloured objects before an unevenly lit wall.

    A pixel is its surface's body colour times the shading, plus the light's
    colour times the gloss. Places, colours and the light are drawn at random.

    Parameters
    ----------
    shape : (int, int), optional
        Rows and columns.
    objects : sequence of str, optional
        One name for each object: "flat" (a card), "matte" or "glossy" (a
        sphere), "cylinder" (with a highlight stripe) or "box" (three faces).
    overlap : bool, optional
        Whether objects may hide one another. Each visible part is a segment.
    shadows : bool, optional
        Whether objects cast shadows on the wall.
    clipping : bool, optional
        Whether highlights are brighter than the sensor can record.
    texture : float, optional
        The relative strength of a random grain on the surfaces, such as 0.2.
    noise : float, optional
        The standard deviation of the sensor's noise, in 8-bit levels.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    Scene
        A linear uint8 RGB image and its true segments.

    Examples
    --------
    >>> from skimage_linseg.evaluation import dichromatic_scene
    >>> scene = dichromatic_scene(objects=["glossy"] * 3, rng=0)
    >>> scene.image.shape, int(scene.truth.max())
    ((240, 320, 3), 4)
    """
    if len(shape) != 2:
        raise ValueError(f"shape must be (rows, columns), not {shape}.")
    for size in shape:
        checks.integer("Each side of shape", size, 16)
    for kind in objects:
        checks.choice("object", kind, _KINDS)
    texture, noise = checks.real("texture", texture), checks.real("noise", noise)
    random = np.random.default_rng(rng)

    direction = np.array([random.uniform(-0.8, 0.2), random.uniform(-0.8, 0.8), 1])
    tint = 1 - random.uniform(0, 0.15) * random.random(3)
    light = _Light(_unit(direction), tint, random.uniform(0.04, 0.35))
    grid = np.indices(shape, dtype=float)
    colours = [random.uniform(0.25, 0.8) * (1 - random.random() * random.random(3))]
    image = _wall_light(grid, random)[..., None] * colours[0]
    image *= _grain(shape, texture, random)
    truth = np.ones(shape, np.int32)

    places = _places(shape, len(objects), overlap, random)
    for index, (kind, (centre, radius)) in enumerate(zip(objects, places, strict=True)):
        inside, normals = _surface(kind, (grid.T - centre).T / radius, random)
        if shadows:
            image *= _shadow(inside, truth == 1, radius, light, random)[..., None]
        colours.append(_body_colour(colours, random))
        body = colours[-1] * _grain(shape, texture, random)[inside]
        facing = (normals[inside] @ light.direction).clip(0)[:, None]
        image[inside] = body * (light.ambient + (1 - light.ambient) * facing)
        if kind in ("glossy", "cylinder"):
            strength = random.uniform(0.7, 2) if clipping else 1 - colours[-1].max()
            image[inside] += strength * _gloss(kind, normals[inside], light, random)
        truth[inside] = index + 2

    levels = 255 * image * light.colour + random.normal(0, noise, image.shape)
    truth = label(truth, connectivity=1)
    annotated = np.bincount(truth.ravel()) >= _SMALLEST_SEGMENT
    truth = (np.cumsum(annotated) * annotated)[truth]
    return Scene(np.rint(levels).clip(0, 255).astype(np.uint8), truth, name="synthetic")


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def _wall_light(grid: Array, random: np.random.Generator) -> Array:
    """Return light that falls off from a random point."""
    centre = random.uniform(-0.3, 1.3, 2) * grid.shape[1:]
    distance = np.linalg.norm(grid.T - centre, axis=-1).T
    return 1 - random.uniform(0.3, 0.8) * (distance / distance.max()) ** 1.5


def _grain(
    shape: tuple[int, int], strength: float, random: np.random.Generator
) -> Array:
    """Return factors near 1 that vary mostly in brightness, a little in colour."""
    if strength == 0:
        return np.ones((*shape, 3))
    cells = (shape / np.exp(random.uniform(0.3, 2.2) + random.uniform(0, 1, 2))) + 2
    size = cells.astype(int)
    field = random.normal(size=(*size, 1)) + random.normal(0, 0.15, (*size, 3))
    zoomed = [
        ndimage.zoom(plane, shape / size, order=1) for plane in field.transpose(2, 0, 1)
    ]
    return np.exp(strength * random.uniform(0, 2) * np.dstack(zoomed))


def _places(
    shape: tuple[int, int], count: int, overlap: bool, random: np.random.Generator
) -> list[tuple[Array, float]]:
    """Return a centre and a radius for each object."""
    largest = min(0.45 * np.sqrt(np.prod(shape) / max(count, 1)), 0.4 * min(shape))
    if overlap:
        radii = np.sort(largest * np.exp(random.uniform(-1.8, 0.6, count)))[::-1]
        return [(random.random(2) * shape, radius) for radius in radii]
    places: list[tuple[Array, float]] = []
    for _ in range(_TRIES * count):
        radius = largest * random.uniform(0.5, 1)
        centre = radius + 1 + random.random(2) * (np.array(shape) - 2 * radius - 2)
        if all(np.linalg.norm(centre - c) > radius + r + 3 for c, r in places):
            places.append((centre, radius))
        else:
            largest *= 1 - 0.02 / count
        if len(places) == count:
            break
    if len(places) < count:
        raise ValueError(
            f"{count} objects do not fit in {shape}. Enlarge it, or pass overlap=True."
        )
    return places


def _surface(
    kind: str, position: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """Return an object's outline within the unit disc, and its normals."""
    y, x = position
    if kind in ("matte", "glossy"):
        depth = 1 - x * x - y * y
        return depth > 0, np.dstack([y, x, np.sqrt(depth.clip(0))])
    if kind == "cylinder":
        across = x / 0.55
        normals = np.dstack([0 * y, across, np.sqrt((1 - across**2).clip(0))])
        return (abs(across) < 1) & (abs(y) < 0.8), normals
    turn = random.uniform(0, 2 * np.pi)
    if kind == "flat":
        along = x * np.cos(turn) + y * np.sin(turn)
        across = y * np.cos(turn) - x * np.sin(turn)
        corner = random.uniform(0.25, 0.8)
        inside = (abs(along) < np.cos(corner)) & (abs(across) < np.sin(corner))
        return inside, np.broadcast_to([0.0, 0.0, 1.0], (*x.shape, 3))
    # A cube seen along its diagonal: a hexagon made of three faces.
    angles = turn + np.arange(3) * 2 * np.pi / 3
    faces = _unit(np.column_stack([np.sin(angles), np.cos(angles), np.full(3, 0.8)]))
    toward = np.dstack([y * np.sin(angle) + x * np.cos(angle) for angle in angles])
    return np.ptp(toward, axis=-1) < 1.5, faces[toward.argmax(axis=-1)]


def _shadow(
    inside: Array,
    wall: Array,
    radius: float,
    light: _Light,
    random: np.random.Generator,
) -> Array:
    """Return the share of light that an object leaves to the wall."""
    offset = -0.7 * radius * light.direction[:2] / light.direction[2]
    cast = ndimage.shift(inside.astype(float), offset, order=0)
    cast = ndimage.gaussian_filter(cast, random.uniform(0.02, 0.12) * radius)
    return 1 - (0.7 - light.ambient) * cast * wall


def _body_colour(earlier: list[Array], random: np.random.Generator) -> Array:
    """Draw a colour unlike the wall's and, if there is room, unlike the others."""
    for attempt in range(_TRIES):
        shares = random.permutation([0, random.random(), 1])
        colour = random.uniform(0.45, 0.95) * (1 - random.uniform(0.35, 0.97) * shares)
        avoided = np.array(earlier if attempt < _TRIES // 2 else earlier[:1])
        if (_unit(avoided) @ _unit(colour)).max() < np.cos(_DISTINCT_ANGLE):
            break
    return colour


def _gloss(
    kind: str, normals: Array, light: _Light, random: np.random.Generator
) -> Array:
    """Return the Blinn-Phong highlight. On a cylinder it runs the whole length."""
    halfway = light.direction + np.array([0, 0, 1])
    if kind == "cylinder":
        halfway[0] = 0
    shininess = np.exp(random.uniform(np.log(20), np.log(300)))
    return (normals @ _unit(halfway)).clip(0)[:, None] ** shininess
