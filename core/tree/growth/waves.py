"""One wave of growth: points are scattered in the crown, and the skeleton so far colonizes them.

This is the algorithm of Runions (2008), section 3.1.2, with the points of section 3.2.2: all at once, or gradually.
"""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs, unit
from ...colonization.colonize import colonize_steps
from ...colonization.colony import Colony
from ...errors import SpecError
from ...geometry.proximity import quick_tree
from ...geometry.scatter import Source
from ...geometry.skeleton import Skeleton, add_chains, nearest_marked
from ...steps import Progress, Steps, complete, sub_steps
from ..space.site import Site
from ..spec.growth import Growth
from .steering import steering_of

_FOOTHOLD = 12  # points that a trunk should sense; with just one, it may use it up and stop
_NEAR_SIDE = 10  # the crown's near side is the nearest one of this many points
_TRUNK_DEPTHS = (0, 1, 2, 4)  # in reaches: how far into the crown the trunk goes at each try
_DIED_OUT = 0.9  # growth has died out if it leaves this share of the points


@dataclass(frozen=True, eq=False)
class Wave:
    name: str
    growth: Growth
    site: Site
    is_first: bool

    @functools.cached_property
    def source(self) -> Source:
        """It hands out each point once, so a wave can grow only once."""
        return self.site.source(self.name, self.growth.shell)


def grow_wave_steps(start: Skeleton, wave: Wave) -> Steps[Skeleton]:
    """The nodes of `start` come first in the result."""
    growth = wave.growth
    count = min(growth.per_step, growth.points) if growth.gradual else growth.points
    points = yield from sub_steps(wave.source.scatter_steps(count, growth.spacing), 0, 0.1)
    if not len(points):
        return start
    needs_trunk = wave.is_first and growth.influence > 0
    # With a short reach, growth can die out at the crown's edge. The trunk then goes deeper in.
    for depth in _TRUNK_DEPTHS:
        colony = _new_colony(_reach_crown(start, points, growth, depth) if needs_trunk else start, wave)
        colony.attract(points)
        if growth.gradual:
            return (yield from sub_steps(_grow_gradually_steps(colony, wave), 0.1, 1))
        skeleton = yield from sub_steps(colonize_steps(colony, growth.max_steps or None), 0.1, 1)
        if not needs_trunk or colony.attractor_count < _DIED_OUT * len(points) or colony.grow():
            return skeleton
    raise SpecError("Growth dies out before it fills the crown. Raise the sight (influence) or the density (points).")


def _new_colony(start: Skeleton, wave: Wave) -> Colony:
    growth = wave.growth
    influence = growth.influence or math.inf
    steering = steering_of(growth, wave.site)
    return Colony(start, growth.step, growth.kill_distance, influence, np.array(growth.bias), steering)


def _grow_gradually_steps(colony: Colony, wave: Wave) -> Steps[Skeleton]:
    growth = wave.growth
    additions = math.ceil(growth.points / growth.per_step)
    for step in range(1, growth.max_steps + 1) if growth.max_steps else itertools.count(1):
        if not colony.grow() and step >= additions:
            break
        if step < additions:
            spacing = growth.spacing + (growth.final_spacing - growth.spacing) * step / (additions - 1)
            count = min(growth.per_step, growth.points - step * growth.per_step)
            colony.attract(complete(wave.source.scatter_steps(count, max(spacing, 0))))
        yield Progress(min(step / additions, 1))
    return colony.skeleton()


def _reach_crown(start: Skeleton, points: Floats, growth: Growth, depth: int) -> Skeleton:
    """Lengthen each trunk until it senses the crown, and then by `depth` times the reach."""
    reach = growth.influence
    index = quick_tree(points)
    tips = np.flatnonzero(start.child_counts() == 0)
    if not depth:
        roots = nearest_marked(start.parents, start.parents < 0)
        senses_crown = index.query(start.positions)[0] < reach
        tips = tips[~np.isin(roots[tips], roots[senses_crown])]
    if not len(tips):
        return start
    # Head for the near side of the crown as a whole, or failing that for its nearest point.
    nearest = index.query(start.positions[tips], k=range(1, 2 + len(points) // _NEAR_SIDE))[1]
    for targets in (points[nearest].mean(axis=1), points[nearest[:, 0]]):
        ways = targets - start.positions[tips]
        shares = np.linspace(0, 1, 2 + int(lengths(ways).max() / growth.step))
        stops = start.positions[tips, None] + shares[:, None] * ways[:, None]
        sensed = np.isfinite(index.query(stops, k=_FOOTHOLD, distance_upper_bound=reach)[0]).sum(axis=2)
        if sensed.any(axis=1).all():
            break
    to_foothold = ways * shares[sensed.argmax(axis=1), None]
    return _add_straight_shoots(start, tips, to_foothold + depth * reach * unit(ways), growth.step)


def _add_straight_shoots(start: Skeleton, bases: Ints, ways: Floats, step: float) -> Skeleton:
    """One along each of `ways`, in whole steps."""
    distances = lengths(ways)
    counts = np.ceil(distances / step - 1e-9).astype(int)
    shoots = np.repeat(np.arange(len(bases)), counts)
    shares = (ranks_in_runs(counts) + 1) * step / distances[shoots]
    return add_chains(start, bases, start.positions[bases[shoots]] + ways[shoots] * shares[:, None], counts)
