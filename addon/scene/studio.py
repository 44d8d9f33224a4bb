"""A ground, daylight and a camera that frames a plant, and a Cycles render of them."""

import math
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ...core.io.files import draft_of
from ..compat import node_tree_of
from ..nodes.graph import Graph, output
from .meshes import positions_of

_LENS = 60  # mm, on a sensor of 36


def stage(plant: Any, size: tuple[int, int], samples: int, kind: str = "tree", backlit: bool = False) -> None:
    """Set the scene up around a plant at the origin: a tree on a ground, and others before a backdrop."""
    scene: Any = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.resolution_percentage = 100
    scene.cycles.samples = samples
    scene.view_settings.view_transform = "Standard"
    points = positions_of(plant.evaluated_get(bpy.context.evaluated_depsgraph_get()).data)
    points = points if len(points) > 2 else positions_of(plant.data)
    extent = float(np.ptp(points, axis=0).max())
    sun: Any = bpy.data.lights.new("Sun", "SUN")
    lamp = _add("Sun", sun)
    scene.camera = _add("Camera", bpy.data.cameras.new("Camera"))
    if kind == "tree":
        scene.world = _sky()
        _add("Ground", _ground(extent))
        sun.energy, sun.color, sun.angle = 4.2, (1, 0.95, 0.86), math.radians(1.5)
        lamp.rotation_euler = (math.radians(56), 0, math.radians(-160 if backlit else -52))
        frame(scene.camera, points, Vector((0, 1, 0)), size[0] / size[1], eye_level=0.2)
    else:
        scene.world = _backdrop((0.012, 0.014, 0.016) if backlit else (0.8, 0.8, 0.78), 0.12 if backlit else 0.4)
        sun.energy, sun.angle = 6.5 if backlit else 3.6, math.radians(12)
        lamp.rotation_euler = (math.radians(162 if backlit else 48), 0, math.radians(-125))
        frame(scene.camera, points, Vector((0, 1e-4, -1)), size[0] / size[1])
    if kind == "stem":
        sun.energy, sun.angle = 2.4, math.radians(40)
        lamp.rotation_euler = (math.radians(62), 0, math.radians(-160 if backlit else -25))
        frame(scene.camera, points, Vector((0, 1, -0.22)), size[0] / size[1])


def frame(camera: Any, points: np.ndarray, forward: Vector, aspect: float, eye_level: float = 0.5) -> None:
    """Look along `forward` at all the points, from this share of their height.

    The lens shifts instead of tilting, so that trunks stay upright.
    """
    turn = forward.to_track_quat("-Z", "Y")
    local = points @ np.array(turn.to_matrix())
    low, high = local.min(axis=0), local.max(axis=0)
    eye = np.array([(low[0] + high[0]) / 2, low[1] + eye_level * (high[1] - low[1]), 0])
    extent = float((high - low).max())
    eye[2] = high[2] + extent * _LENS / 36
    seen = (local[:, :2] - eye[:2]) / (eye[2] - local[:, 2:])
    spans = np.ptp(seen, axis=0) * 1.14
    view = max(spans[0], spans[1] * aspect)
    camera.rotation_euler = turn.to_euler()
    camera.location = turn @ Vector(eye.tolist())
    lens = camera.data
    lens.sensor_fit, lens.lens = "HORIZONTAL", 36 / view
    lens.shift_x, lens.shift_y = (seen.min(axis=0) + seen.max(axis=0)) / 2 / view
    lens.clip_start, lens.clip_end = extent / 100, extent * 1000


def render(path: Path) -> None:
    scene: Any = bpy.context.scene
    scene.render.image_settings.file_format = "PNG" if path.suffix.lower() == ".png" else "JPEG"
    bpy.ops.render.render()
    with draft_of(path) as draft:
        bpy.data.images["Render Result"].save_render(str(draft))


def _add(name: str, data: Any) -> Any:
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def _ramp(graph: Graph, value: Any, stops: dict[float, tuple[float, float, float]]) -> Any:
    node = graph.add("ShaderNodeValToRGB", {0: value})
    elements = node.color_ramp.elements
    elements.remove(elements[1])
    for index, (position, color) in enumerate(stops.items()):
        element = elements.new(position) if index else elements[0]
        element.position, element.color = position, (*color, 1)
    return node


def _sky() -> bpy.types.World:
    world = bpy.data.worlds.new("Sky")
    graph = Graph(node_tree_of(world))
    direction = graph.add("ShaderNodeSeparateXYZ", {0: graph.add("ShaderNodeTexCoord")})
    color = _ramp(
        graph, output(direction, "Z"), {0: (0.82, 0.87, 0.9), 0.14: (0.56, 0.71, 0.9), 0.5: (0.36, 0.54, 0.86)}
    )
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
    far = 300 * extent
    mesh.from_pydata([(-far, -far, 0), (far, -far, 0), (far, far, 0), (-far, far, 0)], [], [(0, 1, 2, 3)])
    material = bpy.data.materials.new("Ground")
    graph = Graph(node_tree_of(material))
    place = output(graph.add("ShaderNodeNewGeometry"), "Position")
    noise = graph.add("ShaderNodeTexNoise", {"Vector": place, "Scale": 5 / extent, "Detail": 8, "Roughness": 0.75})
    grass = graph.add(
        "ShaderNodeBsdfDiffuse", {"Color": _ramp(graph, noise, {0.3: (0.1, 0.135, 0.05), 0.7: (0.19, 0.2, 0.09)})}
    )
    # Haze hides the edge of the ground, and gives a soft horizon.
    distance = output(graph.add("ShaderNodeVectorMath", {0: place}, operation="LENGTH"), "Value")
    clear = graph.math("POWER", 0.96, graph.math("DIVIDE", distance, extent))
    haze = graph.add("ShaderNodeEmission", {"Color": (0.82, 0.87, 0.9, 1)})
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeMixShader", {0: clear, 1: haze, 2: grass})})
    graph.arrange()
    material.cycles.emission_sampling = "NONE"
    mesh.materials.append(material)
    return mesh
