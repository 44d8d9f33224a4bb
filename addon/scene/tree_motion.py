"""The modifiers of a tree: growth and seasons, wind, and instanced foliage."""

import math
from typing import Any

import bpy

from ...core.spec.settings import DEGREES, Number
from .formulas import Value, attribute, moved, only_if, position, storing, vector, without
from .motion import Motion
from .nodes import Graph, output

AS_GROWN = 0.3  # the season in which a tree looks as its settings say
_SHARED = "nervure_scene_wind"
WEATHER = {
    "wind": (Number("Wind", "Its strength. 1 is a fresh breeze", 0, 3), 0.0),
    "direction": (Number("Direction", "Where it blows to, from the world's X axis", -360, 360, DEGREES), 0.0),
    "gusts": (Number("Gusts", "How much its strength varies", 0, 1), 0.5),
    "loop": (Number("Loop", "The motion repeats after this many seconds. 0 never repeats", 0, 3600), 0.0),
}


def _vector(graph: Graph, name: str) -> Value:
    return attribute(graph, name, "FLOAT_VECTOR")


def _life(graph: Graph, geometry: Any, growth: Value, season: Value, viewport_leaves: Value) -> Any:
    start, birth, done = _vector(graph, "times").xyz()
    organ, shed = attribute(graph, "organ"), attribute(graph, "shed")
    is_organ, falls = organ > 0, shed > 0
    is_wood, is_born = 1 - is_organ, growth > birth
    # Tips multiply about as the square of the time, and by the pipe model the radius is about the root of their number.
    thickness = 0.02 + 0.98 * growth.ramp(birth, done)
    early = growth.ramp(start, start + 0.02) * growth.ramp(start + 0.2, start + 0.14) * (1 - is_born)
    budding = 1 - falls * 0.85 * season.ramp(AS_GROWN - 0.05, 0)
    size = is_wood * thickness + is_organ * (growth.ramp(birth, done) + early) * budding
    back = is_wood * (1 - growth.ramp(start, birth + 1e-6)) + is_organ * (1 - is_born)
    shaped = moved(
        graph, geometry, position(graph) - _vector(graph, "offset") * (1 - size) - _vector(graph, "segment") * back
    )
    shaped = storing(graph, shaped, "shrunk", 1 - size)
    shaped = storing(graph, shaped, "calm", growth.ramp(1, 0.75))
    shaped = storing(
        graph,
        shaped,
        "turned",
        falls * (season.ramp(shed - 0.42, shed - 0.18, smooth=True) - season.ramp(AS_GROWN, 0.1)),
    )
    thinned = Value(graph, graph.add("GeometryNodeIsViewport")) * (viewport_leaves < 1)
    gone = (
        is_wood * (start > growth)
        + is_organ * (size < 1e-4)
        + falls * (season > shed)
        + thinned * (organ > viewport_leaves)
    )
    is_changed = (growth < 1) + ((season - AS_GROWN).math("ABSOLUTE") > 1e-4) + thinned
    return only_if(graph, is_changed, without(graph, shaped, gone), geometry)


def scene_wind() -> Any:
    """The node group that holds the wind of all trees, if there is one yet. Each value is a node named as in WEATHER."""
    return next((group for group in bpy.data.node_groups if _SHARED in group and not group.library), None)


def _new_scene_wind() -> Any:
    group: Any = bpy.data.node_groups.new("Nervure Scene Wind", "GeometryNodeTree")
    group[_SHARED], graph, values = True, Graph(group), {}
    for index, (name, (setting, default)) in enumerate(WEATHER.items()):
        group.interface.new_socket(setting.label, in_out="OUTPUT", socket_type="NodeSocketFloat")
        values[index] = graph.add("ShaderNodeValue", name=name, label=setting.label)
        values[index].outputs[0].default_value = default
    graph.add("NodeGroupOutput", dict(values.items()))
    graph.arrange()
    return group


