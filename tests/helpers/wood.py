"""Making wood from skeletons that are drawn by hand, and measuring it."""

import numpy as np
from scipy.sparse import csgraph

from nervure.core.geometry.graph import adjacency
from nervure.core.geometry.skeleton import ThickSkeleton
from nervure.core.tree.spec.parts import Wood
from nervure.core.tree.wood.lines.limbs import branch_paths
from nervure.core.tree.wood.lines.roots import Foot
from nervure.core.tree.wood.mesh import Finish, wood_mesh

STEP = 0.15


def forked(limbs, radius=0.3, above=None):
    """A trunk of 5 m. Each limb has a height, a bearing and an angle in degrees, and a radius."""
    heights = np.arange(0, 5, STEP)
    positions, parents = [np.outer(heights, (0, 0, 1))], [np.arange(len(heights)) - 1]
    radii = [np.where(heights > max(limb[0] for limb in limbs) + 0.01, above or radius, radius)]
    for height, bearing, angle, thickness in limbs:
        node, first = round(height / STEP), sum(map(len, parents))
        positions.append(positions[0][node] + np.outer(STEP * np.arange(1, 19), way(bearing, angle)))
        parents.append(np.append(node, first + np.arange(17)))
        radii.append(np.full(18, thickness))
    return ThickSkeleton(np.vstack(positions), np.concatenate(parents), np.concatenate(radii))


def way(bearing, angle):
    bearing, angle = np.radians([bearing, angle])
    return np.array([np.sin(angle) * np.cos(bearing), np.sin(angle) * np.sin(bearing), np.cos(angle)])


def wood_of(skeleton, is_plain=False, **settings):
    wood = Wood(**{"sides": 48, "flare": 0} | settings)
    feet = [Foot(np.zeros(3), np.zeros(4), 0.15, None)]
    return wood_mesh(skeleton, branch_paths(skeleton), wood, feet, Finish(is_plain=is_plain))


def half_edges(mesh):
    following = np.arange(len(mesh.corners)) + 1
    following[mesh.face_starts + mesh.face_sizes - 1] = mesh.face_starts
    return mesh.corners.astype(np.int64), mesh.corners[following].astype(np.int64), following


def pieces(mesh):
    tails, heads, _ = half_edges(mesh)
    return csgraph.connected_components(adjacency(np.column_stack([tails, heads]), len(mesh.positions)), False)[0]


def assert_closed(mesh, bodies=1):
    """Each is an oriented surface without a handle."""
    tails, heads, _ = half_edges(mesh)
    forward = np.sort(tails << 32 | heads)
    assert np.diff(forward).all()
    assert np.array_equal(forward, np.sort(heads << 32 | tails))
    assert pieces(mesh) == bodies
    assert len(mesh.positions) - len(tails) // 2 + len(mesh.face_sizes) == 2 * bodies


def hits(mesh, origins, ways):
    """How far each ray goes until it last meets the mesh, within a metre and a half."""
    first, second, third = mesh.positions[mesh.corners[mesh.fan_triangles()]].astype(float).transpose(1, 0, 2)
    found = []
    for origin, ray in zip(*np.broadcast_arrays(np.atleast_2d(origins), np.atleast_2d(ways)), strict=True):
        near = np.linalg.norm(np.cross(first - origin, ray), axis=1) < 0.5
        sides, offsets = (second[near] - first[near], third[near] - first[near]), origin - first[near]
        across, turned = np.cross(ray, sides[1]), np.cross(offsets, sides[0])
        scale = (sides[0] * across).sum(axis=1) + 1e-30
        u, v, far = (
            (offsets * across).sum(axis=1) / scale,
            turned @ ray / scale,
            (sides[1] * turned).sum(axis=1) / scale,
        )
        found.append(far[(u > -1e-6) & (v > -1e-6) & (u + v < 1 + 1e-6) & (far < 1.5)].max())
    return np.array(found)


def girth(mesh, centre, count=72):
    """The distances to the bark, level and all around a point in the trunk."""
    return hits(mesh, centre, [way(bearing, 90) for bearing in np.arange(count) * 360 / count])
