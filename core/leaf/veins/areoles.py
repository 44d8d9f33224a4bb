"""The areole algorithm: veins form at the largest empty circles of a blade that keeps growing under them."""

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ...arrays import Floats, Ints, lengths, ranks_in_runs
from ...colonization.neighbourhoods import Relative, circumcircles
from ...errors import SpecError
from ...geometry.graph import VeinGraph, split_edges
from ...geometry.polygons import Region, enclosure
from ...geometry.proximity import GrowingIndex, quick_tree, space_out
from ...steps import Progress, Steps
from ..development.growth_fields import Field
from ..spec.development import Development

MAX_AREOLES = 20_000
_AT_ONCE = 1500  # circles, since each is compared with all that are near
_STEPS = 2  # in the radius that a source needs
_MARGIN = 0.3  # of that radius: how far inside the blade's edge the sources on its margin lie


def develop_veins_steps(
    spec: Development, field: Field, rim: Floats, start: Floats, rng: np.random.Generator
) -> Steps[VeinGraph]:
    """`rim` is the blade's margin and `start` its one first node, in material coordinates.

    Widths are how far each vein has been stretched.
    """
    if (expected := enclosure(field.place(rim, 1)).area / (2.5 * spec.spacing**2)) > MAX_AREOLES:
        raise SpecError(
            f"This would give about {expected:,.0f} areoles, and the limit is {MAX_AREOLES:,}. Raise "
            "development.spacing."
        )
    veins, material = _Veins(spec, field.place(start, 0), rng), start
    for time in np.linspace(0, 1, spec.moments + 1).tolist():
        veins.move(field.place(material, time))
        before, kept = veins.points.copy(), veins.refine()
        blade = enclosure(field.place(rim, time))
        blade = blade.buffer(-min(_MARGIN * spec.spacing, 0.35 * blade.area / blade.length * 2), quad_segs=3)
        while not blade.is_empty and len(sources := _largest_circles(veins.points, blade, spec.spacing)):
            if not veins.connect(sources, blade, time, 1 / spec.moments):
                break
            yield Progress(time**2)
        changed = np.append(np.flatnonzero(~kept), np.arange(len(before), len(veins.points)))
        material = np.vstack([material, np.zeros((len(veins.points) - len(before), 2))])
        material[changed] = field.locate(veins.points[changed], time)
        yield Progress(time**2)
    return VeinGraph(veins.points, veins.edges, veins.widths, np.minimum(veins.births, 1))


