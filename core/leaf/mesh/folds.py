"""How the ribs shape a blade: it is pleated between them, and curls about them as it dries.

The model is our own. The ribs stay where they are, and sizes are in leaf lengths.
"""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, smoothstep
from ...imaging.raster import stroke_lines
from ..outline.outline import add_stalks
from ..spec.leaf import DRYING
from ..stages import Leaf
from ..veins.venation import RIBS_UNTIL

_SIZE = 320  # pixels
_VEIN_COVER = 0.4  # a pixel that a hairline covers this much lies on it
_RIB_WIDTH = 0.24  # of the thickest vein's: a grown vein that is thicker counts as a rib

_PLEAT_SLOPE = 0.9  # at a pleat of 1
_WIDEST_PLEAT = 0.09  # from a rib: farther away, the blade levels off
_CREASE_BLUR = 0.004

# A dry blade rolls up about its thickest ribs, and cups between all of them. For each of those two:
_STIFF_WIDTH = 0.42  # of the thickest vein's
_ROLL_CURVATURE = 9  # in radians for each leaf length, at a curl of 1
_CUP_CURVATURE = 16
_MOST_ROLL = 2.6  # radians
_MOST_CUP = 1.2
_ROLL_BLUR = 0.035
_CUP_BLUR = 0.008


def folds_at(leaf: Leaf, points: Floats) -> Floats:
    """How far (n, 2) points in metres move, as (n, 3)."""
    spec = leaf.spec
    curl = spec.blade.dry_curl * float(smoothstep(*DRYING, np.array(spec.surface.season)))
    if not curl and not spec.blade.pleat:
        return np.zeros((len(points), 3))
    veins = leaf.veins
    shares = veins.widths / veins.widths.max()
    is_drawn = veins.births[veins.edges].max(axis=1) <= RIBS_UNTIL
    pixel = leaf.window.side / spec.length / _SIZE
    to_ribs = _offsets_from(leaf, (shares >= _RIB_WIDTH) | (is_drawn & spec.has_ribs), pixel)

    moves = np.zeros((3, _SIZE, _SIZE))
    rise = _WIDEST_PLEAT * np.tanh(np.hypot(*to_ribs) / _WIDEST_PLEAT)
    moves[2] = ndimage.gaussian_filter(_PLEAT_SLOPE * spec.blade.pleat * rise, _CREASE_BLUR / pixel)
    if curl:
        to_stiff = _offsets_from(leaf, shares >= _STIFF_WIDTH, pixel)
        moves += _rolled(to_stiff, _ROLL_CURVATURE * curl, _MOST_ROLL, _ROLL_BLUR, pixel)
        moves += _rolled(to_ribs, _CUP_CURVATURE * curl, _MOST_CUP, _CUP_BLUR, pixel)
    rows_and_columns = leaf.window.pixels(points, (_SIZE, _SIZE)).T[::-1] - 0.5
    return np.column_stack([ndimage.map_coordinates(each, rows_and_columns, order=1, mode="nearest") for each in moves])


def _offsets_from(leaf: Leaf, chosen: Mask, pixel: float) -> Floats:
    """For each pixel, x and y from the nearest of the chosen veins and the stalks."""
    ribs = add_stalks(leaf.veins.keeping(chosen), leaf.outline)
    ends = leaf.window.pixels(ribs.positions, (_SIZE, _SIZE))[ribs.edges]
    hairlines, _ = stroke_lines(ends[:, 0], ends[:, 1], np.full((len(ends), 2), 0.5), (_SIZE, _SIZE))
    is_off = hairlines < min(_VEIN_COVER, hairlines.max())
    down, right = np.indices(is_off.shape) - ndimage.distance_transform_edt(
        is_off, return_distances=False, return_indices=True
    )
    return np.asarray(pixel * np.array([right, -down]))


def _rolled(offsets: Floats, curvature: float, most: float, blur: float, pixel: float) -> Floats:
    """The moves that lay the blade on an arc beside each rib. Where two arcs meet, they blend."""
    distances = np.hypot(*offsets)
    turns = most * np.tanh(curvature * distances / most)
    moves = np.array(
        [*(offsets * (np.sinc(turns / np.pi) - 1)), distances * np.sin(turns / 2) * np.sinc(turns / 2 / np.pi)]
    )
    return np.asarray(ndimage.gaussian_filter(moves, (0, blur / pixel, blur / pixel)) * smoothstep(0, blur, distances))
