"""Makes a limb of a stroke. A limb of the same tree serves as its model, and a copy of that is laid along the stroke.

So a drawn limb has the branches, the twigs and the taper of its species, and it grows on as its model does.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import UP, Floats, Ints, lengths, smoothstep, unit
from ...geometry.curves import arc_lengths, interpolate
from ...geometry.skeleton import ThickSkeleton, nearest_marked, sum_from_root, sum_from_tips
from .limbs import DRAWN_SERIALS, MOVED, SERIAL, Limbs, anchors_on, nodes_of, turn_vectors, turns_between
from .lines import headings, smoothed

# What counts against a model.
_BY_LENGTH = 3  # for the log of its length over the stroke's
_BY_SLOPE = 1.2  # for each radian
_BY_DETOUR = 3  # for the share of its length that brings it no farther
_BY_FULLNESS = 0.8  # for the log of its twigs over those that are wanted
_FOR_A_TRUNK = 6
_FULLNESS = 80  # the percentile of the twigs that is wanted, among limbs of about that length
_ALIKE = 0.3  # of the log of that length

_KINKS = 0.7  # the share of its model's kinks that a drawn limb has
_BRANCHES_FOLLOW = 0.75  # the share of the limb's turn that its branches take
_THICKENING = 0.5  # the power of its stretch that a limb's thickness follows
_BEARER = 1.1  # times the limb's radius: the least of the wood that carries it
_LONGEST_BRANCH = 0.4  # of the limb's length; a longer one shrinks,
_LEAST_SCALE = 0.45  # or is left out if it would have to shrink to less than this
_HEADROOM_TAKEN = 0.3  # of the limb's height above the ground: so far may its branches reach down,
_LEAST_DEPTH = 0.03  # but always this share of its length


@dataclass(frozen=True, eq=False)
class Graft:
    number: int  # counted from 1
    bearer: int  # a serial
    stroke: Floats  # (k, 3), from the bearer
    model: Ints  # the serials along the model, among the models

    def apply(self, skeleton: ThickSkeleton, models: ThickSkeleton) -> ThickSkeleton:
        """It goes with its bearer, if that has been cut off."""
        bearers = nodes_of(skeleton, np.array([self.bearer]))
        line = nodes_of(models, self.model)
        if not len(bearers) or not len(line):
            return skeleton
        limb = self._copy(models, line, skeleton.positions[bearers[0]])
        return _joined(skeleton, limb, int(bearers[0]))

    def _copy(self, models: ThickSkeleton, line: Ints, start: Floats) -> ThickSkeleton:
        anchors = anchors_on(line, models.parents)
        nodes = np.flatnonzero(anchors >= 0)
        anchors = anchors[nodes] + 1
        points = models.positions[np.append(models.parents[line[0]], line)]
        laid, turns = _lay_along(points, self.stroke)
        laid += start
        length = arc_lengths(laid)[-1]
        offsets = turn_vectors(models.positions[nodes] - points[anchors], turns, anchors)
        scales = _branch_scales(offsets, anchors, length)
        offsets = _lifted(offsets * scales[:, None], laid[anchors, 2], length)

        facts = models.attributes_at(nodes)
        for name, values in facts.items():
            if values.ndim > 1:
                facts[name] = turn_vectors(values, turns, anchors).astype(values.dtype)
        facts |= {SERIAL: self.number * DRAWN_SERIALS + facts[SERIAL], MOVED: np.zeros_like(offsets)}
        is_on_line = np.isin(nodes, line)
        stretches = np.where(is_on_line, max(length / max(arc_lengths(points)[-1], 1e-9), 1), scales)
        thinnest = models.radii[nodes].min()
        radii = thinnest + (models.radii[nodes] - thinnest) * stretches**_THICKENING
        parents = np.append(-1, np.searchsorted(nodes, models.parents[nodes[1:]]))
        limb = ThickSkeleton(laid[anchors] + offsets, parents, radii, attributes=facts)
        return limb.keeping(is_on_line | (scales > _LEAST_SCALE))


def _branch_scales(offsets: Floats, anchors: Ints, length: float) -> Floats:
    """For each node. A side branch must not outdo the limb, which may itself grow on past the stroke's end."""
    reaches = np.zeros(anchors.max() + 1)
    np.maximum.at(reaches, anchors, lengths(offsets))
    longest = _LONGEST_BRANCH * length + reaches[-1]
    return np.asarray(np.minimum(longest / np.maximum(reaches, 1e-9), 1)[anchors])


