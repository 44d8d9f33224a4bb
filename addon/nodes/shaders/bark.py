"""The shader of bark at all its ages, with its relief, moss and lichen. It follows core/plant/bark_ages.py."""

from typing import Any

from ....core.plant import bark_ages as ages
from ..formulas import Value
from ..graph import Graph, output
from .parts import add_map, add_output, add_render_outputs, any_attribute, own_attribute, principled, shift

_SPECULAR = 0.15
_STAIN_VALUE = 0.95  # how much paler or darker the deepest stain is
_EVEN_STAIN = 0.4  # the rest of it follows a grain, or it would look airbrushed
_TWIG_NOISE = {"Scale": 55, "Detail": 2, "Roughness": 0.8}
_TWIG_BLOTCHES = 3.6
_TWIG_RELIEF = 0.005  # metres
_TWIG_ROUGHNESS = 0.8
_ONLY_TWIG = 0.85  # the youth from which nothing of older bark shows
_WRINKLES = 24  # radians across a collar
_WRINKLE_WANDER = 9
_WRINKLE_HEIGHT = 0.9  # times the relief of a twig
_WRINKLE_SHADE = 0.35
_CALM_COLLAR = 0.3
_INTERLOCKING = 1.6  # a collar's share of its host's bark, from 0 to 1, counts as this much height
_MIDDLE_HEIGHT = 0.6  # of the relief, which stays where the mesh is
_FIRST_YOUNG_SMOOTHING = 0.9


def bark(graph: Graph) -> None:
    # A tree that is shown before it has grown has the bark of younger wood.
    youth = any_attribute(graph, "youth")
    youth += (1 - youth) * own_attribute(graph, "shrunk").math("POWER", 2)
    twigs = add_map(graph, "color_twigs")
    # A twig is too narrow for maps to show. Blotches, scars and pores come from its place instead.
    in_object = output(graph.add("ShaderNodeTexCoord"), "Object")
    blotches = Value(graph, graph.add("ShaderNodeTexNoise", {"Vector": in_object, **_TWIG_NOISE}))
    is_thin = youth.ramp(0, 1)
    stain = own_attribute(graph, "tint") + is_thin * is_thin * _TWIG_BLOTCHES * (blotches - 0.5)
    staining = _STAIN_VALUE * stain

    place, height, on_collar = _own_or_bearers(graph)
    color, grain, finish = _aged(graph, place, youth, twigs)
    # The bark of a collar is pressed into wrinkles around it, most of all where it is rough.
    pressure = on_collar * (1 - on_collar) * (_CALM_COLLAR - youth.math("MINIMUM", 0)) * 4
    wrinkles = (on_collar * _WRINKLES + blotches * _WRINKLE_WANDER).sin() * pressure
    bumps = {"Height": blotches * is_thin + _WRINKLE_HEIGHT * wrinkles, "Distance": _TWIG_RELIEF}
    finish["Normal"] = graph.add("ShaderNodeBump", bumps | {"Normal": finish["Normal"]})
    staining_wood = staining * (_EVEN_STAIN + grain) + _WRINKLE_SHADE * wrinkles
    of_wood = principled(graph, shift(graph, color, {"Value": 1 + staining_wood}), finish)
    # Most rays that meet wood meet twigs, and a shader of their own spares them all the other maps.
    plain = {
        "Normal": graph.add("ShaderNodeBump", {"Height": blotches, "Distance": _TWIG_RELIEF}),
        "Roughness": _TWIG_ROUGHNESS,
        "Specular IOR Level": _SPECULAR,
    }
    of_twigs = principled(graph, shift(graph, twigs, {"Value": 1 + staining}), plain)
    surface = graph.add("ShaderNodeMixShader", {0: youth > _ONLY_TWIG, 1: of_wood, 2: of_twigs})

    relief = {"Height": height, "Midlevel": _MIDDLE_HEIGHT, "Scale": own_attribute(graph, ages.RAISED)}
    inputs = {"Surface": surface, "Displacement": graph.add("ShaderNodeDisplacement", relief)}
    for engine in ("CYCLES", "EEVEE"):
        graph.add("ShaderNodeOutputMaterial", inputs, target=engine, label=f"For {engine.title()}")


