"""The smooth fields that a leaf's colour and relief follow. They are coarse images, enlarged as they are used.

The model is our own. Sizes are in leaf lengths, and each noise has a spread of 1.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, smoothstep
from ...geometry.graph import VeinGraph
from ...geometry.noise import tiling_noise
from ...imaging.raster import Window, fill_rings, stroke_lines
from ...randomness import stream
from ..development.cells import Tissue
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec, Surface
from .pattern import PATTERN_PLANES, pattern_fields


class _Order(NamedTuple):
    least_width: float  # of its veins, as a share of the thickest one's
    reach: float  # of its veins' hold on the colour
    most_room: float  # beside its veins that counts toward the bulge


class _Noise(NamedTuple):
    patches: Floats
    blotches: Floats
    flecks: Floats


_COARSE = 384  # pixels on the longer side
_NOISE_CYCLES = (2.6, 11, 42)  # in a leaf length: of patches, blotches and flecks
_MAJOR = _Order(least_width=0.24, reach=0.022, most_room=0.075)
_MINOR = _Order(least_width=0.1, reach=0.009, most_room=0.03)  # the major veins included
_VEIN_COVER = 0.4  # a pixel that a hairline covers this much lies on it

# The lead is how far a place is ahead of the leaf's season. These are its parts.
_LEAD_OFF_MAJOR = 1.15
_LEAD_OFF_MINOR = 0.45
_LEAD_AT_MARGIN = 0.5
_MARGIN_REACH = 0.03
_LEAD_PER_LENGTH = 0.3  # from the base
_LEAD_PATCHES = 0.36
_LEAD_BLOTCHES = 0.12
_LEAD_OFFSET = 1.35  # so that some places lag
_LEAD_SEASONS = (0.3, 0.55, 0.8, 1)
_SEASON_PER_LEAD = (0.015, 0.15, 0.13, 0.05)  # at those seasons: a leaf is most uneven while it turns
_LEAD_KEPT_IN_CELLS = 0.3
_LEAD_PER_COST = 0.8  # for each standard deviation of the cost of supplying a cell
_COST_BLUR = 4  # in pixels

# A spot appears where its noise passes a bar.
_SPOT_PATCHES = 0.3
_SPOT_BLOTCHES = 0.6
_SPOT_FLECKS = 0.75
_HIGHEST_BAR = 4.3
_SUMMER_BAR_DROP = 1.3  # at spots of 1
_LATE_BAR_DROP = 1.5  # in addition
_SPOTS_SPREAD = (0.3, 0.9)  # the seasons between which it does
_SPOT_HALO = 0.7  # below the bar, where a spot begins
_SPOT_CORE = 0.35  # above the bar, where it is complete
_SPOT_SEASON = 1.05  # a spot is past dead

# The shade multiplies the colour of the blade.
_SHADE_AT_VEINS = 1.09
_DARKER_OFF_MAJOR = 0.1
_DARKER_OFF_MINOR = 0.06
_MOTTLE_PATCHES = 0.085
_MOTTLE_BLOTCHES = 0.05
_MOTTLE_FLECKS = 0.03

_ROUGH_PATCHES = 0.6
_ROUGH_BLOTCHES = 0.5

_BLUSH_REACH = 1.5  # at a blush of 1
_BLUSH_CORE = 0.1  # of that reach, where it is complete
_BLUSH_ALONG_VEINS = 0.12  # how much farther it gets there
_BLUSH_RAGGEDNESS = 0.02

_BULGE_HEIGHT = 0.2  # of an order's most room, at a puff of 1
_BULGE_STEEPNESS = 2.2
_BULGE_BLUR = 0.08  # of an order's most room


def bulge(spec: LeafSpec, veins: VeinGraph, window: Window) -> Floats:
    """How far the blade rises between its major veins, in leaf lengths."""
    pixel = window.side / _COARSE / spec.length
    return _bulge_from_rooms(_rooms(veins, window, pixel), spec.surface.puff, pixel)


def smooth_fields(spec: LeafSpec, outline: Outline, veins: VeinGraph, window: Window) -> dict[str, Floats]:
    """The local `season`, a factor of `shade`, the `bulge`, `patches` of roughness, and the share of `blush`.

    A leaf with a pattern also has its planes.
    """
    surface = spec.surface
    shape = window.shape(_COARSE)
    pixel = window.side / _COARSE / spec.length
    noise = _draw_noise(shape, pixel, stream(spec.seed, "surface"))
    rooms = _rooms(veins, window, pixel)
    off_major = 1 - np.exp(-rooms[_MAJOR] / _MAJOR.reach)
    off_minor = 1 - np.exp(-rooms[_MINOR] / _MINOR.reach)
    inside = fill_rings([window.pixels(ring, shape) for ring in outline.rings], shape) > 0.5
    to_margin = ndimage.distance_transform_edt(inside) * pixel
    from_base = np.hypot(*window.grid(shape)) / spec.length

    lead = _lead(off_major, off_minor, to_margin, from_base, noise)
    if outline.tissue:  # the cells that cost most to supply are the first to be given up
        lead = _lead_of_cells(lead, _cell_costs(spec, outline.tissue, window), inside)
    season = surface.season + np.interp(surface.season, _LEAD_SEASONS, _SEASON_PER_LEAD) * lead
    fields = {
        "season": season + _spots(surface, noise) * (_SPOT_SEASON - surface.season),
        "shade": _shade(surface, off_major, off_minor, noise),
        "bulge": _bulge_from_rooms(rooms, surface.puff, pixel),
        "patches": _ROUGH_PATCHES * noise.patches + _ROUGH_BLOTCHES * noise.blotches,
        "blush": _blush(surface, off_major, from_base, noise),
    }
    if surface.pattern:
        fields |= dict(zip(PATTERN_PLANES, pattern_fields(spec, outline, window, shape), strict=True))
    return {name: field.astype(np.float32) for name, field in fields.items()}


def _draw_noise(shape: tuple[int, int], pixel: float, rng: np.random.Generator) -> _Noise:
    rows, columns = shape
    images = [tiling_noise(shape, (cycles * rows * pixel, cycles * columns * pixel), rng) for cycles in _NOISE_CYCLES]
    return _Noise(*images)


def _rooms(veins: VeinGraph, window: Window, pixel: float) -> dict[_Order, Floats]:
    """For each order, the distance to its veins."""
    shape = window.shape(_COARSE)
    ends = window.pixels(veins.positions, shape)[veins.edges]
    rooms = {}
    for order in (_MAJOR, _MINOR):
        chosen = ends[veins.widths >= order.least_width * veins.widths.max()]
        hairlines, _ = stroke_lines(chosen[:, 0], chosen[:, 1], np.full((len(chosen), 2), 0.5), shape)
        rooms[order] = ndimage.distance_transform_edt(hairlines < _VEIN_COVER) * pixel
    return rooms


def _bulge_from_rooms(rooms: dict[_Order, Floats], puff: float, pixel: float) -> Floats:
    total = np.zeros_like(rooms[_MAJOR])
    for order, room in rooms.items():
        rise = order.most_room * (1 - np.exp(-_BULGE_STEEPNESS * room / order.most_room))
        total += ndimage.gaussian_filter(rise, max(1, _BULGE_BLUR * order.most_room / pixel))
    return np.asarray(_BULGE_HEIGHT * puff * total)


def _lead(off_major: Floats, off_minor: Floats, to_margin: Floats, from_base: Floats, noise: _Noise) -> Floats:
    """Green lingers along the veins: in autumn, the blade is further on in its season the farther it is from them."""
    lead = _LEAD_OFF_MAJOR * off_major + _LEAD_OFF_MINOR * off_minor
    lead += _LEAD_AT_MARGIN * np.exp(-to_margin / _MARGIN_REACH)
    lead += _LEAD_PER_LENGTH * from_base
    lead += _LEAD_PATCHES * noise.patches
    lead += _LEAD_BLOTCHES * noise.blotches
    return lead - _LEAD_OFFSET


def _cell_costs(spec: LeafSpec, tissue: Tissue, window: Window) -> Floats:
    costs = tissue.image(tissue.costs, window, window.shape(_COARSE), spec.length)
    return costs if spec.transport.raw else np.asarray(ndimage.gaussian_filter(costs, _COST_BLUR))


def _lead_of_cells(lead: Floats, costs: Floats, inside: Mask) -> Floats:
    excess = costs - costs[inside].mean()
    return np.asarray(_LEAD_KEPT_IN_CELLS * lead + _LEAD_PER_COST * excess / (costs[inside].std() + 1e-9))


def _spots(surface: Surface, noise: _Noise) -> Floats:
    """From 0 on sound blade to 1 in a spot."""
    if not surface.spots:
        return np.zeros_like(noise.flecks)
    lateness = smoothstep(*_SPOTS_SPREAD, np.array(surface.season))
    bar = _HIGHEST_BAR - surface.spots * (_SUMMER_BAR_DROP + _LATE_BAR_DROP * lateness)
    blight = _SPOT_FLECKS * noise.flecks + _SPOT_BLOTCHES * noise.blotches + _SPOT_PATCHES * noise.patches
    return smoothstep(bar - _SPOT_HALO, bar + _SPOT_CORE, blight)


def _shade(surface: Surface, off_major: Floats, off_minor: Floats, noise: _Noise) -> Floats:
    mottle = _MOTTLE_PATCHES * noise.patches + _MOTTLE_BLOTCHES * noise.blotches + _MOTTLE_FLECKS * noise.flecks
    at_veins = _SHADE_AT_VEINS + surface.mottling * mottle
    return np.asarray(at_veins - _DARKER_OFF_MAJOR * off_major - _DARKER_OFF_MINOR * off_minor)


def _blush(surface: Surface, off_major: Floats, from_base: Floats, noise: _Noise) -> Floats:
    way = from_base + _BLUSH_ALONG_VEINS * off_major + _BLUSH_RAGGEDNESS * noise.blotches
    return smoothstep(1, _BLUSH_CORE, way / (_BLUSH_REACH * surface.blush + 1e-6))