def _lifted(offsets: Floats, heights: Floats, length: float) -> Floats:
    """The branches of a low limb level out, and so leave room below it."""
    depths = np.clip(_HEADROOM_TAKEN * heights, _LEAST_DEPTH * length, _LONGEST_BRANCH * length)
    x, y, z = offsets.T
    return np.column_stack([x, y, np.maximum(z, depths * np.tanh(np.minimum(z, 0) / depths))])


def graft_of(number: int, limbs: Limbs, stroke: Floats, models: Limbs) -> Graft:
    """A stroke that does not begin on wood is joined to the nearest."""
    bearer = limbs.nearest(stroke[0])
    stroke = np.vstack([np.zeros(3), stroke - limbs.skeleton.positions[bearer]])
    serials = models.skeleton.attributes[SERIAL][models.on_to_tip(_best_model(models, stroke))]
    return Graft(number, int(limbs.skeleton.attributes[SERIAL][bearer]), stroke, serials)


def _best_model(models: Limbs, stroke: Floats) -> int:
    """The node from which a full, straight limb runs on, about as long and as steep as the stroke."""
    skeleton = models.skeleton
    starts = skeleton.parents_or_self()
    along = sum_from_root(skeleton.parents, skeleton.segment_lengths())
    sizes = np.maximum(along[models.tips] - along[starts], 1e-9)
    chords = skeleton.positions[models.tips] - skeleton.positions[starts]
    twigs = sum_from_tips(skeleton.parents, (models.main < 0) & models.is_alive)
    may_serve = (twigs > 0) & models.is_alive[models.tips] & (skeleton.parents >= 0)

    misfits = np.abs(np.log(sizes / max(arc_lengths(stroke)[-1], 1e-9)))
    wanted = np.percentile(twigs[may_serve & (misfits <= misfits[may_serve].min() + _ALIKE)], _FULLNESS)
    is_trunk = skeleton.attributes.get("leads", False) | (models.tips == models.tips[0])
    costs = (
        _BY_LENGTH * misfits
        + _BY_SLOPE * np.abs(_slopes(chords) - _slopes(stroke[-1]))
        + _BY_DETOUR * (1 - lengths(chords) / sizes)
        + _BY_FULLNESS * np.abs(np.log(twigs.clip(1) / wanted))
        + _FOR_A_TRUNK * is_trunk
    )
    return int(np.where(may_serve, costs, np.inf).argmin())


def _slopes(ways: Floats) -> Floats:
    return np.asarray(np.arcsin(unit(ways)[..., 2].clip(-1, 1)))


def _lay_along(points: Floats, stroke: Floats) -> tuple[Floats, Floats]:
    """Where each point of the model comes to, and the rotation vector of what it carries."""
    course = smoothed(points)
    shares = arc_lengths(course) / max(arc_lengths(course)[-1], 1e-9)
    stations = arc_lengths(stroke)
    laid = interpolate(shares * stations[-1], stations, stroke)

    # Turning about the upright keeps what is up in the model. Only the rest of the turn tilts its branches.
    old, new = headings(points), headings(laid)
    bearings = np.unwrap(np.arctan2(new[:, 1], new[:, 0])) - np.arctan2(*(points[-1] - points[0])[1::-1])
    about_upright = Rotation.from_rotvec(bearings[:, None] * UP)
    tilts = turns_between(about_upright.apply(old), new)
    kinks = (Rotation.from_rotvec(tilts) * about_upright).apply(points - course)
    laid += _KINKS * kinks * smoothstep(0, 0.2, shares)[:, None]
    return laid, (Rotation.from_rotvec(_BRANCHES_FOLLOW * tilts) * about_upright).as_rotvec()


def _joined(skeleton: ThickSkeleton, limb: ThickSkeleton, bearer: int) -> ThickSkeleton:
    """Wood that is too thin to carry the limb thickens. No part of the limb is older than its bearer."""
    is_below = sum_from_tips(skeleton.parents, np.arange(len(skeleton)) == bearer) > 0
    thickest = min(
        _BEARER * limb.radii[0], skeleton.radii[nearest_marked(skeleton.parents, skeleton.parents < 0)[bearer]]
    )
    radii = np.where(is_below, np.maximum(skeleton.radii, thickest), skeleton.radii)
    facts = {}
    for name, values in skeleton.attributes.items():
        added = limb.attributes.get(name, np.repeat(values[[bearer]], len(limb), axis=0))
        if name == "year":
            added = np.maximum(added, values[bearer])
        facts[name] = np.concatenate([values, np.zeros_like(added) if name == "leads" else added])
    return ThickSkeleton(
        np.vstack([skeleton.positions, limb.positions]),
        np.append(skeleton.parents, np.where(limb.parents < 0, bearer, limb.parents + len(skeleton))),
        np.append(radii, np.minimum(limb.radii, thickest / _BEARER)),
        attributes=facts,
    )
