"""The shaders of leaves, and of the cards that show them."""

from dataclasses import dataclass
from typing import Any

from ....core.imaging.shading import AUTUMN_GAIN, AUTUMN_HUE_SHIFT
from ....core.plant.finished import FROM_ABOVE, SINCE_GROWN
from ....core.plant.seasons import (
    AS_GROWN,
    AUTUMN_HUES,
    AUTUMN_VALUE,
    BROWN,
    FRESH_UNTIL,
    HALF_A_LEVEL,
    LATEST_FALL,
    MIDDLE_HUE,
    TURNING,
    YELLOW,
)
from ..formulas import Value
from ..graph import Graph, output
from .parts import add_map, add_output, add_render_outputs, any_attribute, backfacing, own_attribute, principled, shift

_CARD_ROUGHNESS = 0.7
_CARD_GLOSS = {"Specular IOR Level": 0.12}  # a whole card would shine where only a few of its leaves do
_UNDERSIDE_ROUGHNESS = 0.25  # more than the upper side's
_LEAF_SPECULAR = 0.35
_DEFAULT_BOUNCES = 8  # Cycles' limit of transparent bounces

# Inputs of the Hue/Saturation node, where a hue of 0.5 and a value of 1 change nothing.
_GLOW = {"Hue": 0.49, "Saturation": 1.1, "Value": 2.2}  # of light that has passed through a leaf
_AUTUMN = {"Hue": 0.5 + AUTUMN_HUE_SHIFT, "Value": AUTUMN_GAIN}  # of a user's image
_TINT_HUE = -0.03
_TINT_VALUE = 0.5
_SPRING_GREEN = (0.11, 0.19, 0.01, 1)  # is added to a fresh leaf
_LEAST_BLOCKED = 0.35  # of the light from behind, by a black leaf; a white one blocks all

# Of the leaves on shoots.
_TURNING_LAG = 0.7  # of the last leaf of a shoot behind the first, beside the time that one takes to turn
_YELLOWING = 0.3  # halfway to autumn
_SICKLY_WEAR = (0.45, 1.3)  # from where a whole leaf begins to yellow
_AUTUMN_WEAR = 0.45
_YELLOW_DAMAGE = (0.12, 0.6)
_MOST_YELLOW = 0.6  # around a spot
_BROWN_DAMAGE = (0.36, 0.46)
_YELLOW = (*YELLOW, 1)
_BROWN = (*BROWN, 1)
_BROWN_GLOW = (0.07, 0.035, 0.005, 1)
_SCATTERED_GLOSS = (0.03, 0.03, 0.03, 1)  # what a matte leaf reflects in place of its gloss


def foliage(graph: Graph) -> None:
    leaf = _leaf_maps(graph)
    color, glow = _in_season(graph, leaf.color, add_map(graph, "translucency"), add_map(graph, "color_autumn"))
    _add_leaf_for_renders(graph, color, glow, leaf.alpha, leaf.finish)


def cards(graph: Graph) -> None:
    """Each pixel of its timing says when the leaf there opens, turns and falls."""
    image = add_map(graph, "color")
    finish = {"Roughness": _CARD_ROUGHNESS}
    _add_leaf_for_exporters(graph, image, finish)
    season = own_attribute(graph, SINCE_GROWN) + AS_GROWN
    opens, turns, falls = Value(graph, add_map(graph, "timing")).xyz()
    autumn = season.ramp(turns - TURNING, turns + TURNING, smooth=True)
    turned = (falls < LATEST_FALL + HALF_A_LEVEL) * (autumn - season.ramp(AS_GROWN, FRESH_UNTIL))
    color, glow = _in_season(graph, image, shift(graph, image, _GLOW), add_map(graph, "color_autumn"), turned)
    alpha = Value(graph, output(image, "Alpha")) * (1 - (season < opens)) * (1 - (season > falls + HALF_A_LEVEL))
    alpha *= 1 - own_attribute(graph, FROM_ABOVE) * backfacing(graph)
    _add_cards_for_renders(graph, _leaf_surface(graph, color, glow, finish | _CARD_GLOSS), alpha)


def first_cards(graph: Graph) -> None:
    """As the first release built it, node for node."""
    image = add_map(graph, "color")
    finish = {"Roughness": _CARD_ROUGHNESS}
    _add_leaf_for_exporters(graph, image, finish)
    color, glow = _in_season(graph, image, shift(graph, image, _GLOW), add_map(graph, "color_autumn"))
    _add_leaf_for_renders(graph, color, glow, output(image, "Alpha"), finish)


