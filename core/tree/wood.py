"""The surface of the trunk and branches."""

import functools

import numpy as np

from ..arrays import Floats
from ..geometry.mesh import Mesh
from ..geometry.paths import Paths
from ..geometry.skeleton import ThickSkeleton, sum_from_root
from ..geometry.tubes import circle, sweep
from .spec import Wood

_SIDES = np.array([3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96])
_STEEPEST_TAPER = 0.16  # radius lost for each metre of length


def wood_mesh(skeleton: ThickSkeleton, paths: Paths, wood: Wood) -> Mesh:
    largest = skeleton.radii.max()
    above_ground = sum_from_root(skeleton.parents, skeleton.segment_lengths())
    radii, firsts = skeleton.radii[paths.nodes], paths.firsts
    # A side branch begins inside its parent, at its own thickness.
    on_wood = firsts[skeleton.parents[paths.nodes[firsts]] >= 0]
    radii[on_wood] = radii[on_wood + 1]
    radii = _tapered(radii, above_ground[paths.nodes], paths)
    radii *= 1 + wood.flare * np.exp(-above_ground[paths.nodes] / (1.6 * largest))

    wanted = wood.sides * (skeleton.radii[paths.nodes[firsts + 1]] / largest) ** 0.6
    choices = np.append(_SIDES[wood.sides > _SIDES], wood.sides)
    sides = choices[np.searchsorted((choices[1:] + choices[:-1]) / 2, wanted)]
    points = skeleton.positions.take(paths.nodes, axis=0)
    return sweep(points, radii, paths, sides, wood.bark_size, functools.partial(_section, wood))


def _tapered(radii: Floats, distances: Floats, paths: Paths) -> Floats:
    """Turn the pipe model's sudden drop at each fork into a slope."""
    # Each path stands above all before it, so that the running maximum starts afresh.
    lift = _STEEPEST_TAPER * distances
    lift += np.repeat(np.arange(len(paths.sizes)), paths.sizes) * (lift.max() + radii.max())
    return np.asarray(np.maximum.accumulate(radii + lift) - lift)


def _section(wood: Wood, sides: int) -> Floats:
    outline = circle(sides)
    # Too few sides would turn the ridges into a lopsided section.
    if wood.ridges and sides >= 2 * wood.ridges:
        outline *= 1 + wood.ridge_depth * np.cos(np.arange(sides) * (2 * np.pi * wood.ridges / sides))[:, None]
    squeeze = np.sqrt(1 - wood.flatten)
    return np.asarray(outline * (1 / squeeze, squeeze))
