"""A summer sky with clouds and a far wood on the horizon, and a meadow. Colours are linear."""

from typing import Any

import bpy
import numpy as np

from ...core.geometry.mesh import Mesh
from ...core.geometry.noise import wavy_field
from ...core.randomness import stream
from ..compat import node_tree_of
from ..nodes.formulas import Value, vector
from ..nodes.graph import Graph, output
from ..nodes.shaders.parts import is_line_of_sight, own_attribute
from ..scene.meshes import write_mesh

_HAZE = (0.74, 0.82, 0.9)
_SKY = {0: _HAZE, 0.1: (0.5, 0.67, 0.92), 0.3: (0.27, 0.47, 0.86), 0.7: (0.16, 0.33, 0.75)}  # by the sine of the height
_CLOUDS = {0: (0.98, 0.97, 0.96), 1: (0.68, 0.71, 0.78)}  # by their thickness
_CLOUD_COVER = (0.5, 0.62)  # of their noise
# What lights the plant: sky and clouds without their detail, as a camera would lift them.
_SKY_LIGHT = {0.4: (0.24, 0.35, 0.6), 0.62: (1.05, 1.08, 1.12)}
_FAR_WOOD = {0.3: (0.045, 0.08, 0.07), 0.7: (0.13, 0.19, 0.115)}
_FAR_WOOD_HEIGHT = 0.075  # as a sine

_MEADOW = {0.32: (0.06, 0.1, 0.022), 0.5: (0.11, 0.15, 0.036), 0.72: (0.2, 0.2, 0.07)}  # by the value of a noise
_HORIZON = 300  # in sizes of the plant
_PATCH = 2.5  # metres across
_BLADES = 4500  # in a patch
_BLADE = (0.012, 0.13)  # metres: its width, and its mean height
_PATCHES_ACROSS = 80
_BARE_SHADE = 0.78  # of the ground, to match the blades, whose sides catch less sun
_TALLEST_GRASS = 0.02  # of the plant's size


def sky() -> bpy.types.World:
    world = bpy.data.worlds.new("Sky")
    graph = Graph(node_tree_of(world))
    way = Value(graph, graph.add("ShaderNodeTexCoord"))
    x, y, rise = way.xyz()
    clouds = _noise(graph, vector(graph, x, y, 0) / (rise + 0.22), 1.5, detail=6)
    cover = clouds.ramp(*_CLOUD_COVER, smooth=True) * rise.ramp(0.02, 0.14)
    color = graph.mix(cover, _ramp(graph, rise, _SKY), _ramp(graph, clouds.ramp(0.6, 0.8), _CLOUDS))
    skyline = _noise(graph, vector(graph, x, y, rise * 0.6), 9, detail=7).ramp(0.3, 1) * _FAR_WOOD_HEIGHT
    color = graph.mix(rise < skyline + 0.003, color, _ramp(graph, _noise(graph, way, 110, detail=3), _FAR_WOOD))
    patches = _ramp(graph, _noise(graph, way, 1.6, detail=0), _SKY_LIGHT)
    seen, light = (graph.add("ShaderNodeBackground", {"Color": each}) for each in (color, patches))
    is_seen = is_line_of_sight(graph)
    graph.add("ShaderNodeOutputWorld", {"Surface": graph.add("ShaderNodeMixShader", {0: is_seen, 1: light, 2: seen})})
    graph.arrange()
    world.cycles.sampling_method = "MANUAL"
    world.cycles.sample_map_resolution = 16  # its light has no detail
    return world


