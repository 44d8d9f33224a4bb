"""The midrib, and the other ribs that set out from the base. The rules are our own, and sizes are in leaf lengths."""

import numpy as np
import shapely

from ...arrays import Floats, lengths
from ...geometry.curves import arc_lengths, bezier, interpolate, resample
from ...geometry.polygons import Region
from ..outline.outline import Outline
from ..outline.warp import follow_midrib
from ..spec.leaf import LeafSpec
from ..spec.veins import Ribs
from .ribs import FINE_STEP, LEAST_POINTS, SHARES, Rib, stretch_inside

_MIDRIB_SAMPLES = 240
_LOBE_BEND_AT = 0.3  # of the way to the tip of a palmate lobe
_LOBE_BEND = 0.035  # of that way, toward the apex
_TOOTH_RADIUS = 0.03  # notches narrower than this are closed, to give the side that the ribs follow

# A rib's reach goes from 0 on the midrib to about 1 on the margin.
_LEAST_FAN = 0.4  # the reach that the ribs fan out over, at a spread of 0
_FAN_PER_SPREAD = 0.75
_OUTER_GAP = 0.6  # in gaps between ribs: what is left of the fan beyond the outermost
_RAY_DESCENT = 0.85  # of the side, from the apex down: where a straight rib of reach 1 ends
_WIDEST_ARC = 0.93  # of the blade's width
_ARC_SHORTENING = 0.12  # of its height, at a reach of 1
_ROOT_SAMPLES = 3  # the first of a curve, which give way to a straight line from the root


def draw_primaries(spec: LeafSpec, outline: Outline, region: Region) -> list[Rib]:
    """The midrib comes first."""
    base = region.nearest_inside(np.zeros(2))
    heights = np.linspace(0, region.bounds[1, 1], _MIDRIB_SAMPLES)
    axis = follow_midrib(np.outer(heights, (0.0, 1.0)), spec.outline)
    axis = np.vstack([base, axis[axis[:, 1] > base[1] + 2 * FINE_STEP]])
    root = axis[min(1, len(axis) - 1)]  # the others leave just above the base, clear of its notch

    lines = []
    if spec.ribs.primaries > 1:
        for side in (1, -1):
            lines += fan_lines(root, smooth_side(outline, side), spec.ribs)
    elif spec.lobes.count > 1 and spec.lobes.layout == "palmate":
        lines = [_lobe_line(root, tip) for tip in outline.lobe_tips]
    midrib = Rib(stretch_inside(resample(axis, FINE_STEP), region))
    others = [Rib(stretch_inside(resample(line, FINE_STEP), region), midrib) for line in lines]
    return [midrib, *(rib for rib in others if len(rib.points) >= LEAST_POINTS)]


def _lobe_line(root: Floats, tip: Floats) -> Floats:
    bend = _LOBE_BEND_AT * tip + _LOBE_BEND * lengths(tip) * np.array([0, 1])
    return bezier([root, bend, tip], SHARES)


def fan_lines(root: Floats, rim: Floats, ribs: Ribs) -> list[Floats]:
    """The ribs of one side. Each is a blend of a ray to the margin and a narrower copy of that margin."""
    pairs = ribs.primaries // 2
    fan = _LEAST_FAN + _FAN_PER_SPREAD * ribs.spread
    lines = []
    for reach in np.arange(1, pairs + 1) / (pairs + _OUTER_GAP) * fan:
        end = interpolate(np.array([1 - _RAY_DESCENT * reach]), SHARES, rim)[0]
        ray = np.outer(SHARES, end)
        across = rim[:, 0] * min(reach, _WIDEST_ARC)
        along = rim[:, 1] * reach + (1 - reach) * SHARES * rim[-1, 1]
        arc = np.column_stack([across, along * (1 - _ARC_SHORTENING * reach)])
        line = ray + ribs.converge * (arc - ray)
        lines.append(np.vstack([root, line[_ROOT_SAMPLES:]]))
    return lines


def smooth_side(outline: Outline, side: int) -> Floats:
    """One side of the blade from base to apex, without its teeth, at `SHARES` of its length."""
    blade = shapely.Polygon(outline.rings[0]).buffer(_TOOTH_RADIUS).buffer(-_TOOTH_RADIUS)
    ring = resample(np.array(shapely.geometry.polygon.orient(blade, side).exterior.coords), FINE_STEP)[:-1]
    ring = np.roll(ring, -lengths(ring).argmin(), axis=0)
    apex = int(lengths(ring - (0, 1)).argmin())
    half = ring[: max(2, 1 + apex)]
    along = arc_lengths(half)
    return interpolate(SHARES * along[-1], along, half)
