"""The surface of the trunk, the branches and the roots."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.mesh import Mesh
from ...geometry.paths import Paths, branches
from ...geometry.skeleton import ThickSkeleton, main_children, nearest_marked, sum_from_root
from ...geometry.tubes import circle, sweep
from ...geometry.welding import weld_tubes
from ..spec.tree import Wood

_SIDES = np.array([3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96])
_STEEPEST_TAPER = 0.16  # radius lost for each metre of length
_FOOT_RINGS = np.array([0.25, 0.5, 0.75])


def wood_mesh(
    tree: ThickSkeleton, paths: Paths, wood: Wood, roots: Sequence[ThickSkeleton] = (), *, widened: bool = False
) -> Mesh:
    """`roots` holds the surface roots of each trunk. The mesh's `nodes` are those of `tree`.

    A tube with few sides looks thinner than a round one. `widened` makes up for most of that.
    """
    largest, count = tree.radii.max(), len(tree)
    radii, firsts = tree.radii[paths.nodes], paths.firsts
    # A side branch begins inside its parent, at its own thickness.
    radii[firsts] = radii[firsts + 1]
    points = tree.positions.take(paths.nodes, axis=0)
    radii = _tapered(radii, points, firsts)
    thickness = tree.radii[paths.nodes[firsts + 1]]
    joined = 1.0 * (wood.solid | (2 * thickness >= wood.weld))

    # Of the paths from a foot, the thickest is the trunk, and bears the others.
    from_foot = np.flatnonzero(tree.parents[paths.nodes[firsts]] < 0)
    from_foot = from_foot[np.argsort(-thickness[from_foot], kind="stable")]
    feet, first = np.unique(paths.nodes[firsts[from_foot]], return_index=True)
    points, radii, paths, origins = _with_feet(points, radii, paths, from_foot[first], count)
    for foot, root in zip(feet, roots, strict=False):
        own = branches(root, main_children(root.parents, root.radii))
        sizes = root.radii[own.nodes]
        sizes[own.firsts] = sizes[own.firsts + 1]
        points = np.vstack([points, root.positions[own.nodes]])
        radii = np.append(radii, sizes)
        paths = Paths(
            np.append(paths.nodes, np.where(own.nodes, len(origins) + own.nodes, foot)),
            np.append(paths.sizes, own.sizes),
        )
        # The roots all leave the trunk at one height, so they can only have slits. The buttresses hide those.
        joined = np.append(joined, np.where(own.nodes[own.firsts], 1, 0.03 * wood.solid))
        thickness = np.append(thickness, 0.5 * sizes[own.firsts])
        origins = np.append(origins, np.full(len(root), foot))

    choices = np.append(_SIDES[wood.sides > _SIDES], wood.sides)
    sides = choices[np.searchsorted((choices[1:] + choices[:-1]) / 2, wood.sides * (thickness / largest) ** 0.6)]
    section = functools.partial(_section, wood, widened)
    is_trunk = np.isin(np.arange(len(sides)), from_foot[first])
    if joined[~is_trunk].any() or wood.solid:
        mesh = weld_tubes(points, radii, paths, sides, wood.bark_size, joined, is_trunk, section)
    else:
        mesh = sweep(points, radii, paths, sides, wood.bark_size, section)
    if wood.flare:
        _flare(mesh, tree, origins, count + len(feet) * (1 + len(_FOOT_RINGS)), wood, roots)
    return replace(mesh, nodes=origins.astype(np.int32).take(mesh.nodes))


def _with_feet(
    points: Floats, radii: Floats, paths: Paths, trunks: Ints, count: int
) -> tuple[Floats, Floats, Paths, Ints]:
    """Each trunk goes on into the ground, and gets more rings above it.

    Also gives the node that each old or new one stands for.
    """
    starts, more = paths.firsts[trunks], 1 + len(_FOOT_RINGS)
    feet, ways = points[starts], points[starts + 1] - points[starts]
    new = feet[:, None] + _FOOT_RINGS[:, None] * ways[:, None]
    new = np.concatenate([(feet - 0.5 * radii[starts, None] * unit(ways))[:, None], new], axis=1).reshape(-1, 3)
    at = (starts[:, None] + (np.arange(more) > 0)).ravel()
    sizes = paths.sizes + more * np.bincount(trunks, minlength=len(paths.sizes))
    longer = Paths(np.insert(paths.nodes, at, count + np.arange(len(at))), sizes)
    origins = np.append(np.arange(count), np.repeat(paths.nodes[starts], more))
    points = np.insert(points.ravel(), np.repeat(3 * at, 3), new.ravel()).reshape(-1, 3)  # quicker than by rows
    return points, np.insert(radii, at, np.repeat(radii[starts], more)), longer, origins


def _flare(
    mesh: Mesh, tree: ThickSkeleton, origins: Ints, first_root: int, wood: Wood, roots: Sequence[ThickSkeleton]
) -> None:
    """Widens the foot of each trunk in place, most of all in a buttress toward each root."""
    largest, above_ground = tree.radii.max(), sum_from_root(tree.parents, tree.segment_lengths())
    is_low = (above_ground < 7 * largest)[origins] & (np.arange(len(origins)) < first_root)
    low = np.flatnonzero(is_low[mesh.nodes])
    nodes = origins[mesh.nodes[low]]
    feet = nearest_marked(tree.parents, tree.parents < 0)[nodes]
    offsets = (mesh.positions[low] - tree.positions[nodes]) * (1, 1, 0)
    ups = np.maximum(mesh.positions[low, 2] - tree.positions[feet, 2], above_ground[nodes] - largest).clip(0) / largest
    ridges = np.full(len(low), 0.4)
    for foot, root in zip(np.flatnonzero(tree.parents < 0), roots, strict=False):
        ways = unit((root.positions[root.parents == 0] - root.positions[0]) * (1, 1, 0))
        ridges[feet == foot] = np.exp(len(ways) ** 2 * 0.45 * ((unit(offsets[feet == foot]) @ ways.T).max(axis=1) - 1))
    swell = wood.flare * (0.4 * np.exp(-ups / 2.2) + (0.2 + 1.1 * ridges) * np.exp(-ups / 0.9))
    mesh.positions[low] += offsets * (swell * (lengths(offsets) < 2 * largest))[:, None]


def _tapered(radii: Floats, points: Floats, firsts: Ints) -> Floats:
    """Turn the pipe model's sudden drop at each fork into a slope."""
    rises = np.append(0, _STEEPEST_TAPER * lengths(points[1:] - points[:-1]))
    # Each path stands above all before it, so that the running maximum starts afresh.
    rises[firsts] = radii.max()
    lift = np.cumsum(rises)
    return np.asarray(np.maximum.accumulate(radii + lift) - lift)


def _section(wood: Wood, widened: bool, sides: int) -> Floats:
    outline = circle(sides)
    if widened:
        outline /= np.sinc(1 / sides) ** 0.8
    # Too few sides would turn the ridges into a lopsided section.
    if wood.ridges and sides >= 2 * wood.ridges:
        outline *= 1 + wood.ridge_depth * np.cos(np.arange(sides) * (2 * np.pi * wood.ridges / sides))[:, None]
    squeeze = np.sqrt(1 - wood.flatten)
    return np.asarray(outline * (1 / squeeze, squeeze))