def add_free_endings(
    points: Floats, edges: Ints, count: int, region: Region, step: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """A finished net, with a blind veinlet into each of its largest empty spaces."""
    if count < 1:
        return points, edges
    low, high = region.bounds
    darts = rng.uniform(low, high, (round(2 * len(points) * np.prod(high - low) / region.shape.area), 2))
    darts = darts[region.contains(darts)]
    room, nearest = quick_tree(points).query(darts)
    best = np.argsort(-room)[: 12 * count]
    best = best[space_out(darts[best], 2 * np.median(room[best]))][:count]
    tips = darts[best] + 0.25 * (darts[best] - points[nearest[best]])
    shoots = np.column_stack([nearest[best], len(points) + np.arange(len(best))])
    points, shoots = split_edges(np.vstack([points, tips]), shoots, step)
    return points, np.vstack([edges, shoots])


def _largest_circles(nodes: Floats, blade: shapely.Geometry, least: float) -> Floats:
    """The centres of the largest empty circles that do not disturb each other, those on the margin included."""
    centres = shapely.get_coordinates(shapely.segmentize(blade, least / 6))
    radii = quick_tree(nodes).query(centres)[0]
    mesh = np.vstack([nodes, [(-9, -9.1), (9.2, -9), (0.1, 9)]])
    inner, sizes = circumcircles(mesh[Delaunay(mesh).simplices])
    inside = sizes > least
    inside[inside] = shapely.contains_xy(blade, inner[inside])
    centres = np.vstack([centres, inner[inside]])
    radii = np.append(radii, sizes[inside])
    order = np.argsort(-radii)[: min((radii > least).sum(), _AT_ONCE)]
    centres, radii = centres[order], radii[order]
    # A circle waits if a larger one is near: the veins of that one may fill it.
    pairs = quick_tree(centres).query_pairs(2 * radii.max(initial=0), output_type="ndarray")
    near = lengths(centres[pairs[:, 0]] - centres[pairs[:, 1]]) < 0.9 * radii[pairs].sum(axis=1)
    return np.asarray(np.delete(centres, pairs[near, 1], axis=0))


class _Veins:
    def __init__(self, spec: Development, start: Floats, rng: np.random.Generator) -> None:
        self._spec, self._rng, self._step = spec, rng, spec.spacing / _STEPS
        self.points, self.births = start, np.zeros(1)
        self.edges: Ints = np.empty((0, 2), int)
        self.widths = np.empty(0)

    def move(self, points: Floats) -> None:
        """A vein widens as it is stretched."""
        before = self._sizes()
        self.points = points
        self.widths = self.widths * self._sizes() / before

    def refine(self) -> np.ndarray:
        """Chaikin's corner cutting, only where the segments have grown long. Marks the nodes that stay in place."""
        spec, count, sizes = self._spec, len(self.points), self._sizes()
        ends = self.edges.ravel()
        spans = np.where(np.bincount(ends, minlength=count) == 2, np.bincount(ends, np.repeat(sizes, 2), count), 0)
        spans[0] = 0
        spans = spans + 1e-12 * np.arange(count)
        cut = spans > spec.stretch * self._step
        cut[self.edges[np.arange(len(sizes)), spans[self.edges].argmin(axis=1)]] = False  # never two neighbours at once
        halves = np.flatnonzero(cut[ends])
        inward, outward = halves[np.lexsort((halves % 2 == 0, ends[halves]))].reshape(-1, 2).T
        corners, new = ends[inward], count + np.arange(len(inward))
        jitter = spec.jitter * 0.15 * self._step * self._rng.normal(size=(2, len(new), 2))
        first, second = (
            spec.corner * self.points[corners] + (1 - spec.corner) * self.points[ends[half ^ 1]] + shake
            for half, shake in zip((inward, outward), jitter, strict=True)
        )
        self.points[corners], ends[outward] = first, new
        self.edges = ends.reshape(-1, 2)
        self._add(second, self.births[corners], np.column_stack([corners, new]), self.widths[inward // 2])

        # A long edge between two junctions has no corner to cut, and is halved.
        long = np.flatnonzero(self._sizes() > spec.stretch * self._step)
        middles, heads = len(self.points) + np.arange(len(long)), self.edges[long, 1]
        places = self.points[self.edges[long]].mean(axis=1)
        births = self.births[self.edges[long]].max(axis=1)
        self.edges[long, 1] = middles
        self._add(places, births, np.column_stack([middles, heads]), self.widths[long])
        return np.asarray(~cut)

    def connect(self, sources: Floats, blade: shapely.Geometry, time: float, moment: float) -> bool:
        """One vein runs to each source from its nearest neighbour, and forks there toward the others."""
        owners, nodes = Relative().pairs(sources, np.arange(len(sources)), GrowingIndex(self.points))
        lines = shapely.linestrings(np.stack([sources[owners], self.points[nodes]], axis=1))
        seen = shapely.covers(blade.buffer(_MARGIN * self._spec.spacing, quad_segs=2), lines)
        order = np.lexsort((shapely.length(lines[seen]), owners[seen]))
        owners, nodes = owners[seen][order], nodes[seen][order]
        is_first = np.diff(owners, prepend=-1) > 0
        hubs = np.zeros(len(sources), int)
        hubs[owners[is_first]] = self._run(nodes[is_first], sources[owners[is_first]], 0, time, 0.4 * moment)
        owners, nodes = owners[~is_first], nodes[~is_first]
        is_blind = time >= self._spec.blind_after and self._spec.blind_after < 1
        tips = self._run(hubs[owners], self.points[nodes], 1, time + 0.4 * moment, 0.4 * moment)
        if not is_blind:
            self._add(np.empty((0, 2)), np.empty(0), np.column_stack([nodes, tips]), np.ones(len(tips)))
        return bool(is_first.any())

    def _run(self, starts: Ints, targets: Floats, short: int, time: float, duration: float) -> Ints:
        """Straight veins that stop some steps short of their targets. Returns their tips."""
        ways = targets - self.points[starts]
        pieces = np.maximum(np.ceil(lengths(ways) / self._step).astype(int), short + 1)
        counts = pieces - short
        vein, rank = np.repeat(np.arange(len(starts)), counts), ranks_in_runs(counts)
        shares, new = (rank + 1) / pieces[vein], len(self.points) + np.arange(len(rank))
        edges = np.column_stack([np.where(rank, new - 1, starts[vein]), new])
        self._add(
            self.points[starts[vein]] + shares[:, None] * ways[vein], time + duration * shares, edges, np.ones(len(new))
        )
        return np.asarray(new[np.cumsum(counts) - 1])

    def _add(self, points: Floats, births: Floats, edges: Ints, widths: Floats) -> None:
        self.points = np.vstack([self.points, points])
        self.births = np.append(self.births, births)
        self.edges = np.vstack([self.edges, edges])
        self.widths = np.append(self.widths, widths)

    def _sizes(self) -> Floats:
        return np.asarray(lengths(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]) + 1e-15)
