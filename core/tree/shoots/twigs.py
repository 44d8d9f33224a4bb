"""The woody twigs of all the models of one species: each a main twig, with side twigs on it.

There is a model for each length, each slope and each variant. The last few are sleeves: they have leaves but no wood,
and clothe young wood that is part of the tree's own mesh.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask, ranks_in_runs, unit
from ...errors import SpecError
from ...geometry.paths import Paths
from ...randomness import stream
from ..spec.shoots import Shoots
from ..spec.tree import TreeSpec

MAX_TWIGS = 30_000  # of one order, in all models together
LENGTHS = np.array([1, 0.64, 0.4, 0.23, 0.1])  # as shares of the longest
SLOPES = np.radians([-48, -14, 20, 58])  # above the level
SLEEVE = 0.16  # of the longest
_LONGEST_WHEN_FILLED = 0.06  # of the height of a tree that fills a crown
_TIP_WHEN_FILLED = 0.002  # its radius, as a share of the longest

_ORDERS = 2  # of side twigs
_INTERNODE = 0.04  # of the longest
_FEWEST_SEGMENTS = 2
_ZIGZAG = 0.45  # radians each way, at a crookedness of 1
_WANDER = (0.05, 0.17)  # radians for each segment, by the crookedness
_RISE = 2.2  # radians over the longest length
_SIDE_RISE = 2  # times that, in side twigs
_THICKENING = 2  # tip radii more, at the foot of the longest
_BARE_FOOT = 0.12  # of a twig's length
_FIRST_NODE = 0.75  # spacings from the tip
_SIDE_CHANCE = 0.8
_SIDE_LENGTHS = (0.45, 1.25)  # times the usual one
_SHORTEST = 0.02  # of the longest
_JITTER = 0.25  # of a spacing, and radians


@dataclass(frozen=True)
class TwigPlan:
    shoots: Shoots
    length: float  # of the longest, in metres
    tip_radius: float
    whorl: int
    divergence: float  # degrees

    @classmethod
    def of(cls, spec: TreeSpec) -> "TwigPlan":
        length = spec.shoots.length
        tip_radius = spec.habit.twig_diameter / 2
        if not spec.is_yearly:
            length = min(length, _LONGEST_WHEN_FILLED * spec.height)
            tip_radius = _TIP_WHEN_FILLED * length
        return cls(spec.shoots, length, tip_radius, spec.leaves.whorl, spec.leaves.divergence)

    def radius_at(self, from_tip: Floats) -> Floats:
        return np.asarray(self.tip_radius * (1 + _THICKENING * np.sqrt(from_tip / self.length)))

    def model_of(self, length: Ints | int, slope: Ints, variant: Ints) -> Ints:
        """By the places of these in LENGTHS and SLOPES. The length after the last is that of the sleeves."""
        return np.asarray((length * len(SLOPES) + slope) * self.shoots.variants + variant)


class Places(NamedTuple):
    """Points on the axes of twigs, each with its frame."""

    positions: Floats
    along: Floats
    sideways: Floats
    radii: Floats

    def outward(self, around: Floats, flatness: float = 0) -> Floats:
        """At these angles from the side."""
        upward = np.cross(self.sideways, self.along)
        return unit(np.cos(around)[:, None] * self.sideways + ((1 - flatness) * np.sin(around))[:, None] * upward)


@dataclass(frozen=True, eq=False)
class Twigs:
    plan: TwigPlan
    points: Floats  # twig by twig, at even steps from its foot to its tip
    sizes: Ints  # of each twig, in points
    lengths: Floats  # of each twig
    models: Ints  # of each twig

    def __len__(self) -> int:
        return len(self.sizes)

    @functools.cached_property
    def paths(self) -> Paths:
        return Paths.in_order(self.sizes)

    @property
    def model_count(self) -> int:
        return int(self.models.max()) + 1

    @property
    def is_sleeve(self) -> Mask:
        return np.asarray(self.models >= len(LENGTHS) * len(SLOPES) * self.plan.shoots.variants)

    @property
    def in_a_sleeve(self) -> float:
        """How many twigs a shoot of middling length has, on as much of its length as a sleeve is long."""
        middle = len(LENGTHS) // 2
        in_each = len(SLOPES) * self.plan.shoots.variants
        return float((self.models // in_each == middle).sum() / in_each * SLEEVE / LENGTHS[middle])

    def count_on(self, models: Ints) -> int:
        """How many twigs there are on shoots of these models."""
        return int(np.bincount(self.models)[models].sum())

    @property
    def ups(self) -> Floats:
        """For each twig, the way to the zenith when its model stands at its slope."""
        return _ups(self.plan, self.models)

    def at(self, twigs: Ints, from_tip: Floats) -> Places:
        steps = (1 - from_tip / self.lengths[twigs]).clip(0, 1 - 1e-9) * (self.sizes[twigs] - 1)
        starts = self.paths.firsts[twigs] + steps.astype(int)
        segments = self.points[starts + 1] - self.points[starts]
        along = unit(segments)
        positions = self.points[starts] + (steps % 1)[:, None] * segments
        return Places(positions, along, _sideways(along), self.plan.radius_at(from_tip.clip(0)))


def grow_twigs(plan: TwigPlan) -> Twigs:
    rng = stream(0, "twigs")
    in_each = len(SLOPES) * plan.shoots.variants
    main_lengths = plan.length * np.append(LENGTHS, SLEEVE).repeat(in_each)
    count = len(main_lengths)
    orders = [_grow(plan, np.zeros((count, 3)), np.tile((0, 1.0, 0), (count, 1)), main_lengths, np.arange(count), rng)]
    _point_along_y(orders[0])
    for _ in range(_ORDERS if plan.shoots.side_length else 0):
        orders.append(_side_twigs(orders[-1], rng))
    fields = ("points", "sizes", "lengths", "models")
    return Twigs(plan, *(np.concatenate([getattr(order, name) for order in orders]) for name in fields))


def _ups(plan: TwigPlan, models: Ints) -> Floats:
    slopes = SLOPES[models // plan.shoots.variants % len(SLOPES)]
    return np.column_stack([np.zeros(len(slopes)), np.sin(slopes), np.cos(slopes)])


def _sideways(along: Floats) -> Floats:
    return unit(np.cross(along, (1e-6, 0, 1)))


def _grow(plan: TwigPlan, feet: Floats, ways: Floats, sizes: Floats, models: Ints, rng: np.random.Generator) -> Twigs:
    """Twigs of these lengths, which set out along these ways."""
    shoots = plan.shoots
    counts = np.maximum(np.round(sizes / (_INTERNODE * plan.length)).astype(int), _FEWEST_SEGMENTS)
    owners = np.repeat(np.arange(len(counts)), counts)
    ranks = ranks_in_runs(counts)
    steps = (sizes / counts)[owners, None]
    zigzag = _ZIGZAG * shoots.crookedness * (-1) ** (ranks + owners) * rng.random(len(ranks)) * (ranks > 0)
    turns = np.interp(shoots.crookedness, (0, 1), _WANDER) * rng.normal(size=(len(ranks), 3))
    eagerness = np.where(feet.any(axis=1), _SIDE_RISE, 1)[owners, None]
    turns += _RISE * shoots.rise * eagerness * steps / plan.length * _ups(plan, models)[owners]
    headings = unit(ways[owners] + _running_sums(turns, counts) + zigzag[:, None] * _sideways(ways)[owners])
    points = feet[owners] + _running_sums(steps * headings, counts)
    return Twigs(plan, np.insert(points, np.cumsum(counts) - counts, feet, axis=0), counts + 1, sizes, models)


def _running_sums(values: Floats, counts: Ints) -> Floats:
    """They start afresh with each run."""
    sums = np.cumsum(values, axis=0)
    return np.asarray(sums - (sums - values)[np.cumsum(counts) - counts].repeat(counts, axis=0))


def _point_along_y(mains: Twigs) -> None:
    """Bend each so that it ends on its model's axis, while it still sets out along that. A sleeve is straight."""
    owners = np.repeat(np.arange(len(mains)), mains.sizes)
    shares = ranks_in_runs(mains.sizes) / (mains.sizes - 1)[owners]
    tips = mains.points[mains.paths.lasts]
    mains.points[:, ::2] -= (tips[owners] * shares[:, None])[:, ::2]
    mains.points[mains.is_sleeve[owners], ::2] = 0


