"""What each pixel of a leaf's maps is, from its veins, its pigments and its smooth fields.

The model is our own. Sizes are in leaf lengths and colours in sRGB. A map is a list of planes, one for each channel,
and scalars are cast to float32 so that the planes stay in it.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage

from ...arrays import Floats
from ...geometry.graph import VeinGraph
from ...geometry.noise import tiling_noise
from ...geometry.polygons import rings_of
from ...imaging.raster import Window, fill_rings, rows_of
from ...randomness import stream
from ..outline.outline import Outline, add_stalks, silhouette
from ..spec.leaf import LeafSpec
from . import pigments
from .fields import smooth_fields
from .pattern import PATTERN_PLANES
from .strokes import stroke_veins

HEIGHT_RANGE = 0.04  # from black to white in the height map
_STALK_BLEED = 1.3  # a stalk is painted this many times as wide, so that its own colour bleeds out
_GRAIN_TILE = 256  # in pixels
_GRAIN_CYCLES = 70  # in a tile

# Nearness to the veins is a blur of them, which is 0 far from any and levels off toward 1.
_NEAR_SIZE = 1024  # in pixels: enough for that blur
_NEAR_BLUR = 0.24  # of an areole's size
_NEAR_BLUR_PIXELS = (0.6, 6)
_NEAR_BLUR_CUTOFF = 2.5  # in standard deviations
_NEAR_ON_VEINS = 0.6  # on average, before it is levelled off
_ON_VEIN_COVER = 0.1
_LEAST_BLUR_ON_VEINS = 1e-3

_GROUND_LEVEL = 0.25  # the grey of height 0
_RIDGE_HEIGHT = 0.3  # of a vein's radius
_AREOLE_BULGE = 0.2  # of an areole's size, at a puff of 1
_LARGEST_AREOLE = 0.012  # a larger one bulges no more
_GRAIN_HEIGHT = 0.035  # in pixels

_FULL_THICKNESS = 1.9  # veins up to this many times thinner than the thickest count as fully thick
_FINE_VEIN_OPACITY = 0.22  # at a contrast of 1
_THICK_VEIN_OPACITY = 0.95
_LAG_NEAR_VEINS = 0.09  # in seasons
_LAG_FROM = 0.33  # the season at which that lag sets in
_LAG_RATE = 5  # how fast it does
_GRAIN_SHADE = 0.022
_LIGHTER_NEAR_VEINS = 0.03

# The underside pales toward a greenish grey, which follows the blade's luma.
_LUMA = (0.3, 0.6, 0.1)
_PALE_CONTRAST = 0.75
_PALE_FLOOR = 0.27
_PALE_CAST = (-0.02, 0.04, -0.08)
_MOST_PALING = 0.75
_UNDERSIDE_VEIN_OPACITY = 0.45  # at least
_UNDERSIDE_VEIN_BRIGHTNESS = 1.1

# How much light passes, at a translucency of 1.
_TO_SRGB = 0.45  # the exponent that turns a share of light into a factor of sRGB
_BLADE_PASSES = 0.9
_PASSES_NEAR_VEINS = 0.12  # in addition
_BRIGHTEST_GLOW = 1.15
_GLOW_POWERS = (1, 1, 0.4)  # blue gains least
_VEIN_PASSES = 1.75
_THICK_VEIN_BLOCKS = 0.3

_MATT_ROUGHNESS = 0.68
_GLOSS_SMOOTHING = 0.42
_DRY_ROUGHNESS = 0.3
_DRIES_FROM = 0.6  # a season
_DRYING_RATE = 2
_PATCH_ROUGHNESS = 0.035
_VEIN_ROUGHNESS = 0.12
_GRAIN_ROUGHNESS = 0.015


@dataclass(frozen=True, eq=False)
class _Band:
    """Some rows of what several maps draw on."""

    rows: slice
    near: Floats  # to the veins
    grain: Floats
    cover: Floats  # by veins
    thickness: Floats  # of the vein, from 0 to 1
    opacity: Floats  # of the vein, on the upper side


class Painter:
    def __init__(
        self, spec: LeafSpec, outline: Outline, veins: VeinGraph, window: Window, shape: tuple[int, int]
    ) -> None:
        self._surface = spec.surface
        self._shape = shape
        self._pixel = window.width / shape[1] / spec.length
        self._largest_radius = veins.widths.max() / 2 / spec.length
        self._areole_size = float(outline.shape.area / veins.edge_lengths().sum() / spec.length)
        fields = smooth_fields(spec, outline, veins, window)
        self._cover, self._ridges = stroke_veins(add_stalks(veins, outline, _STALK_BLEED), window, shape)
        fields["near"] = _nearness(self._cover, self._areole_size, self._pixel)
        self._fields = {name: Image.fromarray(field) for name, field in fields.items()}
        self._alpha = fill_rings([window.pixels(ring, shape) for ring in rings_of(silhouette(outline))], shape)
        self._grain = _grain_strip(shape[1], stream(spec.seed, "grain"))
        self._blade_table = pigments.blade_colors(spec.surface)
        self._vein_table = pigments.vein_colors(spec.surface)

    def paint(self, start: int, stop: int) -> dict[str, list[Floats]]:
        """The planes of each map, for some rows."""
        rows = slice(start, stop)
        padded = slice(max(start - 1, 0), min(stop + 1, self._shape[0]))  # slopes need a row more on each side
        own = slice(start - padded.start, stop - padded.start)
        near = self._field("near", padded)
        ridges = self._ridges[padded] * np.float32(self._pixel)
        grain = self._grain.take(np.arange(padded.start, padded.stop), axis=0, mode="wrap")
        heights = self._heights(padded, near, ridges, grain)
        down, across = np.gradient(heights, np.float32(self._pixel))

        band = self._band(rows, near[own], ridges[own], grain[own])
        blade, vein = self._colors(band)
        return {
            "color": [*_blend(blade, vein, band.opacity), self._alpha[rows]],
            "underside": self._underside(band, blade, vein),
            "translucency": self._translucency(band, blade, vein),
            "normal": _normal(down[own], across[own]),
            "height": [_GROUND_LEVEL + heights[own] * np.float32(1 / HEIGHT_RANGE)],
            "roughness": [self._roughness(band)],
        }

    def _field(self, name: str, rows: slice) -> Floats:
        return rows_of(self._fields[name], self._shape, rows.start, rows.stop)

    def _heights(self, rows: slice, near: Floats, ridges: Floats, grain: Floats) -> Floats:
        heights = self._field("bulge", rows) + _RIDGE_HEIGHT * ridges
        # The smallest areoles bulge too, which is to say that the blade sinks near their veins.
        heights -= np.float32(_AREOLE_BULGE * self._surface.puff * min(self._areole_size, _LARGEST_AREOLE)) * near
        heights += np.float32(_GRAIN_HEIGHT * self._pixel) * grain
        return heights

    def _band(self, rows: slice, near: Floats, ridges: Floats, grain: Floats) -> _Band:
        cover = self._cover[rows]
        thickness = np.minimum(ridges * np.float32(_FULL_THICKNESS / self._largest_radius), 1)
        faintest = _FINE_VEIN_OPACITY * self._surface.vein_contrast
        opacity = cover * (faintest + (_THICK_VEIN_OPACITY - faintest) * thickness)
        return _Band(rows, near, grain, cover, thickness, opacity)

    def _colors(self, band: _Band) -> tuple[list[Floats], list[Floats]]:
        """Of the blade and of the veins, each as if it filled the band."""
        surface = self._surface
        lag = _LAG_NEAR_VEINS * np.clip(_LAG_RATE * (surface.season - _LAG_FROM), 0, 1)
        season = self._field("season", band.rows) - np.float32(lag) * band.near
        entries = (season * np.float32(pigments.TABLE_SIZE / pigments.LATEST)).astype(np.int32)
        shade = self._field("shade", band.rows) + _GRAIN_SHADE * band.grain + _LIGHTER_NEAR_VEINS * band.near
        blade = [table.take(entries, mode="clip") * shade for table in self._blade_table]
        if surface.pattern:
            tints = [self._field(name, band.rows) for name in PATTERN_PLANES]
            blade = [np.maximum(plane + tint * shade, 0) for plane, tint in zip(blade, tints, strict=True)]
        if surface.blush:
            blade = _blend(blade, [tint * shade for tint in surface.blush_color], self._field("blush", band.rows))
        return blade, [table.take(entries, mode="clip") for table in self._vein_table]

    def _underside(self, band: _Band, blade: list[Floats], vein: list[Floats]) -> list[Floats]:
        luma = _LUMA[0] * blade[0] + _LUMA[1] * blade[1] + _LUMA[2] * blade[2]
        grey = luma * _PALE_CONTRAST + _PALE_FLOOR
        pale = _blend(blade, [grey + cast for cast in _PALE_CAST], _MOST_PALING * self._surface.underside)
        opacity = np.maximum(band.opacity, _UNDERSIDE_VEIN_OPACITY * band.cover)
        return _blend(pale, [_UNDERSIDE_VEIN_BRIGHTNESS * plane for plane in vein], opacity)

    def _translucency(self, band: _Band, blade: list[Floats], vein: list[Floats]) -> list[Floats]:
        """Light that has passed the blade is brighter and purer. Veins let more through, unless they are thick."""
        light = np.float32(self._surface.translucency**_TO_SRGB)
        through_blade = light * (_BLADE_PASSES + _PASSES_NEAR_VEINS * band.near)
        through_vein = light * (_VEIN_PASSES - _THICK_VEIN_BLOCKS * band.thickness * band.thickness)
        glow = []
        for plane, power in zip(blade, _GLOW_POWERS, strict=True):
            absorbed = np.square(1 - np.minimum(plane, 1)) ** power
            glow.append(through_blade * (_BRIGHTEST_GLOW - _BRIGHTEST_GLOW * absorbed))
        opacity = band.cover * (0.5 + 0.5 * self._surface.vein_contrast)
        return _blend(glow, [through_vein * plane for plane in vein], opacity)

    def _roughness(self, band: _Band) -> Floats:
        dryness = np.clip(_DRYING_RATE * (self._surface.season - _DRIES_FROM), 0, 1)
        mean = _MATT_ROUGHNESS - _GLOSS_SMOOTHING * self._surface.gloss + np.float32(dryness * _DRY_ROUGHNESS)
        patchy = mean + _PATCH_ROUGHNESS * self._field("patches", band.rows)
        return np.asarray(patchy + _VEIN_ROUGHNESS * band.opacity + _GRAIN_ROUGHNESS * band.grain)


def _nearness(cover: Floats, areole_size: float, pixel: float) -> Floats:
    shrink = max(1, max(cover.shape) // _NEAR_SIZE)
    cover = np.asarray(Image.fromarray(cover).reduce(shrink))
    blur = np.clip(_NEAR_BLUR * areole_size / pixel / shrink, *_NEAR_BLUR_PIXELS)
    blurred = ndimage.gaussian_filter(cover, blur, truncate=_NEAR_BLUR_CUTOFF)
    is_vein = cover > _ON_VEIN_COVER
    on_veins = float(blurred[is_vein].mean()) if is_vein.any() else 1
    return np.asarray(np.tanh(blurred * (_NEAR_ON_VEINS / max(on_veins, _LEAST_BLUR_ON_VEINS))))


def _grain_strip(width: int, rng: np.random.Generator) -> Floats:
    """Fine noise that is as wide as the maps, and repeats down them."""
    tile = tiling_noise((_GRAIN_TILE, _GRAIN_TILE), (_GRAIN_CYCLES, _GRAIN_CYCLES), rng)
    return np.tile(tile, (1, 1 + width // _GRAIN_TILE))[:, :width]


def _normal(down: Floats, across: Floats) -> list[Floats]:
    """From the slopes of the height, with green up."""
    upright = 0.5 / np.sqrt(down * down + across * across + 1)
    return [0.5 - across * upright, 0.5 + down * upright, 0.5 + upright]


def _blend(below: list[Floats], above: list[Floats], opacity: Floats | float) -> list[Floats]:
    return [low + opacity * (high - low) for low, high in zip(below, above, strict=True)]
