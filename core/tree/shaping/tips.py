"""Shoots that are added at the tips by rule, finer than colonization can afford: sprigs, and hanging shoots.

Lengths are in tree heights. A pull is what is added to a unit direction.
"""

import numpy as np

from ...arrays import UP, unit
from ...geometry.skeleton import Skeleton, add_shoots

_SPRIG_LENGTHS = (0.6, 1.3)  # the range, in mean lengths
_SIDE_SPRIG_LENGTH = 0.75  # of the one that goes on
_FORK_FLATNESS = 0.8  # how much a fork prefers to lie level
_SIDE_PULL = 1.9  # on the side sprig: about 62 degrees
_COUNTER_PULL = 0.22  # the other way, on the one that goes on
_UPWARD_PULL = 0.15

_HANGING_NODES = 9
_HANGING_LENGTHS = (0.35, 1.2)  # the range, in lengths of the setting
_GROUND_GAPS = (0.03, 0.12)  # the range of heights at which the longest ones end
_NODE_CROWDING = 1.8  # an exponent, which puts more nodes in the arch
_SHORTEST_ARCH = 0.012  # the length over which a shoot turns most of the way down
_ARCH_SHARE = 0.04  # of the setting, which is added to that
_WAVINESS = 0.035


def add_sprigs(skeleton: Skeleton, length: float, rng: np.random.Generator) -> Skeleton:
    """At each tip, one shoot goes on and a shorter one turns aside."""
    tips = np.flatnonzero((skeleton.child_counts() == 0) & (skeleton.parents >= 0))
    ways = unit(skeleton.segments()[tips])
    aside = unit(np.cross(ways, rng.normal(size=ways.shape) + _FORK_FLATNESS * UP))
    sizes = length * rng.uniform(*_SPRIG_LENGTHS, (len(tips), 1))
    onward = sizes * unit(ways - _COUNTER_PULL * aside + _UPWARD_PULL * UP)
    sideways = _SIDE_SPRIG_LENGTH * sizes * unit(ways + _SIDE_PULL * aside + _UPWARD_PULL * UP)
    offsets = np.vstack([onward, sideways])
    return add_shoots(skeleton, np.tile(tips, 2), offsets[:, None], np.ones(len(offsets), int))


def add_hanging_shoots(skeleton: Skeleton, length: float, share: float, rng: np.random.Generator) -> Skeleton:
    """This share of the tips go on, arch over and fall. None reaches the ground."""
    tips = np.flatnonzero(skeleton.child_counts() == 0)
    tips = tips[rng.random(len(tips)) < share]
    wanted = length * rng.uniform(*_HANGING_LENGTHS, len(tips))
    room = skeleton.positions[tips, 2] - rng.uniform(*_GROUND_GAPS, len(tips))
    tips = tips[room > 0]
    sizes = np.minimum(wanted, room)[room > 0]

    marks = np.linspace(0, 1, _HANGING_NODES + 1) ** _NODE_CROWDING
    arch = _SHORTEST_ARCH + _ARCH_SHARE * length
    fallen = 1 - np.exp(-np.outer(sizes, marks[1:]) / arch)[..., None]
    onward = unit(skeleton.segments()[tips])[:, None]
    down = _WAVINESS * rng.normal(size=(len(tips), _HANGING_NODES, 3)) - UP
    segments = unit((1 - fallen) * onward + fallen * down) * np.outer(sizes, np.diff(marks))[..., None]
    return add_shoots(skeleton, tips, np.cumsum(segments, axis=1), np.full(len(tips), _HANGING_NODES))
