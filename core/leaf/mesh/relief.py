"""How far the mesh of a blade leaves its plane. The model is our own, and sizes are in leaf lengths."""

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, smoothstep
from ...geometry.noise import wavy_field
from ...randomness import stream
from ..stages import Leaf
from ..texture.fields import bulge

_BULGE_SHARE = 0.4  # the normal map already slopes with the bulge, so the mesh takes only part of it
_BLADE_REACH = 0.01  # what lies farther outside the blade, as a stalk does, stays flat
_RIPPLE_HEIGHT = 0.16  # of the wavelength, at a ripple of 1
_EDGE_TOLERANCE = 0.01  # to which the edge that the ripples follow is simplified
_EDGE_OFFSET = 0.03  # how far out that edge lies, past the teeth
_RIPPLES_BEGIN = 0.24  # from that edge
_RIPPLES_FULL = 0.02
_STIFF_MIDRIB = 0.2  # ripples fade out within this distance of it


def lift_at(leaf: Leaf, points: Floats) -> Floats:
    """By the bulges and the ripples, at (n, 2) points in metres."""
    image = bulge(leaf.spec, leaf.veins, leaf.window)
    rows_and_columns = leaf.window.pixels(points, image.shape).T[::-1] - 0.5
    bulges = ndimage.map_coordinates(image, rows_and_columns, order=1, mode="nearest")
    on_blade = shapely.contains_xy(leaf.outline.shape.buffer(_BLADE_REACH * leaf.spec.length), points)
    return np.asarray((_BULGE_SHARE * bulges + _ripples(leaf, points)) * on_blade)


def _ripples(leaf: Leaf, points: Floats) -> Floats:
    length = leaf.spec.length
    blade = leaf.spec.blade
    flat = points / length
    edge = leaf.outline.shape.simplify(_EDGE_TOLERANCE * length).buffer(_EDGE_OFFSET * length, quad_segs=3).boundary
    to_edge = shapely.distance(edge, shapely.points(points)) / length
    looseness = smoothstep(_RIPPLES_BEGIN, _RIPPLES_FULL, to_edge) * smoothstep(0, _STIFF_MIDRIB, np.abs(flat[:, 0]))
    waves = wavy_field(flat, 1 / blade.ripples, stream(leaf.spec.seed, "ripples"))[:, 0]
    return _RIPPLE_HEIGHT * blade.ripple / blade.ripples * waves * looseness