def living_leaf(graph: Graph) -> None:
    """It is opaque, since its mesh has its outline. Each leaf of a shoot turns and wears in its own time."""
    leaf = _leaf_maps(graph, is_opaque=True)
    turned = any_attribute(graph, "turned")
    lag = own_attribute(graph, "organ")
    autumn = (turned * (1 + _TURNING_LAG) - lag * _TURNING_LAG).ramp(0, 1)
    by_leaf = {"Hue": 0.5 + AUTUMN_HUES * (lag - MIDDLE_HUE), "Value": AUTUMN_VALUE}
    autumn_color = shift(graph, add_map(graph, "color_autumn"), by_leaf)
    wear = own_attribute(graph, "wear") + _AUTUMN_WEAR * autumn
    yellowing = _YELLOWING * (4 * autumn * (1 - autumn) + wear.ramp(*_SICKLY_WEAR) * (1 - autumn))
    damage = Value(graph, add_map(graph, "wear")).xyz()[0] * wear.ramp(0, 1).math("POWER", 0.5)

    def in_season(summer: Any, in_autumn: Any) -> Any:
        return graph.mix(autumn, graph.mix(0 - turned, summer, _SPRING_GREEN, "ADD"), in_autumn)

    def worn(whole: Any, withered: tuple[float, ...]) -> Any:
        turning = graph.mix(damage.ramp(*_YELLOW_DAMAGE) * _MOST_YELLOW + yellowing, whole, _YELLOW)
        return graph.mix(damage.ramp(*_BROWN_DAMAGE), turning, withered)

    seen = worn(in_season(leaf.color, autumn_color), _BROWN)
    glow = in_season(add_map(graph, "translucency"), shift(graph, autumn_color, _GLOW))
    in_full = _leaf_surface(graph, seen, worn(glow, _BROWN_GLOW), leaf.finish)
    # Scattered light shows no gloss, veins or spots, and Cycles skips all that a ray's own shader does not read.
    plain = _matte_leaf(graph, in_season(leaf.top, autumn_color), glow)
    is_scattered = output(graph.add("ShaderNodeLightPath"), "Is Diffuse Ray")
    add_render_outputs(graph, graph.add("ShaderNodeMixShader", {0: is_scattered, 1: in_full, 2: plain}))


def shoot_card(graph: Graph) -> None:
    """Its season is in its picture."""
    image = add_map(graph, "color")
    finish = {"Roughness": _CARD_ROUGHNESS}
    _add_leaf_for_exporters(graph, image, finish)
    _add_leaf_for_renders(graph, image, shift(graph, image, _GLOW), output(image, "Alpha"), finish)


def own_leaf(graph: Graph) -> None:
    image = add_map(graph, "color", extension="EXTEND")
    _add_leaf_for_exporters(graph, image, {})
    autumn = shift(graph, image, _AUTUMN)
    color, glow = _in_season(graph, image, shift(graph, image, _GLOW), autumn)
    _add_leaf_for_renders(graph, color, glow, output(image, "Alpha"), {})


def aging_leaf(graph: Graph) -> None:
    """A vein that is not yet born takes the colour of the blade, and tissue that is not is cut away."""
    leaf = _leaf_maps(graph)
    translucency = add_map(graph, "translucency")
    age = 1 - own_attribute(graph, "youth")
    vein_birth, tissue_birth, is_vein = Value(graph, add_map(graph, "age", extension="EXTEND")).xyz()
    is_unborn = vein_birth > age
    graph.connect(1 - is_unborn, leaf.finish["Normal"], "Strength")
    color = graph.mix(is_unborn * is_vein, leaf.color, add_map(graph, "color_bare"))
    glow = graph.mix(is_unborn * is_vein, translucency, add_map(graph, "translucency_bare"))
    _add_leaf_for_renders(graph, color, glow, (1 - (tissue_birth > age)) * Value(graph, leaf.alpha), leaf.finish)


@dataclass(frozen=True)
class _LeafMaps:
    color: Any  # of the side that is seen
    top: Any  # the colour of the upper side
    alpha: Any
    finish: dict[str, Any]


def _leaf_maps(graph: Graph, is_opaque: bool = False) -> _LeafMaps:
    color = add_map(graph, "color", extension="EXTEND")
    roughness = add_map(graph, "roughness")
    normal = graph.add("ShaderNodeNormalMap", {"Color": add_map(graph, "normal")})
    _add_leaf_for_exporters(graph, color, {"Roughness": roughness, "Normal": normal}, is_opaque)
    is_back = backfacing(graph)
    sides = graph.mix(is_back, color, add_map(graph, "underside"))
    finish = {"Roughness": graph.math("MULTIPLY_ADD", is_back, _UNDERSIDE_ROUGHNESS, roughness), "Normal": normal}
    return _LeafMaps(sides, color, output(color, "Alpha"), finish)


