"""Many polylines in one array, and frames that follow them without twist."""

import functools
from dataclasses import dataclass

import numpy as np

from ..arrays import LEAST_LENGTH, Floats, Ints, column_dot
from .skeleton import Skeleton, nearest_marked

_NO_TANGENT = 1e-4  # where the ways in and out add up to less, a path doubles back or stands still
_OPPOSITE = 1e-12  # the least squared sum of two tangents to divide by


@dataclass(frozen=True, eq=False)
class Paths:
    nodes: Ints  # the nodes of each path in turn
    sizes: Ints  # of each path, at least 2

    @classmethod
    def in_order(cls, sizes: Ints) -> "Paths":
        """Through points that come path by path."""
        return cls(np.arange(sizes.sum()), sizes)

    @functools.cached_property
    def firsts(self) -> Ints:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    @functools.cached_property
    def lasts(self) -> Ints:
        return np.asarray(np.cumsum(self.sizes) - 1)


def branches(skeleton: Skeleton, main_child: Ints) -> Paths:
    """The skeleton as paths that follow main children to a tip. Each begins on the node that bears it."""
    parents = skeleton.parents
    members = np.flatnonzero(parents >= 0)
    begins = (main_child[parents] != np.arange(len(parents))) | (parents[parents] < 0)
    heads = nearest_marked(parents, begins)[members]
    order = np.argsort(heads, kind="stable")
    firsts = np.flatnonzero(np.diff(heads[order], prepend=-1))
    members = members[order]
    return Paths(np.insert(members, firsts, parents[members[firsts]]), np.diff(firsts, append=len(members)) + 1)


def path_radii(radii: Floats, paths: Paths) -> Floats:
    """From those of the nodes, for each point of the paths. A branch begins inside its bearer, at its own thickness."""
    along = radii[paths.nodes]
    along[paths.firsts] = along[paths.firsts + 1]
    return along


@dataclass(frozen=True, eq=False)
class Frames:
    """Right-handed axes at each point of some paths, as (3, n) columns."""

    normals: Floats
    binormals: Floats
    tangents: Floats
    steps: Floats  # (n,): the distance from the point before; 0 at the start of a path


def transport_frames(points: Floats, paths: Paths) -> Frames:
    """Parallel-transport frames along (3, n) `points`, which are in the order of `paths.nodes`."""
    incoming = np.diff(points, axis=1, prepend=points[:, :1])
    incoming[:, paths.firsts] = 0
    steps = np.sqrt(column_dot(incoming, incoming))
    incoming /= np.maximum(steps, LEAST_LENGTH)
    tangents = incoming + np.roll(incoming, -1, axis=1)
    size = np.sqrt(column_dot(tangents, tangents))
    tangents /= np.maximum(size, LEAST_LENGTH)
    tangents[:, size < _NO_TANGENT] = np.array([[0], [0], [1]])

    # Transport is a running sum: take any frame at each point, measure how far it is turned from
    # the one before, and turn it back by the total so far.
    across, over = perpendiculars(tangents)
    halfway = tangents[:, :-1] + tangents[:, 1:]
    share = 2 * column_dot(across[:, :-1], tangents[:, 1:]) / np.maximum(column_dot(halfway, halfway), _OPPOSITE)
    carried = across[:, :-1] - share * halfway
    turns = np.arctan2(column_dot(carried, over[:, 1:]), column_dot(carried, across[:, 1:]))
    turns[paths.lasts[:-1]] = 0
    totals = np.concatenate([[0], np.cumsum(turns, dtype=float)])
    angles = (totals - np.repeat(totals[paths.firsts], paths.sizes)).astype(points.dtype)
    cos = np.cos(angles)
    sin = np.sin(angles)
    return Frames(cos * across + sin * over, cos * over - sin * across, tangents, steps)


def perpendiculars(directions: Floats) -> tuple[Floats, Floats]:
    """Two unit vectors that make a right-handed frame with each of (3, n) unit `directions`."""
    x, y, z = directions
    sign = np.copysign(np.ones_like(z), z)
    scale = -1 / (sign + z)
    mixed = x * y * scale
    across = np.array([1 + sign * x * x * scale, sign * mixed, -sign * x])
    over = np.array([mixed, sign + y * y * scale, -y])
    return across, over
