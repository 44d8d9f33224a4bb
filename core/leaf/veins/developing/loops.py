"""The loops of a developing leaf, as Scarpella and others saw them form (Runions 2008, figure 5.1).

A source at the margin draws a vein from the midvein, which goes on past it to the older vein above. In the thesis the
two halves are straight veins to two sources. Drawing them as one curve, and in pairs, is our own.
"""

import numpy as np
import shapely

from ....arrays import Floats, Ints, Mask, lengths, unit
from ....geometry.curves import bezier, compass, resample

_SHARES = np.linspace(0, 1, 24)
_HANDLE = 0.4  # of each half's span: how far its control points lie from its ends
_CHORD_SLANT = 0.8  # of the angle at which it leaves: that of the straight way from its foot to the source
_RISE = 1  # of the source's distance from the midvein: how far above it the loop lands, if it can
_LEAST_RISE = 0.5
_ENDS_SPARED = 1  # points at each end, where a loop may touch other veins


def loop_through(
    source: Floats, points: Floats, edges: Ints, is_midvein: Mask, angle: float, step: float
) -> tuple[int, Floats, int] | None:
    """The node that a loop leaves, its own points, and the node that it lands on. None if a vein is in its way."""
    side = np.sign(source[0])
    aside = abs(source[0])
    midvein = np.flatnonzero(is_midvein)
    if not len(midvein):
        return None
    foot = midvein[np.abs(points[midvein, 1] - source[1] + aside / np.tan(_CHORD_SLANT * angle)).argmin()]
    above = np.flatnonzero((points[:, 1] > source[1] + _LEAST_RISE * aside) & (is_midvein | (side * points[:, 0] > 0)))
    if not len(above) or points[foot, 1] >= source[1]:
        return None
    landing = above[lengths(points[above] - source - (0, _RISE * aside)).argmin()]

    start, end = points[foot], points[landing]
    along_margin = unit(unit(source - start) + unit(end - source))
    lower = _HANDLE * lengths(source - start)
    upper = _HANDLE * lengths(end - source)
    inward = unit(unit(end - source) * 2 - along_margin)
    halves = (
        [start, start + lower * compass(np.array(side * angle)), source - lower * along_margin, source],
        [source, source + upper * along_margin, end - upper * inward, end],
    )
    line = resample(np.vstack([bezier(half, _SHARES) for half in halves]), step)
    inner = line[_ENDS_SPARED:-_ENDS_SPARED]
    if len(inner) < 2 or shapely.LineString(inner).intersects(shapely.multilinestrings(points[edges])):
        return None
    return int(foot), inner, int(landing)
