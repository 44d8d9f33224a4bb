"""Veins in a blade that keeps growing under them: Runions (2008), sections 5.2.3 to 5.2.6. The tension is our own."""

import numpy as np
import shapely

from ....arrays import Floats, Ints, Mask, lengths, ranks_in_runs, row_dot, unit
from ....colonization.patches import RelativeByPatches
from ....geometry.curves import turn_left
from ....geometry.proximity import GrowingIndex
from ...spec.development import Development
from .loops import loop_through

# In spacings, which are the radius of the empty circle that a source needs.
_STEPS_PER_SPACING = 2
INSET = 0.3  # how far inside the blade's edge the sources on its margin lie
_MIDVEIN_WIDTH = 0.2
BESIDE_THE_MIDVEIN = 0.6
_ON_THE_MARGIN = 0.01

_RUN_TIME = 0.4  # of a moment: how long a vein takes to its source, and again from there onward
_LOOP_TIME = 0.04  # that a loop takes from its foot to its landing
_LOOP_WIDTH = 1.5  # times that of any other new vein
_SMOOTHING = 60  # at a tension of 1: how many times a node moves all the way to its line while the leaf grows
_MOST_SMOOTHING = 0.7  # of that way, in one moment
_JITTER = 0.15  # in steps, at a jitter of 1
_TIE_BREAK = 1e-12


