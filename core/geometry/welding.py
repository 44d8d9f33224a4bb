"""Tubes that are welded at their forks: a hole in the bearer, and a collar from its rim to the branch's first ring."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Mask, lengths, ranks_in_runs, unit
from .mesh import Mesh
from .paths import Paths
from .tubes import Section, Tubes, circle, sweep_rings


@dataclass(frozen=True, eq=False)
class _Forks:
    children: Ints  # paths
    bands: Ints  # for each, the first of the two points of its bearer between which its hole lies
    bearers: Ints  # paths


def weld_tubes(
    points: Floats, radii: Floats, paths: Paths, sides: Ints, tile: float, joined: Floats, capped: Mask,
    section: Section = circle,
) -> Mesh:  # fmt: skip
    """Like `sweep`. A path is welded to its bearer where `joined` is above 0.

    `joined` is the length of its hole, against its own thickness. A `capped` path is closed at its start.
    """
    on_path, firsts = np.repeat(np.arange(len(sides)), paths.sizes), paths.firsts
    places = np.full(paths.nodes.max() + 1, -1)  # where each node is a point other than a first
    places[np.delete(paths.nodes, firsts)] = np.delete(np.arange(len(points)), firsts)
    children = np.flatnonzero((joined > 0) & (places[paths.nodes[firsts]] >= 0))
    points, radii, paths, forks = _with_bands(
        points, radii, paths, on_path, children, places[paths.nodes[firsts[children]]], joined[children]
    )
    tubes = sweep_rings(points, radii, paths, sides, tile, section)
    mesh, bearer_sides = tubes.mesh, sides[forks.bearers]

    starts = paths.firsts[forks.children]
    outward = (points[starts] - (points[forks.bands] + points[forks.bands + 1]) / 2).T
    half_turn = np.arcsin(np.minimum(1.15 * radii[starts] / radii[forks.bands], 1))
    widths = np.clip(np.round(bearer_sides * half_turn / np.pi).astype(int), 1, bearer_sides // 2)
    columns = np.round(_bearing(tubes, forks.bands, outward) * bearer_sides - widths / 2).astype(int)
    fork, rank = np.repeat(np.arange(len(widths)), widths), ranks_in_runs(widths)
    holes = tubes.faces[forks.bands][fork] + (columns[fork] + rank) % bearer_sides[fork]
    collars, collar_uvs = _collars(tubes, forks, starts, sides, columns, widths, radii)

    ends = np.flatnonzero(capped)
    caps = np.repeat(tubes.vertices[paths.firsts[ends]] + sides[ends] - 1, sides[ends]) - ranks_in_runs(sides[ends])
    quads = len(mesh.face_sizes) - sides.sum()  # they come before the fans
    kept = np.delete(np.arange(quads), holes)

    def patched(of_corners: NDArray[Any], *added: NDArray[Any]) -> NDArray[Any]:
        """The values for the corners of the kept faces, then the added ones, each copied once."""
        rest = (of_corners[4 * quads :], *added)
        result = np.empty((4 * len(kept) + sum(map(len, rest)), *of_corners.shape[1:]), of_corners.dtype)
        width = 4 * of_corners[0].size
        of_quads, of_kept = of_corners[: 4 * quads].reshape(-1, width), result[: 4 * len(kept)].reshape(-1, width)
        of_quads.take(kept, axis=0, out=of_kept, mode="clip")  # the default mode would write through a buffer
        np.concatenate(rest, out=result[4 * len(kept) :], casting="unsafe")
        return result

    return replace(
        mesh,
        corners=patched(mesh.corners, collars, caps),
        face_sizes=np.concatenate(
            [np.delete(mesh.face_sizes, holes), np.full(len(collars) // 3, 3), sides[ends]],
            dtype=np.int32,
            casting="unsafe",
        ),
        uvs=patched(mesh.uvs, collar_uvs, mesh.positions[caps, :2] / tile),
    )


def _with_bands(
    points: Floats, radii: Floats, paths: Paths, on_path: Ints, children: Ints, at: Ints, stretch: Floats
) -> tuple[Floats, Floats, Paths, _Forks]:
    """Each child begins clear of its bearer, which gets a band of its own for the hole.

    `at` is where each child is borne.
    """
    firsts, lasts, ways = paths.firsts, paths.lasts, np.diff(points, axis=0, prepend=points[:1])
    steps = np.maximum(lengths(ways), 1e-4 * radii)
    steps[firsts] = radii.max()
    along = np.cumsum(steps)  # one scale for all paths, with gaps between them
    own = firsts[children]
    cosines = np.einsum("ij,ij->i", unit(ways.take(at, axis=0)), unit(ways.take(own + 1, axis=0)))
    sines = np.sqrt(np.maximum(1 - cosines**2, 0.16))
    thick = radii[at]
    thin = radii[own + 1]
    begins = along[firsts]
    begins[children] += np.minimum(
        (thick + thin * (0.6 + np.abs(cosines))) / sines, 0.55 * (along[lasts] - along[firsts])[children]
    )

    bearers, wanted = on_path[at], along[at] + 0.8 * thick * cosines / sines
    order = np.lexsort((wanted, bearers))
    children, bearers, fork_nodes = children[order], bearers[order], paths.nodes[at[order]]
    lows, highs = _packed(
        wanted[order], (1.2 * stretch * thin / sines**0.7)[order], bearers, begins[bearers], along[lasts][bearers]
    )

    band = np.searchsorted(lows, along + 0.2 * radii) - 1
    is_clear = along > np.append(highs, -np.inf)[band] + 0.2 * radii
    stays = is_clear & (along > begins[on_path] + 0.2 * radii)
    stays[firsts], stays[lasts] = False, True
    stations = np.concatenate([lows, highs, begins, along[stays]])
    order = np.argsort(stations, kind="stable")
    stations, places = stations[order], np.empty(len(order), int)
    places[order] = np.arange(len(order))
    sizes = np.diff(places[2 * len(lows) : 2 * len(lows) + len(begins)], append=len(order))
    after = np.searchsorted(along, stations)
    back = ((along[after] - stations) / steps[after]).clip(0, 1)
    # All rings of a fork count as at its node, so that the fork shrinks as one in a young tree.
    nodes = paths.nodes[after - (back > 0.5)]
    for rings in (*places[: 2 * len(lows)].reshape(2, -1), places[2 * len(lows) + children]):
        nodes[rings] = fork_nodes
    return (
        points.take(after, axis=0) - back[:, None] * ways.take(after, axis=0),
        radii[after] + back * (radii[after - 1] - radii[after]),
        Paths(nodes, sizes),
        _Forks(children, places[: len(lows)], bearers),
    )


def _packed(middles: Floats, halves: Floats, groups: Ints, begins: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Sorted intervals, pushed apart within each group's range, and shrunk where that is too short."""
    room = ends - begins
    halves = halves * np.minimum(1, 0.4 * room / np.bincount(groups, halves)[groups])
    totals = np.cumsum(2.1 * halves)
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    taken = totals - np.repeat((totals - 2.1 * halves)[starts], np.diff(starts, append=len(groups))) - 1.05 * halves
    # With the room that the intervals take left out, they need only be in order.
    free = np.clip(
        middles - taken, begins + 0.02 * room, ends - 0.05 * room - 2.1 * np.bincount(groups, halves)[groups]
    )
    middles = (np.maximum.accumulate(free) + np.minimum.accumulate(free[::-1])[::-1]) / 2 + taken
    return middles - halves, middles + halves


