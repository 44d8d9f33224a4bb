"""The areole algorithm: veins form at the largest empty circles of a blade that keeps growing under them.

It follows Runions (2008): sources as in section 5.2.2, veins as in 5.2.3 to 5.2.5, and their refinement as in 5.2.6.
Here each areole forms within one moment of the growth, and circles that lie far apart get their veins together.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ...arrays import Floats, Ints, Mask, lengths, ranks_in_runs
from ...colonization.neighbourhoods import Relative, circumcircles
from ...errors import SpecError
from ...geometry.graph import VeinGraph
from ...geometry.polygons import enclosure
from ...geometry.proximity import GrowingIndex, quick_tree
from ...steps import Progress, Steps
from ..development.growth_fields import Field
from ..spec.development import Development

MAX_AREOLES = 20_000
_AT_ONCE = 1500  # circles, since each is compared with all that are near

# A spacing is the radius of the empty circle that a source needs.
_AREOLE_AREA = 2.5  # in square spacings, about
_STEPS_PER_SPACING = 2
_MARGIN_SAMPLES_PER_SPACING = 6
_INSET = 0.3  # in spacings: how far inside the blade's edge the sources on its margin lie
_MOST_INSET = 0.35  # of the radius of a blade that is still small
_DISTURBING_DISTANCE = 0.9  # between the centres of two circles, as a share of the sum of their radii
_FAR_CORNERS = np.array([(-9, -9.1), (9.2, -9), (0.1, 9)])  # let a lone node, or a line of them, be triangulated

_RUN_TIME = 0.4  # of a moment: how long a vein takes to its source, and again from there onward
_JITTER = 0.15  # in steps, at a jitter of 1
_TIE_BREAK = 1e-12


def develop_veins_steps(
    spec: Development, field: Field, rim: Floats, start: Floats, rng: np.random.Generator
) -> Steps[VeinGraph]:
    """`rim` is the blade's margin and `start` its one first node, in material coordinates.

    Widths are how far each vein has been stretched.
    """
    expected = enclosure(field.place(rim, 1)).area / (_AREOLE_AREA * spec.spacing**2)
    if expected > MAX_AREOLES:
        raise SpecError(
            f"This would give about {expected:,.0f} areoles, and the limit is {MAX_AREOLES:,}. Raise "
            "development.spacing."
        )
    veins = _Veins(spec, field.place(start, 0), rng)
    material = start
    for time in np.linspace(0, 1, spec.moments + 1).tolist():
        veins.move(field.place(material, time))
        moved = veins.refine()
        blade = _source_ground(field.place(rim, time), spec.spacing)
        while not blade.is_empty:
            sources = _largest_circles(veins.points, blade, spec.spacing)
            if not len(sources) or not veins.connect(sources, blade, time):
                break
            yield Progress(time**2)
        # The nodes that have moved or are new get their place in the tissue.
        new = np.arange(len(material), len(veins.points))
        changed = np.append(moved, new)
        material = np.vstack([material, np.zeros((len(new), 2))])
        material[changed] = field.locate(veins.points[changed], time)
        yield Progress(time**2)
    return VeinGraph(veins.points, veins.edges, veins.widths, np.minimum(veins.births, 1))


def _source_ground(margin: Floats, spacing: float) -> shapely.Geometry:
    """The part of the blade where sources may lie."""
    blade = enclosure(margin)
    most_inset = _MOST_INSET * blade.area / blade.length * 2  # a disc's radius is twice its area over its perimeter
    return blade.buffer(-min(_INSET * spacing, most_inset), quad_segs=3)


def _largest_circles(nodes: Floats, blade: shapely.Geometry, spacing: float) -> Floats:
    """The centres of the largest empty circles that do not disturb each other."""
    centres, radii = _empty_circles(nodes, blade, spacing)
    order = np.argsort(-radii)[: min((radii > spacing).sum(), _AT_ONCE)]
    centres = centres[order]
    radii = radii[order]
    # A circle waits if a larger one is near: the veins of that one may fill it.
    larger, smaller = quick_tree(centres).query_pairs(2 * radii.max(initial=0), output_type="ndarray").T
    near = lengths(centres[larger] - centres[smaller]) < _DISTURBING_DISTANCE * (radii[larger] + radii[smaller])
    return np.asarray(np.delete(centres, smaller[near], axis=0))


def _empty_circles(nodes: Floats, blade: shapely.Geometry, spacing: float) -> tuple[Floats, Floats]:
    """Centres and radii: of circles all along the margin, and of the large ones around Delaunay triangles."""
    on_margin = shapely.get_coordinates(shapely.segmentize(blade, spacing / _MARGIN_SAMPLES_PER_SPACING))
    margin_radii = quick_tree(nodes).query(on_margin)[0]
    corners = np.vstack([nodes, _FAR_CORNERS])
    centres, radii = circumcircles(corners[Delaunay(corners).simplices])
    kept = radii > spacing
    kept[kept] = shapely.contains_xy(blade, centres[kept])
    return np.vstack([on_margin, centres[kept]]), np.append(margin_radii, radii[kept])


class _Veins:
    def __init__(self, spec: Development, start: Floats, rng: np.random.Generator) -> None:
        self._spec = spec
        self._rng = rng
        self._step = spec.spacing / _STEPS_PER_SPACING
        self.points = start
        self.births = np.zeros(1)
        self.edges: Ints = np.empty((0, 2), int)
        self.widths = np.empty(0)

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
        owners, nodes = Relative().pairs(sources, np.arange(len(sources)), GrowingIndex(self.points))
        lines = shapely.linestrings(np.stack([sources[owners], self.points[nodes]], axis=1))
        seen = shapely.covers(blade.buffer(_INSET * self._spec.spacing, quad_segs=2), lines)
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
