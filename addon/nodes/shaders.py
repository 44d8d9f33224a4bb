"""The node trees of the materials.

Files store a material with its shader's name and version. Never change a name. Raise the version with each change to
the nodes: a material that the user has not edited is then built anew when its plant regrows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...core.imaging.shading import AUTUMN_GAIN, AUTUMN_HUE_SHIFT
from .formulas import Value
from .graph import Graph, output

MAP_NODE = "nervure_map_"  # and the name of the map: the name of the image node that shows it

_PLAIN_ROUGHNESS = 0.5
_SHEER_ROUGHNESS = 0.6
_CARD_ROUGHNESS = 0.7
_UNDERSIDE_ROUGHNESS = 0.25  # more than the upper side's
_BARK_SPECULAR = 0.15
_LEAF_SPECULAR = 0.35
_YOUNG_BARK_SMOOTHING = 0.9  # of the relief
_STAIN_VALUE = 0.95  # how much paler or darker the deepest stain is
_TWIG_NOISE = {"Scale": 55, "Detail": 3, "Roughness": 0.8}
_TWIG_BLOTCHES = 3.6
_TWIG_RELIEF = 0.005  # metres
_LICHEN = (0.24, 0.26, 0.2, 1)
_LICHEN_STAIN = (0.2, 1.3)  # from where it shows to where it would cover the bark

# Inputs of the Hue/Saturation node, where a hue of 0.5 and a value of 1 change nothing.
_GLOW = {"Hue": 0.49, "Saturation": 1.1, "Value": 2.2}  # of light that has passed through a leaf
_AUTUMN = {"Hue": 0.5 + AUTUMN_HUE_SHIFT, "Value": AUTUMN_GAIN}  # of a user's image
_TINT_HUE = -0.03
_TINT_VALUE = 0.5
_SPRING_GREEN = (0.11, 0.19, 0.01, 1)  # is added to a fresh leaf
_LEAST_BLOCKED = 0.35  # of the light from behind, by a black leaf; a white one blocks all
_TURNING_LAG = 0.7  # of the last leaf of a shoot behind the first, beside the time that one takes to turn
_AUTUMN_HUES = 0.05  # the range of hues on one shoot
_AUTUMN_VALUE = 0.68  # of the colour in the settings, since as much again passes through
_YELLOWING = 0.3  # halfway to autumn
_SICKLY_WEAR = (0.45, 1.3)  # from where a whole leaf begins to yellow
_AUTUMN_WEAR = 0.45
_YELLOW_DAMAGE = (0.12, 0.6)
_BROWN_DAMAGE = (0.36, 0.46)
_YELLOW = (0.26, 0.24, 0.025, 1)
_BROWN = (0.075, 0.048, 0.016, 1)
_BROWN_GLOW = (0.07, 0.035, 0.005, 1)
_DEFAULT_BOUNCES = 8  # Cycles' limit of transparent bounces
_CARD_BOUNCES = 128


@dataclass(frozen=True)
class Shader:
    build: Callable[[Graph], None]
    version: int
    is_sheer: bool = False  # its alpha blends, and does not cut out
    transparent_bounces: int = 0  # the limit that Cycles must have at least


def _plain(graph: Graph) -> None:
    _add_output(graph, _principled(graph, _map(graph, "color"), {"Roughness": _PLAIN_ROUGHNESS}))


def _see_through(graph: Graph) -> None:
    color = _map(graph, "color")
    _add_output(graph, _principled(graph, color, {"Alpha": output(color, "Alpha"), "Roughness": _SHEER_ROUGHNESS}))


def _one_sided(graph: Graph) -> None:
    """For lettering, which would read backward from behind."""
    is_front = 1 - _is_back(graph)
    _add_output(graph, _principled(graph, _map(graph, "color"), {"Alpha": is_front, "Specular IOR Level": 0}))


def _bark(graph: Graph) -> None:
    color = _map(graph, "color")
    roughness = _map(graph, "roughness")
    youth = _attribute(graph, "youth")
    relief = {"Color": _map(graph, "normal"), "Strength": 1 - _YOUNG_BARK_SMOOTHING * youth}
    normal = graph.add("ShaderNodeNormalMap", relief)
    finish = {"Normal": normal, "Roughness": roughness, "Specular IOR Level": _BARK_SPECULAR}
    _add_output(graph, _principled(graph, color, finish), label="For export")
    # Young bark is too narrow for its maps to show. Blotches, scars and pores come from its place instead.
    place = output(graph.add("ShaderNodeTexCoord"), "Object")
    blotches = Value(graph, graph.add("ShaderNodeTexNoise", {"Vector": place, **_TWIG_NOISE}))
    bump = {"Height": blotches, "Strength": youth, "Distance": _TWIG_RELIEF, "Normal": normal}
    finish = finish | {"Normal": graph.add("ShaderNodeBump", bump)}
    stain = _attribute(graph, "stain") + youth * _TWIG_BLOTCHES * (blotches - 0.5)
    stained = _shift(graph, graph.mix(youth, color, _map(graph, "color_twigs")), {"Value": 1 + _STAIN_VALUE * stain})
    _add_render_outputs(graph, _principled(graph, graph.mix(stain.ramp(*_LICHEN_STAIN), stained, _LICHEN), finish))


def _foliage(graph: Graph) -> None:
    leaf = _leaf_maps(graph)
    color, glow = _in_season(graph, leaf.color, leaf.glow, _map(graph, "color_autumn"))
    _add_leaf_for_renders(graph, color, glow, leaf.alpha, leaf.finish)


def _cards(graph: Graph) -> None:
    image = _map(graph, "color")
    finish = {"Roughness": _CARD_ROUGHNESS}
    _add_leaf_for_exporters(graph, image, finish)
    color, glow = _in_season(graph, image, _shift(graph, image, _GLOW), _map(graph, "color_autumn"))
    _add_leaf_for_renders(graph, color, glow, output(image, "Alpha"), finish)


def _living_leaf(graph: Graph) -> None:
    """It is opaque, since its mesh has its outline. Each leaf of a shoot turns and wears in its own time."""
    color = _map(graph, "color", extension="EXTEND")
    roughness = _map(graph, "roughness")
    normal = graph.add("ShaderNodeNormalMap", {"Color": _map(graph, "normal")})
    _add_output(graph, _principled(graph, color, {"Roughness": roughness, "Normal": normal}), label="For export")
    is_back = _is_back(graph)
    sides = graph.mix(is_back, color, _map(graph, "underside"))
    finish = {"Roughness": graph.math("MULTIPLY_ADD", is_back, _UNDERSIDE_ROUGHNESS, roughness), "Normal": normal}

    turned = _attribute(graph, "turned")
    lag = _own_attribute(graph, "organ")
    autumn = (turned * (1 + _TURNING_LAG) - lag * _TURNING_LAG).ramp(0, 1)
    by_leaf = {"Hue": 0.5 + _AUTUMN_HUES * (lag - 0.3), "Value": _AUTUMN_VALUE}
    autumn_color = _shift(graph, _map(graph, "color_autumn"), by_leaf)
    wear = _own_attribute(graph, "wear") + _AUTUMN_WEAR * autumn
    yellowing = _YELLOWING * (4 * autumn * (1 - autumn) + wear.ramp(*_SICKLY_WEAR) * (1 - autumn))
    damage = Value(graph, _map(graph, "wear")).xyz()[0] * wear.ramp(0, 1).math("POWER", 0.5)

    def in_season(summer: Any, in_autumn: Any, withered: tuple[float, ...]) -> Any:
        fresh = graph.mix(0 - turned, summer, _SPRING_GREEN, "ADD")
        turning = graph.mix(
            damage.ramp(*_YELLOW_DAMAGE) * 0.6 + yellowing, graph.mix(autumn, fresh, in_autumn), _YELLOW
        )
        return graph.mix(damage.ramp(*_BROWN_DAMAGE), turning, withered)

    seen = in_season(sides, autumn_color, _BROWN)
    glow = in_season(_map(graph, "translucency"), _shift(graph, autumn_color, _GLOW), _BROWN_GLOW)
    _add_render_outputs(graph, _leaf_surface(graph, seen, glow, finish))


def _shoot_card(graph: Graph) -> None:
    """Its season is in its picture."""
    image = _map(graph, "color")
    finish = {"Roughness": _CARD_ROUGHNESS}
    _add_leaf_for_exporters(graph, image, finish)
    _add_leaf_for_renders(graph, image, _shift(graph, image, _GLOW), output(image, "Alpha"), finish)


def _own_leaf(graph: Graph) -> None:
    image = _map(graph, "color", extension="EXTEND")
    _add_leaf_for_exporters(graph, image, {})
    autumn = _shift(graph, image, _AUTUMN)
    color, glow = _in_season(graph, image, _shift(graph, image, _GLOW), autumn)
    _add_leaf_for_renders(graph, color, glow, output(image, "Alpha"), {})


def _aging_leaf(graph: Graph) -> None:
    """A vein that is not yet born takes the colour of the blade, and tissue that is not is cut away."""
    leaf = _leaf_maps(graph)
    age = 1 - _own_attribute(graph, "youth")
    vein_birth, tissue_birth, is_vein = Value(graph, _map(graph, "age", extension="EXTEND")).xyz()
    is_unborn = vein_birth > age
    graph.connect(1 - is_unborn, leaf.finish["Normal"], "Strength")
    color = graph.mix(is_unborn * is_vein, leaf.color, _map(graph, "color_bare"))
    glow = graph.mix(is_unborn * is_vein, leaf.glow, _map(graph, "translucency_bare"))
    _add_leaf_for_renders(graph, color, glow, (1 - (tissue_birth > age)) * Value(graph, leaf.alpha), leaf.finish)


SHADERS = {
    "plain": Shader(_plain, version=1),
    "see_through": Shader(_see_through, version=1, is_sheer=True),
    "one_sided": Shader(_one_sided, version=1),
    "bark": Shader(_bark, version=3),
    "foliage": Shader(_foliage, version=1),
    "cards": Shader(_cards, version=1, transparent_bounces=_CARD_BOUNCES),
    "living_leaf": Shader(_living_leaf, version=1),
    "shoot_card": Shader(_shoot_card, version=1),
    "own_leaf": Shader(_own_leaf, version=1),
    "aging_leaf": Shader(_aging_leaf, version=1),
}


@dataclass(frozen=True)
class _LeafMaps:
    color: Any  # of the side that is seen
    glow: Any
    alpha: Any
    finish: dict[str, Any]


def _leaf_maps(graph: Graph) -> _LeafMaps:
    color = _map(graph, "color", extension="EXTEND")
    roughness = _map(graph, "roughness")
    normal = graph.add("ShaderNodeNormalMap", {"Color": _map(graph, "normal")})
    _add_leaf_for_exporters(graph, color, {"Roughness": roughness, "Normal": normal})
    is_back = _is_back(graph)
    sides = graph.mix(is_back, color, _map(graph, "underside"))
    finish = {"Roughness": graph.math("MULTIPLY_ADD", is_back, _UNDERSIDE_ROUGHNESS, roughness), "Normal": normal}
    return _LeafMaps(sides, _map(graph, "translucency"), output(color, "Alpha"), finish)


def _in_season(graph: Graph, color: Any, glow: Any, autumn: Any) -> tuple[Any, Any]:
    """`turned` is -1 in spring and 1 in autumn."""
    turned = _attribute(graph, "turned")
    color = graph.mix(0 - turned, color, _SPRING_GREEN, "ADD")
    glow = graph.mix(0 - turned, glow, _SPRING_GREEN, "ADD")
    return graph.mix(turned, color, autumn), graph.mix(turned, glow, _shift(graph, autumn, _GLOW))


def _add_leaf_for_exporters(graph: Graph, color: Any, finish: dict[str, Any]) -> None:
    """Exporters read the first output, and understand only maps that go straight into one shader."""
    cut_out = graph.math("ROUND", output(color, "Alpha"))
    _add_output(graph, _principled(graph, color, {"Alpha": cut_out, **finish}), label="For export")


def _add_leaf_for_renders(graph: Graph, color: Any, glow: Any, alpha: Any, finish: dict[str, Any]) -> None:
    both = _leaf_surface(graph, color, glow, finish)
    is_solid = _is_last_bounce(graph).math("MAXIMUM", alpha)
    clear = graph.add("ShaderNodeBsdfTransparent")
    _add_render_outputs(graph, graph.add("ShaderNodeMixShader", {0: is_solid, 1: clear, 2: both}))


def _leaf_surface(graph: Graph, color: Any, glow: Any, finish: dict[str, Any]) -> Any:
    tint = _attribute(graph, "tint")
    by_tint = {
        "Hue": graph.math("MULTIPLY_ADD", tint, _TINT_HUE, 0.5),
        "Value": graph.math("MULTIPLY_ADD", tint, _TINT_VALUE, 1),
    }
    color = _shift(graph, color, by_tint)
    glow = _shift(graph, glow, by_tint)
    surface = _principled(graph, color, {"Specular IOR Level": _LEAF_SPECULAR, **finish})
    # Only the light that is not reflected can pass through, which keeps a white petal from shining.
    blocked = graph.math("MULTIPLY_ADD", color, 1 - _LEAST_BLOCKED, _LEAST_BLOCKED)
    passing = graph.add("ShaderNodeBsdfTranslucent", {"Color": graph.mix(blocked, glow, (0, 0, 0, 1))})
    return graph.add("ShaderNodeAddShader", {0: surface, 1: passing})


def _is_last_bounce(graph: Graph) -> Value:
    """Cycles ends a ray in black at its limit of transparent bounces, so the last leaf before that must be opaque."""
    setting = {"attribute_name": "cycles.transparent_max_bounces", "attribute_type": "VIEW_LAYER"}
    limit = Value(graph, output(graph.add("ShaderNodeAttribute", None, **setting), "Fac"))
    last = limit.math("MAXIMUM", _DEFAULT_BOUNCES) - 1.5
    return Value(graph, output(graph.add("ShaderNodeLightPath"), "Transparent Depth")) > last


def _map(graph: Graph, name: str, **properties: Any) -> Any:
    return graph.add("ShaderNodeTexImage", name=MAP_NODE + name, label=name.title(), **properties)


def _attribute(graph: Graph, name: str) -> Value:
    """Of the mesh, or of the point that it is an instance on."""
    own = graph.add("ShaderNodeAttribute", attribute_name=name, attribute_type="GEOMETRY")
    inherited = graph.add("ShaderNodeAttribute", attribute_name=name, attribute_type="INSTANCER")
    return Value(graph, output(own, "Fac")) + output(inherited, "Fac")


def _own_attribute(graph: Graph, name: str) -> Value:
    return Value(graph, output(graph.add("ShaderNodeAttribute", attribute_name=name), "Fac"))


def _is_back(graph: Graph) -> Value:
    return Value(graph, output(graph.add("ShaderNodeNewGeometry"), "Backfacing"))


def _shift(graph: Graph, color: Any, by: dict[str, Any]) -> Any:
    return graph.add("ShaderNodeHueSaturation", {"Color": color, **by})


def _principled(graph: Graph, color: Any, finish: dict[str, Any]) -> Any:
    return graph.add("ShaderNodeBsdfPrincipled", {"Base Color": color, **finish})


def _add_output(graph: Graph, surface: Any, **properties: str) -> None:
    graph.add("ShaderNodeOutputMaterial", {"Surface": surface}, **properties)


def _add_render_outputs(graph: Graph, surface: Any) -> None:
    for engine in ("CYCLES", "EEVEE"):
        _add_output(graph, surface, target=engine, label=f"For {engine.title()}")
