"""Shows a tree at a stage of its growth, and in a season. Both run from 0 to 1."""

from typing import Any

from ...core.plant.finished import ABSENT, FALLEN, ON_CARD, SINCE_GROWN, TWIG, UNSAGGED_AT
from ...core.plant.seasons import AS_GROWN, BUD_SHRINKING, FALLS_FROM, FRESH_UNTIL, FULL_SIZE, TURNED_BY, TURNS_FROM
from ...core.spec.settings import Number
from .applied import applied_transform, hand_on
from .formulas import (
    Value,
    attribute,
    delete_points,
    has_attribute,
    move_by,
    only_if,
    sample,
    store_attribute,
    vector_attribute,
)
from .graph import Graph
from .modifier import Modifier

IN_BUD = "in_bud"  # the share of their size that the leaves of shoots still lack

_NEW_WOOD = 0.02  # of its final radius
# When an organ that serves on the young tree has opened, begins to shrink, and is gone: after it began.
_EARLY_OPEN = 0.02
_EARLY_SHRINKS = 0.14
_EARLY_GONE = 0.2
_CALM_BELOW = 0.75  # the growth below which branches do not sway

_TINY = 1e-4


def _build(graph: Graph, geometry: Any, growth: Value, season: Value, viewport_leaves: Value) -> Any:
    start, birth, done = vector_attribute(graph, "times").xyz()
    organ = attribute(graph, "organ")
    fall = attribute(graph, "shed")
    # Only a tree with its lost branches has a fate. On any other, all three are 0.
    end, first_thickness, more_power = vector_attribute(graph, "fate").xyz()
    has_end = end > 0
    is_organ = organ > 0
    is_wood = 1 - is_organ
    turns = fall > 0
    falls = turns * (attribute(graph, TWIG) < 0.5)  # a shoot stays, and its own nodes see to its leaves
    is_unborn = 1 - (growth > birth)

    # Tips multiply about as the square of the time, and by the pipe model the radius is about the root of their number.
    maturity = growth.ramp(birth, done)
    new_wood = first_thickness + _NEW_WOOD * (1 - has_end)
    thickness = new_wood + (1 - new_wood) * maturity.math("POWER", 1 + more_power)
    early = growth.ramp(start, start + _EARLY_OPEN) * growth.ramp(start + _EARLY_GONE, start + _EARLY_SHRINKS)
    in_bud = BUD_SHRINKING * season.ramp(FULL_SIZE, 0)
    budding = 1 - falls * in_bud
    size = is_wood * thickness + is_organ * (maturity + early * is_unborn) * budding
    back = is_wood * (1 - growth.ramp(start, birth + 1e-6)) + is_organ * is_unborn
    applied = applied_transform(graph, geometry)
    offset = vector_attribute(graph, "offset") * (size - 1) - vector_attribute(graph, "segment") * back
    offset += vector_attribute(graph, "lost_at") + vector_attribute(graph, "lift") * growth.ramp(1, UNSAGGED_AT)
    shaped = hand_on(graph, move_by(graph, geometry, applied.direction(offset)), applied)

    autumn = season.ramp(fall - TURNS_FROM, fall - TURNED_BY, smooth=True)
    spring = season.ramp(AS_GROWN, FRESH_UNTIL)
    shaped = store_attribute(graph, shaped, "shrunk", 1 - size)
    shaped = store_attribute(graph, shaped, "calm", growth.ramp(1, _CALM_BELOW))
    shaped = store_attribute(graph, shaped, "turned", turns * (autumn - spring))
    fallen = (turns * season.ramp(fall - FALLS_FROM, fall)).math("MAXIMUM", attribute(graph, FALLEN))
    of_shoots = store_attribute(graph, store_attribute(graph, shaped, FALLEN, fallen), IN_BUD, in_bud)
    shaped = only_if(graph, has_attribute(graph, geometry, ON_CARD), of_shoots, shaped)
    has_sheets = has_attribute(graph, geometry, ABSENT)
    shaped = only_if(graph, has_sheets, store_attribute(graph, shaped, SINCE_GROWN, season - AS_GROWN), shaped)

    is_thinned = Value(graph, graph.add("GeometryNodeIsViewport")) * (viewport_leaves < 1)
    is_gone = (
        is_wood * (start > growth)
        + is_organ * (size < _TINY)
        + has_end * (growth > end)
        + falls * (season > fall)
        + _is_absent(graph, season)
        + is_thinned * (organ > viewport_leaves)
    )
    is_changed = (growth < 1) + ((season - AS_GROWN).math("ABSOLUTE") > _TINY) + is_thinned
    is_changed += sample(graph, geometry, has_end) + has_sheets
    return only_if(graph, is_changed, delete_points(graph, shaped, is_gone), geometry)


def _is_absent(graph: Graph, season: Value) -> Value:
    """Whether a card of a lighter level is out of season. Its absence may run over the end of the year."""
    start, end, _ = vector_attribute(graph, ABSENT).xyz()
    return (end > 0) * ((season > start) + (season < end) > (start < end))


_CONTROLS = {
    "growth": (
        Number("Growth", "Plays the growth of the tree, from a seedling at 0 to the finished tree at 1", 0, 1),
        1,
    ),
    "season": (
        Number(
            "Time of year", "The season as a number: 0 is buds, 0.3 the tree as it is set, 0.7 autumn, and 1 bare", 0, 1
        ),
        AS_GROWN,
    ),
    "viewport_leaves": (
        Number("Leaves in viewport", "The share of the leaves that the viewport shows. Renders show all", 0, 1),
        1,
    ),
}
LIFE = Modifier("Nervure Growth and Season", _CONTROLS, _build, version=5)
