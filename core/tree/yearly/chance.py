"""Chance that belongs to a shoot, and not to the order in which shoots are worked on.

Each shoot has a key, which comes from that of its parent. So a limb keeps its bearing and its bends when a setting or
the scene changes other parts of the tree.
"""

import enum
import functools

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...randomness import stream

Keys = NDArray[np.uint64]

_BITS = 14  # of a key, which pick its numbers from a table
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
_FOLD = np.uint64(29)


class Draw(enum.IntEnum):
    """What a shoot draws a number for. The order must stay, and new ones go at the end."""

    HARDINESS = 0
    PACE = 1
    FORK = 2
    SUCCESSION = 3
    SPROUT = 4
    ANGLE = 5
    DRIVE = 6
    BEARING = 7
    LUCK = 8
    DRIFT = 9  # and the next two, as with KINK
    KINK = 12
    JOLT = 15
    END = 16


def next_keys(keys: Keys, way: int | Keys) -> Keys:
    """Each `way` leads from the same keys to others."""
    mixed = (keys + np.asarray(way, np.uint64)) * _SCRAMBLER
    return np.asarray(mixed ^ (mixed >> _FOLD))


def share(keys: Keys, draw: Draw) -> Floats:
    """From 0 to 1."""
    return np.asarray(_table()[draw].take(_rows(keys)))


def swing(keys: Keys, draw: Draw) -> Floats:
    """From -1 to 1."""
    return 2 * share(keys, draw) - 1


def swings(keys: Keys, draw: Draw) -> Floats:
    """(3, n), each from -1 to 1."""
    return np.asarray(2 * _table()[draw : draw + 3].take(_rows(keys), axis=1) - 1)


def _rows(keys: Keys) -> Ints:
    return (keys >> np.uint64(64 - _BITS)).view(np.int64)


@functools.cache
def _table() -> Floats:
    return stream(0, "shoots").random((Draw.END, 2**_BITS))
