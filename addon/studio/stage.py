"""Sets up a scene for Cycles around a plant: its light, its ground or backdrop, and its camera."""

import math
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ...core.plant.finished import ON_CARD
from ..compat import node_tree_of
from ..nodes.graph import Graph, output
from ..scene.meshes import positions_of, values_or_zeros
from . import cameras, outdoors

_EXPOSURES = {"under": 0.8, "twig": 0.55}  # stops, as a camera would open up for foliage
_HIGHEST_EYE = 0.35  # of a plant's height
_BOUNCES = {"max_bounces": 6, "diffuse_bounces": 3, "glossy_bounces": 1, "transmission_bounces": 4}
_FILTER = 1.2  # pixels; Cycles' own is soft on leaves
_PAPER = (0.8, 0.8, 0.78)
_DARK = (0.012, 0.014, 0.016)


@dataclass(frozen=True)
class _Sun:
    strength: float
    size: float  # all angles in degrees
    from_zenith: float
    bearing: float
    color: tuple[float, float, float] = (1, 1, 1)


@dataclass(frozen=True)
class _Studio:
    front_light: _Sun
    back_light: _Sun
    view: tuple[float, float, float]  # the way that the camera looks
    is_outdoors: bool = False


_DAYLIGHT = _Sun(4.8, size=1, from_zenith=50, bearing=-58, color=(1, 0.94, 0.83))
_LAMP = _Sun(3.6, size=12, from_zenith=48, bearing=-125)
_SOFT_BOX = _Sun(2.4, size=40, from_zenith=62, bearing=-25)
STUDIOS = {
    "field": _Studio(_DAYLIGHT, replace(_DAYLIGHT, bearing=-160), view=(0, 1, 0), is_outdoors=True),
    "table": _Studio(_LAMP, replace(_LAMP, strength=6.5, from_zenith=162), view=(0, 1e-4, -1)),
    "stand": _Studio(_SOFT_BOX, replace(_SOFT_BOX, bearing=-160), view=(0, 1, -0.22)),
}


def stage(
    plant: Any, size: tuple[int, int], samples: int, name: str = "field", backlit: bool = False, view: str = "far"
) -> None:
    """Set up the studio of this name around a plant at the origin."""
    studio = STUDIOS[name]
    scene: Any = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.resolution_percentage = 100
    scene.cycles.samples = samples
    scene.view_settings.view_transform = "Standard"

    shown = plant.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    mesh = shown if len(shown.vertices) > 2 else plant.data
    points = positions_of(mesh)
    if studio.is_outdoors:
        points[:, 2] = points[:, 2].clip(0)  # the foot goes on below the ground
    sun = _add_sun(studio.back_light if backlit else studio.front_light)
    scene.camera = _add("Camera", bpy.data.cameras.new("Camera"))
    scene.view_settings.exposure = _EXPOSURES.get(view, 0)
    height = float(points[:, 2].max())
    if view == "under":
        is_wood = values_or_zeros(mesh, "organ", len(points)) == 0
        cameras.look_up(scene.camera, points[is_wood], points[~is_wood])
    elif view == "twig":
        cameras.look_closely(scene.camera, _foliage(mesh), np.array(sun.rotation_euler.to_matrix())[:, 2])
    else:
        eye_level = min(cameras.EYE_HEIGHT / max(height, 1e-9), _HIGHEST_EYE) if studio.is_outdoors else 0.5
        cameras.frame(scene.camera, points, Vector(studio.view), size[0] / size[1], eye_level)
    if studio.is_outdoors:
        _go_outdoors(scene, float(np.ptp(points, axis=0).max()))
    else:
        scene.world = _backdrop(_DARK, light=0.12) if backlit else _backdrop(_PAPER, light=0.4)


def _foliage(mesh: Any) -> np.ndarray:
    """Points among its leaves: toward the tip of each card. On a bare tree, its vertices."""
    points = positions_of(mesh)
    is_organ = values_or_zeros(mesh, "organ", len(points)) > 0
    if ON_CARD not in mesh.attributes or is_organ.sum() % 4 or not is_organ.any():
        return points[is_organ] if is_organ.any() else points
    cards = points[is_organ].reshape(-1, 4, 3)
    return np.vstack([np.average(cards, axis=1, weights=(1, 1, ahead, ahead)) for ahead in (1.5, 5)])


def _go_outdoors(scene: Any, extent: float) -> None:
    scene.world = outdoors.sky()
    for obj in outdoors.meadow(extent):
        scene.collection.objects.link(obj)
    for name, count in _BOUNCES.items():
        setattr(scene.cycles, name, count)
    scene.cycles.caustics_reflective = scene.cycles.caustics_refractive = False
    scene.cycles.use_light_tree = False
    scene.cycles.denoising_prefilter = "NONE"  # any other blurs needles into blobs
    scene.cycles.denoising_quality = "BALANCED"
    scene.cycles.filter_width = _FILTER


def _add(name: str, data: Any) -> Any:
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def _add_sun(sun: _Sun) -> Any:
    light: Any = bpy.data.lights.new("Sun", "SUN")
    light.energy = sun.strength
    light.color = sun.color
    light.angle = math.radians(sun.size)
    obj = _add("Sun", light)
    obj.rotation_euler = (math.radians(sun.from_zenith), 0, math.radians(sun.bearing))
    return obj


def _backdrop(color: tuple[float, float, float], light: float) -> bpy.types.World:
    """A plain colour for the camera, and an even light for the plant."""
    world = bpy.data.worlds.new("Backdrop")
    graph = Graph(node_tree_of(world))
    seen = graph.mix(output(graph.add("ShaderNodeLightPath"), "Is Camera Ray"), (light, light, light, 1), (*color, 1))
    graph.add("ShaderNodeOutputWorld", {"Surface": graph.add("ShaderNodeBackground", {"Color": seen})})
    graph.arrange()
    return world
