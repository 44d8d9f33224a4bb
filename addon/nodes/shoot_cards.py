"""The cards of shoots through the seasons, which they show by their materials."""

from typing import Any

from ...core.plant.finished import CARD_SEASONS, FALLEN, ON_CARD, TWIG
from ...core.plant.seasons import BARE_FROM
from .formulas import attribute, has_attribute, material_slot, only_if, position, sample, set_slot, vector_attribute
from .graph import Graph
from .modifier import LAST, Modifier

# How far a card has turned when it takes the material of autumn or spring.
_AUTUMN_FROM = (0.3, 0.7)  # for the first card and the last
_SPRING_FROM = -0.45
_STRIP = 0.008  # of its length: half the width of a bare card in the viewport


def cards_in_season(graph: Graph, geometry: Any) -> Any:
    """Each shoot's card moves on to the slot of its season."""
    turned = attribute(graph, "turned")
    first, last = _AUTUMN_FROM
    is_bare = attribute(graph, FALLEN) > BARE_FROM
    in_leaf = (turned < _SPRING_FROM) * CARD_SEASONS.index("spring")
    in_leaf += (turned > first + (last - first) * attribute(graph, "organ")) * CARD_SEASONS.index("autumn")
    shift = in_leaf * (1 - is_bare) + is_bare * CARD_SEASONS.index("winter")
    changed = set_slot(graph, geometry, material_slot(graph) + shift, attribute(graph, TWIG))
    return only_if(graph, has_attribute(graph, geometry, FALLEN), changed, geometry)


def narrow_bare_cards(graph: Graph, geometry: Any) -> Any:
    """Solid mode shows no pictures, so each becomes a strip along its twig."""
    on_card = vector_attribute(graph, ON_CARD)
    corner = graph.add("GeometryNodeCornersOfVertex")
    neighbours = []
    for step in (1, -1):
        other = graph.add("GeometryNodeOffsetCornerInFace", {"Corner Index": corner, "Offset": step})
        vertex = graph.add("GeometryNodeVertexOfCorner", {0: other})
        neighbours.append([sample(graph, geometry, each, vertex) - each for each in (position(graph), on_card)])
    (way, flat_way), (other_way, other_flat_way) = neighbours
    sideways = way * flat_way.xyz()[0] + other_way * other_flat_way.xyz()[0]
    across = sideways / (flat_way + other_flat_way).xyz()[0].math("POWER", 2)
    x, _, _ = on_card.xyz()
    length = (flat_way + other_flat_way).xyz()[1].math("ABSOLUTE")
    inputs = {
        "Geometry": geometry,
        "Selection": (attribute(graph, FALLEN) > BARE_FROM) * attribute(graph, TWIG),
        "Offset": across * (x.math("SIGN") * length * _STRIP - x),
    }
    return only_if(
        graph, has_attribute(graph, geometry, FALLEN), graph.add("GeometryNodeSetPosition", inputs), geometry
    )


# Takes the place of the modifier of shoots for export.
CARDS_IN_SEASON = Modifier("Nervure Cards in Season", {}, cards_in_season, version=1, rank=LAST)
