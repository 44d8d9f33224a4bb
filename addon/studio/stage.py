"""Sets up a scene for Cycles around a plant: its light, its ground or backdrop, and its camera."""

import math
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ...core.arrays import Floats, Mask, lengths, ranks_in_runs
from ...core.plant.finished import ON_CARD, TWIG
from ..compat import node_tree_of
from ..nodes.graph import Graph
from ..nodes.shaders.parts import is_line_of_sight
from ..scene.meshes import positions_of, values_or_zeros
from ..scene.plant import Plant
from . import cameras, outdoors

_TWIG_EXPOSURE = 0.3  # stops, as a camera would open up for foliage
_SHADE_EXPOSURE = 1.35  # below a crown that hides all of the sky
_HIGHEST_EYE = 0.35  # of a plant's height
_FOLIAGE_SPACING = 0.2  # metres along a card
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


_DAYLIGHT = _Sun(7.2, size=1, from_zenith=54, bearing=-58, color=(1, 0.93, 0.8))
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
    scene.view_settings.exposure = _TWIG_EXPOSURE if view == "twig" else 0
    height = float(points[:, 2].max())
    if view == "under":
        is_wood = ~_is_organ(mesh)
        cameras.look_up(scene.camera, points[is_wood], _foliage_of(mesh, _cards_of(mesh)), _has_fronds(plant))
        scene.view_settings.exposure = _SHADE_EXPOSURE * cameras.hidden_sky(points[~is_wood]) ** 2
    elif view == "twig":
        _look_at_twig(scene.camera, plant, mesh, np.array(sun.rotation_euler.to_matrix())[:, 2])
    else:
        eye_level = min(cameras.EYE_HEIGHT / max(height, 1e-9), _HIGHEST_EYE) if studio.is_outdoors else 0.5
        cameras.frame(scene.camera, points, Vector(studio.view), size[0] / size[1], eye_level)
    if studio.is_outdoors:
        _go_outdoors(scene, float(np.ptp(points, axis=0).max()))
    else:
        scene.world = _backdrop(_DARK, light=0.12) if backlit else _backdrop(_PAPER, light=0.4)


def _has_fronds(tree: Any) -> bool:
    plant = Plant.readable(tree)
    return bool(plant and plant.spec.at(("leaves", "has_fronds")))


def _look_at_twig(camera: Any, plant: Any, mesh: Any, to_sun: Floats) -> None:
    """A bare tree has only vertices to look at."""
    cards = _cards_of(mesh)
    foliage = _foliage_of(mesh, cards)
    if not len(cards):
        cameras.look_closely(camera, foliage if len(foliage) else positions_of(mesh), foliage[:0], to_sun)
    elif _has_fronds(plant):
        cameras.look_into_head(camera, foliage, np.median(cards[:, :2].mean(axis=1), axis=0))
    else:
        is_borne = values_or_zeros(mesh, TWIG, len(mesh.polygons))[-len(cards) :] == 0
        cameras.look_closely(camera, foliage, cards[is_borne].mean(axis=1), to_sun)


def _is_organ(mesh: Any) -> Mask:
    return np.asarray(values_or_zeros(mesh, "organ", len(mesh.vertices)) > 0)


def _cards_of(mesh: Any) -> Floats:
    """(n, 4, 3), for its shoots, flowers and fruit. A tree of another form has none."""
    corners = positions_of(mesh)[_is_organ(mesh)]
    return (corners if ON_CARD in mesh.attributes and len(corners) % 4 == 0 else corners[:0]).reshape(-1, 4, 3)


def _foliage_of(mesh: Any, cards: Floats) -> Floats:
    """Points along its cards, or else the vertices of its leaves."""
    if not len(cards):
        return np.asarray(positions_of(mesh)[_is_organ(mesh)])
    feet = cards[:, :2].mean(axis=1)
    ways = cards[:, 2:].mean(axis=1) - feet
    counts = np.ceil(lengths(ways) / _FOLIAGE_SPACING).astype(int).clip(1)
    owners = np.repeat(np.arange(len(cards)), counts)
    return np.asarray(feet[owners] + ways[owners] * (1 - (ranks_in_runs(counts) + 0.5) / counts[owners])[:, None])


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
    seen = graph.mix(is_line_of_sight(graph), (light, light, light, 1), (*color, 1))
    graph.add("ShaderNodeOutputWorld", {"Surface": graph.add("ShaderNodeBackground", {"Color": seen})})
    graph.arrange()
    return world
