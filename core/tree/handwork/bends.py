"""Bends a limb. Each node along it turns and moves a little more than the last, and takes its branches with it."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.curves import arc_lengths, interpolate
from ...geometry.skeleton import ThickSkeleton
from .limbs import MOVED, SERIAL, Limbs, anchors_on, nodes_of, turn_vectors, turns_between
from .lines import headings

_STRETCHES = (0.6, 1.5)  # times its length, between which a limb follows the pointer
_MOST_TURN = np.radians(150)
_CURVING = 0.5  # the power of the way along the limb that its turn follows, so that most of it is near the fork
_LOWEST = 0.06  # the share of its height that wood keeps at the least, so that none goes into the ground
_ROUNDS = 12  # of aiming at the target
_LIMBS_FOLLOW = 0.35  # the share of a guided trunk's turn that its limbs take, since they still seek the light


@dataclass(frozen=True, eq=False)
class Bend:
    serials: Ints  # of the nodes along the limb
    moves: Floats  # (k, 3), of each
    turns: Floats  # (k, 3) rotation vectors, of what each carries

    def carry(self, points: Floats, anchors: Ints, line: Floats) -> Floats:
        """Where points come to. Each is carried by the node of the `line` that its anchor names."""
        pivots = line[anchors]
        moved = pivots + self.moves[anchors] + turn_vectors(points - pivots, self.turns, anchors)
        moved[:, 2] = np.maximum(moved[:, 2], np.minimum(points[:, 2], _LOWEST * points[:, 2]))
        return np.asarray(moved)

    def apply(self, skeleton: ThickSkeleton) -> ThickSkeleton:
        line = nodes_of(skeleton, self.serials)
        anchors = anchors_on(line, skeleton.parents)
        nodes = np.flatnonzero(anchors >= 0)
        positions = skeleton.positions.copy()
        positions[nodes] = self.carry(positions[nodes], anchors[nodes], positions[line])
        moved = skeleton.attributes[MOVED] + positions - skeleton.positions
        return replace(skeleton, positions=positions, attributes={**skeleton.attributes, MOVED: moved})


def bend_toward(skeleton: ThickSkeleton, line: Ints, target: Floats) -> Bend:
    """The last node of the line comes to the target, or as near as the limb can stretch."""
    points = skeleton.positions[np.append(skeleton.parents[line[0]], line)]
    segments = np.diff(points, axis=0)
    along = arc_lengths(points)
    shares = (along[1:, None] / max(along[-1], 1e-9)) ** _CURVING
    wanted = target - points[0]
    turn = np.zeros(3)
    each = np.arange(len(line))
    for _ in range(_ROUNDS):
        turn = turn + turns_between(turn_vectors(segments, shares * turn, each).sum(axis=0), wanted) / shares.mean()
        turn = unit(turn) * min(lengths(turn), _MOST_TURN)
    offsets = np.cumsum(turn_vectors(segments, shares * turn, each), axis=0)
    stretch = np.clip(lengths(wanted) / (lengths(offsets[-1]) + 1e-9), *_STRETCHES)
    return Bend(skeleton.attributes[SERIAL][line], points[0] + stretch * offsets - points[1:], shares * turn)


def trunk_along(limbs: Limbs, guide: Floats, may_stretch: bool) -> Bend:
    """The trunk follows a guide from its foot. What lies beyond the guide's end goes on from there."""
    skeleton = limbs.skeleton
    line = limbs.on_to_tip(0)
    points = skeleton.positions[line]
    guide = np.vstack([points[0], guide[1:]])
    stations = arc_lengths(guide)
    along = arc_lengths(points)
    if may_stretch:
        along = along * max(stations[-1] / along[-1], 1)
    count = max(int((along <= stations[-1] * (1 + 1e-9)).sum()), 2)
    laid = interpolate(along[:count], stations, guide)
    turns = _LIMBS_FOLLOW * turns_between(headings(points[:count]), headings(laid))
    return Bend(skeleton.attributes[SERIAL][line[1:count]], (laid - points[:count])[1:], turns[1:])
