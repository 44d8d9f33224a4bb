"""From edits and guides to plans, and from a grown skeleton and its plans to the shaped one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, lengths
from ...geometry.skeleton import ThickSkeleton
from ...steps import Progress, Steps
from ..shaping.pruning import CUT_REACH, cut_at
from ..spec import edits
from ..spec.edits import MAX_EDITS, Edit
from .bends import Bend, bend_toward, trunk_along
from .grafts import Graft, graft_of
from .limbs import DRAWN_SERIALS, MOVED, SERIAL, Limbs, is_drawn, nodes_of, with_serials

_AT_FOOT = 0.05  # of the height: a guide that begins so near to the foot is the trunk's


@dataclass(frozen=True, eq=False)
class Cut:
    serial: int


Plan = Bend | Graft | Cut


@dataclass(frozen=True, eq=False)
class Subject:
    """A tree of one age, as it grew, and at its own width."""

    skeleton: ThickSkeleton
    models: ThickSkeleton  # the tree whose limbs are the models of drawn ones. It may be the same
    height: float
    guides: Sequence[Floats] = ()
    is_yearly: bool = False


def shape_steps(
    subject: Subject, earlier: Sequence[Plan], new: Sequence[Edit]
) -> Steps[tuple[ThickSkeleton, tuple[Plan, ...]]]:
    """The shaped skeleton, and all plans: those of `earlier` ages, and then one for each edit that is `new` at this."""
    models = Limbs(with_serials(subject.models))
    skeleton = yield from _follow_guides_steps(with_serials(subject.skeleton), models, subject)
    plans = list(earlier)
    for index in range(len(earlier) + len(new)):
        yield Progress(index / (len(earlier) + len(new)))
        if index >= len(earlier):
            edit = new[index - len(earlier)]
            plans.append(_plan(edit, MAX_EDITS + index, Limbs(skeleton), models, subject.height))
        skeleton = _apply(plans[index], skeleton, models.skeleton)
    return skeleton, tuple(plans)


def widened(skeleton: ThickSkeleton, width: float) -> ThickSkeleton:
    if width == 1:
        return skeleton
    scale = (width, width, 1)
    moved = {MOVED: skeleton.attributes[MOVED] * scale} if MOVED in skeleton.attributes else {}
    return replace(skeleton, positions=skeleton.positions * scale, attributes={**skeleton.attributes, **moved})


def _plan(edit: Edit, number: int, limbs: Limbs, models: Limbs, height: float) -> Plan:
    points = height * np.array(edit.points)
    if edit.tool == edits.DRAW:
        return graft_of(number + 1, limbs, points, models)
    skeleton = limbs.skeleton
    if edit.tool == edits.BEND:
        grabbed = limbs.nearest(points[0])
        return bend_toward(skeleton, limbs.down_to_fork(grabbed), skeleton.positions[grabbed] + points[1] - points[0])
    gaps = np.where(is_drawn(skeleton), lengths(skeleton.positions - points[0]), np.inf)
    return Cut(int(skeleton.attributes[SERIAL][gaps.argmin()]) if gaps.min() < CUT_REACH * height else -1)


def _apply(plan: Plan, skeleton: ThickSkeleton, models: ThickSkeleton) -> ThickSkeleton:
    if isinstance(plan, Bend):
        return plan.apply(skeleton)
    if isinstance(plan, Graft):
        return plan.apply(skeleton, models)
    return cut_at(skeleton, nodes_of(skeleton, np.array([plan.serial]))).skeleton


def _follow_guides_steps(skeleton: ThickSkeleton, models: Limbs, subject: Subject) -> Steps[ThickSkeleton]:
    """The first guide from the foot takes the trunk along. Each other becomes a limb, the nearest to the wood first."""
    waiting = [end for line in subject.guides for end in (line.astype(float), line[::-1].astype(float))]
    to_foot = [lengths(line[0] - skeleton.positions[0]) for line in waiting]
    if waiting and min(to_foot) < _AT_FOOT * subject.height:
        trunk = trunk_along(Limbs(skeleton), _take(waiting, int(np.argmin(to_foot))), not subject.is_yearly)
        skeleton = trunk.apply(skeleton)
    while waiting:
        yield Progress(1 - len(waiting) / (2 * len(subject.guides)))
        limbs = Limbs(skeleton)
        line = _take(waiting, int(np.argmin([limbs.gaps(line[0]).min() for line in waiting])))
        number = 1 + int(skeleton.attributes[SERIAL][-1] // DRAWN_SERIALS)
        skeleton = graft_of(number, limbs, line, models).apply(skeleton, models.skeleton)
    return skeleton


def _take(both_ways: list[Floats], index: int) -> Floats:
    """Takes a line out of a list that has each from either end."""
    line = both_ways[index]
    first = index - index % 2
    del both_ways[first : first + 2]
    return line
