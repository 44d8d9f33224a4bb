"""The trees of a forest: which variants each species has, how much room each needs, and how often each is picked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..randomness import SEEDS
from .spec.tree import TreeSpec

VIEWPORT_TRIANGLES = 1000  # the most for each square metre of forest
PICKS = 240  # the shares of the species are kept to one part in so many

_INSIDE = 0.85  # the setting `forest` of the trees within,
_AT_EDGE = 0.1  # and of those that have open ground on one side
_EDGE_SHARE = 0.4  # of the variants
_YOUNGEST = 0.6  # of the species' own age, unless ages are given
_YOUNGEST_IN_A_ROW = 0.9  # since an avenue is planted all at once
_ROOM = 0.95  # of a crown's width: each tree has a square of this side
_BUDGET_USED = 0.8  # since chance may put more trees on a hectare than the mean
_LEAST_TRIANGLES = 1000


@dataclass(frozen=True)
class Role:
    is_at_edge: bool
    seniority: float  # from 0 in the youngest to 1 in the oldest


@dataclass(frozen=True)
class Stand:
    """What all the variants of a forest have in common."""

    ages: tuple[int, int] = (0, 0)  # the youngest and the oldest. 0 leaves that to each species
    spacing: float = 0  # metres. 0 follows the crowns
    is_row: bool = False

    def roles(self, count: int) -> list[Role]:
        """In a row, every tree stands in the open. A lone variant serves within and at the edge."""
        at_edge = count if self.is_row else round(_EDGE_SHARE * count)
        return [
            Role(is_at_edge, float(seniority))
            for is_at_edge, number in ((False, count - at_edge), (True, at_edge))
            for seniority in np.linspace(1, 0, number)
        ]

    def variant(self, species: TreeSpec, role: Role, number: int) -> TreeSpec:
        spec = species.replace(seed=(species.seed + number) % SEEDS, history=False)
        if spec.is_yearly:
            spec = spec.replace(
                cuts=(), edits=(), forest=0 if self.is_row else _AT_EDGE if role.is_at_edge else _INSIDE
            )
        return self.aged(spec, role, species.age)

    def aged(self, spec: TreeSpec, role: Role, own_age: int) -> TreeSpec:
        """With the age of its role, and as many triangles in the viewport as its room allows."""
        if spec.is_yearly:
            youngest, oldest = self.age_range(own_age)
            spec = spec.replace(age=round(youngest + role.seniority * (oldest - youngest)))
        inside = spec.replace(forest=_INSIDE) if spec.is_yearly and not self.is_row else spec
        area = 2 * self.spacing**2 if self.spacing else room_of(inside) ** 2
        return spec.replace(detail={"viewport": _budget(_BUDGET_USED * VIEWPORT_TRIANGLES * area, spec)})

    def age_range(self, own_age: int) -> tuple[int, int]:
        youngest, oldest = self.ages
        oldest = oldest or max(own_age, youngest)
        return youngest or math.ceil(oldest * (_YOUNGEST_IN_A_ROW if self.is_row else _YOUNGEST)), oldest


def room_of(spec: TreeSpec) -> float:
    """The metres from it to a neighbour of its own size."""
    return _ROOM * spec.crown.width


def picks(species: Sequence[str], roles: Sequence[Role], shares: Mapping[str, float]) -> tuple[Ints, Ints]:
    """PICKS variants for places within the forest, each as often as its share says, and their twins at the edge."""
    names = np.array(species)
    is_at_edge = np.array([role.is_at_edge for role in roles])
    seniorities = np.array([role.seniority for role in roles])
    is_akin = names[:, None] == names
    serves_inside = ~is_at_edge | ~(is_akin & ~is_at_edge).any(axis=1)
    weights = (
        np.array([shares.get(name, 0) for name in species]) * serves_inside / (is_akin @ serves_inside.astype(int))
    )
    inside = np.searchsorted(np.cumsum(weights) / weights.sum(), (np.arange(PICKS) + 0.5) / PICKS)
    # Each leans a little to the young or the old, so that one halfway between two twins takes either in turn.
    wanted = seniorities[inside] + np.where(np.arange(PICKS) % 2, 1e-3, -1e-3)
    misfits = np.abs(wanted[:, None] - seniorities) + 2 * ~is_at_edge + 4 * ~is_akin[inside]
    return inside, misfits.argmin(axis=1)


def _budget(triangles: float, spec: TreeSpec) -> int:
    most = spec.detail.settings()["viewport"].high  # type: ignore[attr-defined]
    return int(min(max(triangles, _LEAST_TRIANGLES), most))
