"""The major veins, drawn by rule: primaries from the base, and side veins along each."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.curves import arc_lengths, bezier, compass, interpolate, resample, turn_left
from ...geometry.noise import wavy_field
from ...geometry.polygons import Region
from ...geometry.proximity import quick_tree
from ...randomness import stream
from ..outline.lobes import lobe_roots
from ..outline.outline import Outline
from ..outline.warp import follow_midrib
from ..spec.leaf import LeafSpec
from ..spec.veins import Ribs, Secondaries

_FINE = 0.005  # the spacing of the points while a rib is drawn
_SHARES = np.linspace(0, 1, 100)
_MOST_SEGMENTS = 400
_ZERO_ANGLE = np.radians(0.5)


@dataclass(eq=False)
class Rib:
    points: Floats
    parent: "Rib | None" = None  # the rib that it sets out from
    joins: "Rib | None" = None  # the rib that it ends on, if it loops
    nodes: Ints = field(default_factory=lambda: np.empty(0, int))


def draw_ribs(spec: LeafSpec, outline: Outline, region: Region) -> list[Rib]:
    """Each rib comes after its parent."""
    if not spec.ribs.primaries:
        return []
    rng = stream(spec.seed, "ribs")
    primaries = _primaries(spec, outline, region)
    ground = _Ground(region, outline, primaries)
    ribs = list(primaries)
    for primary in primaries:
        for side in (1, -1):
            ribs += _side_veins(spec, primary, side, ground, rng)
    return ribs


def gap_ends(gaps: tuple[float, ...], count: int) -> Floats:
    """The position function: where each of `count` veins leaves the midrib, as a share of its length."""
    sizes = bezier(gaps, np.linspace(0, 1, count + 1))
    return np.asarray(np.cumsum(sizes)[:-1] / sizes.sum())


def vein_arc(angle: float, ribs: Ribs) -> Floats:
    """The angle and length functions: a vein that leaves (0, 0) at `angle` from +y, up to where that angle is zero."""
    ranks = np.arange(1, _MOST_SEGMENTS + 1)
    powers = ranks * (ranks + 1) / 2 - 1
    with np.errstate(under="ignore"):
        angles = angle * ribs.straightness**powers
        sizes = ribs.segment * ribs.persistence**powers
    going = (angles > _ZERO_ANGLE) & (sizes > 1e-5) & (np.cumsum(sizes) < 3)
    return np.vstack([(0, 0), np.cumsum(compass(angles[going]) * sizes[going, None], axis=0)])


class _Ground:
    """Where side veins may run: inside the blade, and nearer to their own primary than to any other."""

    def __init__(self, region: Region, outline: Outline, primaries: list[Rib]) -> None:
        self.region, self.outline, self.primaries = region, outline, primaries
        self._owners = np.repeat(np.arange(len(primaries)), [len(rib.points) for rib in primaries])
        self._tree = quick_tree(np.vstack([rib.points for rib in primaries]))
        self.free_teeth = np.ones(len(outline.tooth_tips), bool)

    def trimmed(self, line: Floats, primary: Rib) -> tuple[Floats, bool]:
        """The part of a vein that may be, and whether it is the margin that stops it."""
        line = _inside(resample(line, _FINE), self.region)
        foreign = self._owners[self._tree.query(line)[1]] != self.primaries.index(primary)
        return (line[: max(1, int(0.88 * foreign.argmax()))], False) if foreign.any() else (line, True)


def _primaries(spec: LeafSpec, outline: Outline, region: Region) -> list[Rib]:
    root = region.nearest_inside(np.zeros(2))
    axis = follow_midrib(np.outer(np.linspace(0, region.bounds[1, 1], 240), (0.0, 1.0)), spec.outline)
    axis = np.vstack([root, axis[axis[:, 1] > root[1] + 2 * _FINE]])
    lines, root = [axis], axis[min(1, len(axis) - 1)]  # the others leave just above the base, clear of its notch
    if spec.lobes.count > 1 and spec.lobes.layout == "palmate" and spec.ribs.primaries == 1:
        for tip in outline.lobe_tips:
            lines.append(bezier([root, 0.3 * tip + 0.035 * lengths(tip) * np.array([0, 1]), tip], _SHARES))
    pairs, converge = spec.ribs.primaries // 2, spec.ribs.converge
    for side in (1, -1) if pairs else ():
        rim = _side_of(outline, side)
        for share in np.arange(1, pairs + 1) / (pairs + 0.6) * (0.4 + 0.75 * spec.ribs.spread):
            # Between a ray to the margin and a narrower copy of the outline.
            ray = np.outer(_SHARES, interpolate(np.array([1 - 0.85 * share]), _SHARES, rim)[0])
            arc = rim * (min(share, 0.93), 1)
            arc[:, 1] = rim[:, 1] * share + (1 - share) * _SHARES * rim[-1, 1]
            lines.append(np.vstack([root, (ray + converge * (arc * (1, 1 - 0.12 * share) - ray))[3:]]))
    midrib = Rib(_inside(resample(lines[0], _FINE), region))
    others = [Rib(_inside(resample(line, _FINE), region), midrib) for line in lines[1:]]
    return [midrib, *(rib for rib in others if len(rib.points) > 3)]


def _side_of(outline: Outline, side: int) -> Floats:
    """One side of the blade from base to apex, without its teeth, at `_SHARES` of its length."""
    blade = shapely.Polygon(outline.rings[0]).buffer(0.03).buffer(-0.03)
    ring = resample(np.array(shapely.geometry.polygon.orient(blade, side).exterior.coords), _FINE)[:-1]
    ring = np.roll(ring, -lengths(ring).argmin(), axis=0)
    half = ring[: max(2, 1 + int(lengths(ring - (0, 1)).argmin()))]
    along = arc_lengths(half)
    return interpolate(_SHARES * along[-1], along, half)


def _side_veins(spec: LeafSpec, primary: Rib, side: int, ground: _Ground, rng: np.random.Generator) -> list[Rib]:
    ribs, axis = spec.ribs, primary.points
    if len(axis) < 4:
        return []
    if ribs.ends == "teeth" and spec.lobes.count > 2 and spec.lobes.layout == "pinnate" and primary.parent is None:
        tips = ground.outline.lobe_tips[side * ground.outline.lobe_tips[:, 0] > 0]
        if len(tips):
            return [rib for tip in tips for rib in _lobe_vein(spec, primary, tip, ground, rng)]
    settings: Secondaries = ribs.right if side > 0 or ribs.mirrored else ribs.left
    along = arc_lengths(axis)
    count = round(settings.count * along[-1] / arc_lengths(ground.primaries[0].points)[-1])
    shifts = ribs.wander * rng.uniform(-0.3, 0.3, count) + ribs.mirrored * ribs.stagger * side / 4
    places = gap_ends(settings.gaps, count)
    places = np.sort(np.clip(places + shifts * np.diff(places, prepend=0), 0.01, 0.97))
    angles = np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(settings.angles)), settings.angles)
    angles = np.radians(np.maximum(angles + ribs.wander * rng.uniform(-7, 7, count), 2))

    veins, at_margin = [], []
    for at, angle in zip(np.searchsorted(along, places * along[-1]).clip(1, len(axis) - 2), angles, strict=True):
        forward = unit(axis[at + 1] - axis[at - 1])
        line = resample(vein_arc(angle, ribs), _FINE) @ np.array([-side * turn_left(forward), forward])
        line, reached = ground.trimmed(axis[at] + _wandering(line, ribs.wander, rng), primary)
        if reached and ribs.ends == "teeth":
            line = _into_a_tooth(line, ground)
        if len(line) > 3:
            veins.append(Rib(line, primary))
            at_margin.append(reached)
    if ribs.ends == "loops":
        _loop(veins, at_margin, primary, side, ground.region)
    for vein in veins if spec.veins.pattern == "open" else ():
        if vein.joins:  # an open pattern has no cycle, so its arches stop just short
            vein.points, vein.joins = vein.points[:-3], None
    return veins


def _lobe_vein(spec: LeafSpec, midrib: Rib, tip: Floats, ground: _Ground, rng: np.random.Generator) -> list[Rib]:
    """A vein to the tip of a pinnate lobe, and its branches to that lobe's teeth."""
    start = midrib.points[lengths(midrib.points - lobe_roots(tip[None], spec.lobes) + (0, 0.3 * abs(tip[0]))).argmin()]
    way = tip - start
    line = bezier([(0, 0), 0.12 * way + (0, 0.06 * lengths(way)), 0.6 * way - (0, 0.04 * lengths(way)), way], _SHARES)
    line = _inside(start + _wandering(resample(line, _FINE), spec.ribs.wander / 2, rng), ground.region)
    if len(line) < 4:
        return []
    ribs, teeth, tips = [Rib(line, midrib)], ground.outline.tooth_tips, ground.outline.lobe_tips
    if spec.teeth.count <= 3 * spec.lobes.count:  # only large teeth have a vein of their own
        own = lengths(teeth - tip) <= lengths(teeth[:, None] - np.vstack([tips, (0, 1)])).min(axis=1)
        for tooth in teeth[own]:
            distances = lengths(line - tooth)
            fork = line[max(len(line) // 4, int(distances.argmin()) - int(1.2 * distances.min() / _FINE))]
            ribs.append(Rib(_inside(resample(np.array([fork, tooth]), _FINE), ground.region), ribs[0]))
    return [rib for rib in ribs if len(rib.points) > 3]


def _wandering(line: Floats, amount: float, rng: np.random.Generator) -> Floats:
    strays = 0.006 * wavy_field(line, 0.25, rng, 2) + 0.002 * wavy_field(line, 0.07, rng, 2)
    return np.asarray(line + amount * (strays - strays[0]) * np.minimum(arc_lengths(line) / 0.08, 1)[:, None])


def _into_a_tooth(line: Floats, ground: _Ground) -> Floats:
    teeth = ground.outline.tooth_tips
    distances = np.where(ground.free_teeth, lengths(teeth - line[-1]), np.inf)
    if len(line) < 4 or distances.min(initial=np.inf) > 0.35 * _FINE * len(line):
        return line
    ground.free_teeth[distances.argmin()] = False
    pull = np.linspace(0, 1, len(line))[:, None] ** 1.5
    return _inside(line + pull * (teeth[distances.argmin()] - line[-1]), ground.region)


def _loop(veins: list[Rib], at_margin: list[bool], primary: Rib, side: int, region: Region) -> None:
    """Cut each vein short of the margin, and let it arch into the next. The last arches into the primary."""
    edge = region.shape.boundary
    for vein in veins:
        room = shapely.distance(edge, shapely.points(vein.points))
        vein.points = vein.points[: max(3, 1 + np.flatnonzero(room >= min(0.06, 0.42 * room.max()))[-1])]
    ends = [vein.points[-1] for vein in veins[1:]] + [primary.points[int(0.96 * (len(primary.points) - 1))]]
    for vein, following, end, loops in zip(veins, [*veins[1:], primary], ends, at_margin, strict=False):
        if following is primary and vein.points[-1] @ end > end @ end:
            continue  # it has passed the primary's end, as beside a notch
        start, heading = vein.points[-1], unit(vein.points[-1] - vein.points[-3])
        span, outward = lengths(end - start), -side * turn_left(unit(end - start))
        for bulge in (0.4, 0.25, 0.1) if loops and span > 2 * _FINE else ():
            controls = [
                start,
                start + bulge * span * heading,
                end + bulge * span * (0.55 * outward - 0.6 * heading),
                end,
            ]
            arch = resample(bezier(controls, _SHARES), _FINE)
            if len(_inside(arch, region)) == len(arch):
                vein.points, vein.joins = np.vstack([vein.points, arch[1:]]), following
                break


def _inside(line: Floats, region: Region) -> Floats:
    """Up to where the line first leaves the region."""
    return line[: 1 + int(np.append(region.holds(line[:-1], line[1:]), False).argmin())]


def as_graph(ribs: list[Rib], step: float) -> tuple[Floats, Ints]:
    """Nodes about `step` apart, and edges that point away from the base."""
    lines, edges, count = [], [np.empty((0, 2), int)], 0
    for rib in ribs:
        line = resample(rib.points, step)[bool(rib.parent) : -1 if rib.joins else None]
        rib.nodes, count = count + np.arange(len(line)), count + len(line)
        lines.append(line)
    points = np.vstack(lines)

    def node_at(rib: Rib | None, place: Floats) -> list[int]:
        return [] if rib is None or not len(rib.nodes) else [rib.nodes[lengths(points[rib.nodes] - place).argmin()]]

    for rib in ribs:
        chain = np.array([*node_at(rib.parent, rib.points[0]), *rib.nodes], int)
        edges.append(np.column_stack([chain[:-1], chain[1:]]))
        # A loop's last edge points back into it, so that the rib which it joins does not drain through it.
        edges += [np.array([[end, chain[-1]]]) for end in node_at(rib.joins, rib.points[-1])]
    return points, np.vstack(edges)
