"""What the scene does to a tree through the years: obstacles block and shade it, and shears keep it to a form."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask, column_dot, unit_columns
from ...errors import SpecError
from ...geometry.skeleton import ThickSkeleton, sum_from_tips
from ...geometry.volumes import Volume
from ..space.obstacles import Obstacles
from ..space.room import Cells
from ..space.site import enclosed_volume
from ..space.sky import Foliage, Sky
from .tips import Tips

_SOLID_DEPTH = 2.8  # the optical depth of an obstacle; some light comes back from it and from the ground
_GROUND = 0.05  # metres; where no obstacle is the ground, no shoot grows down past this
_FOOT = 0.5  # metres; up to here the stem may stand in an obstacle, as it does in the ground

_RIVAL_CELL = 0.7  # metres: shoots of two trees in one such cell brush against each other
_SHYNESS = 1.2  # the optical depth that a shoot then feels


@dataclass(frozen=True, eq=False)
class Plot:
    """Meshes are triangles, in the tree's own space."""

    reach: float = 0  # metres from the foot, beyond which no branch will ever be
    obstacles: Sequence[Floats] = ()
    crown: Sequence[Floats] = ()
    cutouts: Sequence[Floats] = ()

    @property
    def has_obstacles(self) -> bool:
        return bool(self.obstacles)

    @functools.cached_property
    def form_size(self) -> float:
        """The mean side of the box around the crown meshes, or 0."""
        return float(np.ptp(np.vstack(self.crown), axis=(0, 1)).mean()) if self.crown else 0

    @property
    def has_shears(self) -> bool:
        return bool(self.crown or self.cutouts)

    def sag(self, usual: float) -> float:
        """Shears keep a crown in its form."""
        return 0 if self.crown else usual

    def shade(self, sky: Sky, points: Floats, rivals: Foliage | None) -> Floats | float:
        """(directions, n): the optical depth of the obstacles and of the trees around."""
        depths: Floats | float = _SOLID_DEPTH * self._solids.hide(sky, points) if self.obstacles else 0
        if rivals:
            depths = depths + sky.depth_in(rivals, points, 2 * rivals.area**0.5)
            depths += _SHYNESS * (Cells(_RIVAL_CELL, 0).counts(rivals.positions, points) > 0)
        return depths

    def pass_through(self, tips: Tips, lengths: Floats) -> tuple[Floats, Mask]:
        """Where each tip's next segment ends, and whether it may. Tips turn along the obstacles that they meet."""
        starts = tips.positions
        is_rising = self._lead_to_form(tips)
        is_rooted = tips.is_stem & (starts[2] < _FOOT)
        if self.obstacles:
            away = self._solids.away(starts) * ~is_rooted
            tips.aims = _slide(tips.aims, away)
            tips.headings = _slide(tips.headings, away)
        ends = starts + tips.headings * lengths
        is_free = (ends[2] > np.minimum(_GROUND, starts[2])) | (self.has_obstacles and self._solids.has_ground)
        if self.obstacles:
            is_free &= is_rooted | self._solids.is_clear(ends) & self._solids.is_clear((starts + ends) / 2)
        if self.has_shears:
            is_free &= self._is_spared(ends.T) | is_rising
        return ends, is_free

    def hold_back(self, grown: Floats, moved: Floats) -> Floats:
        """(n, 3) wood that has moved since it grew stops short of the obstacles."""
        return self._solids.stop_short(grown, moved) if self.obstacles else moved

    def shear(self, skeleton: ThickSkeleton) -> ThickSkeleton:
        """What is outside the form goes, unless it bears wood inside."""
        is_spared = self._is_spared(skeleton.positions) & (skeleton.parents >= 0)
        if not is_spared.any():
            raise SpecError(
                "The tree has not grown into its crown mesh. Raise its Age, or move the mesh over its foot."
            )
        return skeleton.keeping(sum_from_tips(skeleton.parents, is_spared) > 0)

    def _lead_to_form(self, tips: Tips) -> Mask:
        """Which tips are the stem on its way up to the shears' form. It is trained toward the middle of that."""
        is_rising = tips.is_stem & self.has_shears
        if is_rising.any():
            is_rising[is_rising] = ~self._is_spared(tips.positions[:, is_rising].T)
        if self.crown and is_rising.any():
            middle = np.vstack(self.crown).astype(float).mean(axis=(0, 1))[:, None]
            is_rising &= tips.positions[2] < middle[2]
            tips.aims[:, is_rising] = unit_columns(middle - tips.positions[:, is_rising])
        return np.asarray(is_rising)

    def _is_spared(self, points: Floats) -> Mask:
        is_spared = np.full(len(points), not self.crown)
        for form in self._forms:
            is_spared |= form.contains(points)
        for hole in self._holes:
            is_spared &= ~hole.contains(points)
        return is_spared

    @functools.cached_property
    def _solids(self) -> Obstacles:
        return Obstacles(np.vstack(self.obstacles), self.reach)

    @functools.cached_property
    def _forms(self) -> list[Volume]:
        return [enclosed_volume(mesh) for mesh in self.crown]

    @functools.cached_property
    def _holes(self) -> list[Volume]:
        return [enclosed_volume(mesh) for mesh in self.cutouts]


def _slide(ways: Floats, away: Floats) -> Floats:
    return unit_columns(ways - away * np.minimum(column_dot(ways, away), 0))
