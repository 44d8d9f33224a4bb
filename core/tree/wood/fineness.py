"""How many sides and rings the wood gets. Both follow its thickness, and what people stand beside gets more."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, smoothstep
from ...geometry.proximity import quick_tree
from .lines.limbs import Limbs
from .lines.roots import Foot

_SIDES = np.array([3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96])
_SIDES_EXPONENT = 0.7  # of a branch's share of the trunk's radius

# Metres from a foot: from where wood begins to count as near, to where it fully does.
_NEAR_ACROSS = (4.5, 2.2)
_NEAR_UP = (8.5, 6.2)
_FINER_WHEN_NEAR = (0.58, 1.15)  # times the sides, far and near
_WIDEST_FACET = 0.009  # metres, on near wood
_ROUND_WHEN_NEAR = 12  # sides, with which wider facets do not show there
ROUND = 10  # sides, from which a tube keeps its form when it is ironed

# In radii of the trunk.
_COLLARED_FROM = (0.09, 0.025)  # far and near
_SMOOTHED_FROM = 0.055
_RING_SPACINGS = (1.2, 0.38, 0.15)  # far, near, and at the foot
_FOOT = (4, 1.5)

_THIN_SPACING = 0.3  # the exponent of a branch's share, by which its rings are farther apart
_LEAST_SPACING = 0.5  # of the usual segment, above the foot
_LONGEST_NEAR_FACET = 0.3  # metres
_SLACK = (0.45, 1.3)  # in its own radii: how far thick wood and a twig may cut a corner


@dataclass(frozen=True, eq=False)
class Fineness:
    feet: Sequence[Foot]
    radius: float  # of the trunk
    most_sides: int
    is_plain: bool  # then only thickness counts

    def sides(self, points: Floats, radii: Floats) -> Ints:
        if self.is_plain:
            return side_counts(radii / self.radius, self.most_sides)
        nearness = self.nearness(points)
        wanted = (
            self.most_sides * (radii / self.radius) ** _SIDES_EXPONENT * np.interp(nearness, (0, 1), _FINER_WHEN_NEAR)
        )
        least = np.minimum(2 * np.pi * radii / _WIDEST_FACET, _ROUND_WHEN_NEAR) * nearness**2
        return _nearest_count(np.maximum(wanted, least), self.most_sides)

    def has_collar(self, limbs: Limbs) -> Mask:
        """For each path."""
        least = np.interp(self.nearness(limbs.points[limbs.paths.firsts]), (0, 1), _COLLARED_FROM)
        return np.asarray(limbs.thickness > least * self.radius)

    def slack(self, limbs: Limbs) -> Floats:
        thinness = smoothstep(_SMOOTHED_FROM, _SMOOTHED_FROM / 2, limbs.radii / self.radius)
        return np.asarray(limbs.radii * np.interp(thinness, (0, 1), _SLACK) * (1 - self.nearness(limbs.points)) ** 0.5)

    def ring_spacings(self, limbs: Limbs) -> Floats:
        """For the segment that ends at each point. Where it needs no further rings, that is infinite."""
        at_foot = smoothstep(*_FOOT, lengths(self._from_feet(limbs.points)) / self.radius)
        at_foot = np.maximum(at_foot, np.roll(at_foot, 1))
        if self.is_plain:
            return np.where(at_foot > 0, _RING_SPACINGS[0] * self.radius, np.inf)
        nearness = self.nearness(limbs.points)
        shares = limbs.radii / self.radius
        spacings = self.radius * np.interp(nearness + at_foot, (0, 1, 2), _RING_SPACINGS) / shares**_THIN_SPACING
        usual = np.median(lengths(np.diff(limbs.points, axis=0)))
        spacings = np.maximum(spacings, _LEAST_SPACING * usual * (at_foot == 0))
        return np.where(shares > _SMOOTHED_FROM, spacings, np.where(nearness == 1, _LONGEST_NEAR_FACET, np.inf))

    def nearness(self, points: Floats) -> Floats:
        """1 where people stand beside the wood, and 0 far from there."""
        offsets = self._from_feet(points)
        return smoothstep(*_NEAR_ACROSS, lengths(offsets[:, :2])) * smoothstep(*_NEAR_UP, offsets[:, 2])

    def _from_feet(self, points: Floats) -> Floats:
        feet = np.array([foot.position for foot in self.feet])
        return np.asarray(points - (feet[quick_tree(feet).query(points)[1]] if len(feet) > 1 else feet))


def side_counts(thickness: Floats, most: int) -> Ints:
    """For shares of the trunk's radius."""
    return _nearest_count(most * thickness**_SIDES_EXPONENT, most)


def _nearest_count(wanted: Floats, most: int) -> Ints:
    """Of a few, so that many rings are alike."""
    choices = np.append(_SIDES[most > _SIDES], most)
    return np.asarray(choices[np.searchsorted((choices[1:] + choices[:-1]) / 2, wanted)])
