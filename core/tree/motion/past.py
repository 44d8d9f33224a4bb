"""The branches and the leaves that a tree has lost, so that its growth shows the full tree of each age.

They hang on the tree as it stands now, and each has the time at which it goes. Times are shares of the tree's age.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.mesh import Mesh
from ...geometry.paths import branches, path_radii
from ...geometry.skeleton import ThickSkeleton, main_children, nearest_marked
from ...geometry.tubes import sweep
from ...plant.finished import UNSAGGED_AT
from ..handwork.limbs import is_drawn
from ..organs.layers import Layer
from ..organs.placement import Organs, leafy_lengths, place_organs
from ..space.site import site_of_yearly
from ..spec.tree import TreeSpec
from ..wood.fineness import side_counts
from ..wood.lines.limbs import branch_paths
from ..wood.weathering import youth_of
from ..yearly.history import NEVER
from ..yearly.life import Life
from ..yearly.posture import posed
from ..yearly.stages import Form, bearing_facts, thickened
from ..yearly.standing import radii_at, standing_at
from .attributes import NOT_EARLY, Motion, add_wood_attributes, yearly_motion

STAYS = 9  # as the time at which something goes
MAX_LOST_NODES = 500_000  # beyond this many, the thinnest are left out
MAX_EARLIER_LEAVES = 400_000
_WINTER = 0.4  # years by which a leaf outlasts its own year, so that the crown is never bare
_MEASURED_AT = (0.08, 0.17, 0.28, 0.42, 0.6, 0.8)  # the times at which the thickness and the sag of all wood are read
_THICKENING_POWERS = (0.3, 3)


@dataclass(frozen=True, eq=False)
class Past:
    """For each node of all the wood, standing or lost."""

    motion: Motion
    bearers: Ints  # the nearest node of the standing tree, which may be itself
    is_lost: Mask
    died: Ints  # the year
    fates: Floats  # (n, 3): when it goes, its first share of its last radius, and the power of its thickening less 1

    @property
    def skeleton(self) -> ThickSkeleton:
        return self.motion.skeleton

    def lifting(self, standing: Motion) -> Motion:
        """The motion of the standing tree, with limbs that sag as they age."""
        assert self.motion.lifts is not None
        return replace(standing, lifts=self.motion.lifts[~self.is_lost])

    def lost_wood(self, spec: TreeSpec, is_shown: Mask) -> Mesh:
        """Plain tubes, which leave no hole in their bearers when they go. Its `nodes` are those bearers."""
        is_used = is_shown.copy()
        is_used[self.skeleton.parents[is_shown]] = True
        parents = np.where(is_shown, (np.cumsum(is_used) - 1)[self.skeleton.parents], -1)[is_used]
        lost = ThickSkeleton(self.skeleton.positions[is_used], parents, self.skeleton.radii[is_used])
        paths = branches(lost, main_children(parents, lost.radii))
        radii = path_radii(lost.radii, paths)
        sides = side_counts(radii[paths.firsts] / self.skeleton.radii[0], spec.wood.sides)
        mesh = sweep(lost.positions[paths.nodes], radii, paths, sides, spec.wood.bark_size)
        # A branch's first ring lies in its bearer, and yet comes and goes with the branch.
        is_first_ring = parents[mesh.nodes] < 0
        beside = np.zeros(len(mesh.positions), np.int32)
        beside[mesh.corners] = np.repeat(mesh.nodes[mesh.corners[mesh.face_starts + 2]], mesh.face_sizes)
        nodes = np.where(is_first_ring, beside, mesh.nodes)
        wood = replace(mesh, nodes=np.flatnonzero(is_used).astype(np.int32)[nodes])
        wood = add_wood_attributes(wood, self.motion)
        wood.attributes["offset"][is_first_ring] += wood.attributes["segment"][is_first_ring]
        wood.attributes["segment"][is_first_ring] = 0
        wood.attributes["youth"] = youth_of(self.skeleton.radii[wood.nodes], spec.wood, spec.bark_scale)
        wood.attributes["fate"] = self.fates[wood.nodes]
        return replace(wood, nodes=self.bearers.astype(np.int32)[wood.nodes])

    def date_wood(self, wood: Mesh) -> Mesh:
        """Give the standing wood the times of its own thickening."""
        nodes = np.flatnonzero(~self.is_lost)[wood.nodes]
        return replace(
            wood, attributes=wood.attributes | {"times": self.motion.times[nodes], "fate": self.fates[nodes]}
        )


def past_of(life: Life, age: int, form: Form, standing: Motion) -> Past:
    count = int((~is_drawn(standing.skeleton)).sum())  # the drawn nodes come after these
    past = _past_of_grown(life, age, form, standing, count)
    return _with_drawn(past, standing, count, life.history.twig_radius) if count < len(standing.skeleton) else past


def _with_drawn(past: Past, standing: Motion, first: int, twig_radius: float) -> Past:
    """A drawn limb has lost nothing. It rises and sinks with its bearer."""
    tree = standing.skeleton
    drawn = np.arange(first, len(tree))
    numbers = np.append(np.flatnonzero(~past.is_lost), len(past.skeleton) + np.arange(len(drawn)))
    bearers = numbers[nearest_marked(tree.parents, np.arange(len(tree)) < first)[drawn]]

    def extended(earlier: Any, own: Any) -> Any:
        return np.concatenate([earlier, own[drawn]])

    facts = {name: extended(values, tree.attributes[name]) for name, values in past.skeleton.attributes.items()}
    skeleton = ThickSkeleton(
        extended(past.skeleton.positions, tree.positions),
        extended(past.skeleton.parents, numbers[tree.parents]),
        extended(past.skeleton.radii, tree.radii),
        attributes=facts,
    )
    names = ("limb_sway", "twig_sway", "births", "times")
    arrays = {name: extended(getattr(past.motion, name), getattr(standing, name)) for name in names}
    assert past.motion.lifts is not None
    lifts = np.vstack([past.motion.lifts, past.motion.lifts[bearers]])
    motion = replace(past.motion, skeleton=skeleton, by_birth=np.argsort(arrays["births"]), lifts=lifts, **arrays)
    fates = np.column_stack(np.broadcast_arrays(STAYS, np.minimum(twig_radius / tree.radii, 1), 0)).astype(np.float32)
    return Past(
        motion,
        np.append(past.bearers, drawn),
        np.pad(past.is_lost, (0, len(drawn))),
        np.pad(past.died, (0, len(drawn)), constant_values=NEVER),
        extended(past.fates, fates),
    )


def _past_of_grown(life: Life, age: int, form: Form, standing: Motion, grown_count: int) -> Past:
    history = life.history
    count = history.count_by(age)
    lineage = history.lineage(count)
    fell = lineage.inherited(history.fell[:count], np.minimum)

    def radii_in(year: int, nodes: Ints) -> Floats:
        return thickened(radii_at(history, year, nodes), life, form)

    serials = standing.skeleton.attributes["serial"][:grown_count]
    places = np.full(count, -1)
    places[serials] = np.arange(len(serials))
    radii = radii_in(age, np.arange(count))
    is_lost = (fell <= age) & (places < 0)
    if is_lost.sum() > MAX_LOST_NODES:
        is_lost &= radii > np.partition(radii[is_lost], -MAX_LOST_NODES)[-MAX_LOST_NODES]
    # What was cut off just now, or sheared, takes its own past with it.
    nodes = np.flatnonzero(lineage.inherited(is_lost | (places >= 0), np.logical_and))
    is_lost = is_lost[nodes]
    parents = np.append(-1, history.lineage_among(nodes).parents[1:])

    bearers = places[nodes[nearest_marked(parents, ~is_lost)]]
    ages = sorted({math.ceil(time * age) for time in _MEASURED_AT})
    segments = _last_segments(life, ages, count, form)[:, nodes] * is_lost
    positions = standing.skeleton.positions[bearers] + history.lineage_among(nodes).inherited(segments).T
    grown = history.positions[:, nodes].T.astype(float)
    positions[is_lost] = life.plot.hold_back(grown[is_lost], positions[is_lost])
    facts = {"year": history.born[nodes].astype(int), "span": history.spans[nodes], **bearing_facts(life, nodes)}
    skeleton = ThickSkeleton(positions, parents, radii[nodes], attributes=facts)

    died = history.died[nodes].astype(int)
    motion = yearly_motion(skeleton, age, standing.height, standing.limb_sway[bearers], standing.twig_sway[bearers])
    motion = replace(motion, lifts=_lifts(life, math.ceil(UNSAGGED_AT * age), form, nodes, skeleton))
    births = motion.times[:, 1]
    motion.times[:, 2] = np.maximum(np.minimum(died / age, 1), births + motion.unfolding)
    firsts = history.twig_radius / skeleton.radii
    earlier = {year / age: radii_in(year, nodes) / skeleton.radii for year in ages}
    powers = _thickening_powers(births, motion.times[:, 2], firsts, earlier)
    fates = np.column_stack([np.where(is_lost, (fell[nodes] - 0.5) / age, STAYS), firsts, powers - 1])
    return Past(motion, bearers, is_lost, died, fates.astype(np.float32))


def _last_segments(life: Life, ages: list[int], count: int, form: Form) -> Floats:
    """(3, n): each segment as it had sagged by the last of these ages at which it stood, or else as it grew."""
    history = life.history
    segments = (history.positions[:, :count] - history.positions[:, history.parents[:count]]).astype(float)
    segments[:2] *= form.width
    for age in ages:
        nodes, sagged = _segments_at(life, age, form)
        segments[:, nodes] = sagged
    return segments


def _segments_at(life: Life, age: int, form: Form) -> tuple[Ints, Floats]:
    """The nodes that stood at this age with their full length, and their (3, n) segments as they were then."""
    standing = standing_at(life.history, age)
    positions = posed(standing, life.plot.sag(form.sag)) * np.array([[form.width], [form.width], [1]])
    is_whole = standing.years + life.history.spans[standing.nodes] - 1 <= age
    return standing.nodes[is_whole], (positions - positions[:, standing.lineage.parents])[:, is_whole]


def _lifts(life: Life, age: int, form: Form, nodes: Ints, skeleton: ThickSkeleton) -> Floats:
    """From these nodes of the history to where they stood at this age. Younger wood moves with its bearer."""
    stood, segments = _segments_at(life, age, form)
    _, here, there = np.intersect1d(nodes, stood, assume_unique=True, return_indices=True)
    changes = np.zeros((3, len(nodes)))
    changes[:, here] = segments[:, there] - skeleton.segments()[here].T
    lifted = skeleton.positions + life.history.lineage_among(nodes).inherited(changes).T
    return np.asarray(life.plot.hold_back(skeleton.positions, lifted) - skeleton.positions, np.float32)


def _thickening_powers(births: Floats, ends: Floats, firsts: Floats, earlier: Mapping[float, Floats]) -> Floats:
    """For each node, the power of time that best fits its earlier shares of its last radius."""
    products = np.full(len(births), 1e-3)
    squares = np.full(len(births), 1e-3)
    for time, shares in sorted(earlier.items()):
        elapsed = ((time - births) / (ends - births)).clip(1e-9, 1)
        gained = ((shares - firsts) / np.maximum(1 - firsts, 1e-9)).clip(1e-3, 1)
        products += elapsed**2 * np.log(elapsed) * np.log(gained)
        squares += elapsed**2 * np.log(elapsed) ** 2
    return np.asarray((products / squares).clip(*_THICKENING_POWERS))


def earlier_leaves(past: Past, spec: TreeSpec, layer: Layer, standing: ThickSkeleton) -> tuple[Organs, Floats]:
    """Leaves on all the wood that bears none now, as close as those that it has, and the time at which each goes."""
    skeleton = past.skeleton
    paths = branch_paths(skeleton)
    leafy = leafy_lengths(standing, branch_paths(standing), layer.placing.shoot_length).sum()
    lengths = skeleton.segment_lengths()
    count = min(round(len(layer.placements) * lengths.sum() / leafy), MAX_EARLIER_LEAVES)
    site = site_of_yearly(spec.seed, spec.height, spec.crown.width, ())
    bare = replace(skeleton, attributes={"year": np.zeros(len(skeleton), int), "dead": np.zeros(len(skeleton), bool)})
    organs = place_organs(
        "earlier leaves", layer.placing.replace(count=count), layer.size, bare, paths, site, spec.height
    )
    ends = leafless_times(past, spec.age, layer.placing.shoot_length)
    organs = organs.keeping(ends[organs.nodes] < 1)
    return organs, ends[organs.nodes]


def leafless_times(past: Past, age: int, reach: float) -> Floats:
    """For each node. It is in leaf for its year, and until its shoot has grown on by this reach."""
    skeleton = past.skeleton
    paths = branch_paths(skeleton)
    travelled = np.cumsum(skeleton.segment_lengths()[paths.nodes])
    beyond = np.searchsorted(travelled, travelled + reach)
    is_passed = beyond <= np.repeat(paths.lasts, paths.sizes)
    passed = np.where(is_passed, past.motion.births[paths.nodes.take(beyond, mode="clip")], STAYS)
    ends = np.zeros(len(skeleton))
    ends[np.delete(paths.nodes, paths.firsts)] = np.delete(passed, paths.firsts)
    return np.asarray(np.minimum(np.maximum(ends, (skeleton.years + _WINTER) / age), (past.died - _WINTER) / age))


def add_fates(attributes: dict[str, Floats], ends: Floats) -> dict[str, Floats]:
    """To the attributes of organs, which then need not serve twice."""
    times = attributes["times"].copy()
    times[:, 0] = NOT_EARLY
    return attributes | {"times": times, "fate": np.column_stack([ends, np.zeros((len(ends), 2))])}


def fold_away(positions: Floats, attributes: dict[str, Floats]) -> tuple[Floats, dict[str, Floats]]:
    """What is lost waits in one point at the foot, so that a mesh without its modifier shows only the standing tree."""
    is_lost = (attributes["fate"][:, :1] > 0) & (attributes["fate"][:, :1] < STAYS)
    return np.where(is_lost, 0, positions), attributes | {"lost_at": np.where(is_lost, positions, 0)}
