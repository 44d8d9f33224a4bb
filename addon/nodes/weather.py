"""The wind as trees and forests feel it: the scene's values, the gusts, and how far a trunk bends.

Triples are along the wind, across it, and up. Sizes are for a wind of 1.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import bpy

from ...core.spec.settings import DEGREES, Number
from .formulas import Transform, Value, function, vector
from .graph import Graph, output

WEATHER = {
    "wind": (Number("Strength", "The strength of the wind. 1 is a fresh breeze", 0, 3), 0.0),
    "direction": (Number("Direction", "Where the wind blows to, from the world's X axis", -360, 360, DEGREES), 0.0),
    "gusts": (Number("Gusts", "How much the wind's strength varies", 0, 1), 0.5),
    "loop": (Number("Loop", "The motion in the wind repeats after this many seconds. 0 never repeats", 0, 3600), 0.0),
}
_SCENE_WIND = "nervure_scene_wind"  # marks the group that holds the user's values. It reads no mesh, and has no version
_IS_ON = "nervure_is_on"

_GUST_SPEED = 9  # metres a second, at which a gust travels through a wood
_GUST_HERTZ = (0.083, 0.197, 0.41)  # of three waves,
_GUST_SHARES = (0.5, 0.3, 0.15)  # and how much each adds

_TRUNK_HERTZ = (0.27, 0.21, 0)
_TRUNK_SWING = (0.009, 0.004, 0)  # in tree heights, at the top
_TRUNK_LEAN = (0.013, 0, 0)


@dataclass(frozen=True)
class Breeze:
    """The wind at a tree's foot, in the tree's space."""

    clock: Value  # the seconds, and the length of the loop
    force: Value  # with the gusts
    turn: Value  # from the X axis to where it blows
    bend: Value  # how far the top of the trunk moves, in tree heights


def breeze_at(
    graph: Graph, waves: Callable[..., Value], weather: list[Value], foot: Any, to_world: Transform
) -> Breeze:
    """`weather` is in the order of WEATHER, and `foot` in the space that `to_world` leads out of."""
    wind, direction, gusts, loop = weather
    heading = vector(graph, direction.cos(), direction.sin(), 0)
    x, y, _ = to_world.inverse().direction(heading).xyz()
    turn = y.math("ARCTAN2", x)
    downwind = to_world.point(foot).math("DOT_PRODUCT", heading)
    seconds = Value(graph, output(graph.add("GeometryNodeInputSceneTime"), "Seconds"))
    clock = vector(graph, seconds - downwind / _GUST_SPEED, loop, 0)
    force = wind * (1 + gusts * waves(graph, clock, _GUST_HERTZ, (0, 1, 2)).math("DOT_PRODUCT", _GUST_SHARES))
    bend = (waves(graph, clock, _TRUNK_HERTZ, (0, 1, 0)) * _TRUNK_SWING + _TRUNK_LEAN) * force
    return Breeze(clock, force, turn, bend.rotate(turn))


def wave_function() -> Callable[..., Value]:
    """Three sine waves at once, from a clock, their rates and their shifts."""
    return function("Waves", _waves, clock="Vector", hertz="Vector", shifts="Vector")


def scene_weather(graph: Graph) -> list[Value]:
    """In the order of WEATHER, with the direction in radians."""
    node = graph.add("GeometryNodeGroup", node_tree=scene_wind() or _new_scene_wind())
    wind, direction, gusts, loop = (Value(graph, socket) for socket in node.outputs)
    return [wind, direction * math.radians(1), gusts, loop]


def scene_wind() -> Any:
    """The node group that holds the wind of all trees, if there is one yet.

    Each value is a node named as in WEATHER.
    """
    return min(_scene_winds(), key=lambda group: group.session_uid, default=None)


def scene_wind_blows() -> bool:
    """Whether it has been turned on. Its strength may be 0 for the moment."""
    group = scene_wind()
    return bool(group and (group.get(_IS_ON) or scene_wind_value("wind")))


def scene_wind_value(name: str) -> float:
    group = scene_wind()
    return float(group.nodes[name].outputs[0].default_value if group and name in group.nodes else WEATHER[name][1])


def set_scene_wind(values: Mapping[str, float], frame: float | None = None, is_on: bool = True) -> None:
    """With a `frame`, they are keyframed there. The direction is in degrees."""
    group = scene_wind() or _new_scene_wind()
    group[_IS_ON] = is_on
    for name, value in values.items():
        socket = group.nodes[name].outputs[0]
        socket.default_value = value
        if frame is not None:
            socket.keyframe_insert("default_value", frame=frame)


def merge_scene_winds() -> None:
    """An appended tree brings the wind of its own file along. It takes the one that was here first."""
    first = scene_wind()
    for group in _scene_winds():
        if group != first:
            group.user_remap(first)
            del group[_SCENE_WIND]


def _scene_winds() -> list[Any]:
    return [group for group in bpy.data.node_groups if group.get(_SCENE_WIND) and not group.library]


def _new_scene_wind() -> Any:
    group: Any = bpy.data.node_groups.new("Nervure Scene Wind", "GeometryNodeTree")
    group[_SCENE_WIND] = True
    graph = Graph(group)
    nodes = []
    for name, (setting, default) in WEATHER.items():
        group.interface.new_socket(setting.label, in_out="OUTPUT", socket_type="NodeSocketFloat")
        nodes.append(graph.add("ShaderNodeValue", name=name, label=setting.label))
        nodes[-1].outputs[0].default_value = default
    graph.add("NodeGroupOutput", dict(enumerate(nodes)))
    graph.arrange()
    return group


def _waves(_graph: Graph, clock: Value, hertz: Value, shifts: Value) -> Value:
    """In a loop, each rate is rounded to whole cycles."""
    seconds, loop, _ = clock.xyz()
    cycles = (hertz * loop + 0.5).math("FLOOR").math("MAXIMUM", 1)
    rates = hertz + (cycles / loop - hertz) * (loop > 0)
    return ((rates * seconds).math("FRACTION") * math.tau + shifts).sin()
