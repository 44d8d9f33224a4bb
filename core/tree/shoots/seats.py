"""Takes the last twigs off a skeleton, and seats a shoot of the same reach and direction in the place of each."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import UP, Floats, Ints, Mask, lengths, unit
from ...geometry.curves import compass
from ...geometry.noise import wavy_field
from ...geometry.skeleton import ThickSkeleton, child_counts, main_children, nearest_marked, sum_from_tips
from ...randomness import stream
from ..organs.placement import Organs
from ..space.light import light_at
from ..space.site import Site
from .carriage import BEARING_FACTS, carry_shoots, chances
from .poses import frames_of
from .twigs import LENGTHS, SLEEVE, SLOPES, TwigPlan

# The wood that one shoot may stand for, in lengths of the longest: so much, more for each tip, and at the most.
_WOOD_IN_A_SHOOT = (0.15, 0.42, 3.4)
_MOST_OF_A_TREE = 0.05  # of all its wood
_THICKEST = 6  # times the radius of a tip
_SCALES = (0.8, 1.22)  # beyond these, leaves would be off their true size
_ROLL = 0.24  # radians either way
_CAP = 1.5  # radii, by which the wood goes on inside its shoot
_PROBES = np.array([(0, 1, 0), (-0.3, 0.7, 0), (0.3, 0.7, 0)])  # for obstacles, in a shoot's reach
_OLD_WOOD = (0.07, 0.022)  # metres of radius, from which wood bears no shoot, and no short one
_SHORT_SHOOT = 0.4  # metres
_SPROUTING = (2.5, 6)  # radii from that wood's axis, within which a shoot counts as its sprout
_SHADED_OUT = 0.85  # of the sprouts on old wood, with the most sun shoots

_TINT_BY_LIGHT = 0.42  # for each standard deviation
_TINT_BY_BRANCH = 0.32
_TINT_BY_CHANCE = 0.2
_BRANCH_SIZE = 0.16  # of the tree's height


@dataclass(frozen=True, eq=False)
class Seats:
    """The node of each shoot is the first of the twig that it stands for."""

    shoots: Organs
    lasts: Ints  # for each node: the farthest node of the twig that it begins, or else itself
    is_wood: Mask  # for each node: it stays in the mesh


def cut_twigs(skeleton: ThickSkeleton, plan: TwigPlan, may_go: Mask, seed: int) -> Seats:
    """Only twigs that begin with a node which `may_go`."""
    parents = skeleton.parents
    sizes = skeleton.segment_lengths()
    is_tip = skeleton.child_counts() == 0
    carried = sum_from_tips(parents, sizes)
    least, more, most = np.multiply(_WOOD_IN_A_SHOOT, plan.length)
    limits = np.minimum(least + more * sum_from_tips(parents, is_tip), min(most, _MOST_OF_A_TREE * sizes.sum()))
    thickest = _THICKEST * max(plan.tip_radius, np.median(skeleton.radii[is_tip]))
    fits = (carried < limits) & (skeleton.radii < thickest) & may_go & (parents >= 0)
    is_cut = fits[nearest_marked(parents, fits)]
    is_first = is_cut & ~is_cut[parents]
    firsts = np.flatnonzero(is_first)

    members = np.flatnonzero(is_cut)
    owners = (np.cumsum(is_first) - 1)[nearest_marked(parents, is_first)[members]]
    feet = skeleton.positions[parents[firsts]]
    offsets = skeleton.positions[members] - feet[owners]
    distances = lengths(offsets)
    farthest = main_children(np.append(np.full(len(firsts), -1), owners), np.append(np.zeros(len(firsts)), distances))
    farthest = farthest[: len(firsts)] - len(firsts)
    ends = members[farthest]
    ways = unit(np.column_stack([np.bincount(owners, axis, len(firsts)) for axis in offsets.T]) + 1e-12 * UP)

    facts = {name: values[ends] for name, values in skeleton.attributes.items() if name in BEARING_FACTS}
    reaches = np.maximum(distances[farthest], 1e-9) / plan.length
    ways, uppers, reaches = carry_shoots(feet, ways, reaches, facts, plan, seed)
    classes = np.abs(np.log(reaches[:, None] / LENGTHS)).argmin(axis=1)
    shoots = _seat(feet, ways, uppers, classes, firsts, plan, seed)
    lasts = np.arange(len(skeleton))
    lasts[firsts] = ends
    return Seats(replace(shoots, sizes=(reaches / LENGTHS[classes]).clip(*_SCALES)), lasts, ~is_cut)


def seat_shoots(skeleton: ThickSkeleton, plan: TwigPlan, site: Site, height: float) -> Seats:
    """Dead twigs stay as they are. A tree that fills a crown has its light from outside that."""
    if plan.shoots.shingle and "to_light" not in skeleton.attributes:
        outward = site.outward(skeleton.positions / height)
        skeleton = replace(skeleton, attributes={**skeleton.attributes, "to_light": outward})
    return cut_twigs(skeleton, plan, _is_alive(skeleton), site.seed)


def place_shoots(
    skeleton: ThickSkeleton, seats: Seats, plan: TwigPlan, leaf_years: int, tint: float, site: Site, height: float
) -> Organs:
    """With sleeves on the tips that stay wood, and on the wood of so many years. None reaches into an obstacle."""
    is_young = (skeleton.years > skeleton.years.max() - leaf_years) & (skeleton.years > 0)
    is_leafy = seats.is_wood & _is_alive(skeleton) & (is_young | (skeleton.child_counts() == 0))
    shoots = Organs.joined([seats.shoots, sleeves(skeleton, skeleton.segment_lengths() * is_leafy, plan, site.seed)])
    if leaf_years > 1:
        on_trunk, on_limb = (_is_sprout(skeleton, shoots, *wood) for wood in zip(_OLD_WOOD, _SPROUTING, strict=True))
        shoots = shoots.keeping(~on_trunk & ~(on_limb & (reaches_of(shoots, plan) < _SHORT_SHOOT)))
    elif plan.shoots.flush:
        is_shaded_out = chances(shoots.positions, site.seed)[2] < _SHADED_OUT * plan.shoots.flush
        shoots = shoots.keeping(~(_is_sprout(skeleton, shoots, _OLD_WOOD[0], _SPROUTING[1]) & is_shaded_out))
    if site.obstacles:
        ends = _PROBES @ shoots.axes * reaches_of(shoots, plan)[:, None, None] + shoots.positions[:, None]
        rooms = site.obstacles.room(ends.reshape(-1, 3) / height).reshape(-1, len(_PROBES))
        shoots = shoots.keeping(rooms.min(axis=1) > 0)
    return replace(shoots, tints=tint * _tints(shoots, site.seed, height)) if len(shoots) else shoots


def sleeves(skeleton: ThickSkeleton, leafy: Floats, plan: TwigPlan, seed: int) -> Organs:
    """One after the other along the wood, of which `leafy` has so many metres at the end of each segment."""
    length = SLEEVE * plan.length
    counts = (leafy / length + chances(skeleton.positions, seed)[0]).astype(int) * (leafy > 0)
    nodes = np.repeat(np.arange(len(skeleton)), counts)
    ranks = np.arange(len(nodes)) - (np.cumsum(counts) - counts)[nodes]
    segments = skeleton.segments()[nodes]
    backs = ((ranks + 1) * leafy[nodes] / counts[nodes] / np.maximum(lengths(segments), 1e-9)).clip(0, 1)
    feet = skeleton.positions[nodes] - backs[:, None] * segments
    seated = _seat(feet, unit(segments + 1e-12 * UP), UP, np.full(len(nodes), len(LENGTHS)), nodes, plan, seed)
    return replace(seated, backs=backs)


def reaches_of(shoots: Organs, plan: TwigPlan) -> Floats:
    classes = shoots.models // (len(SLOPES) * plan.shoots.variants)
    return np.asarray(plan.length * np.append(LENGTHS, SLEEVE)[classes] * shoots.sizes)


def bearing_wood(skeleton: ThickSkeleton, seats: Seats, plan: TwigPlan) -> ThickSkeleton:
    """What is left. Each node has its number in the whole as `node`, and that of the one it moves with as `origin`.

    Where a branch ends in a shoot, it tapers to that one's thickness, and closes a little way inside it.
    """
    shoots = seats.shoots
    parents = skeleton.parents
    reaches = np.zeros(len(skeleton))
    reaches[shoots.nodes] = reaches_of(shoots, plan)
    is_end = seats.is_wood & (child_counts(parents, seats.is_wood) == 0)
    goes_on = is_end[parents[shoots.nodes]] & (main_children(parents, reaches)[parents[shoots.nodes]] == shoots.nodes)
    leaders = shoots.keeping(goes_on)
    caps = leaders.nodes

    radii = skeleton.radii.copy()
    radii[caps] = leaders.sizes * plan.radius_at(reaches[caps] / leaders.sizes)
    radii[parents[caps]] = np.where(parents[parents[caps]] < 0, radii[parents[caps]], radii[caps])
    positions = skeleton.positions.copy()
    positions[caps] = leaders.positions + _CAP * radii[caps, None] * leaders.axes[:, 1]
    kept = seats.is_wood.copy()
    kept[caps] = True
    nodes = np.arange(len(skeleton), dtype=np.int32)
    facts = {"node": nodes, "origin": np.where(seats.is_wood, nodes, parents.astype(np.int32))}
    return ThickSkeleton(positions, parents, radii, attributes={**skeleton.attributes, **facts}).keeping(kept)


def _is_sprout(skeleton: ThickSkeleton, shoots: Organs, radius: float, within: float) -> Mask:
    """A conifer does not sprout from its old wood, as a broadleaf does."""
    old = nearest_marked(skeleton.parents, skeleton.radii > radius)[shoots.nodes]
    radii = skeleton.radii[old]
    return np.asarray((radii > radius) & (lengths(shoots.positions - skeleton.positions[old]) < within * radii))


def _is_alive(skeleton: ThickSkeleton) -> Mask:
    return ~skeleton.attributes.get("dead", np.zeros(len(skeleton), bool))


def _tints(shoots: Organs, seed: int, height: float) -> Floats:
    """Paler in the light, and different from branch to branch."""
    light = light_at(shoots.positions)
    by_light = _TINT_BY_LIGHT * (light - light.mean()) / (light.std() + 1e-9)
    by_branch = _TINT_BY_BRANCH * wavy_field(shoots.positions, _BRANCH_SIZE * height, stream(seed, "tints"))[:, 0]
    return np.asarray(by_light + by_branch + _TINT_BY_CHANCE * shoots.tints).clip(-1, 1)


def _seat(feet: Floats, ways: Floats, uppers: Floats, classes: Ints, nodes: Ints, plan: TwigPlan, seed: int) -> Organs:
    """Each takes a model that was made for about its slope, and turns that one's upper side to `uppers`."""
    variant, roll, tint = chances(feet + ways, seed)
    slopes = np.abs(np.arcsin((ways * uppers).sum(axis=1, keepdims=True).clip(-1, 1)) - SLOPES).argmin(axis=1)
    any_side = np.insert(compass(2 * np.pi * variant), 2, 0, axis=1)  # for a shoot that points straight up
    level = frames_of(ways, uppers + 1e-3 * any_side)
    axes = frames_of(ways, level[:, 2] + (_ROLL * (2 * roll - 1))[:, None] * level[:, 0])
    models = plan.model_of(classes, slopes, (variant * plan.shoots.variants).astype(int))
    return Organs(feet, axes, np.ones(len(feet)), nodes, np.ones(len(feet)), 2 * tint - 1, models)
