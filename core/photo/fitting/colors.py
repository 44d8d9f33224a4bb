"""The colours of a photo for a leaf: those of its blade and its veins, or its whole pattern."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import ndimage

from ...arrays import Floats
from ...leaf.outline.compound import layout_of
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.pattern import decode_pattern, encode_pattern, usual_color
from ...leaf.stages import one_blade, outline_of
from ..measure import Measurement

_DECIMALS = 3
# In sRGB. A grey ground is taken for white paper in poor light, if the leaf is too dark to be true.
_GREY_SPREAD = 0.2  # the most by which the channels of a grey differ
_DARKEST_PAPER = 0.25
_DARKEST_LEAF = 0.25
_WHITE_PAPER = 0.85
_MOST_GAIN = 2.5
_UNSEEN_VEIN_GAIN = 1.12  # veins that the photo does not show are this many times as bright as the blade

# The pattern.
_PATTERN_SIZE = 192  # pixels each way
_RIM = 5  # pixels of the cutout: the window that must lie in the blade, to keep the ground's colour out
_VEIN_WINDOW = 5  # thinner lines are taken out, since the leaf has veins of its own


def surface_colors(found: Measurement) -> dict[str, Any]:
    blade = _light_gain(found) * found.color
    veins = _light_gain(found) * found.vein_color if found.vein_lines else _UNSEEN_VEIN_GAIN * blade
    return {"color": blade.clip(0, 1).round(_DECIMALS), "vein_color": veins.clip(0, 1).round(_DECIMALS)}


def with_pattern(spec: LeafSpec, found: Measurement, to_cutout: Callable[[Floats], Floats]) -> LeafSpec:
    """`to_cutout` lays the leaf, at length 1, on the photo. A compound leaf gets the pattern of its largest leaflet."""
    left, bottom, right, top = outline_of(one_blade(spec)).shape.bounds
    shares = (np.arange(_PATTERN_SIZE) + 0.5) / _PATTERN_SIZE
    grid = np.stack(np.meshgrid(left + shares * (right - left), top - shares * (top - bottom)), axis=-1).reshape(-1, 2)
    if spec.leaflets.count > 1:
        layout = layout_of(spec.leaflets)
        grid = layout.copies(grid)[np.abs(np.linalg.det(layout.axes)).argmax()]
    rows_and_columns = to_cutout(grid).T[::-1] - 0.5
    planes = [ndimage.map_coordinates(plane, rows_and_columns, order=1, mode="nearest") for plane in _bare_blade(found)]
    colors = _light_gain(found) * np.stack(planes, axis=-1).reshape(_PATTERN_SIZE, _PATTERN_SIZE, 3) / 255
    pattern = encode_pattern(colors)
    color = usual_color(decode_pattern(pattern)).astype(float).round(_DECIMALS)
    # The photo has its own patches and spots.
    return spec.replace(surface={"pattern": pattern, "color": color, "mottling": 0, "spots": 0})


def _bare_blade(found: Measurement) -> list[Floats]:
    """Red, green and blue, without thin veins, and with the blade's colours carried out over the ground."""
    blade = found.anatomy.blade
    inner = ndimage.minimum_filter(blade, _RIM)
    nearest = ndimage.distance_transform_edt(
        ~(inner if inner.any() else blade), return_distances=False, return_indices=True
    )
    pixels = found.cutout.pixels[tuple(nearest)]
    return [ndimage.median_filter(pixels[..., channel], _VEIN_WINDOW).astype(float) for channel in range(3)]


def _light_gain(found: Measurement) -> Floats:
    ground = found.cutout.ground
    if np.ptp(ground) < _GREY_SPREAD and ground.min() > _DARKEST_PAPER and max(found.color) < _DARKEST_LEAF:
        return np.asarray(np.clip(_WHITE_PAPER / ground, 1, _MOST_GAIN))
    return np.ones(3)
