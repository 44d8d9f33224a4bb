"""What the years do to wood after it has grown: it straightens as it thickens, and it sags. The model is our own.

Each segment has sagged only since it grew, so an old limb sinks while its young ends still point up.
"""

import numpy as np

from ...arrays import Floats, Ints, smoothstep
from ...geometry.paths import branches
from ...geometry.skeleton import Skeleton, main_children
from .standing import Standing

_THINNEST_STRAIGHTENED = 0.006  # metres of radius
_STRAIGHTENING = 8  # in radii: of two bends that are nearer, the wood grows over one
_ROUNDING = 1.3  # in radii either way, of a bend that stays
_USUAL_STEP = 0.16  # metres from node to node

_BENDING = 0.004  # radians for each metre of wood, at a lever of one radius and a sag of 1
_THINNEST_BENT = 0.004  # metres of radius; thinner twigs bend no more than this
_STIFF = (0.55, 0.3)  # shares of the trunk's radius, from where wood does not sag to where it fully does
_MOST_TILT = 0.8  # radians
_SETTLING = 0.6  # of the tree's age: wood of this age has all the tilt of its limb
_LEAST_SETTLING = 6  # years
_SPLAY = 0.15  # about how much wider a sag of 1 or more would make a crown, which is taken back
_MOST_SINKING = 0.7  # of a node's height, so that no limb meets the ground


def posed(standing: Standing, sag: float) -> Floats:
    """(3, n) positions."""
    radii = standing.radii
    segments = _straighten(standing, radii)
    upright = standing.lineage.inherited(segments)
    if not sag:
        return upright
    sunk = standing.lineage.inherited(_tilt(segments, sag * _tilts(standing, upright, segments, radii), standing))
    sunk[:2] /= 1 + _SPLAY * min(sag, 1)
    room = np.maximum(_MOST_SINKING * upright[2], 1e-3)
    sunk[2] = np.maximum(sunk[2], upright[2] - room * np.tanh(np.abs(upright[2] - sunk[2]) / room))
    return sunk


def _straighten(standing: Standing, radii: Floats) -> Floats:
    """New segments: along the thickest way through each fork, straight runs from one elbow to the next."""
    is_thick = radii > _THINNEST_STRAIGHTENED
    nodes = np.flatnonzero(is_thick)
    if len(nodes) < 2:
        return standing.segments
    parents = np.append(-1, (np.cumsum(is_thick) - 1).take(standing.lineage.parents.take(nodes[1:])))
    paths = branches(Skeleton(np.empty((len(nodes), 0)), parents), main_children(parents, radii.take(nodes)))
    along = nodes.take(paths.nodes)
    steps = standing.segments.take(along, axis=1)
    places = np.arange(len(along))
    points = np.cumsum(steps, axis=1)
    ways = np.cumsum(np.sqrt((steps**2).sum(axis=0)) + 1e-9)
    ends = np.union1d(paths.firsts, paths.lasts)
    elbows = _elbows(ways, radii.take(along), ends)
    points = np.array([np.interp(ways, ways.take(elbows), axis.take(elbows)) for axis in points])

    before = np.searchsorted(ends, places, side="right") - 1
    to_end = np.minimum(places - ends.take(before), ends.take(before + 1, mode="clip") - places)
    reaches = np.minimum(np.rint(_ROUNDING * radii.take(along) / _USUAL_STEP).astype(int), to_end)
    sums = np.cumsum(np.pad(points, ((0, 0), (1, 0))), axis=1)
    points = (sums.take(places + reaches + 1, axis=1) - sums.take(places - reaches, axis=1)) / (2 * reaches + 1)
    own = np.delete(places, paths.firsts)
    segments = standing.segments.copy()
    segments[:, along.take(own)] = points.take(own, axis=1) - points.take(own - 1, axis=1)
    return segments


def _elbows(ways: Floats, radii: Floats, ends: Ints) -> Ints:
    """The places along the paths at which a bend stays: of two near ones, that where the greater branch left."""
    narrowing = 1 - np.roll(radii, -1) / radii
    narrowing[ends] = np.inf
    spacings = _STRAIGHTENING * np.minimum(radii, np.roll(radii, -1))
    elbows = np.arange(len(ways))
    while True:
        is_near = np.diff(ways.take(elbows)) < spacings.take(elbows[:-1])
        first, second = narrowing.take(elbows[:-1]), narrowing.take(elbows[1:])
        is_lost = np.append(is_near & (first < second), False) | np.append(False, is_near & (second < first))
        if not is_lost.any():
            return elbows
        elbows = elbows[~is_lost]


def _tilts(standing: Standing, positions: Floats, segments: Floats, radii: Floats) -> Floats:
    """(2, n): the level direction toward which each segment's limb has tipped, times the radians."""
    lineage = standing.lineage
    lengths = np.sqrt((segments**2).sum(axis=0))
    weights = lengths + 1e-12
    load = lineage.carried(weights)
    levers = np.array([lineage.carried(weights * across) / load - across for across in positions[:2]])
    giving = _BENDING * lengths / np.maximum(radii, _THINNEST_BENT) * smoothstep(*_STIFF, radii / radii[0])
    return lineage.inherited(levers * giving)


def _tilt(segments: Floats, tilts: Floats, standing: Standing) -> Floats:
    sizes = np.sqrt((tilts**2).sum(axis=0)) + 1e-12
    ways = tilts / sizes
    settled = np.sqrt((standing.age - standing.years) / max(_SETTLING * standing.age, _LEAST_SETTLING))
    angles = _MOST_TILT * sizes / np.hypot(sizes, _MOST_TILT) * smoothstep(0, 1, settled)
    cos = np.cos(angles)
    sin = np.sin(angles)
    out = (segments[:2] * ways).sum(axis=0)
    level = segments[:2] + ways * (out * (cos - 1) + segments[2] * sin)
    return np.vstack([level, segments[2] * cos - out * sin])
