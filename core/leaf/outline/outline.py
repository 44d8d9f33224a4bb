"""The outline of a leaf, with its stalks: the one type that every outline model gives, and the choice among them."""

import functools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...errors import SpecError
from ...geometry.graph import VeinGraph
from ...geometry.noise import wavy_field
from ...geometry.polygons import enclosure, even_odd, polygons_in, rings_of
from ...randomness import stream
from ...steps import Steps
from ..development.cells import Tissue, blade_from_cells
from ..development.growth_fields import KeyField, RateField, growth_field
from ..development.transport import TransportLeaf, grow_cells_steps
from ..spec.leaf import LeafSpec
from ..spec.outline import Lobes, OutlineSpec, Stalk, Teeth
from .envelope import envelope
from .from_lsystem import blade_from_drawing, drawing_of
from .lobes import cut_lobes, shift_lobes
from .teeth import cut_teeth, cut_teeth_around
from .warp import follow_midrib, warp

# Sizes are in leaf lengths.
_LEAST_AREA = 1e-4
_LEAST_CELLS = 10
_TOLERANCE = 2e-5  # to which the finished rings are simplified
_GROWTH_STEP = 0.01  # the longest edge of a ring that a growth field is to bend
_WIDTH_VARIATION = 0.07  # of a side's width
_WIDTH_WAVELENGTH = 0.7
_LOBE_STAGGER = 0.4  # in flanks: how far each side's lobes shift at a stagger of 1

_STALK_POINTS = 17
_STALK_SWAY = 0.35  # of its length: the most that its foot moves sideways
_STALK_THICKENING = 0.15  # of its width, from the blade to the foot
_FOOT_FLARE = 0.006  # added to the width at the foot
_MOST_FOOT_FLARE = 0.4  # of the width
_FOOT_FLARE_POWER = 8  # which keeps the flare to the foot
_STALK_ENTRY = 4  # in stalk widths: how far it runs into a pointed base
_SIDE_STALK_POINTS = 9
_SIDE_STALK_WIDTH = 0.85  # of the main stalk's, at the base of the leaf
_SIDE_STALK_THINNING = 0.35  # of the main stalk's width, from the base to the apex


@dataclass(frozen=True, eq=False)
class Outline:
    rings: list[Floats]  # each (n, 2): a part of the blade, anticlockwise, or a hole in it, clockwise
    stalks: list[Floats]  # each (n, 3): x, y and width along a stalk, from its foot
    lobe_tips: Floats  # (k, 2)
    tooth_tips: Floats  # (k, 2)
    ribs: tuple[Floats, Ints] | None = None  # nodes and edges, from a model that gives its own major veins; at length 1
    tissue: Tissue | None = None  # from a model that grows cell by cell; at length 1
    note: str = ""  # what the user should know of the result
    leaflet_box: Floats | None = None  # of a compound leaf: the lowest and the highest corner of a leaflet of length 1

    @functools.cached_property
    def shape(self) -> Any:
        """The blade as shapely geometry."""
        parts: list[list[Floats]] = []
        for ring in self.rings:
            if shapely.LinearRing(ring).is_ccw:
                parts.append([])
            parts[-1].append(ring)
        return shapely.MultiPolygon([(part[0], part[1:]) for part in parts])

    def points(self) -> Floats:
        """Those of the blade and of both edges of the stalks."""
        edges = [stalk[:, :2] + stalk[:, 2:] * (side, 0) for stalk in self.stalks for side in (-0.5, 0.5)]
        feet = [stalk[:1, :2] + stalk[0, 2] * np.array([(-0.5, -0.5), (0.5, -0.5)]) for stalk in self.stalks]
        return np.vstack([*self.rings, *edges, *feet])

    def scaled(self, factor: float) -> "Outline":
        return replace(
            self,
            rings=[factor * ring for ring in self.rings],
            stalks=[factor * stalk for stalk in self.stalks],
            lobe_tips=factor * self.lobe_tips,
            tooth_tips=factor * self.tooth_tips,
        )