def _aged(graph: Graph, place: Value, youth: Value, twigs: Any) -> tuple[Any, Value, dict[str, Any]]:
    """The colour, a grain from 0 to 1, and the surface's other inputs. Exporters get the mature bark alone."""
    color, young, normal, roughness, ageing, cover = (
        add_map(graph, name, place) for name in ("color", "color_young", "normal", "roughness", "ageing", "cover")
    )
    opening, turning_old, old_shade = Value(graph, ageing).xyz()
    bare = own_attribute(graph, "bare")
    is_mature = _reached(youth.ramp(ages.YOUNG, 0), opening, ages.SOFT_AGE)
    strength = ages.YOUNG_RELIEF + (1 - ages.YOUNG_RELIEF) * is_mature
    bumps = graph.add("ShaderNodeNormalMap", {"Color": normal, "Strength": strength})
    finish = {"Normal": bumps, "Roughness": roughness, "Specular IOR Level": _SPECULAR}
    add_output(graph, principled(graph, color, finish), label="For export")

    aged = graph.mix(is_mature, graph.mix(youth.ramp(ages.YOUNG, _ONLY_TWIG), young, twigs), color)
    is_old = _reached(youth * -ages.OLDEST_SHARE, turning_old, ages.SOFT_FOOT)
    aged = graph.mix(is_old, aged, old_shade * old_shade, "MULTIPLY")
    return _covered(graph, aged, cover, bare), Value(graph, cover).xyz()[1], finish


def _own_or_bearers(graph: Graph) -> tuple[Value, Value, Value]:
    """The UV, the height, and the share of a collar's host. The two barks interlock there: the higher one shows."""
    own = Value(graph, output(graph.add("ShaderNodeTexCoord"), "UV"))
    bearers = Value(graph, output(graph.add("ShaderNodeAttribute", attribute_name=ages.BEARER_BARK), "Vector"))
    share = bearers.xyz()[2] - ages.HAS_BEARER
    # With any other interpolation, EEVEE's displacement never ends where Mesa renders without a graphics card.
    heights = (add_map(graph, "height", place, interpolation="Closest") for place in (own, bearers))
    own_height, its_height = (Value(graph, each).xyz()[0] for each in heights)
    shows = (its_height + _INTERLOCKING * (share - 0.5) > own_height) * (share > 0)
    return own + (bearers - own) * shows, own_height + (its_height - own_height) * shows, share.ramp(0, 1)


def _reached(amount: Value, thresholds: Value, softness: float) -> Value:
    return (amount * (1 + softness) - thresholds).ramp(0, softness, smooth=True)


def _covered(graph: Graph, color: Any, cover_map: Any, bare: Value) -> Any:
    lichens, mosses, shade = Value(graph, cover_map).xyz()
    cover = own_attribute(graph, "cover")
    color = graph.mix(_reached(bare, mosses, ages.SOFT_COVER), color, shade * ages.BARE_WOOD)
    color = graph.mix(_reached(cover * -1, lichens, ages.SOFT_COVER), color, shade * ages.LICHEN)
    return graph.mix(_reached(cover, mosses, ages.SOFT_COVER), color, shade * ages.MOSS)


def first_bark(graph: Graph) -> None:
    """As the first release built it, node for node."""
    color = add_map(graph, "color")
    roughness = add_map(graph, "roughness")
    youth = any_attribute(graph, "youth")
    relief = {"Color": add_map(graph, "normal"), "Strength": 1 - _FIRST_YOUNG_SMOOTHING * youth}
    finish = {
        "Normal": graph.add("ShaderNodeNormalMap", relief),
        "Roughness": roughness,
        "Specular IOR Level": _SPECULAR,
    }
    add_output(graph, principled(graph, color, finish), label="For export")
    add_render_outputs(graph, principled(graph, graph.mix(youth, color, add_map(graph, "color_twigs")), finish))
