"""The surface of the trunk, the branches and the roots.

Each branch is a generalized cylinder, as in Runions (2008), section 3.2.3. The taper, the foot and the welded forks
are our own.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.mesh import Mesh
from ...geometry.paths import Paths, branches, path_radii
from ...geometry.skeleton import ThickSkeleton, main_children, sum_from_tips
from ...geometry.tubes import circle, sweep
from ...geometry.welding import weld_tubes
from ..spec.parts import Wood
from .flare import flare_feet
from .weathering import with_collars

_SIDES = np.array([3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96])
_SIDES_EXPONENT = 0.6  # of a branch's share of the trunk's radius
_WIDENING_EXPONENT = 0.8  # at 1, a tube with few sides would have the mean width of a round one
_STEEPEST_TAPER = 0.16  # radius lost for each metre of length
_TIE_BREAK = 1e-6  # of a radius
_FOOT_RINGS = np.array([0.25, 0.5, 0.75])  # shares of a trunk's first segment
_FOOT_DEPTH = 0.5  # in radii, below the ground
_ROOT_THICKNESS = 0.5  # a root gets the sides of a branch with this share of its radius
_SLIT = 0.03  # as the size of a hole: roots all leave the trunk at one height, and the buttresses hide their slits


@dataclass(frozen=True, eq=False)
class _Tubes:
    paths: Paths
    points: Floats  # for each node of the paths
    radii: Floats  # likewise
    thickness: Floats  # for each path: the radius that sets its number of sides
    holes: Floats  # for each path: how large a hole it is welded into, from 0 for none to 1
    origins: Ints  # for each node, old or new: the tree's node that it stands for


def branch_paths(skeleton: ThickSkeleton) -> Paths:
    """Each branch goes on into its thickest child, or of equals into the one that carries the most length."""
    sizes = skeleton.segment_lengths()
    weights = skeleton.radii * (1 + _TIE_BREAK * sum_from_tips(skeleton.parents, sizes) / (sizes.sum() + 1e-30))
    return branches(skeleton, main_children(skeleton.parents, weights))


def wood_mesh(
    tree: ThickSkeleton, paths: Paths, wood: Wood, roots: Sequence[ThickSkeleton] = (), widened: bool = False
) -> Mesh:
    """`roots` holds the surface roots of each trunk. The mesh's `nodes` are those of `tree`.

    A tube with few sides looks thinner than a round one. `widened` makes up for most of that.
    """
    tubes = _branch_tubes(tree, paths, wood)
    # Of the paths from a foot, the thickest is the trunk, and bears the others.
    from_foot = np.flatnonzero(tree.parents[paths.nodes[paths.firsts]] < 0)
    from_foot = from_foot[np.argsort(-tubes.thickness[from_foot], kind="stable")]
    feet, thickest = np.unique(paths.nodes[paths.firsts[from_foot]], return_index=True)
    trunks = from_foot[thickest]
    tubes = _add_feet(tubes, trunks)
    first_root_node = len(tubes.origins)
    for foot, root in zip(feet, roots, strict=False):
        tubes = _add_roots(tubes, root, foot, wood)

    sides = side_counts(tubes.thickness / tree.radii.max(), wood.sides)
    section = functools.partial(_section, wood, widened)
    is_trunk = np.isin(np.arange(len(sides)), trunks)
    if wood.solid or tubes.holes[~is_trunk].any():
        mesh = weld_tubes(tubes.points, tubes.radii, tubes.paths, sides, wood.bark_size, tubes.holes, is_trunk, section)
    else:
        mesh = sweep(tubes.points, tubes.radii, tubes.paths, sides, wood.bark_size, section)
    nodes = tubes.origins.astype(np.int32).take(mesh.nodes)
    if wood.flare:
        flare_feet(mesh.positions, nodes, mesh.nodes < first_root_node, tree, roots, wood.flare)
    return replace(mesh, nodes=nodes)


def _branch_tubes(tree: ThickSkeleton, paths: Paths, wood: Wood) -> _Tubes:
    points = tree.positions.take(paths.nodes, axis=0)
    radii = path_radii(tree.radii, paths)
    thickness = radii[paths.firsts]
    is_welded = wood.solid | (2 * thickness >= wood.weld)
    radii = _taper(radii, points, paths.firsts)
    if wood.weathering:
        radii = with_collars(radii, points, paths, tree.radii[paths.nodes[paths.firsts]], wood.weathering)
    return _Tubes(paths, points, radii, thickness, is_welded.astype(float), np.arange(len(tree)))


def _taper(radii: Floats, points: Floats, firsts: Ints) -> Floats:
    """Turn the pipe model's sudden drop at each fork into a slope."""
    rises = np.append(0, _STEEPEST_TAPER * lengths(points[1:] - points[:-1]))
    # Each path stands above all before it, so that the running maximum starts afresh.
    rises[firsts] = radii.max()
    lift = np.cumsum(rises)
    return np.asarray(np.maximum.accumulate(radii + lift) - lift)


