"""The node trees of the materials."""

from typing import Any

from ..scene.materials import map_node
from .formulas import Value
from .graph import Graph, output

_DEFAULT_BOUNCES = 8


def plain(graph: Graph) -> None:
    surface = graph.add("ShaderNodeBsdfPrincipled", {"Base Color": map_node(graph, "color"), "Roughness": 0.5})
    graph.add("ShaderNodeOutputMaterial", {"Surface": surface})


def see_through(graph: Graph) -> None:
    color = map_node(graph, "color")
    surface = graph.add(
        "ShaderNodeBsdfPrincipled", {"Base Color": color, "Alpha": output(color, "Alpha"), "Roughness": 0.6}
    )
    graph.add("ShaderNodeOutputMaterial", {"Surface": surface})


def one_sided(graph: Graph) -> None:
    """For lettering, which would read backward from behind."""
    is_front = graph.math("SUBTRACT", 1, output(graph.add("ShaderNodeNewGeometry"), "Backfacing"))
    inputs: dict[str | int, Any] = {"Base Color": map_node(graph, "color"), "Alpha": is_front, "Specular IOR Level": 0}
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfPrincipled", inputs)})


def bark(graph: Graph) -> None:
    color, roughness = map_node(graph, "color"), map_node(graph, "roughness")
    youth = _attribute(graph, "youth")
    normal = graph.add("ShaderNodeNormalMap", {"Color": map_node(graph, "normal"), "Strength": 1 - 0.9 * youth})
    finish: dict[str, Any] = {"Normal": normal, "Roughness": roughness, "Specular IOR Level": 0.15}
    exported = graph.add("ShaderNodeBsdfPrincipled", {"Base Color": color, **finish})
    graph.add("ShaderNodeOutputMaterial", {"Surface": exported}, label="For export")
    _rendered(
        graph,
        graph.add(
            "ShaderNodeBsdfPrincipled",
            {"Base Color": graph.mix(youth, color, map_node(graph, "color_twigs")), **finish},
        ),
    )


def foliage(graph: Graph) -> None:
    _, color, glow, alpha, finish = _leaf_maps(graph)
    _for_renders(graph, *_in_season(graph, color, glow, map_node(graph, "color_autumn")), alpha, finish)


def cards(graph: Graph) -> None:
    color = map_node(graph, "color")
    _for_exporters(graph, color, {"Roughness": 0.7})
    colors = _in_season(graph, color, _glow_of(graph, color), map_node(graph, "color_autumn"))
    _for_renders(graph, *colors, output(color, "Alpha"), {"Roughness": 0.7})


def _attribute(graph: Graph, name: str) -> Value:
    """Of the mesh, or of the point that it is an instance on."""
    own, inherited = (
        graph.add("ShaderNodeAttribute", attribute_name=name, attribute_type=kind) for kind in ("GEOMETRY", "INSTANCER")
    )
    return Value(graph, output(own, "Fac")) + output(inherited, "Fac")


def _glow_of(graph: Graph, color: Any) -> Any:
    return graph.add("ShaderNodeHueSaturation", {"Color": color, "Hue": 0.49, "Saturation": 1.1, "Value": 2.2})


def _in_season(graph: Graph, color: Any, glow: Any, autumn: Any) -> tuple[Any, Any]:
    turned = _attribute(graph, "turned")
    color, glow = (graph.mix(0 - turned, each, (0.11, 0.19, 0.01, 1), "ADD") for each in (color, glow))
    return graph.mix(turned, color, autumn), graph.mix(turned, glow, _glow_of(graph, autumn))


def _rendered(graph: Graph, surface: Any) -> None:
    for engine in ("CYCLES", "EEVEE"):
        graph.add("ShaderNodeOutputMaterial", {"Surface": surface}, target=engine, label=f"For {engine.title()}")


