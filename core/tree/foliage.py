"""Where the leaves sit and which way they face."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, column_dot, unit_columns
from ..geometry.mesh import Mesh, placed_copies
from ..geometry.paths import Paths, transported_frames
from ..geometry.skeleton import ThickSkeleton
from .spec import Leaves

_UP = np.array([[0], [0], [1]], np.float32)


@dataclass(frozen=True, eq=False)
class Organs:
    positions: Floats  # (n, 3): where each is attached, on the bark
    axes: Floats  # (n, 3, 3): unit rows across the blade, toward its apex, and out of its upper side
    sizes: Floats  # (n,)
    nodes: Ints  # (n,): the node that ends the segment which bears it
    tints: Floats  # (n,), from -1 to 1

    def __len__(self) -> int:
        return len(self.sizes)


def placed_leaves(skeleton: ThickSkeleton, paths: Paths, leaves: Leaves, rng: np.random.Generator) -> Organs:
    """Leaves at even intervals along the ends of all branches, in a spiral around each."""
    if not leaves.count or not len(paths.nodes):
        return Organs(np.empty((0, 3)), np.empty((0, 3, 3)), np.empty(0), np.empty(0, int), np.empty(0))
    points = np.ascontiguousarray(skeleton.positions.take(paths.nodes, axis=0).T, np.float32)
    frames = transported_frames(points, paths)
    travelled = np.cumsum(frames.steps, dtype=float)
    to_tip = np.repeat(travelled[paths.lasts], paths.sizes) - travelled
    leafy = np.cumsum(np.clip(leaves.shoot_length - to_tip, 0, frames.steps))
    stations = (np.arange(leaves.count) + 0.5) * (leafy[-1] / leaves.count)
    at = np.searchsorted(leafy, stations)
    back = ((leafy[at] - stations) / np.maximum(frames.steps[at], 1e-20)).astype(np.float32)

    jitter = np.float32(leaves.variation) * (2 * rng.random((6, leaves.count), np.float32) - 1)
    around = np.radians(np.arange(leaves.count) * leaves.divergence % 360).astype(np.float32) + jitter[0]
    outward = np.cos(around) * frames.normals.take(at, axis=1) + np.sin(around) * frames.binormals.take(at, axis=1)
    along = frames.tangents.take(at, axis=1)
    angle = np.float32(np.radians(leaves.angle)) + 0.6 * jitter[1]
    apex = np.cos(angle) * along + np.sin(angle) * outward
    upper = np.sin(angle) * along - np.cos(angle) * outward
    apex, upper = _levelled(apex, upper, leaves.horizontal)
    upper = unit_columns(upper + jitter[2] * np.cross(apex, upper, axis=0))

    radii = skeleton.radii[paths.nodes].astype(np.float32)
    radii[paths.lasts] = 0  # the wood closes to a point
    ends, starts = points.take(at, axis=1), points.take(at - 1, axis=1)
    bark = radii[at] + back * (np.minimum(radii[at - 1], skeleton.radii[paths.nodes[at]]) - radii[at])
    return Organs(
        (ends + back * (starts - ends) + 0.5 * bark * outward).T,
        np.array([np.cross(apex, upper, axis=0), apex, upper]).transpose(2, 0, 1),
        leaves.size * (1 + 0.6 * jitter[3]),
        paths.nodes[at],
        leaves.tint * (2 * rng.random(leaves.count, np.float32) - 1),
    )


def foliage_mesh(organs: Organs, card: Mesh, variants: int) -> Mesh:
    """A copy of `card`, which points toward +y, for each organ. The maps hold `variants` side by side."""
    card = replace(card, uvs=card.uvs / np.array([variants, 1], np.float32))
    mesh = placed_copies(card, organs.positions, organs.axes * organs.sizes[:, None, None], {"tint": organs.tints})
    shifts = (np.arange(len(organs)) % variants / variants).astype(np.float32)
    mesh.uvs.reshape(len(organs), len(card.uvs), 2)[..., 0] += shifts[:, None]
    return mesh


def _levelled(apex: Floats, upper: Floats, share: float) -> tuple[Floats, Floats]:
    if not share:
        return apex, upper
    # The nudge gives a leaf that points straight up or down some way to fall.
    level = unit_columns((apex + 1e-3 * upper) * (1 - _UP))
    apex = unit_columns((1 - share) * apex + share * level)
    upper = (1 - share) * upper * np.where(upper[2] < 0, -1, 1).astype(np.float32) + share * _UP
    return apex, unit_columns(upper - column_dot(upper, apex) * apex)
