"""From lines that someone drew to the settings of a leaf with that outline."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, lengths
from ...errors import SpecError
from ...geometry.polygons import even_odd, rings_of
from ..spec.outline import MAX_OUTLINE_POINTS

_LARGEST_GAP = 0.2  # of a line's extent: one that ends this near its start was meant to be closed


def settings_from_lines(
    lines: Sequence[Floats], base: Floats | None = None, has_midrib: bool = False
) -> dict[str, Any]:
    """`lines` are (n, 2), with the apex toward +y; a closed one ends on its first point.

    `base` counts if it lies on the margin. Otherwise the base is the margin's point nearest the middle of the bottom.
    """
    if sum(map(len, lines)) > 10 * MAX_OUTLINE_POINTS:
        raise SpecError(f"The outline has over {10 * MAX_OUTLINE_POINTS:,} points. Lower its resolution.")
    for line in lines:
        if lengths(line[-1] - line[0]) > _LARGEST_GAP * np.ptp(line, axis=0).max():
            raise SpecError("The outline is open: a line ends far from where it starts. Close it (Alt+C in Edit Mode).")
    shape = even_odd([line for line in lines if len(line) > 2])
    left, bottom, right, top = shape.bounds
    if not shape.area > 1e-4 * max(right - left, top - bottom) ** 2:
        raise SpecError("The outline has no area.")
    if (
        base is None
        or shape.boundary.distance(shapely.Point(base)) > 0.03 * (top - bottom)
        or base[1] > (top + bottom) / 2
    ):
        base = np.array(shapely.shortest_line(shape, shapely.Point((left + right) / 2, bottom)).coords[0])
    length = top - base[1] if top - base[1] > 0.2 * (top - bottom) else top - bottom
    rings = [((ring - base) / length).round(5).ravel().tolist() for ring in rings_of(shape.simplify(3e-4 * length))]
    plain = {"width": 1, "lopsided": 0, "curve": 0}
    settings: dict[str, Any] = {"outline": {"shape": "traced", "rings": rings, **plain}, "teeth": {"count": 0}}
    # A midrib needs a blade all the way from the base to the apex, which lettering lacks.
    axis = shapely.LineString(base + length * np.array([(0, 0.03), (0, 0.7)]))
    if not has_midrib and (len(rings) > 1 or not shape.contains(axis)):
        settings |= {"ribs": {"primaries": 0}, "stalk": {"length": 0}}
        settings["veins"] = {"pattern": "closed", "growth": "none", "density": 30, "darts": 0.5, "seed_points": []}
    return settings
