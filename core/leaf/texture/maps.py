"""Paints a leaf's texture maps. Every pixel gets a colour, also outside the blade, so that no fringe is dark."""

from numbers import Integral

import numpy as np
import shapely
from numpy.typing import DTypeLike
from PIL import Image
from scipy import ndimage

from ...arrays import Floats
from ...errors import SpecError
from ...geometry.graph import VeinGraph
from ...geometry.noise import tiling_noise
from ...geometry.polygons import rings_of
from ...imaging.raster import Window, fill_rings, rows_of
from ...randomness import stream
from ...steps import Progress, Steps
from ..outline.outline import Outline, add_stalks
from ..spec.leaf import MAP_SIZES, LeafSpec
from . import pigments
from .fields import smooth_fields, strokes

CHANNELS = {"color": 4, "underside": 3, "translucency": 3, "normal": 3, "height": 1, "roughness": 1}
HEIGHT_RANGE = 0.04  # from black to white in the height map, in leaf lengths
_BAND_PIXELS = 70_000  # painted at a time, to stay in the processor's cache
_GRAIN = 256
_STALK_BLEED = 1.3  # a stalk is painted past its edge, so that its own colour bleeds out


def validate_size(size: object) -> int:
    if not isinstance(size, Integral) or not MAP_SIZES[0] <= int(size) <= MAP_SIZES[1]:
        raise SpecError(f"The maps' size must be a whole number from {MAP_SIZES[0]} to {MAP_SIZES[1]}, not {size!r}.")
    return int(size)


