"""Where the leaves sit on the twigs, in the species' order, and how each turns to the light."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Ints, lengths, ranks_in_runs, row_dot, unit
from ...geometry.proximity import quick_tree
from ...randomness import stream
from ..organs.placement import droop, face_light
from ..spec.organs import Leaves
from .twigs import Twigs

_LEAFY_SHARE = 0.9  # of a twig's length, at the most
_EVEN_SHARE = 0.55  # of the leaves go to all twigs alike, and the rest by their leafy length
_CROWDING = 1.35  # an exponent: nodes stand closer toward the tip
_END_GAP = 0.1  # of the way between two nodes, behind the end bud
_END_ANGLE = 0.35  # of the usual angle, for the last leaf of a twig
_ANGLE_VARIATION = 0.7  # radians either way, at a variation of 1
_TILT_VARIATION = 0.55  # the spread of the normals
_SIZE_VARIATION = 0.55  # a share either way
_FIRST_LEAF = 0.72  # the size of the lowest leaf of a twig, beside the others
_STALK_LENGTHS = (0.65, 1.3)
_STALK_STIFFNESS = 0.6  # how far a stalk keeps to the way in which it set out
_DROOPS = (0.2, 1.8)  # times the setting
_SIDE_LIGHT = 0.6  # how far the light leans toward the shoot's tip, at a side light of 1

_MOSAIC_ROUNDS = 8
_MOSAIC_STEP = 0.3  # radians
_WIDEST_SWING = 1.1
_LEAF_ROOM = 0.7  # of the largest leaf's length, between the middles of two
_DEPTH_COUNTS = 0.4  # a leaf so far below another is as free as one that is 1 beside it
_MODELS_APART = 10  # times their size


@dataclass(frozen=True, eq=False)
class Poses:
    """Of leaves, sprays or flowers, each in the space of its model."""

    models: Ints  # (n,)
    feet: Floats  # (n, 3): where the stalk leaves the twig
    elbows: Floats  # (n, 3): the point toward which it sets out
    origins: Floats  # (n, 3): where the blade begins
    axes: Floats  # (n, 3, 3): unit rows across the blade, toward its apex, and out of its upper side
    sizes: Floats  # (n,)

    def __len__(self) -> int:
        return len(self.sizes)

    def keeping(self, chosen: Ints | slice) -> "Poses":
        return Poses(*(values[chosen] for values in vars(self).values()))

    def place(self, points: Floats) -> Floats:
        """From (m, 3) or (n, m, 3) points of a leaf of length 1, to (n, m, 3)."""
        return np.asarray(self.origins[:, None] + points @ (self.axes * self.sizes[:, None, None]))


def leafy_lengths(twigs: Twigs, reach: float) -> Floats:
    """How much of each twig bears foliage, if that goes back so far from the tips."""
    return np.where(twigs.is_sleeve, twigs.lengths, np.minimum(_LEAFY_SHARE * twigs.lengths, reach))


def pose_leaves(twigs: Twigs, leaves: Leaves, per_twig: float, stalk: float) -> Poses:
    """`stalk` is its length as a share of the blade's."""
    rng = stream(0, "leaves of shoots")
    leafy = leafy_lengths(twigs, leaves.shoot_length)
    usual = leafy[~twigs.is_sleeve].mean()
    shares = np.where(twigs.is_sleeve, twigs.in_a_sleeve, _EVEN_SHARE + (1 - _EVEN_SHARE) * leafy / usual)
    nodes = (per_twig / leaves.whorl * shares + rng.random(len(twigs))).astype(int)
    owners = np.repeat(np.arange(len(twigs)), nodes * leaves.whorl)
    levels, members = np.divmod(ranks_in_runs(nodes * leaves.whorl), leaves.whorl)
    count = len(owners)
    turn, lean, size = leaves.variation * rng.uniform(-1, 1, (3, count))

    is_sleeve = twigs.is_sleeve[owners]
    backs = (levels + _END_GAP) / nodes[owners]  # from 0 at the tip to 1
    places = twigs.at(owners, leafy[owners] * np.where(is_sleeve, backs, backs**_CROWDING))
    outward = places.outward(np.radians((levels + owners) * leaves.divergence + members * 360 / leaves.whorl) + turn)
    is_last = (levels == 0) & ~is_sleeve & (leaves.whorl == 1)
    angles = (np.radians(leaves.angle) * np.where(is_last, _END_ANGLE, 1) + _ANGLE_VARIATION * lean)[:, None]
    setting_out = np.cos(angles) * places.along + np.sin(angles) * outward
    inner_side = np.sin(angles) * places.along - np.cos(angles) * outward
    axes = _turn_to_light(setting_out, inner_side, twigs.ups[owners], leaves, rng)

    sizes = leaves.size * (1 + _SIZE_VARIATION * size) * (1 - (1 - _FIRST_LEAF) * (backs**3 - 1 / 4))
    halves = (sizes * stalk * rng.uniform(*_STALK_LENGTHS, count) / 2)[:, None]
    feet = places.positions + 0.5 * places.radii[:, None] * outward
    if leaves.horizontal:
        swings = _mosaic(feet, axes[:, 1], sizes, 2 * halves[:, 0], twigs.ups[owners], twigs.models[owners])
        turns = Rotation.from_rotvec(leaves.horizontal * swings[:, None] * twigs.ups[owners]).as_matrix()
        axes = axes @ turns.transpose(0, 2, 1)
    elbows = feet + halves * unit(_STALK_STIFFNESS * setting_out + (1 - _STALK_STIFFNESS) * axes[:, 1])
    return Poses(twigs.models[owners], feet, elbows, elbows + halves * axes[:, 1], axes, sizes)