def _in_season(graph: Graph, color: Any, glow: Any, autumn: Any, turned: Value | None = None) -> tuple[Any, Any]:
    """`turned` is -1 in spring and 1 in autumn. Without it, the attribute of that name says so."""
    turned = turned or any_attribute(graph, "turned")
    color = graph.mix(0 - turned, color, _SPRING_GREEN, "ADD")
    glow = graph.mix(0 - turned, glow, _SPRING_GREEN, "ADD")
    return graph.mix(turned, color, autumn), graph.mix(turned, glow, shift(graph, autumn, _GLOW))


def _add_leaf_for_exporters(graph: Graph, color: Any, finish: dict[str, Any], is_opaque: bool = False) -> None:
    """Exporters read the first output, and understand only maps that go straight into one shader."""
    cut_out = {} if is_opaque else {"Alpha": graph.math("ROUND", output(color, "Alpha"))}
    add_output(graph, principled(graph, color, cut_out | finish), label="For export")


def _add_leaf_for_renders(graph: Graph, color: Any, glow: Any, alpha: Any, finish: dict[str, Any]) -> None:
    both = _leaf_surface(graph, color, glow, finish)
    is_solid = _is_last_bounce(graph).math("MAXIMUM", alpha)
    clear = graph.add("ShaderNodeBsdfTransparent")
    add_render_outputs(graph, graph.add("ShaderNodeMixShader", {0: is_solid, 1: clear, 2: both}))


def _add_cards_for_renders(graph: Graph, surface: Any, alpha: Value) -> None:
    """A card is mostly clear, so it must not turn opaque at Cycles' limit of transparent bounces.

    There it becomes glass that bends no light, which counts against another limit.
    """
    clear = graph.add("ShaderNodeBsdfTransparent")
    glass = graph.add("ShaderNodeBsdfRefraction", {"Color": (1, 1, 1, 1), "Roughness": 0, "IOR": 1})
    in_cycles = graph.add("ShaderNodeMixShader", {0: _is_last_bounce(graph), 1: clear, 2: glass})
    for engine, gaps in (("CYCLES", in_cycles), ("EEVEE", clear)):
        mixed = graph.add("ShaderNodeMixShader", {0: alpha, 1: gaps, 2: surface})
        add_output(graph, mixed, target=engine, label=f"For {engine.title()}")


def _leaf_surface(graph: Graph, color: Any, glow: Any, finish: dict[str, Any]) -> Any:
    tint = any_attribute(graph, "tint")
    by_tint = {
        "Hue": graph.math("MULTIPLY_ADD", tint, _TINT_HUE, 0.5),
        "Value": graph.math("MULTIPLY_ADD", tint, _TINT_VALUE, 1),
    }
    color = shift(graph, color, by_tint)
    glow = shift(graph, glow, by_tint)
    surface = principled(graph, color, {"Specular IOR Level": _LEAF_SPECULAR, **finish})
    return _translucent(graph, surface, color, glow)


def _matte_leaf(graph: Graph, color: Any, glow: Any) -> Any:
    with_gloss = graph.mix(1, color, _SCATTERED_GLOSS, "ADD")
    return _translucent(graph, graph.add("ShaderNodeBsdfDiffuse", {"Color": with_gloss}), color, glow)


def _translucent(graph: Graph, surface: Any, color: Any, glow: Any) -> Any:
    """Only the light that is not reflected can pass through, which keeps a white petal from shining."""
    blocked = graph.math("MULTIPLY_ADD", color, 1 - _LEAST_BLOCKED, _LEAST_BLOCKED)
    passing = graph.add("ShaderNodeBsdfTranslucent", {"Color": graph.mix(blocked, glow, (0, 0, 0, 1))})
    return graph.add("ShaderNodeAddShader", {0: surface, 1: passing})


def _is_last_bounce(graph: Graph) -> Value:
    """Cycles ends a ray in black at its limit of transparent bounces, so the last leaf before that must be opaque."""
    setting = {"attribute_name": "cycles.transparent_max_bounces", "attribute_type": "VIEW_LAYER"}
    limit = Value(graph, output(graph.add("ShaderNodeAttribute", None, **setting), "Fac"))
    last = limit.math("MAXIMUM", _DEFAULT_BOUNCES) - 1.5
    return Value(graph, output(graph.add("ShaderNodeLightPath"), "Transparent Depth")) > last
