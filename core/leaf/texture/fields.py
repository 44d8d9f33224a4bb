"""The smooth fields that a leaf's colour and relief follow. They are coarse images, enlarged as they are used."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, smoothstep
from ...geometry.graph import VeinGraph
from ...geometry.noise import tiling_noise
from ...imaging.raster import Window, fill_rings, stroke_lines
from ...randomness import stream
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec

_COARSE = 384
# The veins of at least these shares of the thickest one's width, and the most room that counts beside them.
_ORDERS = ((0.24, 0.075), (0.1, 0.03))


def bulge(spec: LeafSpec, veins: VeinGraph, window: Window) -> Floats:
    """How far the blade rises between its major veins, in leaf lengths."""
    return _bulge(spec, _rooms(veins, window, spec.length), window.side / _COARSE / spec.length)


def smooth_fields(spec: LeafSpec, outline: Outline, veins: VeinGraph, window: Window) -> dict[str, Floats]:
    surface = spec.surface
    shape = window.shape(_COARSE)
    pixel = window.side / _COARSE / spec.length
    rng = stream(spec.seed, "surface")
    patches, blotches, flecks = (
        tiling_noise(shape, (cycles * shape[0] * pixel, cycles * shape[1] * pixel), rng) for cycles in (2.6, 11, 42)
    )
    rooms = _rooms(veins, window, spec.length)
    inside = fill_rings([window.pixels(ring, shape) for ring in outline.rings], shape) > 0.5
    depth = ndimage.distance_transform_edt(inside) * pixel
    rim = np.exp(-depth / 0.03)
    far = 1 - np.exp(-rooms[1] / 0.009)
    farther = 1 - np.exp(-rooms[0] / 0.022)
    x, y = window.grid(shape)
    from_base = np.hypot(x, y) / spec.length

    # Green lingers along the veins: in autumn, the blade is further on in its season the farther it is from them.
    turning = np.interp(surface.season, (0.3, 0.55, 0.8, 1), (0.015, 0.15, 0.13, 0.05))
    lead = 1.15 * farther + 0.45 * far + 0.5 * rim + 0.3 * from_base + 0.36 * patches + 0.12 * blotches - 1.35
    if outline.tissue:  # the cells that cost most to supply are the first to be given up
        costs = outline.tissue.at(
            np.stack(np.broadcast_arrays(x, y), axis=-1).reshape(-1, 2) / spec.length, outline.tissue.costs
        )
        costs = ndimage.gaussian_filter(costs.reshape(shape), 0 if spec.transport.raw else 4)
        lead = 0.3 * lead + 0.8 * (costs - costs[inside].mean()) / (costs[inside].std() + 1e-9)
    bar = 4.3 - surface.spots * (1.3 + 1.5 * smoothstep(0.3, 0.9, np.array(surface.season)))
    blight = (surface.spots > 0) * smoothstep(bar - 0.7, bar + 0.35, 0.75 * flecks + 0.6 * blotches + 0.3 * patches)
    mottle = 0.085 * patches + 0.05 * blotches + 0.03 * flecks
    fields = {
        "season": surface.season + turning * lead + blight * (1.05 - surface.season),
        "shade": 1.09 + surface.mottling * mottle - 0.1 * farther - 0.06 * far,
        "bulge": _bulge(spec, rooms, pixel),
        "patches": 0.6 * patches + 0.5 * blotches,
        "blush": smoothstep(1, 0.1, (from_base + 0.12 * farther + 0.02 * blotches) / (1.5 * surface.blush + 1e-6)),
    }
    return {name: field.astype(np.float32) for name, field in fields.items()}


def strokes(veins: VeinGraph, window: Window, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """The veins as `stroked` draws them. Each edge narrows toward the widest that goes on from it."""
    onward = np.zeros(len(veins.positions))
    np.maximum.at(onward, veins.edges[:, 0], veins.widths)
    ends = np.clip(onward[veins.edges[:, 1]], 0.75 * veins.widths, veins.widths)
    points = window.pixels(veins.positions, shape)
    radii = np.column_stack([veins.widths, ends]) * (shape[1] / window.width / 2)
    return stroke_lines(points[veins.edges[:, 0]], points[veins.edges[:, 1]], radii, shape)


def _rooms(veins: VeinGraph, window: Window, length: float) -> list[Floats]:
    """For each order, the distance to its veins, in leaf lengths."""
    shape, pixel = window.shape(_COARSE), window.side / _COARSE / length
    ends = window.pixels(veins.positions, shape)[veins.edges]
    rooms = []
    for least, _ in _ORDERS:
        chosen = ends[veins.widths >= least * veins.widths.max()]
        clear: Mask = stroke_lines(chosen[:, 0], chosen[:, 1], np.full((len(chosen), 2), 0.5), shape)[0] < 0.4
        rooms.append(ndimage.distance_transform_edt(clear) * pixel)
    return rooms


def _bulge(spec: LeafSpec, rooms: list[Floats], pixel: float) -> Floats:
    total = np.zeros_like(rooms[0])
    for room, (_, most) in zip(rooms, _ORDERS, strict=True):
        total += ndimage.gaussian_filter(most * (1 - np.exp(-2.2 * room / most)), max(1, 0.08 * most / pixel))
    return np.asarray(0.2 * spec.surface.puff * total)