def _add_feet(tubes: _Tubes, trunks: Ints) -> _Tubes:
    """Each trunk goes on into the ground, and gets more rings above it."""
    paths = tubes.paths
    starts = paths.firsts[trunks]
    feet = tubes.points[starts]
    segments = tubes.points[starts + 1] - feet
    below = feet - _FOOT_DEPTH * tubes.radii[starts, None] * unit(segments)
    above = feet[:, None] + _FOOT_RINGS[:, None] * segments[:, None]
    new_points = np.concatenate([below[:, None], above], axis=1)
    added = new_points.shape[1]
    # The first goes in before the foot, and the others after it.
    at = (starts[:, None] + np.minimum(np.arange(added), 1)).ravel()
    sizes = paths.sizes + added * np.bincount(trunks, minlength=len(paths.sizes))
    return replace(
        tubes,
        paths=Paths(np.insert(paths.nodes, at, len(tubes.origins) + np.arange(len(at))), sizes),
        points=np.insert(tubes.points.ravel(), np.repeat(3 * at, 3), new_points.ravel()).reshape(-1, 3),  # quicker flat
        radii=np.insert(tubes.radii, at, np.repeat(tubes.radii[starts], added)),
        origins=np.append(tubes.origins, np.repeat(paths.nodes[starts], added)),
    )


def _add_roots(tubes: _Tubes, roots: ThickSkeleton, foot: int, wood: Wood) -> _Tubes:
    paths = branches(roots, main_children(roots.parents, roots.radii))
    radii = path_radii(roots.radii, paths)
    nodes = np.where(paths.nodes == 0, foot, len(tubes.origins) + paths.nodes)
    leaves_trunk = paths.nodes[paths.firsts] == 0
    return _Tubes(
        Paths(np.append(tubes.paths.nodes, nodes), np.append(tubes.paths.sizes, paths.sizes)),
        np.vstack([tubes.points, roots.positions[paths.nodes]]),
        np.append(tubes.radii, radii),
        np.append(tubes.thickness, _ROOT_THICKNESS * radii[paths.firsts]),
        np.append(tubes.holes, np.where(leaves_trunk, _SLIT if wood.solid else 0, 1)),
        np.append(tubes.origins, np.full(len(roots), foot)),
    )


def side_counts(thickness: Floats, most: int) -> Ints:
    """The nearest of a few counts, for shares of the trunk's radius."""
    choices = np.append(_SIDES[most > _SIDES], most)
    borders = (choices[1:] + choices[:-1]) / 2
    return np.asarray(choices[np.searchsorted(borders, most * thickness**_SIDES_EXPONENT)])


def _section(wood: Wood, widened: bool, sides: int) -> Floats:
    outline = circle(sides)
    if widened:
        outline /= np.sinc(1 / sides) ** _WIDENING_EXPONENT
    # Too few sides would turn the ridges into a lopsided section.
    if wood.ridges and sides >= 2 * wood.ridges:
        outline *= 1 + wood.ridge_depth * np.cos(np.arange(sides) * (2 * np.pi * wood.ridges / sides))[:, None]
    squeeze = np.sqrt(1 - wood.flatten)
    return np.asarray(outline * (1 / squeeze, squeeze))
