"""Where organs sit, and which way they face.

They stand at even intervals along the young ends of all branches, in a phyllotactic spiral or in whorls, and then
turn to the light. Vectors here are (3, n) columns of float32, on which numpy is fastest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import LEAST_LENGTH, Floats, Ints, Mask, column_dot, unit_columns
from ...geometry.paths import Frames, Paths, transport_frames
from ...geometry.skeleton import ThickSkeleton
from ...randomness import stream
from ..space.site import Site
from ..spec.organs import Facing, Fruit, Placing

_UP = np.array([[0], [0], [1]], np.float32)
_HANGING = Facing(horizontal=0, droop=1, angle=90)  # for what has no side to face
_ANGLE_VARIATION = 0.6  # radians either way, at a variation of 1
_SIZE_VARIATION = 0.6  # a share either way
_JITTERS = 6  # random numbers for each organ, of which four are in use; another count would change every tree
_SEAT = 0.5  # of the wood's radius: how far from its axis an organ begins, so that no gap shows
_NUDGE = 1e-3  # gives a leaf that points straight at the light some way to fall
_DROOP_ROLL = 0.7  # how far the upper side of a hanging leaf turns outward
_DROOP_LOSS = 0.9  # the share of its own direction that a hanging leaf loses


@dataclass(frozen=True, eq=False)
class Organs:
    """The placements of one layer."""

    positions: Floats  # (n, 3): where each is attached, on the bark
    axes: Floats  # (n, 3, 3): unit rows across the blade, toward its apex, and out of its upper side
    sizes: Floats  # (n,)
    nodes: Ints  # (n,): the node that ends the segment which bears it
    backs: Floats  # (n,): how far back along that segment, from 0 to 1
    tints: Floats  # (n,), from -1 to 1
    models: Ints  # (n,): which of the layer's models each is, where they do not simply take turns

    def __len__(self) -> int:
        return len(self.sizes)

    @classmethod
    def joined(cls, groups: Sequence["Organs"]) -> "Organs":
        return cls(*map(np.concatenate, zip(*(vars(organs).values() for organs in groups), strict=True)))

    def keeping(self, chosen: Mask | Ints | slice) -> "Organs":
        return Organs(*(values[chosen] for values in vars(self).values()))


NO_ORGANS = Organs(
    np.empty((0, 3)), np.empty((0, 3, 3)), np.empty(0), np.empty(0, int), np.empty(0), np.empty(0), np.empty(0, int)
)


def place_organs(
    name: str, placing: Placing, size: float, skeleton: ThickSkeleton, paths: Paths, site: Site, height: float
) -> Organs:
    """Each `name` has a random stream of its own."""
    if not placing.count or not len(paths.nodes):
        return NO_ORGANS
    rng = stream(site.seed, name)
    facing = placing if isinstance(placing, Facing) else _HANGING
    down = _UP if isinstance(placing, Fruit) and placing.upright else -_UP
    levels, members = np.divmod(np.arange(placing.count), facing.whorl)
    points = np.ascontiguousarray(skeleton.positions.take(paths.nodes, axis=0).T, np.float32)
    frames = transport_frames(points, paths)
    young_wood = np.cumsum(_leafy_parts(skeleton, frames.steps, paths, placing.shoot_length))
    if not young_wood[-1]:
        return NO_ORGANS
    at, backs = _find_seats(levels, frames, young_wood)
    ends = points.take(at, axis=1)
    starts = points.take(at - 1, axis=1)

    jitters = np.float32(placing.variation) * (2 * rng.random((_JITTERS, placing.count), np.float32) - 1)
    turn_jitter, angle_jitter, roll_jitter, size_jitter, *_ = jitters
    degrees_around = (levels * facing.divergence + members * 360 / facing.whorl) % 360
    around = np.radians(degrees_around).astype(np.float32) + turn_jitter
    outward = np.cos(around) * frames.normals.take(at, axis=1) + np.sin(around) * frames.binormals.take(at, axis=1)
    along = frames.tangents.take(at, axis=1)
    angle = np.float32(np.radians(facing.angle)) + _ANGLE_VARIATION * angle_jitter
    apex = np.cos(angle) * along + np.sin(angle) * outward
    upper = np.sin(angle) * along - np.cos(angle) * outward

    light = _UP
    if facing.outward:
        sideways = site.outward(ends.T / height).T
        light = unit_columns((1 - facing.outward) * _UP + facing.outward * sideways).astype(np.float32)
    if facing.horizontal:
        apex, upper = face_light(apex, upper, light, facing.horizontal)
    apex, upper = droop(apex, upper, down, facing.droop)
    upper = unit_columns(upper + roll_jitter * np.cross(apex, upper, axis=0))

    organs = Organs(
        positions=(ends + backs * (starts - ends) + _SEAT * _wood_radii(skeleton, paths, at, backs) * outward).T,
        axes=np.array([np.cross(apex, upper, axis=0), apex, upper]).transpose(2, 0, 1),
        sizes=size * (1 + _SIZE_VARIATION * size_jitter),
        nodes=paths.nodes[at],
        backs=backs,
        tints=facing.tint * (2 * rng.random(placing.count, np.float32) - 1),
        models=np.zeros(placing.count, int),
    )
    if site.obstacles:
        apexes = organs.positions + organs.sizes[:, None] * organs.axes[:, 1]
        return organs.keeping(site.obstacles.room(apexes / height) > 0)
    return organs


def renumber_nodes(organs: Organs, numbers: Ints) -> Organs:
    """With a new number for each node. The organs of a node whose number is -1 go."""
    left = organs.keeping(numbers[organs.nodes] >= 0)
    return replace(left, nodes=numbers[left.nodes])


def leafy_lengths(skeleton: ThickSkeleton, paths: Paths, shoot_length: float) -> Floats:
    """For each point of the paths, how much of its segment bears organs."""
    steps = skeleton.segment_lengths().take(paths.nodes)
    steps[paths.firsts] = 0
    return _leafy_parts(skeleton, steps, paths, shoot_length)


def _leafy_parts(skeleton: ThickSkeleton, steps: Floats, paths: Paths, shoot_length: float) -> Floats:
    """The wood near a tip. In a tree that grew by the year, also all of the last year's, and none that is dead."""
    travelled = np.cumsum(steps, dtype=float)
    to_tip = np.repeat(travelled[paths.lasts], paths.sizes) - travelled
    near_tip = np.clip(shoot_length - to_tip, 0, steps)
    if "dead" not in skeleton.attributes:
        return np.asarray(near_tip)
    is_new = skeleton.years.take(paths.nodes) == skeleton.years.max()
    return np.asarray(np.where(is_new, steps, near_tip) * ~skeleton.attributes["dead"].take(paths.nodes))


