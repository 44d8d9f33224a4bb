"""The mesh of a fruit of length 1, which hangs toward +Y, and of a bunch of them on their stalks."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from ...arrays import Floats, unit
from ...geometry.mesh import Mesh, grid_faces, join_meshes, place_copies
from ...geometry.paths import Paths
from ...geometry.tubes import sweep
from ...randomness import stream
from ..spec.organs import Fruit

# Along and out, from the stalk to the far end.
_ROUND = [(0, 0.015), (0.3, 0.02), (0.22, 0.25), (0.4, 0.46), (0.68, 0.5), (0.98, 0.38), (1.15, 0.16), (1.1, 0.001)]
_WING = [(0, 0.03), (0.04, 0.05), (0.1, 0.3), (0.3, 0.33), (0.55, 0.47), (0.8, 0.5), (0.95, 0.3), (1, 0.001)]
_PROFILES = {
    "round": _ROUND,
    "cone": [(0, 0.06), (0.08, 0.08), (0.14, 0.38), (0.35, 0.5), (0.6, 0.46), (0.85, 0.3), (1, 0.001)],
    "oval": [(0, 0.03), (0.02, 0.1), (0.09, 0.3), (0.27, 0.46), (0.52, 0.5), (0.76, 0.42), (0.93, 0.22), (1, 0.001)],
    "burr": [(0, 0.03), (0.02, 0.14), (0.12, 0.32), (0.3, 0.46), (0.5, 0.5), (0.72, 0.45), (0.92, 0.27), (1, 0.001)],
    "acorn": [(0, 0.04), (0.03, 0.2), (0.14, 0.46), (0.36, 0.56), (0.37, 0.48), (0.7, 0.46), (0.93, 0.24), (1, 0.001)],
    "wing": _WING,
    "keys": _WING,
}
CUP_RIM = 0.5  # along an acorn's skin
_UV_SPAN = (0.01, 0.99)  # from the stalk to the far end, clear of the image's edges
_STALK_UV = (0.5, 0.05)
_LUMPS = {1: 0.05, 2: 0.025, 5: 0.015}  # by their count around it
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
_STATIONS = 7  # along a stalk
_STRANDS = 2.6  # times the root of the count of fruit
_STRAND_LENGTHS = (0.6, 1.3)
_FRUIT_SPACING = 1.1
_FRUITING = 0.42  # the share of a strand
_TUMBLING = 0.45


class Layout(NamedTuple):
    fork: Floats  # where the stalk ends
    strand_ends: Floats
    feet: Floats  # (n, 3): of each fruit
    ways: Floats


def fruit_mesh(fruit: Fruit, sides: int, is_fine: bool = False) -> Mesh:
    """A fine one has twice the rings and the sides, and is a little lopsided."""
    profile = np.array(_PROFILES[fruit.shape])
    if is_fine:
        profile = PchipInterpolator(np.arange(len(profile)), profile)(np.arange(0, len(profile) - 0.9, 0.5))
        sides *= 2
    along, out = profile.T[..., None]
    turns = np.linspace(0, 1, sides + 1)
    if is_fine:
        out = out * (
            1 + sum(size * np.sin(2 * np.pi * count * turns + count * along) for count, size in _LUMPS.items())
        )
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
    """A heavy bunch hangs from a stalk that arches out toward +Z. Its fruit is strung on strands of uneven length."""
    rng = stream(0, "bunch")
    radius = _PACKING * (fruit.width**2 * (fruit.bunch - 1)) ** (1 / 3)
    reach = min(_ARCHING[0] * fruit.stalk, _ARCHING[1] * radius)
    fork = np.array([0, np.sqrt(fruit.stalk**2 - reach**2) * (1 - reach / max(fruit.stalk, 1e-9)), reach])
    count = min(fruit.bunch, round(_STRANDS * fruit.bunch**0.5))
    around = _all_around(count)
    ends = radius * (around * (1, 0, 1) + np.outer(_BUNCH_LENGTH * (around[:, 1] + 1), (0, 1, 0)))
    ranks, strands = np.divmod(np.arange(fruit.bunch), count)
    ends[:, 1] += _FRUIT_SPACING * ranks.max() * rng.uniform(*_STRAND_LENGTHS, count)
    shares = 1 - _FRUITING * ranks / max(ranks.max(), 1)
    splay = _SPLAY * min(radius, 1) * (around * (1, 0, 1))[strands] * rng.random((fruit.bunch, 1))
    ways = unit((0, 1, 0) + splay + _TUMBLING * (ranks.max() > 0) * rng.normal(size=splay.shape))
    return Layout(fork, fork + ends, fork + ends[strands] * _arc(shares), ways)


def bunch_of(one: Mesh, fruit: Fruit) -> Mesh:
    if fruit.bunch == 1 and not fruit.stalk:
        return one
    rng = stream(0, "fruit in a bunch")
    fork, strand_ends, feet, ways = bunch_layout(fruit)
    uppers = unit(np.cross(rng.normal(size=ways.shape), ways))
    axes = np.stack([np.cross(ways, uppers), ways, uppers], axis=1) * rng.uniform(*_SIZES, (len(ways), 1, 1))

    # The first curve is the stalk, and the others are its strands.
    ends = np.vstack([fork, strand_ends])
    starts = np.vstack([np.zeros(3), np.tile(fork, (len(strand_ends), 1))])
    curves = starts[:, None] + (ends - starts)[:, None] * _arc(np.linspace(0, 1, _STATIONS))
    radii = _STALK_RADIUS * np.append(fruit.bunch**0.45, np.full(len(strand_ends), fruit.bunch**0.15))
    is_long = np.abs(ends - starts).sum(axis=1) > _STALK_RADIUS
    count = int(is_long.sum())
    paths = Paths.in_order(np.full(count, _STATIONS))
    stalks = sweep(curves[is_long].reshape(-1, 3), radii[is_long].repeat(_STATIONS), paths, np.full(count, 4), 1)
    stalks.uvs[:] = _STALK_UV
    return join_meshes([place_copies(one, feet, axes, {}), stalks])


def _arc(shares: Floats) -> Floats:
    """How much of its way across, down and out a stalk has gone. It sets out level, and ends hanging."""
    return np.column_stack([shares * (2 - shares), shares**2, shares * (2 - shares)])
