"""What obstacles and neighbours take away from a crown. Points are in tree heights."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask, lengths
from ...geometry.solids import Solid
from ...geometry.volumes import Volume
from ..spec.tree import TreeSpec
from .crown import crown_volume

_CLEARANCE = 0.01  # between an obstacle and the nearest point to grow to
_VIEWPOINT = 0.75  # of a point's height: from where on the tree's axis it must be in sight
_SIGHT_START = 0.1  # of the line of sight; the trunk itself may touch an obstacle
_GRAZE = 0.2  # in cells of the obstacles' grid: how deep a line of sight may cut
_SHYNESS = 0.95  # a tree keeps to this share of its side, which leaves a strip between two crowns


@dataclass(frozen=True, eq=False)
class PartOfVolume:
    """The part of a volume that passes a test."""

    whole: Volume
    passes: Callable[[Floats], Mask]

    def contains(self, points: Floats) -> Mask:
        inside = self.whole.contains(points)
        inside[inside] = self.passes(points[inside])
        return inside

    def bounds(self) -> Floats:
        return self.whole.bounds()

    def cage(self) -> Floats:
        return self.whole.cage()


def is_in_the_open(obstacles: Solid, points: Floats) -> Mask:
    """Clear of the obstacles, and in sight of the tree's axis at about the same height."""
    is_open = obstacles.room(points) > _CLEARANCE
    viewpoints = points * (0, 0, _VIEWPOINT)
    cells = (1 - _SIGHT_START) * np.abs(points[:, :2]).max(initial=0) / obstacles.cell
    for share in np.linspace(_SIGHT_START, 1, 2 + int(cells / 2)):
        is_open &= obstacles.room(viewpoints + share * (points - viewpoints)) > -_GRAZE * obstacles.cell
    return np.asarray(is_open)


class Rivalry:
    """Where two crowns overlap, a point goes to the tree whose trunk is nearer for its size."""

    def __init__(self, own_width: float, own_height: float, rival: TreeSpec, matrix: Floats) -> None:
        """The width is in tree heights, the height in metres, and `matrix` puts the rival in its place."""
        self._height = own_height
        self._own_size = np.sqrt(own_width * own_height)
        self._rival_size = np.sqrt(rival.crown.width * np.linalg.norm(matrix[:3, 0]))
        self._rival_crown = crown_volume(rival.crown, rival.height, rival.seed)
        self._matrix = matrix

    def is_ours(self, points: Floats) -> Mask:
        in_metres = points * self._height
        from_rival = in_metres - self._matrix[:3, 3]
        is_contested = self._rival_crown.contains(from_rival @ np.linalg.inv(self._matrix[:3, :3]).T)
        to_us = lengths(in_metres[:, :2]) / self._own_size
        to_rival = lengths(from_rival[:, :2]) / self._rival_size
        return np.asarray(~is_contested | (to_us < _SHYNESS * to_rival))
