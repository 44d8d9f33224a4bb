"""The place where a tree of height 1 grows: the space to fill, and what is in the way."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...arrays import Floats, Mask, lengths, unit
from ...errors import SpecError
from ...geometry.noise import wavy_field
from ...geometry.proximity import quick_tree
from ...geometry.scatter import Scatter, Source, Stock
from ...geometry.solids import Solid, surface_points
from ...geometry.volumes import JoinedVolume, Volume
from ...randomness import stream
from ..spec.tree import TreeSpec
from .crown import crown_volume
from .surroundings import Surroundings

_FARTHEST = 12  # tree heights
_SUPPORT_POINTS = 60_000


@dataclass(frozen=True, eq=False)
class _Sifted:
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


class Site:
    def __init__(self, unit_spec: TreeSpec, around: Surroundings, height: float) -> None:
        self._spec, self._around, self._height = unit_spec, around, height
        self.guides = [line / height for line in around.guides]
        self.is_given = around.gives_the_crown  # so that its form must not be bent afterward
        self.is_filled = not (around.cloud or around.supports)
        for array in (*around.crown, *around.supports, *around.cloud, *around.guides):
            if np.abs(array).max() > _FARTHEST * height:
                raise SpecError(
                    f"What shapes the tree reaches over {_FARTHEST} times its height away. Move the tree "
                    "to it, or raise its height."
                )

    @functools.cached_property
    def volume(self) -> Volume:
        """With its neighbours' share and the far side of obstacles left out, but not its gaps."""
        volume = self._own
        for spec, matrix in self._around.neighbours:
            volume = _Sifted(
                volume,
                functools.partial(self._wins_from, spec, crown_volume(spec.crown, spec.height, spec.seed), matrix),
            )
        return _Sifted(volume, self._in_the_open) if self.obstacles else volume

    @functools.cached_property
    def obstacles(self) -> Solid | None:
        if not self._around.obstacles:
            return None
        low, high = self._own.bounds() if self.is_filled else np.percentile(self._points, [0, 100], axis=0)
        bounds = np.array([np.minimum(low, -0.03) - 0.12 * np.array([1, 1, 0]), np.maximum(high, 0) + 0.12])
        return Solid.of(np.vstack(self._around.obstacles) / self._height, bounds)

    def source(self, wave: str, shell: float) -> Source:
        rng, crown = stream(self._spec.seed, wave), self._spec.crown
        if not self.is_filled:
            return Stock(self._points, rng)
        if not crown.gaps or self.is_given:
            return Scatter(self.volume, rng, shell)

        def in_a_clump(points: Floats) -> Mask:
            clumps = wavy_field(points * (1, 1, crown.layers), crown.gap_size, stream(self._spec.seed, "gaps"))
            return np.asarray(clumps[:, 0] > 2.2 * crown.gaps - 1.7)

        return Scatter(self.volume, rng, shell, in_a_clump)

    def clinging(self, places: Floats, onward: Floats, gap: float) -> Floats:
        """Steps from `places` to `onward` that are near a support end `gap` above it, on the same side."""
        if not self._around.supports:
            return onward
        distances, nearest = self._support_tree.query(places, distance_upper_bound=0.06)
        near = np.flatnonzero(np.isfinite(distances))
        ahead = self._support_tree.query(onward[near])[1]
        points, normals = self._support
        outward = (
            normals[nearest[near]]
            * np.where(np.einsum("ij,ij->i", places[near] - points[nearest[near]], normals[nearest[near]]) < 0, -1, 1)[
                :, None
            ]
        )
        normal = (
            normals[ahead]
            * np.where(
                np.einsum("ij,ij->i", normals[ahead], outward + 0.01 * unit(places[near] - points[ahead])) < 0, -1, 1
            )[:, None]
        )
        onward = onward.copy()
        onward[near] += normal * (gap - np.einsum("ij,ij->i", onward[near] - points[ahead], normal))[:, None]
        return onward

    def outward(self, points: Floats) -> Floats:
        """The way to the light at these points: away from the support, or from the crown's axis."""
        if self._around.supports:
            samples, normals = self._support
            nearest = self._support_tree.query(points)[1]
            return np.asarray(
                normals[nearest] * np.sign(np.einsum("ij,ij->i", points - samples[nearest], normals[nearest]))[:, None]
            )
        spread = np.maximum(points[:, :2].std(axis=0), 1e-6) if len(points) else 1
        return unit(np.pad((points[:, :2] - np.array(self._spec.crown.offset[:2])) / spread**2, ((0, 0), (0, 1))))

    def ground(self, points: Floats) -> Floats:
        """The height under (n, 2) points: of an obstacle that lies near the tree's foot, or else 0."""
        if not self._around.obstacles or not len(points):
            return np.zeros(len(points))
        reach = np.abs(points).max() + 0.01
        bounds = np.array([(-reach, -reach, -0.7 * reach), (reach, reach, 0.7 * reach)])
        samples = surface_points(np.vstack(self._around.obstacles) / self._height, reach / 40, bounds)[0]
        samples = samples[np.abs(samples[:, 2]) < 0.7 * lengths(samples[:, :2]) + 0.005]
        if not len(samples):
            return np.zeros(len(points))
        distances, nearest = quick_tree(samples[:, :2]).query(points, k=range(1, min(16, len(samples)) + 1))
        heights = samples[nearest, 2]  # of a slab's two faces, the one nearer to the foot is the ground
        return np.where(
            distances[:, 0] < reach / 20,
            np.take_along_axis(heights, np.abs(heights).argmin(axis=1)[:, None], 1)[:, 0],
            0,
        )

    @functools.cached_property
    def _own(self) -> Volume:
        shapes: list[Volume] = [self._solid(mesh) for mesh in self._around.crown] or [
            crown_volume(self._spec.crown, 1, self._spec.seed)
        ]
        volume: Volume = shapes[0]
        for shape in shapes[1:]:
            volume = JoinedVolume(volume, shape, "union")
        for mesh in self._around.cutouts:
            volume = JoinedVolume(volume, self._solid(mesh), "difference")
        return volume

    def _solid(self, mesh: Floats) -> Solid:
        mesh = mesh / self._height
        bounds = np.array([mesh.min(axis=(0, 1)), mesh.max(axis=(0, 1))])
        solid = Solid.of(mesh, bounds).patch_holes() if np.ptp(bounds, axis=0).max() > 1e-4 else None
        if solid is None or not ndimage.binary_erosion(solid.inside).any():
            raise SpecError("A mesh that shapes the crown is flat or too thin: it encloses no space.")
        return solid

    @functools.cached_property
    def _points(self) -> Floats:
        clouds = [cloud / self._height for cloud in self._around.cloud]
        return np.vstack([*clouds, self._support[0][self._support[0][:, 2] >= 0]] if self._around.supports else clouds)

    @functools.cached_property
    def _support(self) -> tuple[Floats, Floats]:
        """Points on it and their normals, which may face either way."""
        triangles = np.vstack(self._around.supports) / self._height
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        if not lengths(normals).sum() or triangles[..., 2].max() <= 0:
            raise SpecError("The support has no surface above the plant's foot.")
        rng = stream(0, "support")
        faces = rng.choice(
            len(normals), _SUPPORT_POINTS, p=lengths(normals).astype(float) / lengths(normals).astype(float).sum()
        )
        return np.einsum("ij,ijk->ik", rng.dirichlet((1, 1, 1), _SUPPORT_POINTS), triangles[faces]), unit(normals)[
            faces
        ]

    @functools.cached_property
    def _support_tree(self) -> cKDTree:
        return quick_tree(self._support[0])

    def _in_the_open(self, points: Floats) -> Mask:
        """Clear of the obstacles, and in sight of the tree's axis at about the same height."""
        obstacles = self.obstacles
        assert obstacles is not None
        clear = obstacles.room(points) > 0.01
        axis = points * (0, 0, 0.75)
        for share in np.linspace(0.1, 1, 2 + int(0.9 * np.abs(points[:, :2]).max(initial=0) / obstacles.cell / 2)):
            clear &= obstacles.room(axis + share * (points - axis)) > -0.2 * obstacles.cell
        return np.asarray(clear)

    def _wins_from(self, other: TreeSpec, crown: Volume, matrix: Floats, points: Floats) -> Mask:
        """Where two crowns overlap, a point goes to the tree whose trunk is nearer for its size.

        A narrow strip goes to neither.
        """
        world = points * self._height
        contested = crown.contains((world - matrix[:3, 3]) @ np.linalg.inv(matrix[:3, :3]).T)
        mine = lengths(world[:, :2]) / np.sqrt(self._spec.crown.width * self._height)
        theirs = lengths(world[:, :2] - matrix[:2, 3]) / np.sqrt(other.crown.width * np.linalg.norm(matrix[:3, 0]))
        return np.asarray(~contested | (mine < 0.95 * theirs))
