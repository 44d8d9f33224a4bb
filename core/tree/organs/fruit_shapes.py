"""The mesh of a fruit of length 1, which hangs toward +Y, and of a bunch of them on their stalks."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, unit
from ...geometry.mesh import Mesh, grid_faces, join_meshes, place_copies
from ...geometry.paths import Paths
from ...geometry.tubes import sweep
from ...randomness import stream
from ..spec.organs import Fruit

# Along and out, from the stalk to the far end.
_WING = [(0, 0.03), (0.04, 0.05), (0.1, 0.3), (0.3, 0.33), (0.55, 0.47), (0.8, 0.5), (0.95, 0.3), (1, 0.001)]
_PROFILES = {
    "round": [(0, 0.015), (0.3, 0.02), (0.22, 0.25), (0.4, 0.46), (0.68, 0.5), (0.98, 0.38), (1.15, 0.16), (1.1, 0.001)],
    "cone": [(0, 0.06), (0.08, 0.08), (0.14, 0.38), (0.35, 0.5), (0.6, 0.46), (0.85, 0.3), (1, 0.001)],
    "oval": [(0, 0.03), (0.02, 0.1), (0.09, 0.3), (0.27, 0.46), (0.52, 0.5), (0.76, 0.42), (0.93, 0.22), (1, 0.001)],
    "burr": [(0, 0.03), (0.02, 0.14), (0.12, 0.32), (0.3, 0.46), (0.5, 0.5), (0.72, 0.45), (0.92, 0.27), (1, 0.001)],
    "acorn": [(0, 0.04), (0.03, 0.2), (0.14, 0.46), (0.36, 0.56), (0.37, 0.48), (0.7, 0.46), (0.93, 0.24), (1, 0.001)],
    "wing": _WING,
    "keys": _WING,
}  # fmt: skip
CUP_RIM = 0.5  # along an acorn's skin
_UV_SPAN = (0.01, 0.99)  # from the stalk to the far end, clear of the image's edges
_STALK_UV = (0.5, 0.05)
_SUNNY_UV = (0.25, 0.5)
_PRICKLES = 160
_PRICKLE_ENDS = (0.46, 0.6)  # from the middle
_PRICKLE_RADIUS = 0.055
_WING_THICKNESS = (0.55, 0.5, 0.08)  # beside its width: at its foot, at the end of its seed, and beyond
_SEED = (0, 0.2, 0.4)  # those places along it
_KEYS_SPREAD = 1  # radians either way

_PACKING = 0.62  # the radius of a bunch, in the mean size of a fruit times the cube root of their count
_BUNCH_LENGTH = 1.25  # beside its width
_SPLAY = 1.1  # how far the outer fruit point outward
_SIZES = (0.8, 1.08)
_ARCHING = (0.65, 2.2)  # how far a stalk reaches out: at most this share of its length, and so many radii of its bunch
_STALK_RADIUS = 0.022
_STALK_STATIONS = np.linspace(0, 1, 7)[:, None]
_MOST_STRANDS = 40


class Layout(NamedTuple):
    fork: Floats  # where the stalk ends
    feet: Floats  # (n, 3): of each fruit
    ways: Floats


def fruit_mesh(fruit: Fruit, sides: int) -> Mesh:
    along, out = np.transpose(_PROFILES[fruit.shape])[..., None]
    turns = np.linspace(0, 1, sides + 1)
    x = fruit.width * out * np.sin(2 * np.pi * turns)
    z = fruit.width * out * np.cos(2 * np.pi * turns)
    if fruit.shape in ("wing", "keys"):
        z *= np.interp(along, _SEED, _WING_THICKNESS)
    # The last column of the grid has UVs of its own, and the vertices of the first.
    points = np.stack(np.broadcast_arrays(x, along, z), axis=2)[:, :-1].reshape(-1, 3)
    uvs = np.stack(np.broadcast_arrays(turns, np.linspace(*_UV_SPAN, len(along))[:, None]), axis=2).reshape(-1, 2)
    corners = grid_faces(len(along), sides + 1).ravel()
    rows, columns = np.divmod(corners, sides + 1)
    mesh = Mesh(
        points.astype(np.float32),
        (rows * sides + columns % sides).astype(np.int32),
        np.full(len(corners) // 4, 4, np.int32),
        uvs[corners].astype(np.float32),
    )
    if fruit.shape == "burr":
        return join_meshes([mesh, _prickles(fruit.width)])
    if fruit.shape != "keys":
        return mesh
    halves = Rotation.from_rotvec(np.outer((-_KEYS_SPREAD, _KEYS_SPREAD), (0, 0, 1))).as_matrix()
    return place_copies(mesh, np.zeros((2, 3)), halves, {})


def _prickles(width: float) -> Mesh:
    ways = _all_around(_PRICKLES)
    points = (0, 0.5, 0) + ways[:, None] * np.array(_PRICKLE_ENDS)[:, None] * (width, 1, width)
    paths = Paths.in_order(np.full(_PRICKLES, 2))
    mesh = sweep(points.reshape(-1, 3), np.full(2 * _PRICKLES, _PRICKLE_RADIUS), paths, np.full(_PRICKLES, 3), 1)
    mesh.uvs[:] = _SUNNY_UV
    return mesh


def _all_around(count: int) -> Floats:
    """Directions in an even spiral from -Y to +Y."""
    turns = np.pi * (3 - 5**0.5) * np.arange(count)
    heights = (2 * np.arange(count) + 1) / count - 1
    return np.column_stack([np.sqrt(1 - heights**2) * np.cos(turns), heights, np.sqrt(1 - heights**2) * np.sin(turns)])


def bunch_layout(fruit: Fruit) -> Layout:
    """A heavy bunch hangs from a stalk that arches out toward +Z."""
    rng = stream(0, "bunch")
    radius = _PACKING * (fruit.width**2 * (fruit.bunch - 1)) ** (1 / 3)
    reach = min(_ARCHING[0] * fruit.stalk, _ARCHING[1] * radius)
    fork = np.array([0, np.sqrt(fruit.stalk**2 - reach**2) * (1 - reach / max(fruit.stalk, 1e-9)), reach])
    around = _all_around(fruit.bunch)
    outward = around * (1, 0, 1)
    depths = rng.uniform(0.3, 1, (fruit.bunch, 1)) ** (1 / 3)
    feet = fork + radius * (depths * outward + np.outer(_BUNCH_LENGTH * (around[:, 1] + 1), (0, 1, 0)))
    return Layout(fork, feet, unit((0, 1, 0) + _SPLAY * min(radius, 1) * outward * rng.random((fruit.bunch, 1))))


def bunch_of(one: Mesh, fruit: Fruit) -> Mesh:
    if fruit.bunch == 1 and not fruit.stalk:
        return one
    rng = stream(0, "fruit in a bunch")
    fork, feet, ways = bunch_layout(fruit)
    uppers = unit(np.cross(rng.normal(size=ways.shape), ways))
    axes = np.stack([np.cross(ways, uppers), ways, uppers], axis=1) * rng.uniform(*_SIZES, (len(ways), 1, 1))

    # The first curve is the stalk, and the others are strands from its end to some of the fruit.
    ends = np.vstack([fork, feet[:: -(-fruit.bunch // _MOST_STRANDS)]])
    starts = np.vstack([np.zeros(3), np.tile(fork, (len(ends) - 1, 1))])
    shares = _STALK_STATIONS
    curves = starts[:, None] + (ends - starts)[:, None] * np.hstack([shares, shares**2, shares * (2 - shares)])
    radii = _STALK_RADIUS * np.append(fruit.bunch**0.4, np.full(len(ends) - 1, fruit.bunch**0.15))
    is_long = np.abs(ends - starts).sum(axis=1) > 0
    count = int(is_long.sum())
    paths = Paths.in_order(np.full(count, len(shares)))
    stalks = sweep(curves[is_long].reshape(-1, 3), radii[is_long].repeat(len(shares)), paths, np.full(count, 4), 1)
    stalks.uvs[:] = _STALK_UV
    return join_meshes([place_copies(one, feet, axes, {}), stalks])
