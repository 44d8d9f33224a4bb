"""Where the leaves sit and which way they face."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, column_dot, unit_columns
from ...geometry.paths import Paths, transport_frames
from ...geometry.skeleton import ThickSkeleton
from ..space.site import Site
from ..spec.organs import Facing, Placing

_UP = np.array([[0], [0], [1]], np.float32)


@dataclass(frozen=True, eq=False)
class Organs:
    positions: Floats  # (n, 3): where each is attached, on the bark
    axes: Floats  # (n, 3, 3): unit rows across the blade, toward its apex, and out of its upper side
    sizes: Floats  # (n,)
    nodes: Ints  # (n,): the node that ends the segment which bears it
    backs: Floats  # (n,): how far back along that segment, from 0 to 1
    tints: Floats  # (n,), from -1 to 1

    def __len__(self) -> int:
        return len(self.sizes)

    def keeping(self, chosen: Mask | Ints) -> "Organs":
        return Organs(*(values[chosen] for values in vars(self).values()))


def placed_organs(
    skeleton: ThickSkeleton,
    paths: Paths,
    leaves: Placing,
    size: float,
    site: Site,
    height: float,
    rng: np.random.Generator,
) -> Organs:
    """At even intervals along the young ends of all branches. What has no side to face hangs straight down."""
    if not leaves.count or not len(paths.nodes):
        return Organs(np.empty((0, 3)), np.empty((0, 3, 3)), np.empty(0), np.empty(0, int), np.empty(0), np.empty(0))
    facing = leaves if isinstance(leaves, Facing) else Facing(horizontal=0, droop=1, angle=90)
    levels, members = np.divmod(np.arange(leaves.count), facing.whorl)
    points = np.ascontiguousarray(skeleton.positions.take(paths.nodes, axis=0).T, np.float32)
    frames = transport_frames(points, paths)
    travelled = np.cumsum(frames.steps, dtype=float)
    to_tip = np.repeat(travelled[paths.lasts], paths.sizes) - travelled
    leafy = np.cumsum(np.clip(leaves.shoot_length - to_tip, 0, frames.steps))
    stations = (levels + 0.5) * (leafy[-1] / (levels[-1] + 1))
    at = np.searchsorted(leafy, stations)
    back = ((leafy[at] - stations) / np.maximum(frames.steps[at], 1e-20)).astype(np.float32)

    jitter = np.float32(leaves.variation) * (2 * rng.random((6, leaves.count), np.float32) - 1)
    around = (
        np.radians((levels * facing.divergence + members * 360 / facing.whorl) % 360).astype(np.float32) + jitter[0]
    )
    outward = np.cos(around) * frames.normals.take(at, axis=1) + np.sin(around) * frames.binormals.take(at, axis=1)
    along = frames.tangents.take(at, axis=1)
    angle = np.float32(np.radians(facing.angle)) + 0.6 * jitter[1]
    apex = np.cos(angle) * along + np.sin(angle) * outward
    upper = np.sin(angle) * along - np.cos(angle) * outward
    ends, starts = points.take(at, axis=1), points.take(at - 1, axis=1)
    light = (
        unit_columns((1 - facing.outward) * _UP + facing.outward * site.outward(ends.T / height).T).astype(np.float32)
        if facing.outward
        else _UP
    )
    apex, upper = _to_the_light(apex, upper, light, facing)
    upper = unit_columns(upper + jitter[2] * np.cross(apex, upper, axis=0))

    radii = skeleton.radii[paths.nodes].astype(np.float32)
    radii[paths.lasts] = 0  # the wood closes to a point
    bark = radii[at] + back * (np.minimum(radii[at - 1], skeleton.radii[paths.nodes[at]]) - radii[at])
    organs = Organs(
        (ends + back * (starts - ends) + 0.5 * bark * outward).T,
        np.array([np.cross(apex, upper, axis=0), apex, upper]).transpose(2, 0, 1),
        size * (1 + 0.6 * jitter[3]),
        paths.nodes[at],
        back,
        facing.tint * (2 * rng.random(leaves.count, np.float32) - 1),
    )
    if site.obstacles:
        return organs.keeping(
            site.obstacles.room((organs.positions + organs.sizes[:, None] * organs.axes[:, 1]) / height) > 0
        )
    return organs


def _to_the_light(apex: Floats, upper: Floats, light: Floats, facing: Facing) -> tuple[Floats, Floats]:
    if share := facing.horizontal:
        # The nudge gives a leaf that points straight at the light some way to fall.
        nudged = apex + 1e-3 * upper
        level = unit_columns(nudged - (nudged * light).sum(axis=0) * light)
        apex = unit_columns((1 - share) * apex + share * level)
        upper = (1 - share) * upper * np.where((upper * light).sum(axis=0) < 0, -1, 1).astype(
            np.float32
        ) + share * light
    upper = upper + 0.7 * facing.droop * apex
    apex = unit_columns((1 - 0.9 * facing.droop) * apex - facing.droop * _UP)
    return apex, unit_columns(upper - column_dot(upper, apex) * apex)
