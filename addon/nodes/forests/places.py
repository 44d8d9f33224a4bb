"""What a forest and an avenue do alike: each place draws a variant from a table, and shows it turned and scaled.

The table is the forest's own mesh. It has a vertex for each pick, with the attributes that are named here.
"""

import math
from typing import Any

from ....core.spec.settings import METRES, Number
from ....core.tree.stands import PICKS
from ..formulas import Value, attribute, position, sample, store_attribute, vector_attribute
from ..graph import Graph, output

INSIDE = "inside"  # the number of a variant, in the order of their names
AT_EDGE = "at_edge"  # likewise
ROOM = "room"  # metres, that the first of those needs
EDGE_ROOM = "edge_room"
TRIANGLES = "triangles"  # the most that either has in the viewport

_PICK = "pick"
_LOOKS = "looks"  # three numbers from 0 to 1: its turn, its size, and whether the viewport shows it
CHANCES = "chances"  # two more: whether it stands where the paint is thin, and whether it does at the edge

SPACING = Number("Spacing", "The least distance between two trees, in metres. 0 follows their crowns", 0, 1000, METRES)
VARIATION = Number("Size variation", "How much the trees differ in size", 0, 1)
SCATTER = Number("Scatter seed", "Each seed gives the trees other places, turns and sizes", 0, 9999)
CLOSENESS = Number("Closeness", "At 1 the crowns just meet. Less leaves gaps between them, and more is denser", 0.1, 2)


def draw_lots(graph: Graph, places: Any, scatter: Value) -> Any:
    """By where they are now, so that a place keeps its tree when it moves or others go."""

    def noise(shift: float) -> Value:
        node = graph.add("ShaderNodeTexWhiteNoise", {"Vector": position(graph) + (scatter + shift)})
        return Value(graph, output(node, "Color"))

    chances = noise(0)
    places = store_attribute(graph, places, _PICK, (chances.xyz()[2] * PICKS).math("FLOOR").math("MINIMUM", PICKS - 1))
    places = store_attribute(graph, places, CHANCES, chances, data_type="FLOAT_VECTOR")
    return store_attribute(graph, places, _LOOKS, noise(0.5), data_type="FLOAT_VECTOR")


def picked(graph: Graph, table: Any, name: str) -> Value:
    """For each place, this fact of its pick."""
    return sample(graph, table, attribute(graph, name), attribute(graph, _PICK))


def show_trees(graph: Graph, places: Any, variants: Any, number: Value, variation: Value, in_viewport: Any = 1) -> Any:
    """`in_viewport` is the share of them that the viewport shows."""
    turn, size, rank = vector_attribute(graph, _LOOKS).xyz()
    is_left_out = Value(graph, graph.add("GeometryNodeIsViewport")) * (rank > in_viewport)
    trees = graph.add(
        "GeometryNodeCollectionInfo", {"Collection": variants, "Separate Children": True, "Reset Children": True}
    )
    inputs = {
        "Points": places,
        "Selection": 1 - is_left_out,
        "Instance": trees,
        "Pick Instance": True,
        "Instance Index": number + 0.5,
        "Rotation": turn * (0, 0, math.tau),
        "Scale": 1 + variation * (size - 0.5),
    }
    return graph.add("GeometryNodeInstanceOnPoints", inputs)


def variants_in(modifier: Any) -> Any:
    """The collection of trees that a forest's nodes name, unless it has been deleted."""
    return _named_in(modifier, "COLLECTION")


def ground_in(modifier: Any) -> Any:
    """The mesh or the curve that its trees stand on, unless it has been deleted."""
    return _named_in(modifier, "OBJECT")


def _named_in(modifier: Any, kind: str) -> Any:
    sockets = (each for node in modifier.node_group.nodes for each in node.inputs if each.type == kind)
    return next((each.default_value for each in sockets), None)
