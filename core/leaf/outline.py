"""The outline of a leaf: the one type that every outline model gives."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, lengths
from ..errors import SpecError
from ..geometry.graph import VeinGraph
from ..geometry.noise import wavy_field
from ..geometry.polygons import enclosed, even_odd, polygons_in, rings_of
from ..randomness import stream
from .envelope import envelope
from .lobes import Margin, lobed
from .outline_spec import OutlineSpec
from .spec import LeafSpec
from .teeth import toothed

_LEAST_AREA = 1e-4  # of the square of the leaf's length


@dataclass(frozen=True, eq=False)
class Outline:
    rings: list[Floats]  # each (n, 2): a part of the blade, anticlockwise, or a hole in it, clockwise
    stalks: list[Floats]  # each (n, 3): x, y and width along a stalk, from its foot
    lobe_tips: Floats  # (k, 2)
    tooth_tips: Floats  # (k, 2)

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
        return Outline(rings, stalks, self.lobe_tips * factor, self.tooth_tips * factor)


def outline_of(spec: LeafSpec) -> Outline:
    rng = stream(spec.seed, "outline")
    shape, lobe_tips, tooth_tips = (_traced if spec.outline.shape == "traced" else _from_sides)(spec, rng)
    if shape.area < _LEAST_AREA:
        raise SpecError("The outline has no area, or nearly none. Make it wider, or its lobes and teeth shallower.")
    if spec.stalk.length and shape.distance(shapely.Point(0, 0)) < spec.stalk.width:
        shape = _run_into_stalk(shape, spec.stalk.width)
    rings = rings_of(shape.simplify(2e-5))
    return Outline(rings, stalk_lines(spec), lobe_tips, tooth_tips)


def stalk_lines(spec: LeafSpec) -> list[Floats]:
    if not spec.stalk.length:
        return []
    down = np.linspace(1, 0, 17)
    sway = spec.stalk.length * 0.35 * spec.outline.variation * stream(spec.seed, "stalk").uniform(-1, 1)
    widths = spec.stalk.width * (1 + 0.15 * down + 0.4 * down**8)
    return [np.column_stack([sway * down**2, -spec.stalk.length * down, widths])]


def with_stalks(veins: VeinGraph, outline: Outline, widening: float = 1) -> VeinGraph:
    points, edges, widths = [veins.positions], [veins.edges], [veins.widths]
    for stalk in outline.stalks:
        nodes = sum(map(len, points)) + np.arange(len(stalk))
        points.append(stalk[:, :2])
        edges.append(np.column_stack([nodes[:-1], nodes[1:]]))
        widths.append(widening * stalk[:-1, 2])
    births = np.pad(veins.births, (0, sum(map(len, outline.stalks))))
    return VeinGraph(np.vstack(points), np.vstack(edges), np.concatenate(widths), births)


def bent(points: Floats, outline: OutlineSpec) -> Floats:
    """Points of a straight leaf, on the leaf with its curved midrib."""
    x, y = points.T
    return np.column_stack([x + 0.6 * outline.curve * y * (1 - y), y])


def _from_sides(spec: LeafSpec, rng: np.random.Generator) -> tuple[Any, Floats, Floats]:
    variation = spec.outline.variation
    sides, lobe_tips, tooth_tips = [], [], []
    for sign in (1, -1):
        side = envelope(spec.outline, is_left=sign < 0)
        side[:, 0] *= 1 + 0.07 * variation * wavy_field(side, 0.7, rng)[:, 0]
        margin = lobed(side, spec.lobes, 0.4 * sign * spec.lobes.stagger, variation, rng)
        points, teeth = toothed(margin, spec.teeth, variation, rng)
        sides.append(np.maximum(points, (0, -np.inf)) * (sign, 1))
        lobe_tips.append(margin.points[margin.tips[margin.tips > 0]] * (sign, 1))
        tooth_tips.append(teeth * (sign, 1))
    parts = polygons_in(enclosed(bent(np.vstack([sides[0], sides[1][::-1]]), spec.outline)))
    blade = shapely.Polygon(parts[0].exterior if parts else None)
    return blade, bent(np.vstack(lobe_tips), spec.outline), bent(np.vstack(tooth_tips), spec.outline)


def _traced(spec: LeafSpec, rng: np.random.Generator) -> tuple[Any, Floats, Floats]:
    rings = [np.reshape(ring, (-1, 2)) * (spec.outline.width, 1) for ring in spec.outline.rings]
    for ring in rings:
        ring[:, 0] += spec.outline.lopsided * np.abs(ring[:, 0])
    shape, tips = even_odd([bent(ring, spec.outline) for ring in rings]), [np.empty((0, 2))]
    if spec.teeth.count and shape.area:
        rings = []
        for ring in rings_of(shape):
            # Both ways round from the top, each half with the blade on its right.
            ring = np.roll(ring[::-1], -ring[::-1, 1].argmax(), axis=0)
            base = int(np.clip(lengths(ring).argmin(), 1, len(ring) - 1))
            halves = ring[: base + 1], np.vstack([ring[0], ring[: base - 1 : -1]]) * (-1, 1)
            right, left = (toothed(Margin.unlobed(half), spec.teeth, spec.outline.variation, rng) for half in halves)
            rings.append(np.vstack([right[0], left[0][::-1] * (-1, 1)]))
            tips += [right[1], left[1] * (-1, 1)]
        shape = even_odd(rings)
    return shape, np.empty((0, 2)), np.vstack(tips)


def _run_into_stalk(shape: Any, width: float) -> Any:
    """A pointed base is widened to the stalk, so that the midrib has room."""
    foot = shapely.LineString([(0, 0), (0, 4 * width)]).buffer(width / 2, cap_style="flat")
    return shape.union(foot) if shape.contains(shapely.Point(0, 4 * width)) else shape
