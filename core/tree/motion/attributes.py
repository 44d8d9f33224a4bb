"""The attributes by which a scene sways, grows and ages a tree without growing it again.

docs/animation.md lists them. The model is our own. Each branch swings with a phase of its own, and a value at a
node is the sum of what each segment below it adds, so no fork can come apart. Times are shares of the whole growth.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, smoothstep
from ...geometry.mesh import Mesh
from ...geometry.skeleton import ThickSkeleton, main_children, nearest_marked, sum_from_root, sum_from_tips
from ...randomness import stream
from ..organs.placement import Organs

WOOD_DONE = 0.93  # the time at which the last twig is there; the leaves take the rest
NOT_EARLY = 9  # as a time: this organ does not serve on the young tree

# Ramps over the radius, as a share of the trunk's: from where the wood does not swing so, to where it fully does.
_LIMB_BELOW = (0.75, 0.2)
_LIMB_ABOVE = (0.02, 0.07)
_TWIG_BELOW = (0.08, 0.02)
_THICKENING_DELAY = 0.06
_EXTENDING = 0.7  # the share of a year in which its shoots grow

# An organ may serve a second time, earlier, on a shoot of the young tree.
_LEAST_LEAD = 0.22  # before its own birth
_EARLY_SKEW = 0.45  # an exponent, which favours the later of those times
_SEEDLING_SHARE = 0.004  # of the organs, for the very first shoots
_EARLY_SHARE = 0.9  # times the square of the time

# How much earlier in the season an organ falls.
_FALL_AT_TOP = 0.07
_FALL_BY_CHANCE = 0.05
_FALL_BY_BOUGH = 0.03
_BOUGH_FREQUENCY = 40  # radians for each tree height of sway


@dataclass(frozen=True, eq=False)
class Motion:
    """For each node of a skeleton."""

    skeleton: ThickSkeleton
    height: float  # metres
    limb_sway: Floats  # (n, 3): 1 over the height, and the weights of a cosine and a sine
    twig_sway: Floats  # (n, 3): 0, and two such weights
    births: Floats  # (n,)
    times: Floats  # (n, 3): when its segment begins to grow, has its length, and has its thickness
    by_birth: Ints  # the nodes in their order of birth
    unfolding: float = 1 - WOOD_DONE  # the time that an organ takes to open
    lifts: Floats | None = None  # (n, 3): the way back to where it stood before its limb sagged


def motion_of(skeleton: ThickSkeleton, height: float, seed: int, age: int | None = None) -> Motion:
    """A tree with an `age` has grown by the year."""
    parents = skeleton.parents
    count = len(parents)
    sizes = skeleton.segment_lengths()
    main = main_children(parents, skeleton.radii)
    branch_starts = nearest_marked(parents, main[parents] != np.arange(count))
    phases = stream(seed, "motion").uniform(0, 2 * np.pi, count)[branch_starts]
    waves = (np.cos(phases), np.sin(phases))

    def sway(first: float, shares: Floats) -> Floats:
        weights = [sum_from_root(parents, sizes * shares * wave) for wave in waves]
        return np.column_stack([np.full(count, first), *weights]).astype(np.float32)

    thickness = skeleton.radii / skeleton.radii.max()
    limb_sway = sway(1 / height, smoothstep(*_LIMB_BELOW, thickness) * smoothstep(*_LIMB_ABOVE, thickness))
    twig_sway = sway(0, smoothstep(*_TWIG_BELOW, thickness))

    if age:
        return yearly_motion(skeleton, age, height, limb_sway, twig_sway)

    # All shoots grew at one speed, so the order of growth is that of the distance along the wood.
    from_foot = sum_from_root(parents, sizes)
    births = WOOD_DONE * from_foot / from_foot.max()
    is_tip = main < 0
    mean_tip_births = sum_from_tips(parents, births * is_tip) / np.maximum(sum_from_tips(parents, is_tip), 1)
    # Wood thickens as the tips beyond it multiply: until well after the mean of them is born.
    thickened = np.minimum(2 * mean_tip_births - births + _THICKENING_DELAY, 1)
    times = np.column_stack([births[skeleton.parents_or_self()], births, thickened]).astype(np.float32)
    return Motion(skeleton, height, limb_sway, twig_sway, births, times, np.argsort(births))


def yearly_motion(skeleton: ThickSkeleton, age: int, height: float, limb_sway: Floats, twig_sway: Floats) -> Motion:
    """The segments of a year's shoot grow one after the other, and leave the end of the year to their leaves."""
    years = skeleton.years
    parents = skeleton.parents_or_self()
    begins_shoot = years != years[parents]
    shoots = nearest_marked(skeleton.parents, begins_shoot)
    places = sum_from_root(np.where(begins_shoot, -1, skeleton.parents), np.ones(len(years)))
    counts = np.bincount(shoots)[shoots]
    last_years = np.minimum(years + skeleton.attributes["span"] - 1, age)
    starts = (years - 1 + _EXTENDING * (places - 1) / counts).clip(0) / age
    births = (years - 1 + _EXTENDING * places / counts).clip(0) / age  # a short shoot is in leaf from its first year
    times = np.column_stack([starts, births + (last_years - years) / age, np.ones(len(years))]).astype(np.float32)
    return Motion(skeleton, height, limb_sway, twig_sway, births, times, np.argsort(births), (1 - _EXTENDING) / age)