def aging_leaf(graph: Graph) -> None:
    """A vein that is not yet born takes the colour of the blade, and tissue that is not is cut away."""
    normal, color, glow, alpha, finish = _leaf_maps(graph)
    age = 1 - Value(graph, output(graph.add("ShaderNodeAttribute", attribute_name="youth"), "Fac"))
    vein_birth, tissue_birth, is_vein = Value(graph, map_node(graph, "age", extension="EXTEND")).xyz()
    unborn = vein_birth > age
    graph.connect(1 - unborn, normal, "Strength")
    color, glow = (
        graph.mix(unborn * is_vein, full, map_node(graph, name))
        for full, name in ((color, "color_bare"), (glow, "translucency_bare"))
    )
    _for_renders(graph, color, glow, (1 - (tissue_birth > age)) * Value(graph, alpha), finish)


def _leaf_maps(graph: Graph) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
    """The normal map's node, then the colour of the side that is seen, the glow, the alpha and the finish."""
    color = map_node(graph, "color", extension="EXTEND")
    roughness = map_node(graph, "roughness")
    normal = graph.add("ShaderNodeNormalMap", {"Color": map_node(graph, "normal")})
    _for_exporters(graph, color, {"Roughness": roughness, "Normal": normal})
    is_back = output(graph.add("ShaderNodeNewGeometry"), "Backfacing")
    sides = graph.mix(is_back, color, map_node(graph, "underside"))
    finish = {"Roughness": graph.math("MULTIPLY_ADD", is_back, 0.25, roughness), "Normal": normal}
    return normal, sides, map_node(graph, "translucency"), output(color, "Alpha"), finish


def own_leaf(graph: Graph) -> None:
    color = map_node(graph, "color", extension="EXTEND")
    _for_exporters(graph, color, {})
    autumn = graph.add("ShaderNodeHueSaturation", {"Color": color, "Hue": 0.35, "Value": 2})
    _for_renders(graph, *_in_season(graph, color, _glow_of(graph, color), autumn), output(color, "Alpha"), {})


def _for_exporters(graph: Graph, color: Any, finish: dict[str, Any]) -> None:
    """Exporters read the first output, and understand only maps that go straight into one shader."""
    cut_out = graph.math("ROUND", output(color, "Alpha"))
    surface = graph.add("ShaderNodeBsdfPrincipled", {"Base Color": color, "Alpha": cut_out, **finish})
    graph.add("ShaderNodeOutputMaterial", {"Surface": surface}, label="For export")


def _for_renders(graph: Graph, color: Any, glow: Any, alpha: Any, finish: dict[str, Any]) -> None:
    tint = _attribute(graph, "tint")
    shift = {
        "Hue": graph.math("MULTIPLY_ADD", tint, -0.03, 0.5),
        "Value": graph.math("MULTIPLY_ADD", tint, 0.5, 1),
    }
    color, glow = (graph.add("ShaderNodeHueSaturation", {"Color": each, **shift}) for each in (color, glow))
    surface = graph.add("ShaderNodeBsdfPrincipled", {"Base Color": color, "Specular IOR Level": 0.35, **finish})
    # Only the light that is not reflected can pass through, which keeps a white petal from shining.
    passing = graph.mix(graph.math("MULTIPLY_ADD", color, 0.65, 0.35), glow, (0, 0, 0, 1))
    both = graph.add("ShaderNodeAddShader", {0: surface, 1: graph.add("ShaderNodeBsdfTranslucent", {"Color": passing})})
    # Cycles ends a ray in black at its limit of transparent bounces, so the last leaf before that is opaque.
    limit = graph.add(
        "ShaderNodeAttribute", attribute_name="cycles.transparent_max_bounces", attribute_type="VIEW_LAYER"
    )
    last = Value(graph, output(limit, "Fac")).math("MAXIMUM", _DEFAULT_BOUNCES) - 1.5
    is_deep = Value(graph, output(graph.add("ShaderNodeLightPath"), "Transparent Depth")) > last
    clear = graph.add("ShaderNodeBsdfTransparent")
    cut_out = graph.add("ShaderNodeMixShader", {0: is_deep.math("MAXIMUM", alpha), 1: clear, 2: both})
    _rendered(graph, cut_out)
