"""From rings to a mesh, with the rims welded that should be."""

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.lofting import NO_CORNER, loft
from ...geometry.mesh import Mesh
from ...geometry.welding import Rims, weld
from ...plant.bark_ages import BEARER_BARK
from .creases import ironed
from .rings import Rings
from .surface import Places, Surface, turns_near

# Attributes that the weathering reads, and then drops.
RADIUS = "radius"
ROUGH = "rough"
_ROUND = 10  # sides; wood with fewer has sharp edges of its own


def ring_mesh(rings: Rings, surface: Surface, is_welded: Mask) -> Mesh:
    """`is_welded` is for each tube, and holds for trunks too."""
    is_last = np.zeros(len(rings.sides), bool)
    is_last[np.cumsum(rings.counts) - 1] = True
    faces, is_wrapped = loft(rings.sides, is_last)
    uvs = rings.uvs.astype(np.float32).take(faces, axis=0)
    uvs[is_wrapped, 0] += rings.repeats[faces[is_wrapped]]
    _centre_tips(uvs, np.repeat(rings.sides == 1, rings.sides)[faces] & (faces != NO_CORNER))

    first_rings = np.cumsum(rings.counts) - rings.counts
    has_rim = rings.sides[first_rings] > 1
    positions = rings.positions
    if (has_rim & is_welded).any():
        positions, faces, uvs = _welded(rings, surface, faces, uvs, first_rings, has_rim, is_welded)
    is_corner = faces != NO_CORNER
    corners = faces[is_corner]
    is_used = np.bincount(corners, minlength=len(rings.positions)) > 0
    attributes = {RADIUS: rings.radii, ROUGH: rings.rough, "bare": rings.bare, BEARER_BARK: rings.bearer_bark}
    return Mesh(
        positions[is_used].astype(np.float32),
        (np.cumsum(is_used, dtype=np.int32) - 1)[corners],
        3 + is_corner[:, 3].astype(np.int32),
        uvs[is_corner],
        {name: values[is_used].astype(np.float32) for name, values in attributes.items()},
        rings.nodes[is_used].astype(np.int32),
    )


def _centre_tips(uvs: Floats, is_tip: Mask) -> None:
    """A tip is in all triangles around it, and in each has the U of the middle of that one."""
    fans, corners = np.nonzero(is_tip)
    uvs[fans, corners, 0] = (uvs[fans, :3, 0].sum(axis=1) - uvs[fans, corners, 0]) / 2


def _welded(
    rings: Rings, surface: Surface, faces: Ints, uvs: Floats, first_rings: Ints, has_rim: Mask, is_welded: Mask
) -> tuple[Floats, Ints, Floats]:
    sizes = rings.sides[first_rings]
    firsts = (np.cumsum(rings.sides) - rings.sides)[first_rings]
    tubes = np.repeat(np.arange(len(sizes)), np.diff(firsts, append=len(rings.positions)))
    rims = Rims(firsts[has_rim & is_welded], sizes[has_rim & is_welded])
    welds = weld(rings.positions, faces, rims, rings.ranks[tubes], np.where(is_welded, rings.trunks, -1)[tubes])

    faces = np.vstack([faces[welds.kept], np.insert(welds.bridges, 3, NO_CORNER, axis=1)])
    is_weld = np.bincount(welds.bridges.ravel(), minlength=len(tubes)) > 0
    may_move = (np.repeat(rings.sides, rings.sides) >= _ROUND) & (rings.bare < 1)
    positions = ironed(rings.positions, faces, is_weld & may_move, may_move)

    on_rim = welds.bridges[:, 2]
    numbers = (np.cumsum(sizes * has_rim) - sizes * has_rim - firsts)[tubes[on_rim]] + on_rim
    bridge_uvs = _bark_of_hosts(surface, positions[welds.bridges.ravel()], rings.hosts.at(numbers.repeat(3)))
    bridge_uvs = np.insert(bridge_uvs.reshape(-1, 3, 2), 3, 0, axis=1).astype(np.float32)
    return positions, faces, np.vstack([uvs[welds.kept], bridge_uvs])


def _bark_of_hosts(surface: Surface, points: Floats, nearby: Places) -> Floats:
    places, _ = surface.locate(points, nearby.tubes, nearby.stations, 2)
    return surface.uvs(places._replace(turns=turns_near(places.turns, nearby.turns)))
