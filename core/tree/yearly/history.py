"""The record of all the wood that a tree has ever made. The tree of any earlier age can be read from it."""

from typing import Any

import numpy as np

from ...arrays import Ints
from ..growth.lineage import Lineage

NEVER = np.iinfo(np.int16).max  # as a year
_FIRST_ROOM = 4096  # nodes
_MORE_ROOM = 1.5


class History:
    """For each node, and for the segment that ends at it. The arrays have spare room beyond `count`."""

    def __init__(self, twig_radius: float) -> None:
        self.twig_radius = twig_radius
        self.count = 1
        self.positions = np.zeros((3, _FIRST_ROOM), np.float32)  # as it grew, before any sag
        self.parents = np.zeros(_FIRST_ROOM, np.int32)
        self.rounds = np.zeros(_FIRST_ROOM, np.int16)
        self.lengths = np.zeros(_FIRST_ROOM, np.float32)
        self.ways = np.zeros(_FIRST_ROOM, np.float32)  # along the wood, from the foot
        self.keys = np.zeros(_FIRST_ROOM, np.uint64)
        self.is_stem = np.ones(_FIRST_ROOM, bool)  # it grew as the tree's leader
        self.loads = np.zeros(_FIRST_ROOM, np.float32)  # what it asks of all the wood below it
        self.girths = np.zeros(_FIRST_ROOM, np.float32)  # the radius that a palm's stem is born with
        self.light = np.zeros(_FIRST_ROOM, np.float32)  # the share of the sky that it saw as it grew
        self.to_light = np.zeros((3, _FIRST_ROOM), np.float16)  # the side that this came from
        self.born = np.zeros(_FIRST_ROOM, np.int16)
        self.spans = np.ones(_FIRST_ROOM, np.int8)  # the years that it took to grow; several in a short shoot
        self.died = np.full(_FIRST_ROOM, NEVER, np.int16)
        self.fell = np.full(_FIRST_ROOM, NEVER, np.int16)
        self.is_sawn = np.zeros(_FIRST_ROOM, bool)  # it fell to a cut
        self.is_kept = np.zeros(_FIRST_ROOM, bool)  # it was shaped by hand, and is never shed
        self.is_favoured = np.zeros(_FIRST_ROOM, bool)  # it is on such a limb, which a gardener keeps in the light

    def add(self, parents: Ints, **facts: Any) -> Ints:
        """One round of new nodes. Returns their numbers."""
        new = slice(self.count, self.count + len(parents))
        if new.stop > len(self.parents):
            self._make_room(int(_MORE_ROOM * new.stop))
        facts["ways"] = self.ways.take(parents) + facts["lengths"]
        facts["is_favoured"] = self.is_favoured.take(parents)
        facts |= {"parents": parents, "rounds": self.rounds[self.count - 1] + 1, "died": NEVER, "fell": NEVER}
        for name, values in facts.items():
            getattr(self, name)[..., new] = values
        self.count = new.stop
        return np.arange(new.start, new.stop)

    def count_by(self, age: int) -> int:
        """How many nodes there were at this age."""
        return int(np.searchsorted(self.born[: self.count], np.int16(age), side="right"))

    def lineage(self, count: int) -> Lineage:
        """Of the first nodes."""
        return Lineage.of(self.parents[:count], self.rounds[:count])

    def lineage_among(self, nodes: Ints) -> Lineage:
        """Of some nodes in their order, which include the ancestors of each."""
        return Lineage.of(self.numbers_among(nodes).take(self.parents.take(nodes)), self.rounds.take(nodes))

    def numbers_among(self, nodes: Ints) -> Ints:
        """For each node, its place among these, or -1."""
        numbers = np.full(self.count, -1, np.int32)
        numbers[nodes] = np.arange(len(nodes), dtype=np.int32)
        return numbers

    def _make_room(self, room: int) -> None:
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                larger = np.zeros((*values.shape[:-1], room), values.dtype)
                larger[..., : self.count] = values[..., : self.count]
                setattr(self, name, larger)
