"""Sways a tree: the trunk bends, and limbs, twigs and leaves swing at rates of their own.

Triples are along the wind, across it, and up. Sizes are for a wind of 1.
"""

import functools
import math
from typing import Any

import bpy

from ...core.spec.settings import DEGREES, Number
from .formulas import Value, attribute, function, only_if, position, vector, vector_attribute
from .graph import Graph, output
from .modifier import Modifier

WEATHER = {
    "wind": (Number("Wind", "Its strength. 1 is a fresh breeze", 0, 3), 0.0),
    "direction": (Number("Direction", "Where it blows to, from the world's X axis", -360, 360, DEGREES), 0.0),
    "gusts": (Number("Gusts", "How much its strength varies", 0, 1), 0.5),
    "loop": (Number("Loop", "The motion repeats after this many seconds. 0 never repeats", 0, 3600), 0.0),
}
_SCENE_WIND = "nervure_scene_wind"  # marks the group that holds the user's values. It reads no mesh, and has no version

_GUST_SPEED = 9  # metres a second, at which a gust travels through a wood
_GUST_HERTZ = (0.083, 0.197, 0.41)  # of three waves,
_GUST_SHARES = (0.5, 0.3, 0.15)  # and how much each adds

_TRUNK_HERTZ = (0.27, 0.21, 0)
_TRUNK_SWING = (0.009, 0.004, 0)  # in tree heights, at the top
_TRUNK_LEAN = (0.013, 0, 0)

_SWING_SHAPE = (1, 0.5, 0.55)
_SWING_RATES = (1, 0.77, 1.19)  # no simple ratios, so that a branch draws no fixed figure
# By attribute: the hertz, and the swing for each metre of its weights.
_SWINGS = {"sway_limbs": (0.52, 0.028), "sway_twigs": (1.15, 0.06), "flutter": (3.3, 0.2)}


def scene_wind() -> Any:
    """The node group that holds the wind of all trees, if there is one yet.

    Each value is a node named as in WEATHER.
    """
    return next((group for group in bpy.data.node_groups if group.get(_SCENE_WIND) and not group.library), None)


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
    """Three at once. `clock` holds the seconds and the loop, in which each rate is rounded to whole cycles."""
    seconds, loop, _ = clock.xyz()
    cycles = (hertz * loop + 0.5).math("FLOOR").math("MAXIMUM", 1)
    rates = hertz + (cycles / loop - hertz) * (loop > 0)
    return ((rates * seconds).math("FRACTION") * math.tau + shifts).sin()


def _sway(waves: Any, graph: Graph, weights: Value, clock: Value, hertz: Value, turn: Value, size: Value) -> Value:
    """The last two `weights` are a cosine and a sine, which weigh two swings a quarter apart.

    The swings are the same for all points, so the work for each point is one product with a matrix.
    """
    cells: dict[int, Any] = {0: 0}
    for column, shift in ((1, 0), (2, math.pi / 2)):
        swing = waves(graph, clock, hertz * _SWING_RATES, (shift, shift + 1, shift + 2)) * size
        cells |= dict(enumerate(swing.rotate(turn).xyz(), start=4 * column))
    matrix = graph.add("FunctionNodeCombineMatrix", cells)
    return Value(graph, graph.add("FunctionNodeTransformDirection", {0: weights, 1: matrix}))


def _add_scene_wind(graph: Graph, wind: Value, own: Value, follow: Value) -> list[Value]:
    """The strength, the direction, the gusts and the loop. Where the scene's wind blows, it sets the last three."""
    node = graph.add("GeometryNodeGroup", node_tree=scene_wind() or _new_scene_wind())
    strength, *others = (Value(graph, socket) for socket in node.outputs)
    shared = vector(graph, *others) * (math.radians(1), 1, 1)
    strength *= follow
    return [wind + strength, *(own + (shared - own) * (strength > 0)).xyz()]


def _build(graph: Graph, geometry: Any, wind: Value, direction: Value, gusts: Value, loop: Value, follow: Value) -> Any:
    waves = function("Waves", _waves, clock="Vector", hertz="Vector", shifts="Vector")
    inputs = {"weights": "Vector", "clock": "Vector", "hertz": "Float", "turn": "Float", "size": "Vector"}
    sway = function("Sway", functools.partial(_sway, waves), **inputs)
    wind, direction, gusts, loop = _add_scene_wind(graph, wind, vector(graph, direction, gusts, loop), follow)

    tree = graph.add("GeometryNodeObjectInfo", {0: graph.add("GeometryNodeSelfObject")})
    turn = direction - Value(graph, output(tree, "Rotation")).xyz()[2]
    downwind = Value(graph, output(tree, "Location")).rotate(0 - direction).xyz()[0]
    seconds = Value(graph, output(graph.add("GeometryNodeInputSceneTime"), "Seconds"))
    clock = vector(graph, seconds - downwind / _GUST_SPEED, loop, 0)
    force = wind * (1 + gusts * waves(graph, clock, _GUST_HERTZ, (0, 1, 2)).math("DOT_PRODUCT", _GUST_SHARES))

    bend = ((waves(graph, clock, _TRUNK_HERTZ, (0, 1, 0)) * _TRUNK_SWING + _TRUNK_LEAN) * force).rotate(turn)
    height = position(graph).xyz()[2].math("MAXIMUM", 0)
    per_tree_height = vector_attribute(graph, "sway_limbs").xyz()[0]
    size = force * _SWING_SHAPE
    limbs, twigs, leaves = (
        sway(graph, vector_attribute(graph, name), clock, hertz, turn, size * swing)
        for name, (hertz, swing) in _SWINGS.items()
    )
    offset = bend * (height * height * per_tree_height) + (limbs + twigs + leaves) * (1 - attribute(graph, "calm"))
    moved = graph.add("GeometryNodeSetPosition", {"Geometry": geometry, "Offset": offset})
    return only_if(graph, wind > 0, moved, geometry)


_FOLLOW = Number("Follow scene", "How much of the scene's wind this tree takes", 0, 1)
WIND = Modifier("Nervure Wind", WEATHER | {"follow": (_FOLLOW, 1)}, _build, version=1, rank=1, on_demand=True)