def _side_twigs(bearers: Twigs, rng: np.random.Generator) -> Twigs:
    plan = bearers.plan
    shoots = plan.shoots
    spacing = shoots.spacing * plan.length / shoots.length
    nodes = np.ceil((1 - _BARE_FOOT) * bearers.lengths / spacing).astype(int) * ~bearers.is_sleeve
    if (count := nodes.sum() * plan.whorl) > MAX_TWIGS:
        raise SpecError(
            f"The shoots would have about {count:,} side twigs, and the limit is {MAX_TWIGS:,}. Raise shoots.spacing, "
            "or lower shoots.side_length or leaves.whorl."
        )
    twigs = np.repeat(np.arange(len(bearers)), nodes)
    levels = ranks_in_runs(nodes)
    from_tip = spacing * (levels + _FIRST_NODE + _JITTER * rng.uniform(-1, 1, len(twigs)))
    at, members = np.divmod(np.arange(len(twigs) * plan.whorl), plan.whorl)
    around = np.radians((levels + twigs)[at] * plan.divergence + members * 360 / plan.whorl)

    kept = (from_tip < (1 - _BARE_FOOT) * bearers.lengths[twigs])[at] & (rng.random(len(at)) < _SIDE_CHANCE)
    twigs = twigs[at[kept]]
    from_tip = from_tip[at[kept]]
    places = bearers.at(twigs, from_tip)
    outward = places.outward(around[kept] + _JITTER * rng.normal(size=len(twigs)), shoots.flatness)
    angles = np.radians(shoots.angle) + _JITTER * rng.uniform(-1, 1, (len(twigs), 1))
    ways = np.cos(angles) * places.along + np.sin(angles) * outward
    sizes = np.maximum(shoots.side_length * from_tip * rng.uniform(*_SIDE_LENGTHS, len(twigs)), _SHORTEST * plan.length)
    return _grow(plan, places.positions, ways, sizes, bearers.models[twigs], rng)
