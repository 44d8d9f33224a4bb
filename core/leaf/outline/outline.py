"""The outline of a leaf: the one type that every outline model gives."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, Ints, lengths
from ...errors import SpecError
from ...geometry.curves import resample
from ...geometry.graph import VeinGraph
from ...geometry.noise import wavy_field
from ...geometry.polygons import enclosure, even_odd, polygons_in, rings_of
from ...randomness import stream
from ...steps import Steps
from ..development.cells import Tissue, from_cells
from ..development.growth_fields import Field, KeyField, RateField
from ..development.transport import grow_cells_steps
from ..spec.leaf import LeafSpec
from ..spec.outline import Lobes, OutlineSpec, Stalk, Teeth
from .envelope import envelope
from .from_lsystem import drawing_of, from_drawing
from .lobes import Margin, cut_lobes
from .teeth import cut_teeth

_LEAST_AREA = 1e-4  # of the square of the leaf's length


@dataclass(frozen=True, eq=False)
class Outline:
    rings: list[Floats]  # each (n, 2): a part of the blade, anticlockwise, or a hole in it, clockwise
    stalks: list[Floats]  # each (n, 3): x, y and width along a stalk, from its foot
    lobe_tips: Floats  # (k, 2)
    tooth_tips: Floats  # (k, 2)
    ribs: tuple[Floats, Ints] | None = None  # nodes and edges, from a model that gives its own major veins; at length 1
    tissue: Tissue | None = None  # from a model that grows cell by cell; at length 1
    note: str = ""  # what the user should know of the result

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
        rings, stalks = ([factor * line for line in lines] for lines in (self.rings, self.stalks))
        return replace(
            self, rings=rings, stalks=stalks, lobe_tips=self.lobe_tips * factor, tooth_tips=self.tooth_tips * factor
        )


def outline_steps(spec: LeafSpec) -> Steps[Outline]:
    """Of one blade, which in a compound leaf is a leaflet."""
    rng, model = stream(spec.seed, "outline"), spec.outline.shape
    lobe_tips: Floats = np.empty((0, 2))
    own = dict[str, Any]()
    field = growth_field(spec)
    stalks = stalk_lines(spec)
    if model == "transport":
        cells = yield from grow_cells_steps(spec.transport, spec.seed)
        if len(cells.births) < 10:
            raise SpecError(f"Only {len(cells.births)} cells pay for their water. Raise transport.revenue.")
        shape, nodes, edges, tissue = from_cells(cells, spec.transport.raw)
        note = f"{len(cells.births):,} cells" + cells.hit_limit * ". Growth was stopped at the limit (most_cells)"
        own = {
            "ribs": (_warped(nodes, spec.outline), edges),
            "tissue": replace(tissue, points=_warped(tissue.points, spec.outline)),
            "note": note,
        }
        shape, tooth_tips = _from_rings(rings_of(shape), spec, rng)
    elif model == "lsystem":
        shape, nodes, edges, lines = from_drawing(drawing_of(spec.lsystem), spec.lsystem.smoothing)
        own = {"ribs": (_warped(nodes, spec.outline), edges)}
        stalks += stalks_along(_warped(lines.reshape(-1, 2), spec.outline).reshape(-1, 2, 2), spec.stalk)
        shape, tooth_tips = _from_rings(rings_of(shape), spec, rng)
    elif isinstance(field, KeyField):
        shape, tooth_tips = _with_teeth(enclosure(field.place(field.rim(), 1)), spec, rng)
    elif model == "traced":
        shape, tooth_tips = _from_rings([np.reshape(ring, (-1, 2)) for ring in spec.outline.rings], spec, rng)
    else:
        ring, lobe_tips, tooth_tips = margin_of(spec.outline, spec.lobes, spec.teeth, rng)
        shape = shapely.Polygon(next((part.exterior for part in polygons_in(enclosure(ring))), None))
    if isinstance(field, RateField):
        shape = shapely.make_valid(
            shapely.transform(shapely.segmentize(shape, 0.01), lambda points: field.place(points, 1))
        )
    if shape.area < _LEAST_AREA:
        raise SpecError("The outline has no area, or nearly none. Make it wider, or its lobes and teeth shallower.")
    if spec.stalk.length and shape.distance(shapely.Point(0, 0)) < spec.stalk.width:
        shape = _run_into_stalk(shape, spec.stalk.width)
    return Outline(rings_of(shape.simplify(2e-5)), stalks, lobe_tips, tooth_tips, **own)


def growth_field(spec: LeafSpec) -> Field | None:
    """With rates, the outline's settings give the primordium, and the grown shape follows from it."""
    if spec.outline.shape == "keyframes":
        return KeyField(spec.development, spec.outline.width)
    return RateField(spec.development) if spec.develops else None