def frames_of(apexes: Floats, uppers: Floats) -> Floats:
    """(n, 3, 3) axes. Each upper side is as near as it can be to the one given."""
    uppers = unit(uppers - row_dot(uppers, apexes)[:, None] * apexes)
    return np.stack([np.cross(apexes, uppers), apexes, uppers], axis=1)


def light_for(ups: Floats, side_light: float) -> Floats:
    """From the zenith in the space of each model, it leans toward the shoot's tip."""
    return unit(ups + _SIDE_LIGHT * side_light * np.cross(ups, (1, 0, 0)))


def _mosaic(feet: Floats, apexes: Floats, sizes: Floats, stalks: Floats, ups: Floats, models: Ints) -> Floats:
    """The angle by which each leaf swings around the zenith, out of the shade of the others on its model."""
    arms = apexes * (stalks + sizes / 2)[:, None]
    swings = np.zeros(len(feet))
    room = _LEAF_ROOM * sizes.max(initial=0)
    apart = np.outer(models, (_MODELS_APART * (room + np.abs(feet).max(initial=0)), 0, 0))
    for _ in range(_MOSAIC_ROUNDS if len(feet) else 0):
        swung = Rotation.from_rotvec(swings[:, None] * ups).apply(arms)
        middles = feet + swung
        middles += apart - (1 - _DEPTH_COUNTS) * row_dot(middles, ups)[:, None] * ups
        first, second = quick_tree(middles).query_pairs(room, output_type="ndarray").T
        gaps = middles[first] - middles[second]
        pushes = unit(gaps) * (1 - lengths(gaps) / room)[:, None]
        onward = unit(np.cross(ups, swung))
        torques = np.bincount(first, row_dot(pushes, onward[first]), len(feet))
        torques = torques - np.bincount(second, row_dot(pushes, onward[second]), len(feet))
        swings = (swings + _MOSAIC_STEP * torques.clip(-1, 1)).clip(-_WIDEST_SWING, _WIDEST_SWING)
    return swings


def _turn_to_light(apexes: Floats, uppers: Floats, ups: Floats, leaves: Leaves, rng: np.random.Generator) -> Floats:
    spread = _TILT_VARIATION * leaves.variation * rng.normal(size=ups.shape)
    light = unit(light_for(ups, leaves.outward) + spread)
    apex, upper = face_light(apexes.T, uppers.T, light.T, leaves.horizontal)
    apex, upper = droop(apex, upper, -ups.T, (leaves.droop * rng.uniform(*_DROOPS, len(ups))).clip(0, 1))
    return frames_of(apex.T, upper.T)