@dataclass(frozen=True, eq=False)
class _Draft:
    """What an outline model gives, before the blade is grown and joined to its stalk."""

    shape: Any
    tooth_tips: Floats
    lobe_tips: Floats = field(default_factory=lambda: np.empty((0, 2)))
    side_stalks: list[Floats] = field(default_factory=list)
    ribs: tuple[Floats, Ints] | None = None
    tissue: Tissue | None = None
    note: str = ""


def outline_steps(spec: LeafSpec) -> Steps[Outline]:
    """Of one blade, which in a compound leaf is a leaflet."""
    rng = stream(spec.seed, "outline")
    growth = growth_field(spec)
    if spec.outline.shape == "transport":
        cells = yield from grow_cells_steps(spec.transport, spec.seed)
        draft = _draft_from_cells(cells, spec, rng)
    elif spec.outline.shape == "lsystem":
        draft = _draft_from_lsystem(spec, rng)
    elif spec.outline.shape == "traced":
        draft = _draft_from_rings([np.reshape(ring, (-1, 2)) for ring in spec.outline.rings], spec, rng)
    elif isinstance(growth, KeyField):
        draft = _draft_from_shape(enclosure(growth.place(growth.rim(), 1)), spec, rng)
    else:
        draft = _draft_from_envelope(spec, rng)

    shape = draft.shape
    if isinstance(growth, RateField):
        primordium = shapely.segmentize(shape, _GROWTH_STEP)
        shape = shapely.make_valid(shapely.transform(primordium, lambda points: growth.place(points, 1)))
    if shape.area < _LEAST_AREA:
        raise SpecError("The outline has no area, or nearly none. Make it wider, or its lobes and teeth shallower.")
    if spec.stalk.length and shape.distance(shapely.Point(0, 0)) < spec.stalk.width:
        shape = _run_into_stalk(shape, spec.stalk.width)
    rings = rings_of(shape.simplify(_TOLERANCE))
    stalks = stalk_lines(spec) + draft.side_stalks
    return Outline(rings, stalks, draft.lobe_tips, draft.tooth_tips, draft.ribs, draft.tissue, draft.note)


