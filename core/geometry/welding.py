"""Tubes that are welded at their forks: a hole in the bearer, and a collar from its rim to the child's first ring.

The method is our own. First the paths get new points, so that each hole lies in a band between two rings of its own.
Then they are swept, the holes' quads are left out, and the collars are added.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Mask, column_dot, lengths, ranks_in_runs, row_dot, unit
from .mesh import Mesh
from .paths import Paths
from .tubes import Section, Tubes, circle, sweep_rings

_LEAST_STEP = 1e-4  # in radii: keeps the points of a path in strict order
_LEAST_SQUARED_SINE = 0.16  # of a fork's angle, so that a child that runs along its bearer has a finite hole
_CHILD_CLEARANCE = 0.6  # in its own radii: how far outside its bearer a child begins
_MOST_CUT = 0.55  # the share of its length that a child may lose to that
_HOLE_SHIFT = 0.8  # the share of the way from the fork to where the child's axis leaves the bearer
_HOLE_LENGTH = 1.2  # in the child's thicknesses, at a right angle
_HOLE_SLANT_POWER = 0.7  # of the angle's sine, which the length is divided by
_HOLE_WIDTH = 1.15  # in the child's thicknesses
_RING_CLEARANCE = 0.2  # in radii: an old ring that is nearer than this to a new one goes
_RIM_SIDE_POWER = 0.8  # how fast the two short sides of a rim lose their share of the child's ring, as the hole widens

_BAND_SPACING = 1.05  # the room that a band takes, in its own lengths
# As shares of a bearer's length.
_MOST_BANDED = 0.8
_START_MARGIN = 0.02
_END_MARGIN = 0.05


@dataclass(frozen=True, eq=False)
class _Forks:
    children: Ints  # paths
    bearers: Ints  # paths
    bands: Ints  # for each, the first of the two points of its bearer between which its hole lies
    starts: Ints  # the first point of each child


@dataclass(frozen=True, eq=False)
class _Holes:
    """One for each fork, as a run of quads around its band."""

    columns: Ints  # the first quad, which may be a turn out of range
    widths: Ints  # in quads


@dataclass(frozen=True, eq=False)
class _Rims:
    """The vertices around each hole in turn."""

    vertices: Ints
    forks: Ints  # the fork that each belongs to
    following: Ints  # the index here of the next one around
    lasts: Ints  # the index here of each rim's last, which its first follows
    turns: Floats  # where each lies around the child, from its rings' first vertex


def weld_tubes(
    points: Floats, radii: Floats, paths: Paths, sides: Ints, tile: float, joined: Floats, capped: Mask,
    section: Section = circle,
) -> Mesh:  # fmt: skip
    """Like `sweep`. A path is welded to its bearer where `joined` is above 0.

    `joined` is the length of its hole, against its own thickness. A `capped` path is closed at its start.
    """
    borne_at = _bearing_points(paths)
    children = np.flatnonzero((joined > 0) & (borne_at >= 0))
    points, radii, paths, forks = _insert_bands(points, radii, paths, children, borne_at[children], joined[children])
    tubes = sweep_rings(points, radii, paths, sides, tile, section)
    mesh = tubes.mesh

    holes = _place_holes(tubes, forks, points, radii, sides)
    collars, collar_uvs = _collars(tubes, forks, _trace_rims(tubes, forks, holes, sides), radii, sides)
    cap_sides = sides[capped]
    caps = np.repeat(tubes.vertices[paths.firsts[capped]] + cap_sides - 1, cap_sides) - ranks_in_runs(cap_sides)

    cut = _hole_faces(tubes, forks, holes, sides)
    quad_count = len(mesh.face_sizes) - sides.sum()  # they come before the fans
    kept = np.delete(np.arange(quad_count), cut)
    face_sizes = [np.delete(mesh.face_sizes, cut), np.full(len(collars) // 3, 3), cap_sides]
    return replace(
        mesh,
        corners=_splice(mesh.corners, quad_count, kept, [collars, caps]),
        face_sizes=np.concatenate(face_sizes, dtype=np.int32, casting="unsafe"),
        uvs=_splice(mesh.uvs, quad_count, kept, [collar_uvs, mesh.positions[caps, :2] / tile]),
    )


def _bearing_points(paths: Paths) -> Ints:
    """For each path, the point of another path that it begins on, or -1."""
    later = np.delete(np.arange(len(paths.nodes)), paths.firsts)
    points_of_nodes = np.full(paths.nodes.max() + 1, -1)
    points_of_nodes[paths.nodes[later]] = later
    return points_of_nodes[paths.nodes[paths.firsts]]


def _insert_bands(
    points: Floats, radii: Floats, paths: Paths, children: Ints, borne_at: Ints, stretch: Floats
) -> tuple[Floats, Floats, Paths, _Forks]:
    """Each child begins clear of its bearer, which gets a band of its own for the hole.

    A station is a distance along all the paths, laid end to end with gaps between them.
    """
    on_path = np.repeat(np.arange(len(paths.sizes)), paths.sizes)
    ways = np.diff(points, axis=0, prepend=points[:1])
    steps = np.maximum(lengths(ways), _LEAST_STEP * radii)
    steps[paths.firsts] = radii.max()
    along = np.cumsum(steps)
    begins = along[paths.firsts]
    ends = along[paths.lasts]

    buried, shifts, half_lengths = _fork_sizes(ways, radii, borne_at, paths.firsts[children] + 1, stretch)
    begins[children] += np.minimum(buried, _MOST_CUT * (ends - begins)[children])
    middles = along[borne_at] + shifts
    order = np.lexsort((middles, on_path[borne_at]))
    children = children[order]
    borne_at = borne_at[order]
    bearers = on_path[borne_at]
    lows, highs = _pack_bands(middles[order], half_lengths[order], bearers, begins[bearers], ends[bearers])

    clearance = _RING_CLEARANCE * radii
    last_band = np.searchsorted(lows, along + clearance) - 1
    stays = (along > np.append(highs, -np.inf)[last_band] + clearance) & (along > begins[on_path] + clearance)
    stays[paths.firsts] = False
    stays[paths.lasts] = True
    stations, (low_rings, high_rings, first_rings, _) = _merge_stations([lows, highs, begins, along[stays]])

    after = np.searchsorted(along, stations)
    back = ((along[after] - stations) / steps[after]).clip(0, 1)  # the share of the way to the point before
    nodes = paths.nodes[np.where(back > 0.5, after - 1, after)]
    # All rings of a fork count as at its node, so that the fork shrinks as one in a young tree.
    for rings in (low_rings, high_rings, first_rings[children]):
        nodes[rings] = paths.nodes[borne_at]
    new_points = points.take(after, axis=0) - back[:, None] * ways.take(after, axis=0)
    new_radii = radii[after] + back * (radii[after - 1] - radii[after])
    new_paths = Paths(nodes, np.diff(first_rings, append=len(stations)))
    return new_points, new_radii, new_paths, _Forks(children, bearers, low_rings, new_paths.firsts[children])


def _fork_sizes(
    ways: Floats, radii: Floats, borne_at: Ints, seconds: Ints, stretch: Floats
) -> tuple[Floats, Floats, Floats]:
    """How much of each child is buried, how far past the fork its hole's middle lies, and half that hole's length.

    `seconds` are the children's second points.
    """
    cosines = row_dot(unit(ways.take(borne_at, axis=0)), unit(ways.take(seconds, axis=0)))
    sines = np.sqrt(np.maximum(1 - cosines**2, _LEAST_SQUARED_SINE))
    thick = radii[borne_at]
    thin = radii[seconds]
    buried = (thick + thin * (_CHILD_CLEARANCE + np.abs(cosines))) / sines
    shifts = _HOLE_SHIFT * thick * cosines / sines
    half_lengths = _HOLE_LENGTH * stretch * thin / sines**_HOLE_SLANT_POWER
    return buried, shifts, half_lengths


def _pack_bands(middles: Floats, halves: Floats, bearers: Ints, begins: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Sorted intervals, pushed apart within each bearer's range, and shrunk where that is too short."""
    room = ends - begins
    halves = halves * np.minimum(1, _MOST_BANDED / 2 * room / np.bincount(bearers, halves)[bearers])
    widths = 2 * _BAND_SPACING * halves
    totals = np.cumsum(widths)
    starts = np.flatnonzero(np.diff(bearers, prepend=-1))
    on_earlier_bearers = np.repeat((totals - widths)[starts], np.diff(starts, append=len(bearers)))
    taken = totals - on_earlier_bearers - _BAND_SPACING * halves  # on its own bearer, up to each middle
    all_taken = 2 * _BAND_SPACING * np.bincount(bearers, halves)[bearers]

    # With the room that the intervals take left out, they need only be in order.
    free = np.clip(middles - taken, begins + _START_MARGIN * room, ends - _END_MARGIN * room - all_taken)
    pushed_on = np.maximum.accumulate(free)
    pushed_back = np.minimum.accumulate(free[::-1])[::-1]
    middles = (pushed_on + pushed_back) / 2 + taken
    return middles - halves, middles + halves


