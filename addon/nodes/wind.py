"""Sways a tree: the trunk bends, and limbs, twigs and leaves swing at rates of their own.

Triples are along the wind, across it, and up. Sizes are for a wind of 1.
"""

import functools
import math
from typing import Any

from ...core.plant.finished import ON_CARD
from ...core.spec.settings import Number
from .applied import applied_transform, hand_on
from .formulas import (
    Transform,
    Value,
    attribute,
    function,
    has_attribute,
    move_by,
    only_if,
    own_transform,
    position,
    sample,
    store_attribute,
    vector,
    vector_attribute,
)
from .graph import Graph
from .modifier import Modifier
from .weather import WEATHER, breeze_at, scene_weather, wave_function

_SWING_SHAPE = (1, 0.5, 0.55)
_FLUTTER_SHAPE = (0.55, 0.15, 1)  # across a shoot, along it, and out of its plane
_BREEZE = "breeze"  # the attribute that hands the clock and the force on to the shoots
_SWING_RATES = (1, 0.77, 1.19)  # no simple ratios, so that a branch draws no fixed figure
# By attribute: the hertz, and the swing for each metre of its weights.
_SWINGS = {"sway_limbs": (0.52, 0.028), "sway_twigs": (1.15, 0.06), "flutter": (3.3, 0.2)}


def _sway(waves: Any, graph: Graph, weights: Value, clock: Value, hertz: Value, turn: Value, size: Value) -> Value:
    """The last two `weights` are a cosine and a sine, which weigh two swings a quarter apart.

    The swings are the same for all points, so the work for each point is one product with a matrix.
    """
    cells: dict[int, Any] = {0: 0}
    for column, shift in ((1, 0), (2, math.pi / 2)):
        swing = waves(graph, clock, hertz * _SWING_RATES, (shift, shift + 1, shift + 2)) * size
        cells |= dict(enumerate(swing.rotate(turn).xyz(), start=4 * column))
    matrix = graph.add("FunctionNodeCombineMatrix", cells)
    return Transform(graph, matrix).direction(weights)


def _sway_function(waves: Any) -> Any:
    inputs = {"weights": "Vector", "clock": "Vector", "hertz": "Float", "turn": "Float", "size": "Vector"}
    return function("Sway", functools.partial(_sway, waves), **inputs)


def _add_scene_wind(graph: Graph, own: list[Value], follow: Value) -> list[Value]:
    """Where the scene's wind blows, it adds to the strength, and sets the direction, the gusts and the loop."""
    strength, *shared = scene_weather(graph)
    strength *= follow
    others = vector(graph, *own[1:])
    return [own[0] + strength, *(others + (vector(graph, *shared) - others) * (strength > 0)).xyz()]


def _build(graph: Graph, geometry: Any, follow: Value, bend: Value, **own: Value) -> Any:
    waves = wave_function()
    sway = _sway_function(waves)
    weather = _add_scene_wind(graph, [own[name] for name in WEATHER], follow)
    applied = applied_transform(graph, geometry)
    breeze = breeze_at(graph, waves, weather, (0, 0, 0), own_transform(graph) @ applied)

    height = applied.inverse().point(position(graph)).xyz()[2].math("MAXIMUM", 0)
    per_tree_height = vector_attribute(graph, "sway_limbs").xyz()[0]
    trunk = breeze.bend * bend * (height * height * per_tree_height)
    size = breeze.force * _SWING_SHAPE
    limbs, twigs, leaves = (
        sway(graph, vector_attribute(graph, name), breeze.clock, hertz, breeze.turn, size * swing)
        for name, (hertz, swing) in _SWINGS.items()
    )
    offset = trunk + (limbs + twigs + leaves) * (1 - attribute(graph, "calm"))
    moved = hand_on(graph, move_by(graph, geometry, applied.direction(offset)), applied)
    seconds, loop, _ = breeze.clock.xyz()
    noted = store_attribute(graph, moved, _BREEZE, vector(graph, seconds, loop, breeze.force), data_type="FLOAT_VECTOR")
    moved = only_if(graph, has_attribute(graph, geometry, ON_CARD), noted, moved)
    return only_if(graph, weather[0] > 0, moved, geometry)


def flutter(graph: Graph, tree: Any, weights: Value) -> Value:
    """How far the leaves of a tree's shoots move, in the wind that this modifier has given that tree."""
    seconds, loop, force = sample(graph, tree, vector_attribute(graph, _BREEZE)).xyz()
    hertz, swing = _SWINGS["flutter"]
    clock = vector(graph, seconds, loop, 0)
    return _sway_function(wave_function())(graph, weights, clock, hertz, 0, force * _FLUTTER_SHAPE * swing)


_CONTROLS = {
    "follow": (Number("Follow scene", "How much of the scene's wind this tree takes", 0, 1), 1.0),
    "bend": (Number("Trunk sway", "How far the trunk bends. A forest sets 0, and leans each tree itself", 0, 1), 1.0),
}
WIND = Modifier("Nervure Wind", WEATHER | _CONTROLS, _build, version=4, rank=1, on_demand=True)