def _bearing(tubes: Tubes, at: Ints, ways: Floats) -> Floats:
    """The direction of (3, n) `ways` around the rings at these points, in turns."""
    x, y = (
        np.einsum("ij,ij->j", axis.take(at, axis=1), ways) for axis in (tubes.frames.normals, tubes.frames.binormals)
    )
    return np.asarray(np.arctan2(y, x) / (2 * np.pi))


def _collars(
    tubes: Tubes, forks: _Forks, starts: Ints, sides: Ints, columns: Ints, widths: Ints, radii: Floats
) -> tuple[Ints, Floats]:
    """The corners of triangles from each hole's rim to its child's first ring, and UVs that go on from the child's."""
    counts, around, own = 2 * widths + 2, sides[forks.bearers], sides[forks.children]
    fork, rank = np.repeat(np.arange(len(counts)), counts), ranks_in_runs(counts)
    width = widths[fork]
    is_top = rank > width
    # The rim runs along the lower ring, and back along the upper one.
    rim = (
        tubes.vertices[forks.bands[fork] + is_top]
        + (columns[fork] + np.where(is_top, 2 * width + 1 - rank, rank)) % around[fork]
    )
    down = _bearing(tubes, starts, -tubes.frames.tangents.take(forks.bands, axis=1))
    arc = 0.5 - 0.5 / (width + 1) ** 0.8
    turns = down[fork] + 0.5 * is_top + arc * ((rank - is_top * (width + 1)) / width - 0.5)
    wraps = rank == counts[fork] - 1
    following = np.arange(len(rank)) + 1 - wraps * counts[fork]
    onward = turns[following] + wraps
    facing = np.round((turns + onward) / 2 * own[fork]).astype(int)
    fans = facing[following] + wraps * own[fork] - facing
    edge = np.repeat(np.arange(len(rank)), fans)
    steps = facing[edge] + ranks_in_runs(fans)

    ring, size, repeats = tubes.vertices[starts][fork], own[fork], tubes.repeats[forks.children][fork]
    gaps = lengths(
        tubes.mesh.positions.take(rim, axis=0)
        - tubes.mesh.positions.take(ring + np.round(turns * size).astype(int) % size, axis=0)
    )
    below = -gaps * repeats / (2 * np.pi * radii[starts][fork])
    corners = np.empty((len(rank) + len(edge), 3), np.int32)
    uvs = np.zeros((len(rank) + len(edge), 3, 2), np.float32)
    on_rim, on_ring = slice(len(rank)), slice(len(rank), None)
    corners[on_rim].T[:] = rim, rim[following], ring + facing % size
    uvs[on_rim, :, 0].T[:] = turns * repeats, onward * repeats, facing / size * repeats
    uvs[on_rim, :2, 1].T[:] = below, below[following]
    ring, size, repeats = ring[edge], size[edge], repeats[edge]
    corners[on_ring].T[:] = rim[following[edge]], ring + (steps + 1) % size, ring + steps % size
    uvs[on_ring, :, 0].T[:] = onward[edge] * repeats, (steps + 1) / size * repeats, steps / size * repeats
    uvs[on_ring, 0, 1] = below[following[edge]]
    return corners.ravel(), uvs.reshape(-1, 2)
