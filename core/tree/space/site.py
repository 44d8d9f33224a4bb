"""The place where a tree of height 1 grows: the space to fill, and what is in the way."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Floats, unit
from ...errors import SpecError
from ...geometry.scatter import Scatter, Source, Stock
from ...geometry.solids import Solid
from ...geometry.volumes import JoinedVolume, Volume
from ...plant.surroundings import Surroundings
from ...randomness import stream
from ..spec.crown import Crown
from .crown import crown_volume, is_in_clump
from .ground import ground_heights
from .limits import PartOfVolume, Rivalry, is_in_the_open
from .support import Support

# All in tree heights.
_FARTHEST = 12
_SMALLEST_MESH = 1e-4
_OBSTACLE_MARGIN = 0.12  # how far beyond the crown an obstacle still counts
_BELOW_FOOT = 0.03  # and how far below the foot
_OVERHANG = 1.4  # times its usual width, as far as a tree that grows by the year may reach


@dataclass(frozen=True, eq=False)
class Site:
    seed: int
    crown: Crown  # of the tree at height 1
    around: Surroundings  # in metres
    height: float  # metres; it scales the surroundings

    def __post_init__(self) -> None:
        around = self.around
        for array in (*around.crown, *around.supports, *around.cloud, *around.guides):
            if np.abs(array).max() > _FARTHEST * self.height:
                raise SpecError(
                    f"What shapes the tree reaches over {_FARTHEST} times its height away. Move the tree "
                    "to it, or raise its height."
                )

    @property
    def is_given(self) -> bool:
        """Whether the scene gives the tree its form, which then must not be bent afterward."""
        return self.around.gives_the_crown

    @property
    def is_filled(self) -> bool:
        """Whether the tree fills a volume, and does not grow to given points or over a surface."""
        return not (self.around.cloud or self.around.supports)

    @property
    def guides(self) -> list[Floats]:
        return [line / self.height for line in self.around.guides]

    @functools.cached_property
    def support(self) -> Support | None:
        return Support(self._triangles(self.around.supports)) if self.around.supports else None

    @functools.cached_property
    def obstacles(self) -> Solid | None:
        if not self.around.obstacles:
            return None
        low, high = self._own_volume.bounds() if self.is_filled else np.percentile(self._points, [0, 100], axis=0)
        low = np.minimum(low, -_BELOW_FOOT) - _OBSTACLE_MARGIN * np.array([1, 1, 0])
        high = np.maximum(high, 0) + _OBSTACLE_MARGIN
        return Solid.of(self._triangles(self.around.obstacles), np.array([low, high]))

    @functools.cached_property
    def volume(self) -> Volume:
        """With its neighbours' share and the far side of obstacles left out, but not its gaps."""
        volume = self._own_volume
        for rival, matrix in self.around.neighbours:
            volume = PartOfVolume(volume, Rivalry(self.crown.width, self.height, rival, matrix).is_ours)
        if self.obstacles:
            volume = PartOfVolume(volume, functools.partial(is_in_the_open, self.obstacles))
        return volume

    def source(self, name: str, shell: float) -> Source:
        """Points to grow toward. Each name has a sequence of its own."""
        rng = stream(self.seed, name)
        if not self.is_filled:
            return Stock(self._points, rng)
        if self.is_given or not self.crown.gaps:
            return Scatter(self.volume, rng, shell)
        return Scatter(self.volume, rng, shell, functools.partial(is_in_clump, self.crown, self.seed))

    def outward(self, points: Floats) -> Floats:
        """The way to the light at these points: away from the support, or from the crown's axis."""
        if self.support:
            return self.support.outward(points)
        spread = np.maximum(points[:, :2].std(axis=0), 1e-6) if len(points) else 1
        level = (points[:, :2] - np.array(self.crown.offset[:2])) / spread**2  # the normal of an ellipse
        return unit(np.column_stack([level, np.zeros(len(points))]))

    def ground(self, points: Floats) -> Floats:
        """The height under (n, 2) points: of an obstacle that lies near the tree's foot, or else 0."""
        if not self.around.obstacles or not len(points):
            return np.zeros(len(points))
        return ground_heights(self._triangles(self.around.obstacles), points)

    @functools.cached_property
    def _own_volume(self) -> Volume:
        meshes = self.around.crown
        volume = self._solid(meshes[0]) if meshes else crown_volume(self.crown, 1, self.seed)
        for mesh in meshes[1:]:
            volume = JoinedVolume(volume, self._solid(mesh), "union")
        for mesh in self.around.cutouts:
            volume = JoinedVolume(volume, self._solid(mesh), "difference")
        return volume

    @functools.cached_property
    def _points(self) -> Floats:
        """All that the scene gives to grow toward."""
        clouds = [cloud / self.height for cloud in self.around.cloud]
        if self.support:
            clouds.append(self.support.points[self.support.points[:, 2] >= 0])
        return np.vstack(clouds)

    def _triangles(self, meshes: Sequence[Floats]) -> Floats:
        return np.vstack(meshes) / self.height

    def _solid(self, mesh: Floats) -> Volume:
        return enclosed_volume(self._triangles([mesh]))


def site_of_yearly(seed: int, height: float, width: float, obstacles: Sequence[Floats]) -> Site:
    """For the roots and the organs of a tree that grows by the year, which fills no crown."""
    bounds = Crown(shape="cylinder", width=_OVERHANG * width / height, base=0)
    return Site(seed, bounds, Surroundings(obstacles=obstacles), height)


def enclosed_volume(triangles: Floats) -> Volume:
    bounds = np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])
    if np.ptp(bounds, axis=0).max() > _SMALLEST_MESH:
        solid = Solid.of(triangles, bounds).patch_holes()
        if ndimage.binary_erosion(solid.inside).any():
            return solid
    raise SpecError("A mesh that shapes the crown is flat or too thin: it encloses no space.")
