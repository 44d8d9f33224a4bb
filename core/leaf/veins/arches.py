"""Side veins that arch into each other short of the margin. The rule is our own, and sizes are in leaf lengths."""

import numpy as np
import shapely

from ...arrays import Floats, lengths, unit
from ...geometry.curves import bezier, resample, turn_left
from ...geometry.polygons import Region
from .ribs import FINE_STEP, SHARES, Rib, stretch_inside

_ROOM = 0.06  # between the margin and the start of an arch
_MOST_ROOM = 0.42  # of the most that the vein has anywhere, for a narrow blade
_HEADING_POINTS = 3  # the last of a vein, which give its heading
_LAST_ARCH_END = 0.96  # of the primary's length
_BULGES = (0.4, 0.25, 0.1)  # of the span: tried in turn, until the arch stays in the blade
_LANDING_OUTWARD = 0.55  # in bulges: an arch comes in from the side of the margin
_LANDING_BACK = 0.6  # in bulges: and from behind, by its vein's heading
_OPENING_POINTS = 3


def add_arches(veins: list[Rib], may_arch: list[bool], primary: Rib, side: int, region: Region) -> None:
    """Cut each vein short of the margin, and let it arch into the next. The last arches into the primary."""
    margin = region.shape.boundary
    for vein in veins:
        room = shapely.distance(margin, shapely.points(vein.points))
        last = np.flatnonzero(room >= min(_ROOM, _MOST_ROOM * room.max()))[-1]
        vein.points = vein.points[: max(_HEADING_POINTS, last + 1)]
    for index, vein in enumerate(veins):
        if not may_arch[index]:
            continue
        if vein is veins[-1]:
            following = primary
            end = primary.points[int(_LAST_ARCH_END * (len(primary.points) - 1))]
            if vein.points[-1] @ end > end @ end:
                continue  # it has passed the primary's end, as beside a notch
        else:
            following = veins[index + 1]
            end = following.points[-1]
        arch = _arch(vein.points, end, side, region)
        if arch is not None:
            vein.points = np.vstack([vein.points, arch[1:]])
            vein.joins = following


def open_arches(veins: list[Rib]) -> None:
    """Stop each arch just short, for a pattern that has no cycle."""
    for vein in veins:
        if vein.joins:
            vein.points = vein.points[:-_OPENING_POINTS]
            vein.joins = None


def _arch(line: Floats, end: Floats, side: int, region: Region) -> Floats | None:
    """A curve that goes on from the line to `end`, if one fits in the region."""
    start = line[-1]
    span = lengths(end - start)
    if span <= 2 * FINE_STEP:
        return None
    heading = unit(start - line[-_HEADING_POINTS])
    outward = -side * turn_left(unit(end - start))
    landing = _LANDING_OUTWARD * outward - _LANDING_BACK * heading
    for bulge in _BULGES:
        controls = [start, start + bulge * span * heading, end + bulge * span * landing, end]
        arch = resample(bezier(controls, SHARES), FINE_STEP)
        if len(stretch_inside(arch, region)) == len(arch):
            return arch
    return None