def _wind(graph: Graph, geometry: Any, wind: Value, direction: Value, gusts: Value, loop: Value, follow: Value) -> Any:
    shared = [
        Value(graph, each)
        for each in graph.add("GeometryNodeGroup", node_tree=scene_wind() or _new_scene_wind()).outputs
    ]
    shared[1] *= math.pi / 180
    follows = (follow > 0) * (shared[0] > 0)
    wind += follow * shared[0]
    direction, gusts, loop = (
        own + follows * (other - own) for own, other in zip((direction, gusts, loop), shared[1:], strict=True)
    )

    place = graph.add("GeometryNodeObjectInfo", {0: graph.add("GeometryNodeSelfObject")})
    x, y, _ = Value(graph, output(place, "Location")).xyz()
    unturn = graph.add("FunctionNodeInvertRotation", {0: output(place, "Rotation")})
    ahead, aside = (
        Value(graph, graph.add("FunctionNodeRotateVector", {0: vector(graph, a, b, 0), 1: unturn}))
        for a, b in ((direction.cos(), direction.sin()), (0 - direction.sin(), direction.cos()))
    )
    seconds = (
        Value(graph, output(graph.add("GeometryNodeInputSceneTime"), "Seconds"))
        - (x * direction.cos() + y * direction.sin()) / 9
    )

    def wave(hertz: float, shift: float = 0) -> Value:
        """In a loop, each rate is rounded to whole cycles."""
        rate = hertz + (loop > 0) * ((loop * hertz).math("ROUND").math("MAXIMUM", 1) / loop - hertz)
        return ((seconds * rate).math("FRACT") * math.tau + shift).sin()

    force = wind * (1 + gusts * (0.55 * wave(0.083) + 0.35 * wave(0.197, 1)))

    def swing(hertz: float, size: float, shift: float) -> Value:
        """The way that a part with a phase of `shift` is moved now."""
        lift = vector(graph, 0, 0, 0.55 * wave(1.19 * hertz, shift + 2))
        return (ahead * wave(hertz, shift) + aside * (0.5 * wave(0.77 * hertz, shift + 1)) + lift) * (force * size)

    def mixed(name: str, columns: list[Any]) -> Value:
        """The attribute's three numbers weigh three vectors that are the same for all points, which is quick."""
        cells = {
            4 * at + row: value for at, column in enumerate(columns) if column for row, value in enumerate(column.xyz())
        }
        matrix = graph.add("FunctionNodeCombineMatrix", dict.fromkeys((0, 5, 10), 0) | cells)  # type: ignore[arg-type]
        return Value(graph, graph.add("FunctionNodeTransformDirection", {0: _vector(graph, name), 1: matrix}))

    quarter, height = math.pi / 2, position(graph).xyz()[2].math("MAXIMUM", 0)
    bend = (ahead * (0.6 + 0.4 * wave(0.27)) + aside * (0.18 * wave(0.21, 1))) * (force * 0.022)
    branches = mixed("sway_limbs", [None, swing(0.52, 0.028, 0), swing(0.52, 0.028, quarter)])
    branches += mixed("sway_twigs", [swing(1.15, 0.06, 0), swing(1.15, 0.06, quarter), None])
    branches += mixed("flutter", [swing(3.3, 0.2, 0), swing(3.3, 0.2, quarter), None])
    offset = bend * (height * height * _vector(graph, "sway_limbs").xyz()[0]) + branches * (
        1 - attribute(graph, "calm")
    )
    return only_if(
        graph, wind > 0, graph.add("GeometryNodeSetPosition", {"Geometry": geometry, "Offset": offset}), geometry
    )


def _instances(graph: Graph, geometry: Any) -> Any:
    size, turn = attribute(graph, "instance_size"), _vector(graph, "instance_turn")
    model = graph.add(
        "GeometryNodeSeparateGeometry", {"Geometry": geometry, "Selection": attribute(graph, "prototype")}
    )
    points = graph.add("GeometryNodeSeparateGeometry", {"Geometry": model.outputs[1], "Selection": size > 0})
    angle = output(graph.add("ShaderNodeVectorMath", {0: turn}, operation="LENGTH"), "Value")
    inputs: dict[str | int, Any] = {
        "Points": points, "Instance": model, "Scale": size * (1 - attribute(graph, "shrunk")),
        "Rotation": graph.add("FunctionNodeAxisAngleToRotation", {0: turn, 1: angle}),
    }  # fmt: skip
    instances = graph.add("GeometryNodeInstanceOnPoints", inputs)
    both = graph.add("GeometryNodeJoinGeometry", {0: instances})
    graph.connect(points.outputs[1], both, 0)
    return both


LIFE = Motion(
    "Nervure Growth and Season",
    {
        "growth": (Number("Growth", "From a seedling at 0 to the finished tree at 1", 0, 1), 1),
        "season": (Number("Season", "0 is buds, 0.3 the tree as it is set, 0.7 autumn, and 1 bare", 0, 1), AS_GROWN),
        "viewport_leaves": (
            Number("Viewport leaves", "The share of the leaves that the viewport shows. Renders show all", 0, 1),
            1,
        ),
    },
    _life,
)
WIND = Motion(
    "Nervure Wind", WEATHER | {"follow": (Number("Follow scene", "How much of the scene's wind this tree takes", 0, 1), 1)}, _wind,
    rank=1, on_demand=True,
)  # fmt: skip
INSTANCES = Motion("Nervure Instances", {}, _instances, rank=2, on_demand=True)
