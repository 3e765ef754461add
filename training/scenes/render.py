"""Path-trace a set with Mitsuba 3, into layers of linear light.

The key light and the ambient light are kept apart, so that one render can be
photographed under many mixtures of the two.
"""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ..cache import cached
from . import sets
from .chance import Array, Random, log_uniform
from .materials import Material
from .shapes import Mesh

_SEED = 20_000
_LABEL_STEP = 1 / 1024  # labels travel through the renderer as reflectances
_FIREFLY = 4.0  # times the local median
SKY = 0
# Mitsuba's vectorised variant is twice as quick, but aborts with an old LLVM.
_VECTORISED = "DRJIT_LIBLLVM_PATH" in os.environ


class Render(NamedTuple):
    key: Array  # the sun or the lamp, with its bounces
    ambient: Array
    depth: Array
    labels: Array  # of materials, or SKY
    outdoors: bool


def cached_render(index: int, textures: Path, cache: Path, side: int) -> Render:
    """Return one of an endless series. `side` is about its longer side."""
    name = f"{side}-{index}-{'llvm' if _VECTORISED else 'scalar'}"
    return Render(
        **cached(cache, name, lambda: render(index, textures, side)._asdict())
    )


def render(index: int, textures: Path, side: int) -> Render:
    rng = np.random.default_rng([_SEED, index])
    return render_set(sets.build(index, textures, rng), side, rng)


def render_set(stage: sets.Set, side: int, rng: Random) -> Render:
    """Light a set at random, and trace it."""
    import mitsuba as mi

    mi.set_variant("llvm_ad_rgb" if _VECTORISED else "scalar_rgb")
    mi.set_log_level(mi.LogLevel.Error)
    long = int(side * rng.uniform(0.75, 1.15))
    size = (long, int(long * rng.uniform(0.66, 0.78)))[:: -1 if stage.upright else 1]

    def trace(contents: dict[str, Any], integrator: dict[str, Any], n: int) -> Array:
        scene = mi.load_dict({"type": "scene", **contents}, parallel=False)
        sensor = mi.load_dict(_sensor(mi, stage, size, n))
        image = mi.render(scene, sensor=sensor, integrator=mi.load_dict(integrator))
        return np.nan_to_num(np.array(image))

    def meshes(bsdf: Any) -> dict[str, Any]:
        return {
            f"thing{i}": _mesh(mi, mesh, material.repeats, bsdf(mi, material))
            for i, (mesh, material) in enumerate(stage.things)
        }

    def path(depth: int) -> dict[str, Any]:
        return {"type": "path", "max_depth": depth, "hide_emitters": True}

    seen = trace(meshes(_label_bsdf), {"type": "aov", "aovs": "l:albedo,d:depth"}, 1)
    labels, depth = np.rint(seen[..., -4] / _LABEL_STEP).astype("i2"), seen[..., -1]
    things = meshes(_bsdf)
    guides = trace(things, {"type": "aov", "aovs": "a:albedo,n:sh_normal"}, 4)
    lit = things | _key_lights(mi, stage.outdoors, rng)
    direct = trace(lit, path(2), 9)
    bounced = trace(lit, path(3), 4) - direct
    ambient = trace(things | {"sky": {"type": "constant"}}, path(3), 4)
    albedo, normals = guides[..., -6:-3], guides[..., -3:]
    bounced, ambient = (
        _denoise(x, albedo, normals, labels) for x in (bounced, ambient)
    )
    ragged = {int(of.labels.max()) for _, of in stage.things if of.ragged}
    return Render(
        (direct + bounced).clip(0, 1e3).astype("f2"),
        ambient.clip(0, 1e3).astype("f2"),
        np.where(labels == SKY, 1e3, depth).astype("f2"),
        _fill_gaps(labels, ragged),
        stage.outdoors,
    )


def _sensor(mi: Any, stage: sets.Set, size: Any, samples: int) -> dict[str, Any]:
    film = {"width": size[0], "height": size[1], "rfilter": {"type": "box"}}
    view = mi.ScalarTransform4f().look_at(
        list(stage.eye), list(stage.target), [0, 1, 0]
    )
    return {
        "type": "perspective",
        "fov": stage.field_of_view,
        "fov_axis": "larger",
        "to_world": view,
        "film": {"type": "hdrfilm", **film},
        "sampler": {
            "type": "multijitter",
            "sample_count": samples,
            "jitter": samples > 1,
        },
    }


