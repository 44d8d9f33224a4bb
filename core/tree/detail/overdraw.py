"""How many cards lie behind each other, clear parts and all. A game shades each of them, and Cycles must cross each."""

import numpy as np

from ...arrays import Floats, Ints, row_dot, unit
from ...geometry.paths import perpendiculars
from ...imaging.scanning import scan_triangles

_SIZE = 128  # pixels


def layers_seen(triangles: Floats, direction: Floats) -> Ints:
    """For each pixel that any of the (n, 3, 3) triangles covers in this parallel view, how many do."""
    axes = np.hstack(perpendiculars(unit(direction)[:, None])).T
    flat = row_dot(triangles[..., None, :], axes)
    flat -= flat.min(axis=(0, 1))
    _, x, y, _ = scan_triangles(flat * _SIZE / max(flat.max(), 1e-9))
    counts = np.bincount(y * (_SIZE + 1) + x)
    return counts[counts > 0]
