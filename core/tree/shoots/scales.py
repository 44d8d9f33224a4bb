"""The flat spray of a cypress: a frond of length 1, whose branching cords are clad in overlapping scales."""

import numpy as np

from ...arrays import Floats, ranks_in_runs
from ...geometry.curves import compass, turn_left
from ...geometry.mesh import Mesh, join_meshes
from ...leaf.mesh.blade import bend
from ...randomness import stream
from ..spec.organs import Leaves
from ..spec.shoots import Needles
from .leaves import copied_foliage
from .needles import WITHERED, column_uvs
from .poses import pose_leaves
from .twigs import Twigs

FROND_VERTICES = 700  # about
_FRONDS = 4
_WITHERED = 0.12  # of them, at a wear of 1
_SCALE_UVS = np.array([(0.5, 0.2), (1, 0.6), (0.5, 0.9), (0, 0.6)])
_SPACINGS = (0.085, 0.055)  # between the side cords of each order
_SIDE_LENGTHS = (0.55, 0.42)  # of the cord beyond them
_LONGEST_SIDES = (0.42, 0.11)
_BARE_FOOT = 0.12
_ANGLE = 0.62  # radians
_JITTER = 0.18
_SCALE_STEP = 0.036
_SCALE = np.array([(0, -0.012), (0.0145, 0.028), (0, 0.05), (-0.0145, 0.028)])  # a kite, around its cord
_SHINGLE = 0.003  # how far the tip of a scale stands off
_ROLL = 0.55  # the slope of a scale across its cord, so that a spray does not shine as one sheet
_WAVINESS = 0.22  # the slope of side cords out of the plane
_NEW_TIP = 0.05  # so much of each cord is this year's
_ARCH = (10, 45)  # degrees
_FOLD = (-14, 10)


def spray_mesh(twigs: Twigs, leaves: Leaves, needles: Needles, per_twig: float) -> Mesh:
    """Fronds stand on the twigs as leaves do. With wear, some have withered."""
    rng = stream(0, "fronds")
    poses = pose_leaves(twigs, leaves.replace(size=needles.length), per_twig, 0)
    mesh = join_meshes([copied_foliage(poses, _frond(rng), turn, _FRONDS) for turn in range(_FRONDS)])
    if len(mesh.corners):
        is_withered = mesh.attributes["organ"][mesh.corners] < _WITHERED * leaves.wear
        mesh.uvs[is_withered] = column_uvs(np.array(WITHERED), np.array(0.5), np.array(0.5))
    return mesh


def _frond(rng: np.random.Generator) -> Mesh:
    orders = [(np.zeros((1, 3)), np.zeros(1), np.ones(1), np.zeros(1))]
    for spacing, share, longest in zip(_SPACINGS, _SIDE_LENGTHS, _LONGEST_SIDES, strict=True):
        feet, bearings, sizes, slopes = orders[-1]
        counts = np.maximum((1 - _BARE_FOOT) * sizes / spacing - 0.5, 0).astype(int)
        owners = np.repeat(np.arange(len(sizes)), counts)
        ranks = ranks_in_runs(counts)
        from_tip = spacing * (ranks + 1)
        length, turn, slope = rng.uniform(-1, 1, (3, len(ranks)))
        orders.append(
            (
                feet[owners] + (sizes[owners] - from_tip)[:, None] * _ways(bearings, slopes)[owners],
                bearings[owners] + (-1) ** (ranks + owners) * _ANGLE * (1 + _JITTER * turn),
                np.minimum(share * from_tip + _SCALE_STEP / 2, longest) * (1 + 2 * _JITTER * length),
                slopes[owners] + _WAVINESS * slope,
            )
        )
    feet, bearings, sizes, slopes = map(np.concatenate, zip(*orders, strict=True))

    counts = np.maximum(np.round(sizes / _SCALE_STEP), 1).astype(int)
    owners = np.repeat(np.arange(len(sizes)), counts)
    along = _SCALE_STEP * ranks_in_runs(counts)
    ways = _ways(bearings, slopes)[owners, None]
    across = np.insert(-turn_left(compass(bearings)), 2, 0, axis=1)[owners, None]
    across[..., 2] = rng.normal(0, _ROLL, (len(owners), 1))
    points = feet[owners, None] + (along[:, None, None] + _SCALE[:, 1:]) * ways + _SCALE[:, :1] * across
    points[:, 2, 2] += _SHINGLE
    points = points.reshape(-1, 3)
    bent = bend(points[:, :2], points[:, 2], rng.uniform(*_FOLD), rng.uniform(*_ARCH), 0)
    ages = np.where(sizes[owners] - along < _NEW_TIP, 0, 1 + (owners == 0))
    uvs = column_uvs(ages[:, None], *_SCALE_UVS.T)
    return Mesh.of_faces(bent, np.arange(len(bent)).reshape(-1, 4), uvs.reshape(-1, 2))


def _ways(bearings: Floats, slopes: Floats) -> Floats:
    return np.column_stack([compass(bearings), slopes])
