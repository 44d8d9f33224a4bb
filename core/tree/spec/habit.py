"""The habit of a tree that grows by the year: what its species does, wherever it stands."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import DEGREES, METRES, Choice, Count, Number

BUDS = {
    "spiral": "One at each node, all around the shoot, as in an oak",
    "opposite": "In crossed pairs, as in a maple or an ash",
    "two-ranked": "Left and right in turn, as in a beech or an elm",
    "whorled": "In a ring at the end of each year's shoot, as in a spruce",
    "none": "One stem that never branches and never thickens, as in a palm",
}
_ONE_TRUNK = 0.3  # from this leader on


def _branches(habit: "Habit") -> bool:
    return habit.branches


def _has_billows(habit: "Habit") -> bool:
    return habit.branches and habit.billows > 0


@dataclass(frozen=True, kw_only=True)
class Habit(Spec):
    height: float = Number(
        "Final height", "The height that the tree nears in old age, in an open field", 1, 120, METRES, soft=(3, 60)
    ).default(32)
    vigour: float = Number(
        "Vigour", "How fast the tree grows. At 1, it has half its final height at 25 years", 0.1, 4, soft=(0.3, 2)
    ).default(1)
    slow_start: float = Number(
        "Slow start", "Holds the sapling back, so that the tree grows fastest in middle age", 0, 1
    ).default(0)
    stoutness: float = Number(
        "Stoutness",
        "How thick the trunk and the limbs grow for the tree's height, as far as its twigs can feed them",
        0.2,
        3,
        soft=(0.5, 2),
    ).default(1)
    spread: float = Number(
        "Spread", "About how wide the crown grows in an open field, as a share of the height", 0.1, 3, soft=(0.2, 1.5)
    ).default(0.85)
    lean: float = Number(
        "Lean", "How far the trunk may lean at its foot. It rights itself higher up", 0, 45, DEGREES
    ).default(0)
    bare_trunk: float = Number(
        "Bare trunk",
        "The height up to which the trunk loses its branches, as to cattle or a gardener",
        0,
        15,
        METRES,
        when=_branches,
    ).default(3)
    limbs: int = Count(
        "Main limbs",
        "Above its bare part, the trunk divides into so many limbs, as in an elm. At 1 it goes on",
        1,
        8,
        when=_branches,
    ).default(1)
    leader: float = Number(
        "Leader",
        "How firmly the trunk leads: from a round crown of equal limbs at 0, to a cone around one trunk at 1",
        0,
        1,
        when=_branches,
    ).default(0.2)
    top_heavy: float = Number(
        "Top-heavy",
        "Raises the widest part of the crown, as in a vase or a parasol, or below 0 lowers it",
        -1,
        1,
        when=_branches,
    ).default(0)
    shoulders: float = Number(
        "Shoulders", "Fills out the top of the crown, or below 0 draws it to a point", -1, 1, when=_branches
    ).default(0)
    lift: float = Number(
        "Crown lift",
        "The share of the grown tree's height below which its limbs lose their twigs",
        0,
        0.85,
        when=_branches,
    ).default(0)
    forking: float = Number(
        "Forking", "How often the end of a shoot stops, and two go on in its place", 0, 1, when=_branches
    ).default(0.4)
    masses: float = Number(
        "Masses",
        "How the crown is massed: from many even limbs, to a few strong ones with gaps between them",
        0,
        1,
        when=_branches,
    ).default(0.5)
    thinning: float = Number(
        "Thinning", "Takes rival limbs out of the young crown, so that a few stout ones carry it", 0, 1, when=_branches
    ).default(0)
    boughs: float = Number(
        "Boughs",
        "Lets some limbs run ahead of the others, and keeps their side branches short, so that they jut out",
        0,
        1,
        when=_branches,
    ).default(0)
    billows: float = Number(
        "Billows", "Gathers the twigs into clouds, with shadows between them", 0, 1, when=_branches
    ).default(0)
    billow_size: float = Number(
        "Billow size",
        "The distance from the middle of one cloud of twigs to the next",
        0.3,
        12,
        METRES,
        when=_has_billows,
    ).default(3)
    tiers: float = Number(
        "Tiers",
        "Flattens the clouds of twigs into layers, or below 0 draws them out into plumes",
        -1,
        1,
        when=_has_billows,
    ).default(0)
    buds: str = Choice("Bud order", "How the buds stand on a shoot", BUDS).default("spiral")
    angle: float = Number(
        "Branch angle", "The angle between a side shoot and the shoot that bears it", 15, 100, DEGREES, when=_branches
    ).default(60)
    rise: float = Number(
        "Limbs rise", "Turns strong shoots up as they grow, or below 0 down", -1, 2, soft=(-1, 1), when=_branches
    ).default(0.3)
    twig_rise: float = Number(
        "Twigs rise", "Turns weak shoots up as they grow, or below 0 lets them hang", -1, 1, when=_branches
    ).default(0)
    sprays: float = Number(
        "Flat sprays", "Keeps side shoots level, so that branches spread in layers", 0, 1, when=_branches
    ).default(0)
    crookedness: float = Number("Crookedness", "How much the shoots wind and zigzag", 0, 1).default(0.5)
    sag: float = Number(
        "Limbs sag", "How far the limbs sink under their load over the years", 0, 4, soft=(0, 2), when=_branches
    ).default(0.3)
    shade: float = Number(
        "Bears shade", "How well shoots live on in shade, which keeps the inside of the crown full", 0, 1
    ).default(0.5)
    twigs: float = Number(
        "Twigginess", "How many twigs the tree makes: from a few coarse ones to a fine haze of them", 0, 1
    ).default(0.5)
    twig_diameter: float = Number(
        "Twig diameter", "The thickness of the last twigs", 0.0005, 0.03, METRES, soft=(0.001, 0.01), when=_branches
    ).default(0.003)

    @property
    def branches(self) -> bool:
        return self.buds != "none"

    @property
    def keeps_its_trunk(self) -> bool:
        """It has one trunk up to its top."""
        return self.leader >= _ONE_TRUNK and self.limbs == 1
