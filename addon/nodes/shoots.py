"""Puts true shoots in the place of a tree's cards. The viewport keeps the cards, in the colour of their season.

The models come from a library: an object in no scene, whose faces have the number of their model and the slot of
their material. Blender's USD exporter writes an object's own mesh again for each such instance. So in a render the
wood is an instance too, which leaves that mesh empty, and a stand-in that no ray sees gives USD the tree with cards.
"""

import math
from typing import Any

from ...core.plant.finished import FALLEN, MODEL, ON_CARD, TWIG
from ...core.plant.seasons import BARE_FROM, THINNED_FROM
from ...core.spec.settings import Number
from .applied import applied_transform
from .formulas import (
    Transform,
    Value,
    attribute,
    delete_points,
    element_index,
    has_attribute,
    join,
    material_slot,
    move_by,
    only_if,
    position,
    sample,
    separate,
    set_slot,
    statistic,
    store_attribute,
    vector,
    vector_attribute,
)
from .graph import Graph, output
from .life import IN_BUD
from .modifier import LAST, Modifier
from .shoot_cards import cards_in_season, narrow_bare_cards
from .wind import flutter

SLOT = "slot"  # of the library's faces: the tree's material slot that they wear
_MOST_SLOTS = 64
_PLACE = "place"  # the attribute that carries a card's matrix

_PHASES = 97  # turns, as a leaf's rank goes from 0 to 1


def _in_slots_of(graph: Graph, library: Any, tree: Any) -> Any:
    """A join gives the library the tree's materials. A few of the tree's faces show where each slot has gone."""
    probes = set_slot(graph, separate(graph, tree, element_index(graph) < _MOST_SLOTS)[0], element_index(graph))
    library, probes = separate(graph, join(graph, library, probes), attribute(graph, MODEL))
    return set_slot(graph, library, sample(graph, probes, material_slot(graph), attribute(graph, SLOT), "FACE"))


def _models(graph: Graph, library: Any, tree: Any) -> tuple[Any, Value]:
    """An instance of each model, and their count. In the seasons there follow the same half bare, and bare."""
    offset = vector_attribute(graph, "offset")
    rank = attribute(graph, "organ")
    phase = rank * (_PHASES * math.tau)
    size = 1 - sample(graph, tree, attribute(graph, IN_BUD)) * (
        statistic(graph, "Max", tree, attribute(graph, "shed")) > 0
    )
    weights = vector(graph, 0, phase.cos(), phase.sin()) * (offset.length() * size)
    library = move_by(graph, library, offset * (size - 1) + flutter(graph, tree, weights))
    count = statistic(graph, "Max", library, attribute(graph, MODEL), domain="FACE")

    def thinned(step: int, kept: float) -> Any:
        fewer = delete_points(graph, library, rank > kept)
        return store_attribute(
            graph, fewer, MODEL, attribute(graph, MODEL) + count * step + 0.5, data_type="INT", domain="FACE"
        )

    library = only_if(
        graph, has_attribute(graph, tree, FALLEN), join(graph, library, thinned(1, 0.5), thinned(2, 0)), library
    )
    inputs = {"Geometry": _in_slots_of(graph, library, tree), "Group ID": attribute(graph, MODEL, "INT")}
    split = graph.add("GeometryNodeSplitToInstances", inputs, domain="FACE")
    inputs = {"Geometry": split, "Sort Weight": output(split, "Group ID")}
    return graph.add("GeometryNodeSortElements", inputs, domain="INSTANCE"), count


def _card_matrix(graph: Graph, cards: Any, applied: Transform) -> Transform:
    """For each face: from the space of its model to that of the tree, by three of its corners."""
    corners = [graph.add("GeometryNodeCornersOfFace", {"Sort Index": number}) for number in range(3)]
    grown = applied.inverse().point(position(graph))
    origin, *places = (sample(graph, cards, grown, corner, "CORNER") for corner in corners)
    flat = vector_attribute(graph, ON_CARD) * (1, 1, 0)
    flat_origin, *flat_places = (sample(graph, cards, flat, corner, "CORNER") for corner in corners)
    first, second = (place - origin for place in places)
    flat_first, flat_second = (place - flat_origin for place in flat_places)
    normal = first.math("CROSS_PRODUCT", second)
    scale = (normal.length() / flat_first.math("CROSS_PRODUCT", flat_second).length()).math("SQRT")
    # Whether applying a mirror has flipped the faces depends on the version of Blender.
    upper_side = 1 - 2 * (statistic(graph, "Sum", cards, normal, domain="FACE").xyz()[2] < 0)
    third = normal.math("NORMALIZE") * (scale * upper_side)
    to_tree = Transform.of_columns(graph, [first, second, third, origin])
    return (
        applied
        @ to_tree
        @ Transform.of_columns(graph, [flat_first, flat_second, vector(graph, 0, 0, 1), flat_origin]).inverse()
    )