def paint_maps_steps(
    spec: LeafSpec, outline: Outline, veins: VeinGraph, window: Window, size: int, dtype: DTypeLike = None
) -> Steps[dict[str, Floats]]:
    """Maps of `window`, with `size` pixels on its longer side. `uint8` gives bytes in place of floats."""
    shape = window.shape(size)
    dtype = np.dtype(dtype or (np.float32 if size <= 4096 else np.float16))  # which keeps the largest under 4 GB
    painter = _Painter(spec, outline, veins, window, shape)
    maps: dict[str, Floats] = {name: np.empty((*shape, count), dtype) for name, count in CHANNELS.items()}
    rows = max(8, _BAND_PIXELS // shape[1])
    for start in range(0, shape[0], rows):
        yield Progress(0.3 + 0.7 * start / shape[0])
        stop = min(start + rows, shape[0])
        for name, planes in painter.band(start, stop).items():
            for channel, plane in enumerate(planes):
                plane = np.clip(plane, 0, 1)
                maps[name][start:stop, :, channel] = plane * 255 + 0.5 if dtype == np.uint8 else plane
    return {name: image[..., 0] if image.shape[2] == 1 else image for name, image in maps.items()}


class _Painter:
    def __init__(
        self, spec: LeafSpec, outline: Outline, veins: VeinGraph, window: Window, shape: tuple[int, int]
    ) -> None:
        self._surface, self._shape = spec.surface, shape
        self._pixel = window.width / shape[1] / spec.length  # in leaf lengths
        self._thickest = veins.widths.max() / 2 / spec.length
        fields = smooth_fields(spec, outline, veins, window)
        self._cover, self._ridges = strokes(add_stalks(veins, outline, _STALK_BLEED), window, shape)
        # The smallest areoles bulge too. Their distance from the veins is that of a blur, which needs no fine grid.
        shrink = max(1, max(shape) // 1024)
        cover = np.asarray(Image.fromarray(self._cover).reduce(shrink))
        self._areole = float(outline.shape.area / veins.edge_lengths().sum() / spec.length)
        near = ndimage.gaussian_filter(cover, np.clip(0.24 * self._areole / self._pixel / shrink, 0.6, 6), truncate=2.5)
        fields["near"] = np.tanh(near * (0.6 / max(float(near[cover > 0.1].mean()) if cover.max() > 0.1 else 1, 1e-3)))
        self._fields = {name: Image.fromarray(field) for name, field in fields.items()}
        self._alpha = fill_rings([window.pixels(ring, shape) for ring in rings_of(silhouette(outline))], shape)
        self._grain = np.tile(
            tiling_noise((_GRAIN, _GRAIN), (70, 70), stream(spec.seed, "grain")), (1, 1 + shape[1] // _GRAIN)
        )[:, : shape[1]]
        self._blade = pigments.blade_colors(spec.surface)
        self._vein = pigments.vein_colors(spec.surface)

    def band(self, start: int, stop: int) -> dict[str, list[Floats]]:
        """The planes of each map, for some rows."""
        surface = self._surface
        first, last = max(start - 1, 0), min(stop + 1, self._shape[0])  # slopes need a row more on each side
        own = slice(start - first, stop - first)

        def field(name: str) -> Floats:
            return rows_of(self._fields[name], self._shape, start, stop)

        near = rows_of(self._fields["near"], self._shape, first, last)
        ridges = self._ridges[first:last] * np.float32(self._pixel)
        grain = self._grain.take(np.arange(first, last), axis=0, mode="wrap")
        heights = rows_of(self._fields["bulge"], self._shape, first, last) + 0.3 * ridges
        heights -= np.float32(0.2 * surface.puff * min(self._areole, 0.012)) * near
        heights += np.float32(0.035 * self._pixel) * grain
        down, across = (slope[own] for slope in np.gradient(heights, np.float32(self._pixel)))
        upright = 0.5 / np.sqrt(down * down + across * across + 1)

        near, grain, cover = near[own], grain[own], self._cover[start:stop]
        thick = np.minimum(ridges[own] * np.float32(1.9 / self._thickest), 1)
        vein = cover * (0.22 * surface.vein_contrast + (0.95 - 0.22 * surface.vein_contrast) * thick)
        season = field("season") - np.float32(0.09 * np.clip(5 * (surface.season - 0.33), 0, 1)) * near
        at = (season * np.float32(pigments.TABLE_SIZE / pigments.LATEST)).astype(np.int32)
        shade = field("shade") + 0.022 * grain + 0.03 * near
        blades = [table.take(at, mode="clip") * shade for table in self._blade]
        if surface.blush:
            blush = field("blush")
            blades = [
                plane + blush * (tint * shade - plane) for plane, tint in zip(blades, surface.blush_color, strict=True)
            ]
        ribs = [table.take(at, mode="clip") for table in self._vein]

        grey = (0.3 * blades[0] + 0.6 * blades[1] + 0.1 * blades[2]) * 0.75 + 0.27
        pale, back_vein = 0.75 * surface.underside, np.maximum(vein, 0.45 * cover)
        undersides = [
            plane + pale * (grey + cast - plane) for plane, cast in zip(blades, (-0.02, 0.04, -0.08), strict=True)
        ]
        # Light that has passed through the blade is brighter and purer. Veins let more through, unless they are thick.
        passing = np.float32(surface.translucency**0.45) * (0.9 + 0.12 * near)
        clear = cover * (0.5 + 0.5 * surface.vein_contrast)
        dimmed = np.float32(surface.translucency**0.45) * (1.75 - 0.3 * thick * thick)
        glows = [
            passing * (1.15 - 1.15 * np.square(1 - np.minimum(plane, 1)) ** power)
            for plane, power in zip(blades, (1, 1, 0.4), strict=True)
        ]
        dry = np.float32(np.clip(2 * (surface.season - 0.6), 0, 1) * 0.3)
        return {
            "color": [
                *(plane + vein * (rib - plane) for plane, rib in zip(blades, ribs, strict=True)),
                self._alpha[start:stop],
            ],
            "underside": [plane + back_vein * (1.1 * rib - plane) for plane, rib in zip(undersides, ribs, strict=True)],
            "translucency": [glow + clear * (dimmed * rib - glow) for glow, rib in zip(glows, ribs, strict=True)],
            "normal": [0.5 - across * upright, 0.5 + down * upright, 0.5 + upright],
            "height": [0.25 + heights[own] * np.float32(1 / HEIGHT_RANGE)],
            "roughness": [(0.68 - 0.42 * surface.gloss + dry) + 0.035 * field("patches") + 0.12 * vein + 0.015 * grain],
        }


def silhouette(outline: Outline) -> object:
    parts = [outline.shape]
    for stalk in outline.stalks:
        discs = shapely.buffer(shapely.points(stalk[:, :2]), stalk[:, 2] / 2, quad_segs=4)
        parts += list(shapely.convex_hull(shapely.union(discs[:-1], discs[1:])))
    return shapely.union_all(parts)
