"""The nodes that several shaders use."""

from typing import Any

from ..formulas import Value
from ..graph import Graph, output

MAP_NODE = "nervure_map_"  # and the name of the map: the name of the image node that shows it


def add_map(graph: Graph, name: str, place: Value | None = None, **properties: Any) -> Any:
    inputs = {"Vector": place} if place else {}
    return graph.add("ShaderNodeTexImage", inputs, name=MAP_NODE + name, label=name.title(), **properties)


def any_attribute(graph: Graph, name: str) -> Value:
    """Of the mesh, or of the point that it is an instance on."""
    own = graph.add("ShaderNodeAttribute", attribute_name=name, attribute_type="GEOMETRY")
    inherited = graph.add("ShaderNodeAttribute", attribute_name=name, attribute_type="INSTANCER")
    return Value(graph, output(own, "Fac")) + output(inherited, "Fac")


def own_attribute(graph: Graph, name: str) -> Value:
    return Value(graph, output(graph.add("ShaderNodeAttribute", attribute_name=name), "Fac"))


def backfacing(graph: Graph) -> Value:
    return Value(graph, output(graph.add("ShaderNodeNewGeometry"), "Backfacing"))


def is_line_of_sight(graph: Graph) -> Value:
    """Whether a ray comes from the camera, also if the cards of a light tree have let it through as glass."""
    path = graph.add("ShaderNodeLightPath")
    is_camera, is_straight, diffuse, glossy = (
        Value(graph, output(path, name))
        for name in ("Is Camera Ray", "Is Singular Ray", "Diffuse Depth", "Glossy Depth")
    )
    return is_camera.math("MAXIMUM", is_straight * (diffuse + glossy < 0.5))


def shift(graph: Graph, color: Any, by: dict[str, Any]) -> Any:
    return graph.add("ShaderNodeHueSaturation", {"Color": color, **by})


def principled(graph: Graph, color: Any, finish: dict[str, Any]) -> Any:
    return graph.add("ShaderNodeBsdfPrincipled", {"Base Color": color, **finish})


def add_output(graph: Graph, surface: Any, **properties: str) -> None:
    graph.add("ShaderNodeOutputMaterial", {"Surface": surface}, **properties)


def add_render_outputs(graph: Graph, surface: Any) -> None:
    for engine in ("CYCLES", "EEVEE"):
        add_output(graph, surface, target=engine, label=f"For {engine.title()}")