class GrowingVeins:
    def __init__(self, spec: Development, start: Floats, rng: np.random.Generator) -> None:
        self._spec = spec
        self._rng = rng
        self._step = spec.spacing / _STEPS_PER_SPACING
        self.points = start
        self.births = np.zeros(1)
        self.edges: Ints = np.empty((0, 2), int)
        self.widths = np.empty(0)
        self.has_loops = False

    def move(self, points: Floats) -> None:
        """A vein widens as it is stretched."""
        before = self._edge_lengths()
        self.points = points
        self.widths = self.widths * self._edge_lengths() / before

    def refine(self) -> Ints:
        """Add nodes where the edges have grown long. Returns the old nodes that this moved."""
        longest = self._spec.stretch * self._step
        is_cut = self._long_corners(longest)
        self._cut_corners(is_cut)
        # A long edge between two junctions has no corner to cut.
        self._halve(np.flatnonzero(self._edge_lengths() > longest))
        return np.flatnonzero(is_cut)

    def smooth(self) -> Ints:
        """Each node moves toward the line between its two widest veins, so a thin one puts no kink in a thick one."""
        halves = np.lexsort((-np.repeat(self.widths, 2), self.edges.ravel()))
        ends = self.edges.ravel()[halves]
        firsts = np.flatnonzero(np.diff(ends, prepend=-1))
        firsts = firsts[(np.diff(firsts, append=len(ends)) > 1) & (ends[firsts] > 0)]
        nodes = ends[firsts]
        one, other = (self.points[self.edges.ravel()[halves[firsts + rank] ^ 1]] for rank in (0, 1))
        across = turn_left(unit(other - one))
        share = min(self._spec.tension * _SMOOTHING / self._spec.moments, _MOST_SMOOTHING)
        self.points[nodes] += share * across * row_dot(across, (one + other) / 2 - self.points[nodes])[:, None]
        return np.arange(len(self.points))

    def arch(self, sources: Floats, blade: shapely.Geometry, time: float) -> bool:
        """A pair of loops for the first source at the margin that has room for one. Returns whether any formed."""
        at_margin = shapely.dwithin(blade.boundary, shapely.points(sources), _ON_THE_MARGIN * self._spec.spacing)
        is_beside = np.abs(sources[:, 0]) > BESIDE_THE_MIDVEIN * self._spec.spacing
        for source in sources[at_margin & is_beside & (len(self.edges) > 0)]:
            if self._add_loop(source, blade, time):
                twin = shapely.get_coordinates(shapely.shortest_line(blade.boundary, shapely.Point(source * (-1, 1))))[
                    0
                ]
                self._add_loop(twin, blade, time)
                return True
        return False

    def widen_midvein(self) -> None:
        """It is nowhere thinner than farther up."""
        own = np.flatnonzero(self._is_midvein()[self.edges].all(axis=1))
        own = own[np.argsort(-self.points[self.edges[own, 1], 1])]
        self.widths[own] = np.maximum.accumulate(self.widths[own])

    def _is_midvein(self) -> Mask:
        return np.asarray(np.abs(self.points[:, 0]) < _MIDVEIN_WIDTH * self._spec.spacing)

    def _add_loop(self, source: Floats, blade: shapely.Geometry, time: float) -> bool:
        angle = np.radians(self._spec.loop_angle)
        loop = loop_through(source, self.points, self.edges, self._is_midvein(), angle, self._step / 2)
        if loop is None or not shapely.dwithin(blade, shapely.points(loop[1]), INSET / 2 * self._spec.spacing).all():
            return False
        self.has_loops = True
        foot, line, landing = loop
        new = self._add_nodes(line, time + np.linspace(0, _LOOP_TIME, len(line)))
        self._add_edges(np.append(foot, new[:-1]), new, np.full(len(new), _LOOP_WIDTH))
        self._add_edges(np.array([landing]), new[-1:], np.full(1, _LOOP_WIDTH))
        return True

    def connect(self, sources: Floats, blade: shapely.Geometry, time: float) -> bool:
        """One vein runs to each source from its nearest neighbour, and forks there toward the others.

        Returns whether any did.
        """
        spec = self._spec
        duration = _RUN_TIME * (1 / spec.moments)
        owners, nodes = self._neighbours(sources, blade)
        is_nearest = np.diff(owners, prepend=-1) > 0
        reached = owners[is_nearest]
        hubs = np.zeros(len(sources), int)
        hubs[reached] = self._run(nodes[is_nearest], sources[reached], time, duration, steps_short=0)
        others = nodes[~is_nearest]
        tips = self._run(hubs[owners[~is_nearest]], self.points[others], time + duration, duration, steps_short=1)
        is_blind = time >= spec.blind_after and spec.blind_after < 1
        if not is_blind:
            self._add_edges(others, tips, np.ones(len(tips)))
        return len(reached) > 0

    def _long_corners(self, longest: float) -> Mask:
        """The nodes with just two edges, which add up to more than `longest`. No two of them are neighbours."""
        count = len(self.points)
        ends = self.edges.ravel()
        is_corner = np.bincount(ends, minlength=count) == 2
        is_corner[0] = False  # the root stays
        spans = np.where(is_corner, np.bincount(ends, np.repeat(self._edge_lengths(), 2), count), 0)
        spans = spans + _TIE_BREAK * np.arange(count)
        is_long = spans > longest
        lesser_ends = self.edges[np.arange(len(self.edges)), spans[self.edges].argmin(axis=1)]
        is_long[lesser_ends] = False
        return np.asarray(is_long)

    def _cut_corners(self, is_cut: Mask) -> None:
        """Chaikin's corner cutting, by equations 5.3 and 5.4. Each corner moves back, and a new node follows it."""
        # Half-edge 2e is the tail of edge e, and 2e + 1 its head, so h ^ 1 is the other end of h.
        ends = self.edges.ravel()
        halves = np.flatnonzero(is_cut[ends])
        is_tail = halves % 2 == 0
        inward, outward = halves[np.lexsort((is_tail, ends[halves]))].reshape(-1, 2).T
        corners = ends[inward]
        alpha = self._spec.corner
        jitter = self._spec.jitter * _JITTER * self._step * self._rng.normal(size=(2, len(corners), 2))
        before = alpha * self.points[corners] + (1 - alpha) * self.points[ends[inward ^ 1]] + jitter[0]
        after = alpha * self.points[corners] + (1 - alpha) * self.points[ends[outward ^ 1]] + jitter[1]
        self.points[corners] = before
        new = self._add_nodes(after, self.births[corners])
        ends[outward] = new
        self.edges = ends.reshape(-1, 2)
        self._add_edges(corners, new, self.widths[inward // 2])

    def _halve(self, edges: Ints) -> None:
        ends = self.edges[edges]
        middles = self._add_nodes(self.points[ends].mean(axis=1), self.births[ends].max(axis=1))
        self.edges[edges, 1] = middles
        self._add_edges(middles, ends[:, 1], self.widths[edges])

    def _neighbours(self, sources: Floats, blade: shapely.Geometry) -> tuple[Ints, Ints]:
        """Pairs of a source and a relative neighbour that it sees within the blade: by source, and nearest first."""
        owners, nodes = RelativeByPatches().pairs(sources, np.arange(len(sources)), GrowingIndex(self.points))
        lines = shapely.linestrings(np.stack([sources[owners], self.points[nodes]], axis=1))
        seen = shapely.covers(blade.buffer(INSET * self._spec.spacing, quad_segs=2), lines)
        order = np.lexsort((shapely.length(lines[seen]), owners[seen]))
        return owners[seen][order], nodes[seen][order]

    def _run(self, starts: Ints, targets: Floats, time: float, duration: float, steps_short: int) -> Ints:
        """Straight veins that stop some steps short of their targets. Returns their tips."""
        ways = targets - self.points[starts]
        pieces = np.maximum(np.ceil(lengths(ways) / self._step).astype(int), steps_short + 1)
        counts = pieces - steps_short
        vein = np.repeat(np.arange(len(starts)), counts)
        rank = ranks_in_runs(counts)
        shares = (rank + 1) / pieces[vein]
        new = self._add_nodes(self.points[starts[vein]] + shares[:, None] * ways[vein], time + duration * shares)
        self._add_edges(np.where(rank > 0, new - 1, starts[vein]), new, np.ones(len(new)))
        return np.asarray(new[np.cumsum(counts) - 1])

    def _add_nodes(self, points: Floats, births: Floats) -> Ints:
        new = len(self.points) + np.arange(len(points))
        self.points = np.vstack([self.points, points])
        self.births = np.append(self.births, births)
        return new

    def _add_edges(self, tails: Ints, heads: Ints, widths: Floats) -> None:
        self.edges = np.vstack([self.edges, np.column_stack([tails, heads])])
        self.widths = np.append(self.widths, widths)

    def _edge_lengths(self) -> Floats:
        """Never quite 0, since `move` divides by them."""
        return np.asarray(lengths(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]) + 1e-15)
