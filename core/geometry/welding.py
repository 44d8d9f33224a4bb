"""Joins the open rims of tubes to the surfaces that they stand on. The method is our own.

The faces under a rim go, and triangles bridge the gap from the edge of that hole to the rim. Rims that are clear of
each other are welded in one round. The others wait, and then cut their holes in what the earlier ones have made.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ..arrays import Floats, Ints, Mask, lengths, ranks_in_runs, row_dot, unit
from .curves import phasors
from .graph import adjacency
from .lofting import NO_CORNER
from .proximity import in_balls, quick_tree
from .skeleton import sum_from_root

_MARGIN = 0.3  # of the way to the next ring: a vertex so near to a rim counts as under it
_BATCH = 100_000  # edges of rims
_SEED_CHOICES = 24
# A hole must be a disc. One that is not grows twice, then shrinks to the faces at one vertex, and then to one face.
_ONE_VERTEX = 3
_ONE_FACE = 4
# An edge of a hole spans at least this share of an even part of the rim, and at most this share of all of it.
_SPANS = (0.25, 0.3)


@dataclass(frozen=True, eq=False)
class Rims:
    """Each is a run of vertices, anticlockwise from outside. The next ring of its tube follows it."""

    firsts: Ints
    sizes: Ints

    @functools.cached_property
    def vertices(self) -> Ints:
        return np.asarray(np.repeat(self.firsts, self.sizes) + ranks_in_runs(self.sizes))


@dataclass(frozen=True, eq=False)
class Welds:
    kept: Ints  # of the faces that were given
    bridges: Ints  # (k, 3): the new triangles, each with a vertex of its rim last


def weld(positions: Floats, faces: Ints, rims: Rims, ranks: Ints, bodies: Ints) -> Welds:
    """`faces` is (f, 4). A rim is welded to vertices of a lower rank than its own, and of the same body."""
    if not len(rims.firsts):
        return Welds(np.arange(len(faces)), np.empty((0, 3), int))
    ground = _Ground(positions, rims, ranks, bodies)
    numbers = np.arange(len(faces))
    under = ground.under_rims()
    attempts = np.zeros(len(rims.firsts), int)
    pending = np.arange(len(rims.firsts))
    while len(pending):
        exists = np.zeros(len(positions) + 1, bool)
        exists[faces] = True
        seeds = ground.seeds(pending, exists)
        under = under[:, exists[under[1]] & np.isin(under[0], pending[attempts[pending] < _ONE_VERTEX])]
        holes = _holes(faces, np.hstack([under, seeds]), seeds, attempts >= _ONE_FACE, len(positions))

        is_free = (
            np.bincount(holes.rims, ground.is_on_open_rim(pending)[faces[holes.faces]].any(axis=1), len(attempts)) == 0
        )
        attempts += is_free & ~holes.is_disc
        under = np.hstack([under, holes.pinches[:, is_free[holes.pinches[0]]]])
        is_welded = _first_comers(holes, is_free & holes.is_disc, ranks[rims.firsts], len(faces))
        bridges = ground.bridges(holes.edges[:, is_welded[holes.edges[0]]])
        stays = np.ones(len(faces), bool)
        stays[holes.faces[is_welded[holes.rims]]] = False
        faces = np.vstack([faces[stays], np.insert(bridges, 3, NO_CORNER, axis=1)])
        numbers = np.append(numbers[stays], np.full(len(bridges), -1))
        pending = pending[~is_welded[pending]]
    return Welds(numbers[numbers >= 0], faces[numbers < 0, :3])


@dataclass(frozen=True, eq=False)
class _Holes:
    rims: Ints  # for each face of each hole
    faces: Ints
    is_disc: Mask  # for each rim; False if it has no hole
    edges: Ints  # (3, k): the rim, and both ends of each edge of its hole, anticlockwise
    pinches: Ints  # (2, k): the rim, and a vertex at which the edge of its hole touches itself


def _holes(faces: Ints, under: Ints, seeds: Ints, takes_one_face: Mask, count: int) -> _Holes:
    """The faces at the vertices `under` each rim, as far as they hang together with its seed."""
    is_under = np.zeros(count + 1, bool)
    is_under[under[1]] = True
    near, columns = np.nonzero(is_under[faces])
    at_vertices = csr_matrix((np.ones(len(near), bool), (faces[near, columns], near)), (count, len(faces)))
    covered = csr_matrix((np.ones(under.shape[1], bool), tuple(under)), (len(takes_one_face), count))
    rims, hole_faces = (covered @ at_vertices).nonzero()
    is_kept = ~takes_one_face[rims] | (np.diff(rims, prepend=-1) > 0)
    rims = rims[is_kept].astype(np.int64)
    hole_faces = hole_faces[is_kept]

    # From here on, a vertex counts once for each hole that has it.
    corners = faces[hole_faces]
    rows, columns = np.nonzero(corners != NO_CORNER)
    keys, tails = np.unique(rims[rows] * count + corners[rows, columns], return_inverse=True)
    owners, vertices = np.divmod(keys, count)
    following = np.arange(1, len(rows) + 1)
    following[np.flatnonzero(np.diff(rows, append=-1))] = np.flatnonzero(columns == 0)
    heads = tails[following]
    _, pieces = csgraph.connected_components(adjacency(np.column_stack([tails, heads]), len(keys)), directed=False)
    is_main = np.isin(pieces, pieces[np.searchsorted(keys, seeds[0].astype(np.int64) * count + seeds[1])])
    is_face = is_main[tails[columns == 0]]
    tails, heads = (ends[is_main[ends]].astype(np.int64) for ends in (tails, heads))

    is_edge = ~np.isin(tails * len(keys) + heads, heads * len(keys) + tails)
    pinches = np.flatnonzero(np.bincount(tails[is_edge]) > 1)

    def per_rim(of: Ints) -> Ints:
        return np.bincount(of, minlength=len(takes_one_face))

    edge_count = (per_rim(owners[tails]) + per_rim(owners[tails[is_edge]])) // 2
    is_disc = (per_rim(owners[is_main]) - edge_count + per_rim(rims[is_face]) == 1) & (per_rim(owners[pinches]) == 0)
    edges = np.array([owners[tails[is_edge]], vertices[tails[is_edge]], vertices[heads[is_edge]]])
    return _Holes(rims[is_face], hole_faces[is_face], is_disc, edges, np.array([owners[pinches], vertices[pinches]]))


def _first_comers(holes: _Holes, is_ready: Mask, ranks: Ints, face_count: int) -> Mask:
    """The ready rims that share no face with a ready one of a lower rank."""
    rims = holes.rims[is_ready[holes.rims]]
    faces = holes.faces[is_ready[holes.rims]]
    claims = np.full(face_count, ranks.max())
    np.minimum.at(claims, faces, ranks[rims])
    return np.asarray(is_ready & (np.bincount(rims, claims[faces] < ranks[rims], len(ranks)) == 0))


class _Ground:
    """How the vertices lie to the rims."""

    def __init__(self, positions: Floats, rims: Rims, ranks: Ints, bodies: Ints) -> None:
        self._positions = positions
        self._rims = rims
        self._ranks = ranks
        self._bodies = bodies
        self._index = quick_tree(positions)
        self._starts = np.cumsum(rims.sizes) - rims.sizes
        self._centres = np.add.reduceat(positions[rims.vertices], self._starts) / rims.sizes[:, None]
        self._choices = self._index.query(self._centres, k=min(_SEED_CHOICES, len(positions)))[1]

    def under_rims(self) -> Ints:
        """(2, k): rims, and vertices that are on the inner side of the nearest part of them."""
        rims = self._rims
        reaches = lengths(self._positions[rims.vertices] - self._centres.repeat(rims.sizes, axis=0))
        owners, vertices = in_balls(self._index, self._centres, np.maximum.reduceat(reaches, self._starts))
        may_bear = self._may_bear(owners, vertices)
        owners = owners[may_bear]
        vertices = vertices[may_bear]
        before, after, shares = self._nearest_on_rim(owners, vertices)

        def between(first: Ints, second: Ints) -> Floats:
            return np.asarray(
                self._positions[first] + shares[:, None] * (self._positions[second] - self._positions[first])
            )

        nearest = between(before, after)
        inward = between(before + rims.sizes[owners], after + rims.sizes[owners]) - nearest
        edges = unit(self._positions[after] - self._positions[before])
        across = unit(inward - edges * row_dot(inward, edges)[:, None])
        is_under = row_dot(self._positions[vertices] - nearest, across) > -_MARGIN * lengths(inward)
        return np.array([owners[is_under], vertices[is_under]])

    def seeds(self, rims: Ints, exists: Mask) -> Ints:
        """(2, k): these rims, and the vertex that is nearest to the middle of each."""
        choices = self._choices[rims]
        will_do = exists[choices] & self._may_bear(rims[:, None], choices)
        vertices = choices[np.arange(len(rims)), will_do.argmax(axis=1)]
        lacking = np.flatnonzero(~will_do.any(axis=1))
        count = choices.shape[1]
        while len(lacking):
            count = min(4 * count, len(self._positions))
            choices = self._index.query(self._centres[rims[lacking]], k=count)[1]
            will_do = exists[choices] & self._may_bear(rims[lacking, None], choices)
            vertices[lacking] = choices[np.arange(len(lacking)), will_do.argmax(axis=1)]
            lacking = lacking[~will_do.any(axis=1)]
            assert count < len(self._positions) or not len(lacking), "a rim has nothing to stand on"
        return np.array([rims, vertices])

    def is_on_open_rim(self, rims: Ints) -> Mask:
        """For each vertex, and last for no corner."""
        is_open = np.zeros(len(self._positions) + 1, bool)
        is_open[Rims(self._rims.firsts[rims], self._rims.sizes[rims]).vertices] = True
        return is_open

    def bridges(self, edges: Ints) -> Ints:
        """A triangle on each edge of each hole and of its rim, in the order in which they lie around it."""
        if not edges.size:
            return np.empty((0, 3), int)
        owners, loops = _in_loops(edges, len(self._positions))
        rims, starts, counts = np.unique(owners, return_index=True, return_counts=True)
        sizes = self._rims.sizes[rims]
        hole = np.repeat(np.arange(len(rims)), counts)
        before, _, shares = self._nearest_on_rim(owners, loops)
        turns = (before - self._rims.firsts[owners] + shares) / sizes[hole]

        spans = turns[starts[hole] + (ranks_in_runs(counts) + 1) % counts[hole]] - turns
        spans = (spans - np.round(spans)).clip(_SPANS[0] / counts[hole], _SPANS[1])
        spans /= np.add.reduceat(spans, starts)[hole]
        begins = np.cumsum(spans) - spans - hole
        shifts = np.angle(np.add.reduceat(phasors(2 * np.pi * (turns - begins)), starts)) / (2 * np.pi)
        first_columns = np.round(shifts * sizes).astype(int)

        rim = np.repeat(np.arange(len(rims)), sizes)
        middles = np.append(
            begins + spans / 2, (first_columns[rim] + ranks_in_runs(sizes) + 0.5) / sizes[rim] - shifts[rim]
        )
        both = np.append(hole, rim)
        order = np.lexsort((middles, both))
        both = both[order]
        on_rim = order >= len(hole)
        low = np.cumsum(~on_rim) - ~on_rim - starts[both]
        high = np.cumsum(on_rim) - on_rim - (np.cumsum(sizes) - sizes - first_columns)[both]
        lower, next_lower = (loops[starts[both] + (low + step) % counts[both]] for step in (0, 1))
        upper, next_upper = (self._rims.firsts[rims][both] + (high + step) % sizes[both] for step in (0, 1))
        return np.column_stack([lower, np.where(on_rim, next_upper, next_lower), upper])

    def _may_bear(self, rims: Ints, vertices: Ints) -> Mask:
        own = self._rims.firsts[rims]
        return np.asarray((self._ranks[vertices] < self._ranks[own]) & (self._bodies[vertices] == self._bodies[own]))

    def _nearest_on_rim(self, rims: Ints, vertices: Ints) -> tuple[Ints, Ints, Floats]:
        """The nearest point of each rim: the vertices before and after it, and its share of the way between."""
        sizes = self._rims.sizes[rims]
        firsts = self._rims.firsts[rims]
        columns = np.zeros(len(rims), int)
        shares = np.zeros(len(rims))
        for alike in _batches(sizes):
            corners = self._positions[firsts[alike, None] + np.arange(sizes[alike[0]])]
            edges = np.roll(corners, -1, axis=1) - corners
            offsets = self._positions[vertices[alike], None] - corners
            along = (row_dot(offsets, edges) / (row_dot(edges, edges) + 1e-30)).clip(0, 1)
            columns[alike] = lengths(offsets - along[..., None] * edges).argmin(axis=1)
            shares[alike] = along[np.arange(len(alike)), columns[alike]]
        return firsts + columns, firsts + (columns + 1) % sizes, shares


def _batches(sizes: Ints) -> Iterator[Ints]:
    """The places of equal sizes, few enough at a time for memory."""
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        yield from np.array_split(alike, 1 + len(alike) * size // _BATCH)


def _in_loops(edges: Ints, count: int) -> tuple[Ints, Ints]:
    """The rim and the vertex for each corner of each hole in turn."""
    owners, tails, heads = edges[:, np.lexsort((edges[1], edges[0]))].astype(np.int64)
    following = np.searchsorted(owners * count + tails, owners * count + heads)
    previous = np.empty(len(following), int)
    previous[following] = np.arange(len(following))
    previous[np.diff(owners, prepend=-1) > 0] = -1
    order = np.lexsort((sum_from_root(previous, np.ones(len(previous))), owners))
    return owners[order], tails[order]
