"""A fruit or a cone, 1 long, that hangs toward +y from the origin."""

import numpy as np

from ...arrays import Floats, smoothstep
from ...geometry.mesh import Mesh, grid_faces
from ...geometry.noise import tiling_noise
from ...randomness import stream
from ..spec.organs import Fruit

_SIDES = 8
# Along and out, from the stalk to the far end.
_PROFILES = {
    "round": np.array(
        [(0, 0.015), (0.3, 0.02), (0.22, 0.25), (0.4, 0.46), (0.68, 0.5), (0.98, 0.38), (1.15, 0.16), (1.1, 0.001)]
    ),
    "cone": np.array([(0, 0.06), (0.08, 0.08), (0.14, 0.38), (0.35, 0.5), (0.6, 0.46), (0.85, 0.3), (1, 0.001)]),
}


def fruit_mesh(fruit: Fruit) -> Mesh:
    along, out = _PROFILES[fruit.shape].T[..., None]
    turns = np.linspace(0, 1, _SIDES + 1)
    x, z = (fruit.width * out * wave(2 * np.pi * turns) for wave in (np.sin, np.cos))
    points = np.stack(np.broadcast_arrays(x, along, z), axis=2)[:, :-1].reshape(-1, 3)
    uvs = np.stack(np.broadcast_arrays(turns, np.linspace(0.01, 0.99, len(along))[:, None]), axis=2).reshape(-1, 2)
    corners = grid_faces(len(along), _SIDES + 1).ravel()
    rows, columns = np.divmod(corners, _SIDES + 1)
    sizes = np.full(len(corners) // 4, 4, np.int32)
    return Mesh(
        points.astype(np.float32),
        (rows * _SIDES + columns % _SIDES).astype(np.int32),
        sizes,
        uvs[corners].astype(np.float32),
    )


def fruit_maps(fruit: Fruit) -> dict[str, Floats]:
    down, around = np.indices((128, 128)) / 128
    if fruit.shape == "cone":
        share = np.minimum((7 * around + 9 * down) % 1, (9 * down - 7 * around) % 1) * 2.5
    else:
        share = 0.8 + 0.6 * np.sin(2 * np.pi * around) + 0.16 * tiling_noise((128, 128), (2, 20), stream(0, "fruit"))
    colors = fruit.shade_color + smoothstep(0, 1, share)[..., None] * np.subtract(fruit.color, fruit.shade_color)
    colors[-20:] = (0.25, 0.18, 0.1)
    return {"color": colors}
