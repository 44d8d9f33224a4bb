"""The grounds that a leaf may lie on: that along the photo's border, a clear canvas, and any sheet within the photo."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, Mask, lengths
from ..pixels import Pixels
from .forms import corners_of, has_straight_sides, hull_of, is_disc, mask_of
from .ground import WHOLE_PHOTO, border_of, fit_ground, opponent_colors, subtract_ground
from .masks import fill_holes, largest_parts, narrow, rim_of, share_in, widen
from .tones import tint_of

_OPAQUE = 250  # of 255
_CLEAR = 30
_LEAST_CANVAS = 0.02  # the share of the photo that must be clear

# A plain is an area without edges. Sizes are in pixels of the overview.
_RULING_REACH = 1  # lines up to twice this wide are a sheet's ruling
_BLACK = 40  # of 255: what varies below this is noise
_BLUR = 1
_LEAST_SLOPE = 0.018  # of an edge, in colour for each pixel
_SLOPE_GRAINS = 2.5  # and in slopes of the smoother ground
_SMOOTH_PERCENTILE = 30
_MOST_PLAINS = 4
_LEAST_PLAIN = 0.02  # as a share of the photo
_SAME_COLOR = 0.1  # another plain that differs less, but for a shadow, is more of the same sheet
_ONE_GROUND = 0.95  # with this share of the border and of a plain in one colour, the plain is no sheet of its own
_LIGHTEST_TABLE = 0.9  # in log lightness: a plain that is darker by more is no shadow on the sheet
_LEAST_RIM = 0.6  # the share of a sheet's rim that must show
_LEAST_BARE = 0.6  # and the share of its area, if it has no form of a sheet
_RIM_DEPTH = 3
_PAPER_LIGHTNESS = 4.9  # the log of a light grey
_PAPER_HUE = 0.33  # the most, as in lamplight
_TABLE_HUES = 0.3  # how far a table's hues stray
_ALL_SIDES = 0.9  # as a share of its rim
_SLANT = 1.15  # a sheet with one side this many times as long as its opposite is seen at a slant


@dataclass(frozen=True, eq=False)
class Ground:
    weights: Floats | None  # of its colour's cubic; None for a clear canvas
    region: Mask  # where it lies, with all that is on it
    bare: Mask  # where it is most likely to show
    is_sheet: bool = False
    is_slanted: bool = False

    @property
    def color(self) -> Floats:
        """In the middle of the photo."""
        return np.zeros(3) if self.weights is None else self.weights[0]


def grounds_in(overview: Pixels) -> list[Ground]:
    whole = np.ones(overview.shape[:2], bool)
    alpha = overview[..., 3] if overview.shape[2] > 3 else 255 * whole
    colors = opponent_colors(overview)
    if np.mean(alpha < _CLEAR) > _LEAST_CANVAS:
        opaque = alpha > _OPAQUE
        return [Ground(None, whole, alpha < _CLEAR), *_sheets_of(_plains_in(overview, opaque), colors, opaque)]
    border = border_of(whole.shape)
    weights = fit_ground(colors, border, whole)
    plains = _plains_in(overview, whole)
    is_same = lengths(subtract_ground(colors, weights, WHOLE_PHOTO)) < _SAME_COLOR
    if share_in(border, is_same) > _ONE_GROUND:
        plains = [plain for plain in plains if share_in(plain, is_same) < _ONE_GROUND]
    return [Ground(weights, whole, border), *_sheets_of(plains, colors, whole)]


def _sheets_of(plains: list[Mask], colors: Floats, opaque: Mask) -> list[Ground]:
    sheets = []
    for plain in plains:
        weights = fit_ground(colors, plain, plain)
        differences = subtract_ground(colors, weights, WHOLE_PHOTO)
        # A leaf, a ruler or a shadow across the sheet cuts it into several plains.
        shifts = np.array([np.median(differences[other], axis=0) for other in plains])
        is_lit = lengths(shifts) < _SAME_COLOR
        is_shaded = (tint_of(shifts) < _SAME_COLOR) & (shifts[:, 0] > -_LIGHTEST_TABLE)
        for chosen in dict.fromkeys((tuple(is_lit), tuple(is_shaded))):
            bare = np.any(np.array(plains)[list(chosen)], axis=0) | plain
            hull = hull_of(bare)
            region = mask_of(hull, bare.shape) & opaque
            if _is_sheet(hull, region, bare) and _has_an_end(region, differences):
                is_slanted = _is_slanted(hull, region, colors)
                sheets.append(Ground(weights, region, plain, is_sheet=True, is_slanted=is_slanted))
        if not (sheets and sheets[-1].bare is plain):
            region = fill_holes(widen(plain, _RIM_DEPTH)) & opaque
            if _is_bare_paper(region, plain, colors):
                sheets.append(Ground(weights, region, plain, is_sheet=True))
    return sheets


def _plains_in(overview: Pixels, opaque: Mask) -> list[Mask]:
    if not opaque.any():
        return []
    width = 2 * _RULING_REACH + 1
    unruled = ndimage.grey_opening(ndimage.grey_closing(overview[..., :3], (width, width, 1)), (width, width, 1))
    colors = opponent_colors(np.maximum(unruled, _BLACK))
    down, across = np.gradient(ndimage.gaussian_filter(colors, (_BLUR, _BLUR, 0)), axis=(0, 1))
    slopes = np.hypot(lengths(down), lengths(across))
    steepest = max(_LEAST_SLOPE, _SLOPE_GRAINS * np.percentile(slopes[opaque], _SMOOTH_PERCENTILE))
    return largest_parts(narrow((slopes < steepest) & opaque, 1), _MOST_PLAINS, _LEAST_PLAIN * opaque.size)


def _is_sheet(hull: shapely.Polygon, region: Mask, bare: Mask) -> bool:
    """A leaf is a plain too, but it has not the form of a sheet, a plate or a table."""
    if share_in(rim_of(region), widen(bare, _RIM_DEPTH)) < _LEAST_RIM:
        return False
    return has_straight_sides(hull) or is_disc(region) or bool((bare & border_of(bare.shape, 1)).any())


def _has_an_end(region: Mask, differences: Floats) -> bool:
    """Whether another colour lies beyond it, if anything does."""
    return share_in(_beyond(region), lengths(differences) < _SAME_COLOR / 2) < _LEAST_RIM


def _beyond(region: Mask) -> Mask:
    """A ring around it, clear of its blurred edge."""
    return widen(region, 2 * _RIM_DEPTH + 2) & ~widen(region, 2 * _RIM_DEPTH)


def _is_bare_paper(region: Mask, plain: Mask, colors: Floats) -> bool:
    """Of any form, as when it is torn, or runs into a white table."""
    color = np.median(colors[plain], axis=0)
    is_paper = color[0] > _PAPER_LIGHTNESS and lengths(color[1:]) < _PAPER_HUE
    return bool(is_paper and share_in(region, plain) > _LEAST_BARE)


def _is_slanted(hull: shapely.Polygon, region: Mask, colors: Floats) -> bool:
    """Only a sheet that shows whole can tell, with the table along all its sides and no ruler."""
    corners = corners_of(hull)
    if len(corners) != 4 or (region & border_of(region.shape, 1)).any():
        return False
    hues = colors[_beyond(region)][:, 1:]
    if np.mean(lengths(hues - np.median(hues, axis=0)) < _TABLE_HUES) < _ALL_SIDES:
        return False
    sides = lengths(corners - np.roll(corners, 1, axis=0))
    return bool((sides / np.roll(sides, 2)).max() > _SLANT)