def margin_of(
    outline: OutlineSpec, lobes: Lobes, teeth: Teeth, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """A ring that may cross itself, the tips of its lobes, and those of its teeth."""
    variation = outline.variation
    sides = []
    lobe_tips = []
    tooth_tips = []
    for sign in (1, -1):
        side = envelope(outline, is_left=sign < 0)
        if variation:
            side[:, 0] *= 1 + _WIDTH_VARIATION * variation * wavy_field(side, _WIDTH_WAVELENGTH, rng)[:, 0]
        margin = cut_lobes(side, lobes, _LOBE_STAGGER * sign * lobes.stagger, variation, rng)
        margin = shift_lobes(margin, lobes, lobes.right if sign > 0 else lobes.left)
        points, tips = cut_teeth(margin, teeth, variation, rng)
        points = np.maximum(points, (0, -np.inf))  # no tooth cuts past the midrib
        sides.append(points * (sign, 1))
        lobe_tips.append(margin.points[margin.tips[margin.tips > 0]] * (sign, 1))
        tooth_tips.append(tips * (sign, 1))
    ring = np.vstack([sides[0], sides[1][::-1]])
    return (
        follow_midrib(ring, outline),
        follow_midrib(np.vstack(lobe_tips), outline),
        follow_midrib(np.vstack(tooth_tips), outline),
    )


def stalk_lines(spec: LeafSpec) -> list[Floats]:
    """The leaf's own stalk, if it has one."""
    stalk = spec.stalk
    if not stalk.length:
        return []
    down = np.linspace(1, 0, _STALK_POINTS)
    sway = stalk.length * _STALK_SWAY * spec.outline.variation * stream(spec.seed, "stalk").uniform(-1, 1)
    flare = min(_MOST_FOOT_FLARE, _FOOT_FLARE / stalk.width) * down**_FOOT_FLARE_POWER
    widths = stalk.width * (1 + _STALK_THICKENING * down + flare)
    return [np.column_stack([sway * down**2, -stalk.length * down, widths])]


def stalks_along(segments: Floats, stalk: Stalk) -> list[Floats]:
    """The side stalks and the rachis of a compound leaf, from (k, 2, 2) lines. They thin toward the apex."""
    shares = np.linspace(0, 1, _SIDE_STALK_POINTS)[:, None]
    stalks = []
    for start, end in segments:
        if (start != end).any():
            line = start + shares * (end - start)
            widths = stalk.width * (_SIDE_STALK_WIDTH - _SIDE_STALK_THINNING * line[:, 1].clip(0, 1))
            stalks.append(np.column_stack([line, widths]))
    return stalks


def add_stalks(veins: VeinGraph, outline: Outline, widening: float = 1) -> VeinGraph:
    """The veins, and the outline's stalks as more of them."""
    points = [veins.positions]
    edges = [veins.edges]
    widths = [veins.widths]
    for stalk in outline.stalks:
        nodes = sum(map(len, points)) + np.arange(len(stalk))
        points.append(stalk[:, :2])
        edges.append(np.column_stack([nodes[:-1], nodes[1:]]))
        widths.append(widening * stalk[:-1, 2])
    births = np.pad(veins.births, (0, sum(map(len, outline.stalks))))
    return VeinGraph(np.vstack(points), np.vstack(edges), np.concatenate(widths), births)


def silhouette(outline: Outline) -> Any:
    """The blade and its stalks, as shapely geometry."""
    parts = [outline.shape]
    for stalk in outline.stalks:
        discs = shapely.buffer(shapely.points(stalk[:, :2]), stalk[:, 2] / 2, quad_segs=4)
        parts += list(shapely.convex_hull(shapely.union(discs[:-1], discs[1:])))
    return shapely.union_all(parts)


def _draft_from_envelope(spec: LeafSpec, rng: np.random.Generator) -> _Draft:
    ring, lobe_tips, tooth_tips = margin_of(spec.outline, spec.lobes, spec.teeth, rng)
    parts = polygons_in(enclosure(ring))
    shape = shapely.Polygon(parts[0].exterior) if parts else shapely.Polygon()
    return _Draft(shape, tooth_tips, lobe_tips)


def _draft_from_cells(cells: TransportLeaf, spec: LeafSpec, rng: np.random.Generator) -> _Draft:
    count = len(cells.births)
    if count < _LEAST_CELLS:
        raise SpecError(f"Only {count} cells pay for their water. Raise transport.revenue.")
    note = f"{count:,} cells"
    if cells.hit_limit:
        note += ". Growth was stopped at the limit (most_cells)"
    shape, nodes, edges, tissue = blade_from_cells(cells, spec.transport.raw)
    tissue = replace(tissue, points=warp(tissue.points, spec.outline))
    draft = _draft_from_rings(rings_of(shape), spec, rng)
    return replace(draft, ribs=(warp(nodes, spec.outline), edges), tissue=tissue, note=note)


def _draft_from_lsystem(spec: LeafSpec, rng: np.random.Generator) -> _Draft:
    shape, nodes, edges, segments = blade_from_drawing(drawing_of(spec.lsystem), spec.lsystem.smoothing)
    segments = warp(segments.reshape(-1, 2), spec.outline).reshape(-1, 2, 2)
    draft = _draft_from_rings(rings_of(shape), spec, rng)
    return replace(draft, ribs=(warp(nodes, spec.outline), edges), side_stalks=stalks_along(segments, spec.stalk))


def _draft_from_rings(rings: list[Floats], spec: LeafSpec, rng: np.random.Generator) -> _Draft:
    return _draft_from_shape(even_odd([warp(ring, spec.outline) for ring in rings]), spec, rng)


def _draft_from_shape(shape: Any, spec: LeafSpec, rng: np.random.Generator) -> _Draft:
    toothed, tooth_tips = cut_teeth_around(shape, spec.teeth, spec.outline.variation, rng)
    return _Draft(toothed, tooth_tips)


def _run_into_stalk(shape: Any, width: float) -> Any:
    """A pointed base is widened to the stalk, so that the midrib has room."""
    end = shapely.Point(0, _STALK_ENTRY * width)
    if not shape.contains(end):
        return shape
    return shape.union(shapely.LineString([(0, 0), (end.x, end.y)]).buffer(width / 2, cap_style="flat"))