def meadow(extent: float) -> list[Any]:
    """The objects of the ground, around a plant of this size. The grass shows only in renders."""
    material = _meadow_material(extent)
    corners = _HORIZON * extent * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    ground = _new_object("Ground", Mesh.of_faces(corners, np.arange(4)[None], np.zeros((4, 2))), material)
    scale = min(1, _TALLEST_GRASS * extent / _BLADE[1])
    grass = _new_object("Grass", _patch(scale), material)
    places = _new_object("Meadow", _patch_places(scale * _PATCH), material)
    places.instance_type = "FACES"
    places.show_instancer_for_render = False
    grass.parent = places
    for each in (grass, places):
        each.visible_diffuse = each.visible_glossy = each.visible_shadow = False  # the ground does that far quicker
    grass.hide_viewport = places.hide_viewport = True
    return [ground, places, grass]


def _noise(graph: Graph, place: Any, scale: float, detail: int) -> Value:
    inputs = {"Vector": place, "Scale": scale, "Detail": detail, "Roughness": 0.62}
    return Value(graph, graph.add("ShaderNodeTexNoise", inputs))


def _ramp(graph: Graph, value: Any, stops: dict[Any, tuple[float, float, float]]) -> Any:
    node = graph.add("ShaderNodeValToRGB", {0: value})
    elements = node.color_ramp.elements
    elements.remove(elements[1])
    for index, (position, color) in enumerate(stops.items()):
        element = elements.new(position) if index else elements[0]
        element.position = position
        element.color = (*color, 1)
    return node


def _meadow_material(extent: float) -> Any:
    material = bpy.data.materials.new("Meadow")
    graph = Graph(node_tree_of(material))
    place = output(graph.add("ShaderNodeNewGeometry"), "Position")
    own = own_attribute(graph, "tint")
    color = _ramp(graph, _noise(graph, place, 4 / extent, detail=3) + own, _MEADOW)
    is_bare = Value(graph, place).xyz()[2] < 1e-6 * extent
    color = graph.mix(is_bare * (1 - _BARE_SHADE), color, (0, 0, 0, 1))
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfDiffuse", {"Color": color})})
    graph.arrange()
    return material


def _new_object(name: str, shape: Mesh, material: Any) -> Any:
    mesh = bpy.data.meshes.new(name)
    write_mesh(mesh, [shape])
    mesh.materials.append(material)
    return bpy.data.objects.new(name, mesh)


def _patch(scale: float) -> Mesh:
    """A square patch of leaning blades, which grow in tufts."""
    rng = stream(0, "grass")
    bearings = rng.uniform(0, 2 * np.pi, _BLADES)
    feet = _PATCH * rng.uniform(-0.5, 0.5, (_BLADES, 3)) * (1, 1, 0)
    tufts = wavy_field(feet, 0.5, rng)[:, 0]
    width, height = _BLADE
    heights = height * np.exp(0.3 * tufts + rng.normal(0, 0.3, _BLADES))
    tips = feet + heights[:, None] * (rng.normal(0, 0.5, (_BLADES, 3)) * (1, 1, 0) + (0, 0, 1))
    points = np.stack([feet - width / 2 * _level(bearings), feet + width / 2 * _level(bearings), tips], axis=1)
    mesh = Mesh.of_faces(
        scale * points.reshape(-1, 3), np.arange(3 * _BLADES).reshape(-1, 3), np.zeros((3 * _BLADES, 2))
    )
    mesh.attributes["tint"] = np.asarray(rng.normal(0.06, 0.09, _BLADES).repeat(3), np.float32)
    return mesh


def _patch_places(step: float) -> Mesh:
    """A small square for each patch, which is turned as that is."""
    across = _PATCHES_ACROSS
    steps = step * (np.arange(across) - across / 2)
    middles = np.stack([*np.meshgrid(steps, steps), np.zeros((across, across))], axis=2).reshape(-1, 1, 3)
    turns = np.pi / 2 * (stream(0, "patches").integers(4, size=(across**2, 1)) + np.arange(4) + 0.5)
    points = (middles + step / 10 * _level(turns)).reshape(-1, 3)
    return Mesh.of_faces(points, np.arange(len(points)).reshape(-1, 4), np.zeros((len(points), 2)))


def _level(turns: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=-1)
