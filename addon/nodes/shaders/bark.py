"""The shader of bark, old and young."""

from ..formulas import Value
from ..graph import Graph, output
from .parts import add_map, add_output, add_render_outputs, any_attribute, principled, shift

_BARK_SPECULAR = 0.15
_YOUNG_BARK_SMOOTHING = 0.9  # of the relief
_STAIN_VALUE = 0.95  # how much paler or darker the deepest stain is
_TWIG_NOISE = {"Scale": 55, "Detail": 3, "Roughness": 0.8}
_TWIG_BLOTCHES = 3.6
_TWIG_RELIEF = 0.005  # metres
_LICHEN = (0.24, 0.26, 0.2, 1)
_LICHEN_STAIN = (0.2, 1.3)  # from where it shows to where it would cover the bark


def bark(graph: Graph) -> None:
    color = add_map(graph, "color")
    roughness = add_map(graph, "roughness")
    youth = any_attribute(graph, "youth")
    relief = {"Color": add_map(graph, "normal"), "Strength": 1 - _YOUNG_BARK_SMOOTHING * youth}
    normal = graph.add("ShaderNodeNormalMap", relief)
    finish = {"Normal": normal, "Roughness": roughness, "Specular IOR Level": _BARK_SPECULAR}
    add_output(graph, principled(graph, color, finish), label="For export")
    # Young bark is too narrow for its maps to show. Blotches, scars and pores come from its place instead.
    place = output(graph.add("ShaderNodeTexCoord"), "Object")
    blotches = Value(graph, graph.add("ShaderNodeTexNoise", {"Vector": place, **_TWIG_NOISE}))
    bump = {"Height": blotches, "Strength": youth, "Distance": _TWIG_RELIEF, "Normal": normal}
    finish = finish | {"Normal": graph.add("ShaderNodeBump", bump)}
    stain = any_attribute(graph, "stain") + youth * _TWIG_BLOTCHES * (blotches - 0.5)
    stained = shift(graph, graph.mix(youth, color, add_map(graph, "color_twigs")), {"Value": 1 + _STAIN_VALUE * stain})
    add_render_outputs(graph, principled(graph, graph.mix(stain.ramp(*_LICHEN_STAIN), stained, _LICHEN), finish))