def _merge_stations(groups: list[Floats]) -> tuple[Floats, list[Ints]]:
    """All of them in order, and where each group's went."""
    stations = np.concatenate(groups)
    order = np.argsort(stations, kind="stable")
    places = np.empty(len(order), int)
    places[order] = np.arange(len(order))
    return stations[order], np.split(places, np.cumsum([len(group) for group in groups[:-1]]))


def _place_holes(tubes: Tubes, forks: _Forks, points: Floats, radii: Floats, sides: Ints) -> _Holes:
    around = sides[forks.bearers]
    half_angles = np.arcsin(np.minimum(_HOLE_WIDTH * radii[forks.starts] / radii[forks.bands], 1))
    widths = np.clip(np.round(around * half_angles / np.pi).astype(int), 1, around // 2)
    outward = points[forks.starts] - (points[forks.bands] + points[forks.bands + 1]) / 2
    columns = np.round(_turns_around(tubes, forks.bands, outward.T) * around - widths / 2).astype(int)
    return _Holes(columns, widths)


def _hole_faces(tubes: Tubes, forks: _Forks, holes: _Holes, sides: Ints) -> Ints:
    fork = np.repeat(np.arange(len(holes.widths)), holes.widths)
    columns = holes.columns[fork] + ranks_in_runs(holes.widths)
    return np.asarray(tubes.faces[forks.bands][fork] + columns % sides[forks.bearers][fork])


def _turns_around(tubes: Tubes, at: Ints, ways: Floats) -> Floats:
    """The direction of (3, n) `ways` around the rings at these points, in turns."""
    x = column_dot(tubes.frames.normals.take(at, axis=1), ways)
    y = column_dot(tubes.frames.binormals.take(at, axis=1), ways)
    return np.asarray(np.arctan2(y, x) / (2 * np.pi))


def _trace_rims(tubes: Tubes, forks: _Forks, holes: _Holes, sides: Ints) -> _Rims:
    """A rim runs along its band's lower ring, and back along the upper one."""
    counts = 2 * holes.widths + 2
    fork = np.repeat(np.arange(len(counts)), counts)
    rank = ranks_in_runs(counts)
    width = holes.widths[fork]
    row, along_row = np.divmod(rank, width + 1)  # the lower ring is row 0, and the upper one row 1
    columns = holes.columns[fork] + np.where(row == 0, along_row, width - along_row)
    vertices = tubes.vertices[forks.bands[fork] + row] + columns % sides[forks.bearers][fork]

    # Each row is spread over an arc of the child's ring: the lower one faces down the bearer, and the upper one up.
    down = _turns_around(tubes, forks.starts, -tubes.frames.tangents.take(forks.bands, axis=1))
    arc = 0.5 - 0.5 / (width + 1) ** _RIM_SIDE_POWER
    turns = down[fork] + 0.5 * row + arc * (along_row / width - 0.5)

    lasts = np.cumsum(counts) - 1
    following = np.arange(1, len(rank) + 1)
    following[lasts] -= counts
    return _Rims(vertices, fork, following, lasts, turns)


def _collars(tubes: Tubes, forks: _Forks, rims: _Rims, radii: Floats, sides: Ints) -> tuple[Ints, Floats]:
    """The corners of triangles from each hole's rim to its child's first ring, and UVs that go on from the child's."""
    ring = tubes.vertices[forks.starts][rims.forks]
    size = sides[forks.children][rims.forks]
    repeats = tubes.repeats[forks.children][rims.forks]
    positions = tubes.mesh.positions
    nearest = ring + np.round(rims.turns * size).astype(int) % size
    gaps = lengths(positions.take(rims.vertices, axis=0) - positions.take(nearest, axis=0))
    rim_vs = -gaps * repeats / (2 * np.pi * radii[forks.starts][rims.forks])

    # Each edge of a rim faces one vertex of the ring. A fan from its end fills the gap to the one that the next faces.
    next_turns = rims.turns[rims.following]
    next_turns[rims.lasts] += 1
    facing = np.round((rims.turns + next_turns) / 2 * size).astype(int)
    next_facing = facing[rims.following]
    next_facing[rims.lasts] += size[rims.lasts]
    fan_sizes = next_facing - facing
    edge = np.repeat(np.arange(len(facing)), fan_sizes)
    steps = facing[edge] + ranks_in_runs(fan_sizes)

    corners = np.empty((len(facing) + len(edge), 3), np.int32)
    uvs = np.zeros((len(corners), 3, 2), np.float32)  # v is 0 on the ring
    on_rim = slice(len(facing))  # the triangles with an edge there
    corners[on_rim].T[:] = rims.vertices, rims.vertices[rims.following], ring + facing % size
    uvs[on_rim, :, 0].T[:] = rims.turns * repeats, next_turns * repeats, facing / size * repeats
    uvs[on_rim, :2, 1].T[:] = rim_vs, rim_vs[rims.following]

    on_ring = slice(len(facing), None)
    ring = ring[edge]
    size = size[edge]
    repeats = repeats[edge]
    hubs = rims.following[edge]
    corners[on_ring].T[:] = rims.vertices[hubs], ring + (steps + 1) % size, ring + steps % size
    uvs[on_ring, :, 0].T[:] = next_turns[edge] * repeats, (steps + 1) / size * repeats, steps / size * repeats
    uvs[on_ring, 0, 1] = rim_vs[hubs]
    return corners.ravel(), uvs.reshape(-1, 2)


def _splice(of_corners: NDArray[Any], quad_count: int, kept: Ints, added: list[NDArray[Any]]) -> NDArray[Any]:
    """The values for the corners of the kept quads, of the fans, and then the added ones, each copied once."""
    rest = [of_corners[4 * quad_count :], *added]
    result = np.empty((4 * len(kept) + sum(map(len, rest)), *of_corners.shape[1:]), of_corners.dtype)
    width = 4 * of_corners[0].size
    of_quads = of_corners[: 4 * quad_count].reshape(-1, width)
    of_kept = result[: 4 * len(kept)].reshape(-1, width)
    of_quads.take(kept, axis=0, out=of_kept, mode="clip")  # the default mode would write through a buffer
    np.concatenate(rest, out=result[4 * len(kept) :], casting="unsafe")
    return result
