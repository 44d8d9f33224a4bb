"""Growing the raw skeleton: each wave of growth, onward from the last."""

import itertools
import math

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs, unit
from ...colonization.colonize import colonize_steps
from ...colonization.colony import Colony
from ...errors import SpecError
from ...geometry.proximity import quick_tree
from ...geometry.scatter import Source
from ...geometry.skeleton import Skeleton, nearest_marked
from ...steps import Progress, Steps, complete, sub_steps
from ..space.site import Site
from ..spec.growth import Growth
from .steering import steering

_FOOTHOLD = 12  # points that a trunk should sense; with just one, it may use it up and stop


def grown_onward(start: Skeleton, scatter: Source, growth: Growth, site: Site, is_first: bool) -> Steps[Skeleton]:
    count = min(growth.per_step, growth.points) if growth.gradual else growth.points
    points = yield from sub_steps(scatter.spaced_steps(count, growth.spacing), 0, 0.1)
    needs_trunk = is_first and growth.influence
    if not len(points):
        return start
    # With a short reach, growth can die out at the crown's edge. The trunk then goes deeper in.
    for depth in (0, 1, 2, 4):
        base = _reaching(start, points, growth, depth) if needs_trunk else start
        colony = Colony(
            base,
            growth.step,
            growth.kill_distance,
            growth.influence or math.inf,
            np.array(growth.bias),
            steering(growth, site),
        )
        colony.attract(points)
        work = (
            _gradually(colony, scatter, growth) if growth.gradual else colonize_steps(colony, growth.max_steps or None)
        )
        skeleton = yield from sub_steps(work, 0.1, 1)
        if not needs_trunk or growth.gradual or colony.attractor_count < 0.9 * len(points) or colony.grow():
            return skeleton
    raise SpecError("Growth dies out before it fills the crown. Raise the reach (influence) or the density (points).")


def _gradually(colony: Colony, scatter: Source, growth: Growth) -> Steps[Skeleton]:
    additions = math.ceil(growth.points / growth.per_step)
    for step in range(1, growth.max_steps + 1) if growth.max_steps else itertools.count(1):
        if not colony.grow() and step >= additions:
            break
        if step < additions:
            spacing = growth.spacing + (growth.final_spacing - growth.spacing) * step / (additions - 1)
            count = min(growth.per_step, growth.points - step * growth.per_step)
            colony.attract(complete(scatter.spaced_steps(count, max(spacing, 0))))
        yield Progress(min(step / additions, 1))
    return colony.skeleton()


def _reaching(start: Skeleton, points: Floats, growth: Growth, depth: int) -> Skeleton:
    """Lengthen each trunk until it senses the crown, and then by `depth` times the reach."""
    influence, step = growth.influence, growth.step
    tips = np.flatnonzero(start.child_counts() == 0)
    tree = quick_tree(points)
    roots = nearest_marked(start.parents, start.parents < 0)
    if not depth:
        tips = tips[~np.isin(roots[tips], roots[tree.query(start.positions)[0] < influence])]
    if not len(tips):
        return start
    # Head for the near side of the crown as a whole, or failing that for its nearest point.
    nearest = tree.query(start.positions[tips], k=range(1, 2 + len(points) // 10))[1]
    for targets in (points[nearest].mean(axis=1), points[nearest[:, 0]]):
        ways = targets - start.positions[tips]
        shares = np.linspace(0, 1, 2 + int(lengths(ways).max() / step))
        stops = start.positions[tips, None] + shares[:, None] * ways[:, None]
        sensed = np.isfinite(tree.query(stops, k=_FOOTHOLD, distance_upper_bound=influence)[0]).sum(axis=2)
        if sensed.any(axis=1).all():
            break
    return _with_shoots(start, tips, ways * shares[sensed.argmax(axis=1), None] + depth * influence * unit(ways), step)


def _with_shoots(start: Skeleton, bases: Ints, ways: Floats, step: float) -> Skeleton:
    """Add a straight shoot along each of `ways`, in whole steps."""
    distances = lengths(ways)
    counts = np.ceil(distances / step - 1e-9).astype(int)
    shoot, rank = np.repeat(np.arange(len(bases)), counts), ranks_in_runs(counts)
    positions = start.positions[bases[shoot]] + ways[shoot] * ((rank + 1) * step / distances[shoot])[:, None]
    parents = np.where(rank == 0, bases[shoot], len(start) + np.arange(len(rank)) - 1)
    return Skeleton(np.vstack([start.positions, positions]), np.append(start.parents, parents))