def _find_seats(levels: Ints, frames: Frames, young_wood: Floats) -> tuple[Ints, Floats]:
    """For each organ: the point of the paths that ends its segment, and the share of the segment back from there."""
    stations = (levels + 0.5) * (young_wood[-1] / (levels[-1] + 1))
    at = np.searchsorted(young_wood, stations)
    return at, ((young_wood[at] - stations) / np.maximum(frames.steps[at], LEAST_LENGTH)).astype(np.float32)


def _wood_radii(skeleton: ThickSkeleton, paths: Paths, at: Ints, backs: Floats) -> Floats:
    radii = skeleton.radii[paths.nodes].astype(np.float32)
    radii[paths.lasts] = 0  # the wood closes to a point
    at_start = np.minimum(radii[at - 1], skeleton.radii[paths.nodes[at]])
    return np.asarray(radii[at] + backs * (at_start - radii[at]))


def face_light(apex: Floats, upper: Floats, light: Floats, share: float) -> tuple[Floats, Floats]:
    nudged = apex + _NUDGE * upper
    across_light = unit_columns(nudged - (nudged * light).sum(axis=0) * light)
    lit_side = np.where((upper * light).sum(axis=0) < 0, -upper, upper)
    return unit_columns((1 - share) * apex + share * across_light), (1 - share) * lit_side + share * light


def droop(apex: Floats, upper: Floats, down: Floats, amount: float | Floats) -> tuple[Floats, Floats]:
    upper = upper + _DROOP_ROLL * amount * apex
    apex = unit_columns((1 - _DROOP_LOSS * amount) * apex + amount * down)
    return apex, unit_columns(upper - column_dot(upper, apex) * apex)
