"""A ground, daylight and a camera that frames a plant, and a Cycles render of them."""

import math
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ...core.io.files import write_whole
from ..compat import node_tree_of
from ..nodes.graph import Graph, output
from .meshes import positions_of

_SENSOR = 36  # mm
_LENS = 60  # mm
_MARGIN = 1.14  # the picture over the plant
_HAZE = (0.82, 0.87, 0.9)
_SKY = {0: _HAZE, 0.14: (0.56, 0.71, 0.9), 0.5: (0.36, 0.54, 0.86)}  # by the sine of the elevation
_GRASS = {0.3: (0.1, 0.135, 0.05), 0.7: (0.19, 0.2, 0.09)}  # by the value of a noise
_HORIZON = 300  # in sizes of the plant
_CLEARNESS = 0.96  # the share of the ground that shows through one such size of air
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
    eye_level: float = 0.5  # as a share of the plant's height
    is_outdoors: bool = False


_DAYLIGHT = _Sun(4.2, size=1.5, from_zenith=56, bearing=-52, color=(1, 0.95, 0.86))
_LAMP = _Sun(3.6, size=12, from_zenith=48, bearing=-125)
_SOFT_BOX = _Sun(2.4, size=40, from_zenith=62, bearing=-25)
STUDIOS = {
    "field": _Studio(_DAYLIGHT, replace(_DAYLIGHT, bearing=-160), view=(0, 1, 0), eye_level=0.2, is_outdoors=True),
    "table": _Studio(_LAMP, replace(_LAMP, strength=6.5, from_zenith=162), view=(0, 1e-4, -1)),
    "stand": _Studio(_SOFT_BOX, replace(_SOFT_BOX, bearing=-160), view=(0, 1, -0.22)),
}


def stage(plant: Any, size: tuple[int, int], samples: int, name: str = "field", backlit: bool = False) -> None:
    """Set up the studio of this name around a plant at the origin."""
    studio = STUDIOS[name]
    scene: Any = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.resolution_percentage = 100
    scene.cycles.samples = samples
    scene.view_settings.view_transform = "Standard"

    points = positions_of(plant.evaluated_get(bpy.context.evaluated_depsgraph_get()).data)
    if len(points) <= 2:
        points = positions_of(plant.data)
    _add_sun(studio.back_light if backlit else studio.front_light)
    scene.camera = _add("Camera", bpy.data.cameras.new("Camera"))
    frame(scene.camera, points, Vector(studio.view), size[0] / size[1], studio.eye_level)
    if studio.is_outdoors:
        scene.world = _sky()
        _add("Ground", _ground(float(np.ptp(points, axis=0).max())))
    else:
        scene.world = _backdrop(_DARK, light=0.12) if backlit else _backdrop(_PAPER, light=0.4)


def frame(camera: Any, points: np.ndarray, forward: Vector, aspect: float, eye_level: float = 0.5) -> None:
    """Look along `forward` at all the points, from this share of their height.

    The lens shifts instead of tilting, so that trunks stay upright.
    """
    turn = forward.to_track_quat("-Z", "Y")
    local = points @ np.array(turn.to_matrix())
    low = local.min(axis=0)
    high = local.max(axis=0)
    extent = float((high - low).max())
    distance = extent * _LENS / _SENSOR
    eye = np.array([(low[0] + high[0]) / 2, low[1] + eye_level * (high[1] - low[1]), high[2] + distance])
    seen = (local[:, :2] - eye[:2]) / (eye[2] - local[:, 2:])
    spans = np.ptp(seen, axis=0) * _MARGIN
    view = max(spans[0], spans[1] * aspect)
    camera.rotation_euler = turn.to_euler()
    camera.location = turn @ Vector(eye.tolist())
    lens = camera.data
    lens.sensor_fit = "HORIZONTAL"
    lens.lens = _SENSOR / view
    lens.shift_x, lens.shift_y = (seen.min(axis=0) + seen.max(axis=0)) / 2 / view
    lens.clip_start = extent / 100
    lens.clip_end = extent * 1000


def render(path: Path) -> None:
    scene: Any = bpy.context.scene
    scene.render.image_settings.file_format = "PNG" if path.suffix.lower() == ".png" else "JPEG"
    bpy.ops.render.render()
    with tempfile.TemporaryDirectory() as folder:  # Blender cannot write to every path that the system can
        picture = Path(folder, f"render{path.suffix}")
        bpy.data.images["Render Result"].save_render(str(picture))
        write_whole(path, picture.read_bytes())


def _add(name: str, data: Any) -> Any:
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def _add_sun(sun: _Sun) -> None:
    light: Any = bpy.data.lights.new("Sun", "SUN")
    light.energy = sun.strength
    light.color = sun.color
    light.angle = math.radians(sun.size)
    _add("Sun", light).rotation_euler = (math.radians(sun.from_zenith), 0, math.radians(sun.bearing))


def _ramp(graph: Graph, value: Any, stops: dict[float, tuple[float, float, float]]) -> Any:
    node = graph.add("ShaderNodeValToRGB", {0: value})
    elements = node.color_ramp.elements
    elements.remove(elements[1])
    for index, (position, color) in enumerate(stops.items()):
        element = elements.new(position) if index else elements[0]
        element.position = position
        element.color = (*color, 1)
    return node


def _sky() -> bpy.types.World:
    world = bpy.data.worlds.new("Sky")
    graph = Graph(node_tree_of(world))
    direction = graph.add("ShaderNodeSeparateXYZ", {0: graph.add("ShaderNodeTexCoord")})
    color = _ramp(graph, output(direction, "Z"), _SKY)
    graph.add("ShaderNodeOutputWorld", {"Surface": graph.add("ShaderNodeBackground", {"Color": color})})
    graph.arrange()
    return world


def _backdrop(color: tuple[float, float, float], light: float) -> bpy.types.World:
    """A plain colour for the camera, and an even light for the plant."""
    world = bpy.data.worlds.new("Backdrop")
    graph = Graph(node_tree_of(world))
    seen = graph.mix(output(graph.add("ShaderNodeLightPath"), "Is Camera Ray"), (light, light, light, 1), (*color, 1))
    graph.add("ShaderNodeOutputWorld", {"Surface": graph.add("ShaderNodeBackground", {"Color": seen})})
    graph.arrange()
    return world


def _ground(extent: float) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new("Ground")
    far = _HORIZON * extent
    mesh.from_pydata([(-far, -far, 0), (far, -far, 0), (far, far, 0), (-far, far, 0)], [], [(0, 1, 2, 3)])
    material = bpy.data.materials.new("Ground")
    graph = Graph(node_tree_of(material))
    place = output(graph.add("ShaderNodeNewGeometry"), "Position")
    noise = graph.add("ShaderNodeTexNoise", {"Vector": place, "Scale": 5 / extent, "Detail": 8, "Roughness": 0.75})
    grass = graph.add("ShaderNodeBsdfDiffuse", {"Color": _ramp(graph, noise, _GRASS)})
    # Haze hides the edge of the ground, and gives a soft horizon.
    distance = output(graph.add("ShaderNodeVectorMath", {0: place}, operation="LENGTH"), "Value")
    clear = graph.math("POWER", _CLEARNESS, graph.math("DIVIDE", distance, extent))
    haze = graph.add("ShaderNodeEmission", {"Color": (*_HAZE, 1)})
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeMixShader", {0: clear, 1: haze, 2: grass})})
    graph.arrange()
    material.cycles.emission_sampling = "NONE"
    mesh.materials.append(material)
    return mesh
