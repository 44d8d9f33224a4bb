"""The modifiers of a tree: growth and seasons, wind, and instanced foliage."""

import math
from typing import Any

import bpy

from ...core.spec.settings import DEGREES, Number
from .formulas import Value, attribute, delete_points, function, move_to, only_if, position, store_attribute, vector
from .graph import Graph, output
from .modifier import Modifier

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
    shaped = move_to(
        graph, geometry, position(graph) - _vector(graph, "offset") * (1 - size) - _vector(graph, "segment") * back
    )
    shaped = store_attribute(graph, shaped, "shrunk", 1 - size)
    shaped = store_attribute(graph, shaped, "calm", growth.ramp(1, 0.75))
    shaped = store_attribute(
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
    return only_if(graph, is_changed, delete_points(graph, shaped, gone), geometry)


def scene_wind() -> Any:
    """The node group that holds the wind of all trees, if there is one yet.

    Each value is a node named as in WEATHER.
    """
    return next((group for group in bpy.data.node_groups if group.get(_SHARED) and not group.library), None)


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


def _waves(graph: Graph, clock: Value, hertz: Value, shifts: Value) -> Value:
    """Three at once. `clock` holds the seconds and the loop, in which each rate is rounded to whole cycles."""
    seconds, loop, _ = clock.xyz()
    cycles = (hertz * loop + 0.5).math("FLOOR").math("MAXIMUM", 1)
    return (((hertz + (cycles / loop - hertz) * (loop > 0)) * seconds).math("FRACTION") * math.tau + shifts).sin()


def _swaying(waves: Any) -> Any:
    def sway(graph: Graph, weights: Value, clock: Value, hertz: Value, turn: Value, size: Value) -> Value:
        """The last two `weights` are a cosine and a sine, which weigh two swings a quarter apart.

        The swings are the same for all points, so the work for each point is one product with a matrix.
        """
        cells: dict[str | int, Any] = {0: 0}
        for column, shift in ((4, 0), (8, math.pi / 2)):
            swing = waves(graph, clock, hertz * (1, 0.77, 1.19), (shift, shift + 1, shift + 2)) * size
            cells |= dict(enumerate(swing.rotate(turn).xyz(), column))
        return Value(
            graph,
            graph.add("FunctionNodeTransformDirection", {0: weights, 1: graph.add("FunctionNodeCombineMatrix", cells)}),
        )

    return function("Sway", sway, weights="Vector", clock="Vector", hertz="Float", turn="Float", size="Vector")


def _wind(graph: Graph, geometry: Any, wind: Value, direction: Value, gusts: Value, loop: Value, follow: Value) -> Any:
    waves = function("Waves", _waves, clock="Vector", hertz="Vector", shifts="Vector")
    sway = _swaying(waves)
    strength, *others = (
        Value(graph, each)
        for each in graph.add("GeometryNodeGroup", node_tree=scene_wind() or _new_scene_wind()).outputs
    )
    own = vector(graph, direction, gusts, loop)
    shared = vector(graph, *others) * (math.pi / 180, 1, 1)
    strength *= follow
    direction, gusts, loop = (own + (shared - own) * (strength > 0)).xyz()
    wind += strength

    place = graph.add("GeometryNodeObjectInfo", {0: graph.add("GeometryNodeSelfObject")})
    turn = direction - Value(graph, graph.add("ShaderNodeSeparateXYZ", {0: output(place, "Rotation")}).outputs[2])
    # A gust reaches the trees downwind later.
    downwind = Value(graph, output(place, "Location")).rotate(0 - direction).xyz()[0]
    clock = vector(
        graph, Value(graph, output(graph.add("GeometryNodeInputSceneTime"), "Seconds")) - downwind / 9, loop, 0
    )
    force = wind * (
        1 + gusts * waves(graph, clock, (0.083, 0.197, 0.41), (0, 1, 2)).math("DOT_PRODUCT", (0.5, 0.3, 0.15))
    )

    limbs = _vector(graph, "sway_limbs")
    height = position(graph).xyz()[2].math("MAXIMUM", 0)
    bend = ((waves(graph, clock, (0.27, 0.21, 0), (0, 1, 0)) * (0.009, 0.004, 0) + (0.013, 0, 0)) * force).rotate(turn)
    size = force * (1, 0.5, 0.55)
    branches = sway(graph, limbs, clock, 0.52, turn, size * 0.028)
    for name, hertz, share in (("sway_twigs", 1.15, 0.06), ("flutter", 3.3, 0.2)):
        branches += sway(graph, _vector(graph, name), clock, hertz, turn, size * share)
    offset = bend * (height * height * limbs.xyz()[0]) + branches * (1 - attribute(graph, "calm"))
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


LIFE = Modifier(
    "Nervure Growth and Season",
    {
        "growth": (Number("Growth", "From a seedling at 0 to the finished tree at 1", 0, 1), 1),
        "season": (Number("Season", "0 is buds, 0.3 the tree as it is set, 0.7 autumn, and 1 bare", 0, 1), AS_GROWN),
        "viewport_leaves": (
            Number("In viewport", "The share of the leaves that the viewport shows. Renders show all", 0, 1),
            1,
        ),
    },
    _life,
)
WIND = Modifier(
    "Nervure Wind",
    WEATHER | {"follow": (Number("Follow scene", "How much of the scene's wind this tree takes", 0, 1), 1)},
    _wind,
    rank=1,
    on_demand=True,
)
INSTANCES = Modifier("Nervure Instances", {}, _instances, rank=2, on_demand=True)
