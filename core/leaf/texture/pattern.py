"""Lays the pattern of a photo on a blade, or on each leaflet."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, lengths, smoothstep
from ...imaging.raster import Window
from ..outline.compound import Layout, layout_of
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec
from ..spec.pattern import decode_pattern, usual_color

PATTERN_PLANES = ("red", "green", "blue")
_FADES = (0.45, 0.95)  # the seasons between which the pattern gives way to the colours of a dead leaf


def pattern_fields(spec: LeafSpec, outline: Outline, window: Window, shape: tuple[int, int]) -> list[Floats]:
    """What the pattern adds to the red, the green and the blue of the blade, whose own colour still counts."""
    surface = spec.surface
    pattern = decode_pattern(surface.pattern)
    points = np.stack(np.broadcast_arrays(*window.grid(shape)), axis=-1).reshape(-1, 2)
    if outline.leaflet_box is None:
        places = _in_box(points, np.reshape(outline.shape.bounds, (2, 2)))
    else:
        places = _on_leaflets(points / spec.length, layout_of(spec.leaflets), outline.leaflet_box)
    rows_and_columns = (0.5 + places[:, ::-1] * (-1, 1)).T * np.array(pattern.shape[:2])[:, None] - 0.5
    strength = surface.pattern_strength * (1 - smoothstep(*_FADES, np.array(surface.season)))
    differences = strength * (pattern - usual_color(pattern))
    return [
        ndimage.map_coordinates(plane, rows_and_columns, order=1, mode="nearest").reshape(shape)
        for plane in differences.transpose(2, 0, 1)
    ]


def _in_box(points: Floats, box: Floats) -> Floats:
    """From -0.5 to 0.5 across it."""
    return np.asarray((points - box.mean(axis=0)) / (box[1] - box[0]))


def _on_leaflets(points: Floats, layout: Layout, box: Floats) -> Floats:
    """Each point in the box of the leaflet that it is deepest in."""
    places = np.full(points.shape, np.inf)
    for origin, axes in zip(layout.origins, layout.axes, strict=True):
        own = _in_box((points - origin) @ np.linalg.inv(axes), box)
        places = np.where((lengths(own) < lengths(places))[:, None], own, places)
    return places