def stalk_lines(spec: LeafSpec) -> list[Floats]:
    if not spec.stalk.length:
        return []
    down = np.linspace(1, 0, 17)
    sway = spec.stalk.length * 0.35 * spec.outline.variation * stream(spec.seed, "stalk").uniform(-1, 1)
    widths = spec.stalk.width * (1 + 0.15 * down + min(0.4, 0.006 / spec.stalk.width) * down**8)
    return [np.column_stack([sway * down**2, -spec.stalk.length * down, widths])]


def stalks_along(segments: Floats, stalk: Stalk) -> list[Floats]:
    """The side stalks and the rachis of a compound leaf, from (k, 2, 2) lines. They thin toward the apex."""
    shares = np.linspace(0, 1, 9)[:, None]
    lines = [start + shares * (end - start) for start, end in segments if (start != end).any()]
    return [np.column_stack([line, stalk.width * (0.85 - 0.35 * line[:, 1].clip(0, 1))]) for line in lines]


def add_stalks(veins: VeinGraph, outline: Outline, widening: float = 1) -> VeinGraph:
    points, edges, widths = [veins.positions], [veins.edges], [veins.widths]
    for stalk in outline.stalks:
        nodes = sum(map(len, points)) + np.arange(len(stalk))
        points.append(stalk[:, :2])
        edges.append(np.column_stack([nodes[:-1], nodes[1:]]))
        widths.append(widening * stalk[:-1, 2])
    births = np.pad(veins.births, (0, sum(map(len, outline.stalks))))
    return VeinGraph(np.vstack(points), np.vstack(edges), np.concatenate(widths), births)


def follow_midrib(points: Floats, outline: OutlineSpec) -> Floats:
    """Points of a straight leaf, on the leaf with its curved midrib."""
    x, y = points.T
    return np.column_stack([x + 0.6 * outline.curve * y * (1 - y), y])


def margin_of(
    outline: OutlineSpec, lobes: Lobes, teeth: Teeth, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """A ring that may cross itself, the tips of its lobes, and those of its teeth."""
    variation = outline.variation
    sides, lobe_tips, tooth_tips = [], [], []
    for sign in (1, -1):
        side = envelope(outline, is_left=sign < 0)
        if variation:
            side[:, 0] *= 1 + 0.07 * variation * wavy_field(side, 0.7, rng)[:, 0]
        margin = cut_lobes(side, lobes, 0.4 * sign * lobes.stagger, variation, rng)
        points, tips = cut_teeth(margin, teeth, variation, rng)
        sides.append(np.maximum(points, (0, -np.inf)) * (sign, 1))
        lobe_tips.append(margin.points[margin.tips[margin.tips > 0]] * (sign, 1))
        tooth_tips.append(tips * (sign, 1))
    ring = np.vstack([sides[0], sides[1][::-1]])
    return (
        follow_midrib(ring, outline),
        follow_midrib(np.vstack(lobe_tips), outline),
        follow_midrib(np.vstack(tooth_tips), outline),
    )


def _warped(points: Floats, outline: OutlineSpec) -> Floats:
    x = points[:, 0] * outline.width
    return follow_midrib(np.column_stack([x + outline.lopsided * np.abs(x), points[:, 1]]), outline)


def _from_rings(rings: list[Floats], spec: LeafSpec, rng: np.random.Generator) -> tuple[Any, Floats]:
    return _with_teeth(even_odd([_warped(ring, spec.outline) for ring in rings]), spec, rng)


def _with_teeth(shape: Any, spec: LeafSpec, rng: np.random.Generator) -> tuple[Any, Floats]:
    tips: list[Floats] = [np.empty((0, 2))]
    if spec.teeth.count and shape.area:
        rings = []
        for ring in rings_of(shape):
            ring = resample(np.vstack([ring, ring[:1]]), 0.004)[:-1]
            # Both ways round from the top, each half with the blade on its right.
            if len(ring) < 8:
                continue
            apex = lengths(ring[::-1]).argmax() if len(shapely.get_parts(shape)) > 1 else ring[::-1, 1].argmax()
            ring = np.roll(ring[::-1], -apex, axis=0)
            base = int(np.clip(lengths(ring).argmin(), 1, len(ring) - 1))
            halves = ring[: base + 1], np.vstack([ring[0], ring[: base - 1 : -1]]) * (-1, 1)
            right, left = (cut_teeth(Margin.unlobed(half), spec.teeth, spec.outline.variation, rng) for half in halves)
            rings.append(np.vstack([right[0], left[0][::-1] * (-1, 1)]))
            tips += [right[1], left[1] * (-1, 1)]
        shape = even_odd(rings)
    return shape, np.vstack(tips)


def _run_into_stalk(shape: Any, width: float) -> Any:
    """A pointed base is widened to the stalk, so that the midrib has room."""
    foot = shapely.LineString([(0, 0), (0, 4 * width)]).buffer(width / 2, cap_style="flat")
    return shape.union(foot) if shape.contains(shapely.Point(0, 4 * width)) else shape
