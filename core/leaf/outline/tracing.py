"""From lines that someone drew to the settings of a leaf with that outline."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, lengths
from ...errors import SpecError
from ...geometry.polygons import even_odd, rings_of
from ..spec.outline import MAX_OUTLINE_POINTS

_MOST_DRAWN_POINTS = 10 * MAX_OUTLINE_POINTS  # before they are simplified
_LARGEST_GAP = 0.2  # of a line's extent: one that ends this near its start was meant to be closed
_LEAST_AREA = 1e-4  # of the square of the shape's longer side
_BASE_DISTANCE = 0.03  # of the shape's height: a base this near to the margin lies on it
_LEAST_LENGTH = 0.2  # of the shape's height: with less above the base, the height serves as the leaf's length
_TOLERANCE = 3e-4  # in leaf lengths, to which the rings are simplified
_DECIMALS = 5
_MIDRIB = np.array([(0, 0.03), (0, 0.7)])  # in leaf lengths: the part of a midrib that must lie in the blade
_LETTERING_VEINS = {"pattern": "closed", "growth": "none", "density": 30, "darts": 0.5}


def settings_from_lines(
    lines: Sequence[Floats], base: Floats | None = None, has_midrib: bool = False
) -> dict[str, Any]:
    """`lines` are (n, 2), with the apex toward +y; a closed one ends on its first point.

    `base` counts if it lies on the margin. Otherwise the base is the margin's point nearest the middle of the bottom.
    """
    shape = _shape_in(lines)
    left, bottom, right, top = shape.bounds
    if base is None or not _can_be_base(base, shape):
        base = np.array(shapely.shortest_line(shape, shapely.Point((left + right) / 2, bottom)).coords[0])
    height = top - bottom
    length = top - base[1]
    if length <= _LEAST_LENGTH * height:
        length = height
    simple = shape.simplify(_TOLERANCE * length)
    rings = [((ring - base) / length).round(_DECIMALS).ravel().tolist() for ring in rings_of(simple)]
    settings: dict[str, Any] = {
        "outline": {"shape": "traced", "rings": rings, "width": 1, "lopsided": 0, "curve": 0},
        "teeth": {"count": 0},
    }
    # A midrib needs a blade all the way from the base to the apex, which lettering lacks.
    midrib = shapely.LineString(base + length * _MIDRIB)
    if not has_midrib and (len(rings) > 1 or not shape.contains(midrib)):
        settings["ribs"] = {"primaries": 0}
        settings["stalk"] = {"length": 0}
        settings["veins"] = {**_LETTERING_VEINS, "seed_points": []}
    return settings


def _shape_in(lines: Sequence[Floats]) -> Any:
    """What the lines enclose, or a SpecError if that cannot be a blade."""
    if sum(map(len, lines)) > _MOST_DRAWN_POINTS:
        raise SpecError(f"The outline has over {_MOST_DRAWN_POINTS:,} points. Lower its resolution.")
    for line in lines:
        if lengths(line[-1] - line[0]) > _LARGEST_GAP * np.ptp(line, axis=0).max():
            raise SpecError("The outline is open: a line ends far from where it starts. Close it (Alt+C in Edit Mode).")
    shape = even_odd([line for line in lines if len(line) > 2])
    left, bottom, right, top = shape.bounds
    if not shape.area > _LEAST_AREA * max(right - left, top - bottom) ** 2:
        raise SpecError("The outline has no area.")
    return shape


def _can_be_base(point: Floats, shape: Any) -> bool:
    """Whether the point is on the margin, in the lower half of the shape."""
    _, bottom, _, top = shape.bounds
    is_astray = shape.boundary.distance(shapely.Point(point)) > _BASE_DISTANCE * (top - bottom)
    return not (is_astray or point[1] > (top + bottom) / 2)