def _instances(graph: Graph, cards: Any, library: Any, tree: Any, applied: Transform) -> Any:
    """One for each card, also if another modifier has cut that into several faces."""
    island = graph.add("GeometryNodeInputMeshIsland")
    island = graph.add("GeometryNodeFieldOnDomain", {0: island}, data_type="INT", domain="POINT")
    earlier = graph.add("GeometryNodeAccumulateField", {"Value": 1, "Group Index": island}, domain="FACE")
    matrix = _card_matrix(graph, cards, applied)
    cards = store_attribute(graph, cards, _PLACE, matrix, data_type="FLOAT4X4", domain="FACE")
    inputs = {"Mesh": cards, "Selection": Value(graph, output(earlier, "Trailing")) < 0.5}
    points = graph.add("GeometryNodeMeshToPoints", inputs, mode="FACES")

    models, count = _models(graph, output(graph.add("GeometryNodeObjectInfo", {"Object": library}), "Geometry"), tree)
    fallen = attribute(graph, FALLEN) * attribute(graph, TWIG)
    pick = vector_attribute(graph, ON_CARD).xyz()[2] - 0.5 + count * ((fallen > THINNED_FROM) + (fallen > BARE_FROM))
    inputs = {"Points": points, "Instance": models, "Pick Instance": True, "Instance Index": pick}
    instances = graph.add("GeometryNodeInstanceOnPoints", inputs)
    return graph.add(
        "GeometryNodeSetInstanceTransform", {"Instances": instances, "Transform": attribute(graph, _PLACE, "FLOAT4X4")}
    )


def _build(
    graph: Graph, geometry: Any, viewport_shoots: Value, render_shoots: Value, library: Any, stand_in: Any
) -> Any:
    is_viewport = Value(graph, graph.add("GeometryNodeIsViewport"))
    share = viewport_shoots * is_viewport + render_shoots * (1 - is_viewport)
    models = output(graph.add("GeometryNodeObjectInfo", {"Object": library}), "Geometry")
    has_shoots = graph.add(
        "GeometryNodeSwitch", {"Switch": share, "True": has_attribute(graph, models, MODEL)}, input_type="FLOAT"
    )
    applied = applied_transform(graph, geometry)
    is_swapped = (vector_attribute(graph, ON_CARD).xyz()[2] > 0.5) * (attribute(graph, "organ") < share + 1e-4)
    cards, rest = separate(graph, geometry, is_swapped)
    shoots = _instances(graph, cards, library, geometry, applied)
    rest = cards_in_season(graph, only_if(graph, has_shoots, rest, geometry))

    for_usd = output(graph.add("GeometryNodeObjectInfo", {"Object": stand_in, "As Instance": True}), "Geometry")
    for_usd = graph.add("GeometryNodeSetInstanceTransform", {"Instances": for_usd, "Transform": applied})
    rendered = join(graph, graph.add("GeometryNodeGeometryToInstance", {0: rest}), shoots, for_usd)
    light = graph.add("GeometryNodeGroup", {0: rest}, node_tree=BARE_CARDS.group())
    shown = only_if(graph, has_shoots, join(graph, light, shoots), light)
    return only_if(graph, is_viewport, shown, only_if(graph, has_shoots, rendered, rest))


# A group within the other, since the time to build one grows with the square of its nodes.
BARE_CARDS = Modifier("Nervure Bare Cards", {}, narrow_bare_cards, version=1)

_CONTROLS = {
    "viewport_shoots": (
        Number("Shoots in viewport", "The share of the cards that are true shoots in the viewport", 0, 1),
        0,
    ),
    "render_shoots": (
        Number(
            "Shoots in renders", "The share of the cards that are true shoots in renders. Cards need less memory", 0, 1
        ),
        1,
    ),
}
SHOOTS = Modifier(
    "Nervure Shoots", _CONTROLS, _build, version=2, oldest_mesh=4, rank=LAST, on_demand=True, is_pinned=True,
    objects=("library", "stand_in"),
)  # fmt: skip
