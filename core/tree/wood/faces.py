"""From rings to a mesh, with the rims welded that should be."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.lofting import NO_CORNER, loft
from ...geometry.mesh import Mesh
from ...geometry.welding import weld
from ...plant.bark_ages import BEARER_BARK
from .creases import Cloth, ironed
from .fineness import ROUND, Fineness
from .rings import Rings
from .surface import Places, Surface, turns_near

# Attributes that the weathering reads, and then drops.
RADIUS = "radius"
ROUGH = "rough"
DAMP = "damp"

_CLOSE = 0.9  # of nearness
_LEEWAYS = (0.7, 0.4, 0.25)  # in radii: how far ironing may sink into a close collar, other close wood, and the rest


def ring_mesh(rings: Rings, surface: Surface, fineness: Fineness) -> Mesh:
    """Plain wood is not ironed: it is seen from afar, and its coarse buttresses would melt."""
    is_last = np.zeros(len(rings.sides), bool)
    is_last[np.cumsum(rings.counts) - 1] = True
    faces, is_wrapped = loft(rings.sides, is_last)
    welds = weld(
        rings.positions, faces, rings.rims(rings.is_welded), rings.ranks[rings.tubes], rings.bodies[rings.tubes]
    )
    faces = faces[welds.kept]
    is_wrapped = is_wrapped[welds.kept]
    bridges = np.insert(welds.bridges, 3, NO_CORNER, axis=1)
    if not fineness.is_plain:
        rings = _ironed(rings, surface, fineness, np.vstack([faces, bridges]), welds.bridges)

    uvs = rings.uvs.take(faces, axis=0)
    uvs[is_wrapped, 0] += rings.repeats[faces[is_wrapped]]
    is_tip = np.repeat(rings.sides == 1, rings.sides) & (rings.repeats > 0)  # the middle of a flat map keeps its UV
    _centre_tips(uvs, is_tip[faces] & (faces != NO_CORNER))
    hosts = rings.hosts.at(welds.bridges[:, 2].repeat(4))
    bridge_uvs = _bark_beside(surface, rings.positions[bridges.ravel()], hosts).reshape(-1, 4, 2)
    return _mesh(rings, np.vstack([faces, bridges]), np.vstack([uvs, bridge_uvs]).astype(np.float32))


def _ironed(rings: Rings, surface: Surface, fineness: Fineness, faces: Ints, bridges: Ints) -> Rings:
    """A vertex that moves takes the bark of its new place, which would else be stretched."""
    may_move = np.repeat(rings.sides, rings.sides) >= ROUND
    may_move[rings.rims((rings.rim_sizes > 0) & ~rings.is_welded).vertices] = False
    is_weld = np.bincount(bridges.ravel(), minlength=len(may_move)) > 0
    is_close = fineness.nearness(rings.positions) > _CLOSE
    in_collar = is_close & (is_weld | (rings.bearer_bark[:, 2] > 0))
    standing_out = (surface.spokes(rings.places)[2] - rings.radii).clip(0)
    leeways = may_move * (standing_out + rings.radii * np.select([in_collar, is_close], _LEEWAYS[:2], _LEEWAYS[2]))
    positions = ironed(rings.positions, faces, Cloth(leeways, is_weld, rings.bare == 1, is_close))
    moved = np.flatnonzero((positions != rings.positions).any(axis=1))

    def shifts(places: Places) -> Floats:
        before, after = (_bark_beside(surface, each[moved], places.at(moved)) for each in (rings.positions, positions))
        return np.asarray(after - before)

    uvs = rings.uvs.astype(np.float32)
    uvs[moved] += shifts(rings.places)
    bearer_bark = rings.bearer_bark.copy()
    bearer_bark[moved, :2] += shifts(rings.hosts) * (bearer_bark[moved, 2:] > 0)
    return replace(rings, positions=positions, uvs=uvs, bearer_bark=bearer_bark)


def _mesh(rings: Rings, faces: Ints, uvs: Floats) -> Mesh:
    """Without the vertices that welding has cut out."""
    is_corner = faces != NO_CORNER
    corners = faces[is_corner]
    is_used = np.bincount(corners, minlength=len(rings.positions)) > 0
    attributes = {RADIUS: rings.radii, ROUGH: rings.rough, DAMP: rings.damp}
    attributes |= {"bare": rings.bare, BEARER_BARK: rings.bearer_bark}
    return Mesh(
        rings.positions[is_used].astype(np.float32),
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


def _bark_beside(surface: Surface, points: Floats, nearby: Places) -> Floats:
    places, _ = surface.locate(points, nearby.tubes, nearby.stations, 2)
    return surface.uvs(places._replace(turns=turns_near(places.turns, nearby.turns)))
