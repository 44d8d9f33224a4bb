"""The node trees of the materials."""

from .looks import map_node
from .nodes import Graph, output


def bark(graph: Graph) -> None:
    normal = graph.add("ShaderNodeNormalMap", {"Color": map_node(graph, "normal")})
    surface = graph.add(
        "ShaderNodeBsdfPrincipled",
        {"Base Color": map_node(graph, "color"), "Normal": normal, "Roughness": 0.9, "Specular IOR Level": 0.15},
    )
    graph.add("ShaderNodeOutputMaterial", {"Surface": surface})


def leaf(graph: Graph) -> None:
    tint = output(graph.add("ShaderNodeAttribute", attribute_name="tint"), "Fac")
    color = graph.add(
        "ShaderNodeHueSaturation",
        {
            "Color": map_node(graph, "color"),
            "Hue": graph.math("MULTIPLY_ADD", tint, -0.04, 0.52),
            "Value": graph.math("MULTIPLY_ADD", tint, 0.6, 0.75),
        },
    )
    surface = graph.add("ShaderNodeBsdfPrincipled", {"Base Color": color, "Roughness": 0.5, "Specular IOR Level": 0.3})
    glow = graph.add("ShaderNodeHueSaturation", {"Color": color, "Hue": 0.48, "Value": 2.0})
    through = graph.add("ShaderNodeBsdfTranslucent", {"Color": glow})
    both = graph.add("ShaderNodeMixShader", {0: 0.3, 1: surface, 2: through})
    graph.add("ShaderNodeOutputMaterial", {"Surface": both})
