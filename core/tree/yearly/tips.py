"""The growing points of a tree: the ends of its shoots, and the buds that are about to break."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import UP, Floats, Ints, Mask
from .chance import Draw, Keys, next_keys, share


@dataclass(eq=False)
class Tips:
    nodes: Ints  # in the history: where each sits
    keys: Keys
    positions: Floats
    headings: Floats  # of its last segment
    aims: Floats  # the direction that its headings wind around
    sides: Floats  # across the shoot, toward its last bud
    drives: Floats  # its rank among the shoots: 1 in a leader, and near 0 in a short shoot
    luck: Floats  # how far its limb may reach, beside the others
    light: Floats  # the share of the sky that it has seen of late
    is_stem: Mask
    is_limb: Mask  # it is the stem, or leads a branch of that
    is_bud: Mask  # it has made no wood yet

    @classmethod
    def seedling(cls, seed: int) -> "Tips":
        keys = next_keys(next_keys(np.array([seed], np.uint64), 1), 1)
        bearing = 2 * np.pi * share(keys, Draw.BEARING)
        return cls(
            nodes=np.zeros(1, np.intp),
            keys=keys,
            positions=np.zeros((3, 1)),
            headings=UP[:, None].copy(),
            aims=UP[:, None].copy(),
            sides=np.array([np.cos(bearing), np.sin(bearing), np.zeros(1)]),
            drives=np.ones(1),
            luck=np.ones(1),
            light=np.ones(1),
            is_stem=np.ones(1, bool),
            is_limb=np.ones(1, bool),
            is_bud=np.ones(1, bool),
        )

    @classmethod
    def joined(cls, groups: Sequence["Tips"]) -> "Tips":
        return cls(
            *(np.concatenate(each, axis=-1) for each in zip(*(vars(tips).values() for tips in groups), strict=True))
        )

    def __len__(self) -> int:
        return len(self.nodes)

    def at(self, chosen: Ints) -> "Tips":
        return Tips(*(values.take(chosen, axis=-1) for values in vars(self).values()))

    def where(self, marked: Mask) -> "Tips":
        return self.at(np.flatnonzero(marked))