def _key_lights(mi: Any, outdoors: bool, rng: Random) -> dict[str, Any]:
    """Return a sun or a lamp that lights the middle of the set with about π."""
    turn, rise = rng.normal(0, 1.0), rng.uniform(0.3, 1.25)
    level = np.cos(rise)
    toward = np.array([level * np.sin(turn), np.sin(rise), level * np.cos(turn)])
    toward[2] = toward[2] if outdoors else max(toward[2], -0.1)
    distance = 300 if outdoors else rng.uniform(6, 14)
    angle = log_uniform(rng, 0.006, 0.06 if outdoors else 0.2)
    lamp = {"type": "area", "radiance": {"type": "rgb", "value": angle**-2}}
    place = {"center": list(distance * toward), "radius": distance * angle}
    return {"key": {"type": "sphere", **place, "emitter": lamp}}


def _bitmap(mi: Any, values: Array, filter_type: str) -> dict[str, Any]:
    return {
        "type": "bitmap",
        "bitmap": mi.Bitmap(np.ascontiguousarray(values, np.float32)),
        "raw": True,
        "wrap_mode": "mirror",
        "filter_type": filter_type,
    }


def _bsdf(mi: Any, material: Material) -> dict[str, Any]:
    return {
        "type": "principled",
        "base_color": _bitmap(mi, material.colours, "bilinear"),
        "roughness": float(material.roughness),
        "specular": max(float(material.specular), 0.01),
        "metallic": float(material.metallic),
    }


def _label_bsdf(mi: Any, material: Material) -> dict[str, Any]:
    codes = np.dstack([material.labels * _LABEL_STEP] * 3)
    return {"type": "diffuse", "reflectance": _bitmap(mi, codes, "nearest")}


def _mesh(mi: Any, mesh: Mesh, repeats: float, bsdf: dict[str, Any]) -> Any:
    properties = mi.Properties()
    properties["bsdf"] = mi.load_dict({"type": "twosided", "inner": bsdf})
    result = mi.Mesh(
        "thing",
        len(mesh.points),
        len(mesh.faces),
        props=properties,
        has_vertex_normals=mesh.smooth,
        has_vertex_texcoords=True,
    )
    buffers = mi.traverse(result)
    buffers["vertex_positions"] = mesh.points.astype("f4").ravel()
    buffers["faces"] = mesh.faces.astype("u4").ravel()
    buffers["vertex_texcoords"] = (mesh.uv * repeats).astype("f4").ravel()
    buffers.update()
    return result


def _denoise(light: Array, albedo: Array, normals: Array, labels: Array) -> Array:
    """Smooth soft light along surfaces, so that no noise is left that cameras lack."""
    albedo = albedo + np.float32(0.03)
    light = light / albedo
    typical = ndimage.median_filter(abs(light).max(axis=-1), 3)[..., None] + 0.1
    light = light.clip(-_FIREFLY * typical, _FIREFLY * typical)
    for step in (1, 2, 4, 2, 1):
        for axis in (0, 1):
            ahead = (slice(None),) * axis + (slice(step, None),)
            behind = (slice(None),) * axis + (slice(None, -step),)
            bend = ((normals[ahead] - normals[behind]) ** 2).sum(axis=-1)
            weight = np.exp(-6 * step * bend) * (labels[ahead] == labels[behind])
            flow = (0.3 * weight)[..., None] * (light[ahead] - light[behind])
            light[ahead] -= flow
            light[behind] += flow
    return light * albedo


def _fill_gaps(labels: Array, ragged: set[int]) -> Array:
    """Outline leaves and hair as a person would, without their gaps and wisps."""
    for name in sorted(ragged):
        own = labels == name
        dense = ndimage.gaussian_filter(own.astype("f4"), 2.5) > 0.45
        if own.any() and not own.all():
            nearest = ndimage.distance_transform_edt(own, 1, False, True)
            labels = np.where(dense, name, labels[*nearest]).astype(labels.dtype)
    return labels
