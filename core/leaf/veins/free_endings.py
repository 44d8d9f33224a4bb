"""Veinlets that end blindly in the areoles of a finished net: grown, or added to a quota.

As in Runions (2008), section 5.2.4, one vein wins the way to a new source, and nothing that grows from it rejoins the
net. Letting it branch by open colonization is our own, and so is the quota.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...colonization.colonize import colonize_steps
from ...colonization.colony import Colony
from ...geometry.curves import compass
from ...geometry.graph import split_edges
from ...geometry.polygons import Region
from ...geometry.proximity import quick_tree, space_out
from ...geometry.skeleton import Skeleton
from ...steps import complete

_DARTS_PER_NODE = 2
_CANDIDATES_PER_ENDING = 12  # the darts with most room, which are then thinned out
_OVERSHOOT = 0.25  # of its way: how far a veinlet runs on past its dart

# In the room that a source needs.
_STEP = 0.25
_KILL_DISTANCE = 0.27
_SOURCES = 9  # in an empty circle
_SOURCE_REACH = 0.72  # of its radius
_STALK = 0.35  # of the way to its centre: how far the winning vein has come when the others lose


def grow_free_endings(
    points: Floats, edges: Ints, room: float, region: Region, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """The net, with a veinlet in each empty circle whose radius is over `room`."""
    darts = _throw_darts(len(points), region, rng)
    radii, nearest = quick_tree(points).query(darts)
    wide = np.argsort(-radii)[: np.count_nonzero(radii > room)]
    wide = wide[space_out(darts[wide], 2 * room)]
    if not len(wide):
        return points, edges
    centres = darts[wide]
    bearers = nearest[wide]
    reaches = _SOURCE_REACH * radii[wide, None] * rng.random((len(wide), _SOURCES)) ** (1 / 3)
    sources = (centres[:, None] + reaches[..., None] * compass(rng.uniform(0, 2 * np.pi, reaches.shape))).reshape(-1, 2)
    tips = points[bearers] + _STALK * (centres - points[bearers])
    colony = Colony(Skeleton.of_roots(tips), _STEP * room, _KILL_DISTANCE * room)
    colony.attract(sources[region.contains(sources)])
    veinlets = complete(colonize_steps(colony))
    parents = np.append(bearers, len(points) + veinlets.parents[len(tips) :])
    shoots = np.column_stack([parents, len(points) + np.arange(len(veinlets))])
    return np.vstack([points, veinlets.positions]), np.vstack([edges, shoots])


def add_free_endings(
    points: Floats, edges: Ints, count: int, region: Region, step: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """The net, with a straight veinlet into each of its `count` largest empty spaces."""
    if count < 1:
        return points, edges
    darts = _throw_darts(len(points), region, rng)
    room, nearest = quick_tree(points).query(darts)
    best = np.argsort(-room)[: _CANDIDATES_PER_ENDING * count]
    best = best[space_out(darts[best], 2 * np.median(room[best]))][:count]
    tips = darts[best] + _OVERSHOOT * (darts[best] - points[nearest[best]])
    shoots = np.column_stack([nearest[best], len(points) + np.arange(len(best))])
    points, shoots = split_edges(np.vstack([points, tips]), shoots, step)
    return points, np.vstack([edges, shoots])


def _throw_darts(nodes: int, region: Region, rng: np.random.Generator) -> Floats:
    low, high = region.bounds
    throws = round(_DARTS_PER_NODE * nodes * np.prod(high - low) / region.shape.area)
    darts = rng.uniform(low, high, (throws, 2))
    return darts[region.contains(darts)]