def add_wood_attributes(wood: Mesh, motion: Motion) -> Mesh:
    skeleton = motion.skeleton
    at_nodes = {
        "sway_limbs": motion.limb_sway,
        "sway_twigs": motion.twig_sway,
        "segment": skeleton.segments().astype(np.float32),
        "times": motion.times,
    }
    if motion.lifts is not None:
        at_nodes["lift"] = motion.lifts
    attributes = {name: values.take(wood.nodes, axis=0) for name, values in at_nodes.items()}
    attributes["offset"] = wood.positions - skeleton.positions.astype(np.float32).take(wood.nodes, axis=0)
    return replace(wood, attributes=wood.attributes | attributes)


def organ_attributes(organs: Organs, motion: Motion, fall: float, rng: np.random.Generator) -> dict[str, Floats]:
    """A value of each for each organ. `fall` is the season by which they are gone, and 0 is never."""
    nodes = organs.nodes
    parents = motion.skeleton.parents_or_self()[nodes]
    timing, chance, rank = rng.random((3, len(organs)))

    def at_organs(values: Floats) -> Floats:
        return np.asarray(values[nodes] + organs.backs[:, None] * (values[parents] - values[nodes]))

    births = motion.births[nodes]
    early_times = np.maximum(births - _LEAST_LEAD, 0) * timing**_EARLY_SKEW
    places = np.searchsorted(motion.births[motion.by_birth], early_times)
    early_nodes = motion.by_birth[places.clip(0, len(motion.births) - 1)]
    serves_early = chance < _SEEDLING_SHARE + _EARLY_SHARE * early_times**2
    early_births = np.where(serves_early, motion.births[early_nodes], NOT_EARLY)

    # Whole boughs turn together, and the top of the crown first.
    heights = organs.positions[:, 2] / motion.height
    boughs = 1 + np.sin(_BOUGH_FREQUENCY * motion.limb_sway[nodes, 1] / motion.height)
    falls = fall - _FALL_AT_TOP * heights - _FALL_BY_CHANCE * timing - _FALL_BY_BOUGH * boughs
    attributes = {
        "sway_limbs": at_organs(motion.limb_sway),
        "sway_twigs": at_organs(motion.twig_sway),
        "segment": organs.positions - motion.skeleton.positions[early_nodes],
        "times": np.column_stack([early_births, births, births + motion.unfolding]),
        "tint": organs.tints,
        "organ": 1 - rank,
        "shed": falls if fall else np.zeros(len(organs)),
    }
    if motion.lifts is not None:
        attributes["lift"] = at_organs(motion.lifts)
    return attributes


def flutter_of(organs: Organs, rng: np.random.Generator) -> Floats:
    """(n, 3): 0, and the weights of a cosine and a sine, for a point that is one length of the organ from its foot."""
    phases = rng.uniform(0, 2 * np.pi, len(organs))
    weights = np.column_stack([np.zeros(len(organs)), np.cos(phases), np.sin(phases)])
    return np.asarray(organs.sizes[:, None] * weights, np.float32)
