"""From rings to a mesh, with the rims welded that should be."""

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.lofting import NO_CORNER, loft
from ...geometry.mesh import Mesh
from ...geometry.welding import weld
from ...plant.bark_ages import BEARER_BARK
from .creases import ironed
from .rings import Rings
from .surface import Places, Surface, turns_near

# Attributes that the weathering reads, and then drops.
RADIUS = "radius"
ROUGH = "rough"
_ROUND = 10  # sides; wood with fewer has sharp edges of its own


def ring_mesh(rings: Rings, surface: Surface) -> Mesh:
    is_last = np.zeros(len(rings.sides), bool)
    is_last[np.cumsum(rings.counts) - 1] = True
    faces, is_wrapped = loft(rings.sides, is_last)
    uvs = rings.uvs.astype(np.float32).take(faces, axis=0)
    uvs[is_wrapped, 0] += rings.repeats[faces[is_wrapped]]
    _centre_tips(uvs, np.repeat(rings.sides == 1, rings.sides)[faces] & (faces != NO_CORNER))

    has_rim = rings.rim_sizes > 0
    bodies = rings.bodies[rings.tubes]
    welds = weld(rings.positions, faces, rings.rims(rings.is_welded), rings.ranks[rings.tubes], bodies)
    faces = np.vstack([faces[welds.kept], np.insert(welds.bridges, 3, NO_CORNER, axis=1)])
    may_move = (np.repeat(rings.sides, rings.sides) >= _ROUND) & (rings.bare < 1)
    may_move[rings.rims(has_rim & ~rings.is_welded).vertices] = False
    positions = ironed(rings.positions, faces, np.bincount(welds.bridges.ravel(), minlength=len(bodies)) > 0, may_move)

    hosts = rings.hosts.at(np.searchsorted(rings.rims(has_rim).vertices, welds.bridges[:, 2]).repeat(3))
    bridge_uvs = _bark_of_hosts(surface, positions[welds.bridges.ravel()], hosts).astype(np.float32)
    uvs = np.vstack([uvs[welds.kept], np.insert(bridge_uvs.reshape(-1, 3, 2), 3, 0, axis=1)])
    return _mesh(rings, positions, faces, uvs)


def _mesh(rings: Rings, positions: Floats, faces: Ints, uvs: Floats) -> Mesh:
    """Without the vertices that welding has cut out."""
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


def _bark_of_hosts(surface: Surface, points: Floats, nearby: Places) -> Floats:
    places, _ = surface.locate(points, nearby.tubes, nearby.stations, 2)
    return surface.uvs(places._replace(turns=turns_near(places.turns, nearby.turns)))
