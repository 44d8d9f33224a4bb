"""Parts the stalk of a leaf's silhouette from its blade.

A disc is rolled around inside the silhouette. Of the thin pieces that it cannot enter, the stalk is the one that is
longest and keeps its width best.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask, lengths

_WITH_DIAGONALS = np.ones((3, 3))  # pixels that touch at a corner hang together

_DISC_RADIUS = 0.036  # as a share of the root of the silhouette's area
_MOST_DISC_RADIUS = 0.42  # as a share of its greatest depth, so that the disc fits into a narrow blade
_LEAST_CORE = 0.004  # as a share of its area; the knob at a stalk's end is smaller, and is no blade
_TOUCHING = 2.5  # pixels: a piece that comes this near to the disc's path is attached to the blade
_LEAST_REACH = 0.7  # in radii of the disc; a shorter piece is a tooth
_LEAFLET_REACH = 0.8  # in radii of the disc: how much of the stalk between two leaflets stays with each
_FOOT_SPREAD = 4  # in radii of the disc: in a compound leaf, joints this close to the lowest make the foot

_INNER_STATION = 0.3  # the two places where a piece's width is taken, as shares of its length
_OUTER_STATION = 0.75
_STATION_PARTS = 3  # each takes in the nearest third of the piece
_MIDLINE_PERCENTILE = 90  # of the depths there: about half the width
_EVENNESS_POWER = 5  # how hard a piece's narrowing counts against it
_LEAST_SCORE = 0.55
_FLARE = 1.45  # a stalk that has grown this many times as wide has become blade
_FLARE_PADDING = 3  # pixels, added to the width of what stays around a flare


@dataclass(frozen=True, eq=False)
class Stalk:
    foot: Floats | None  # where it joins the blade; None if there is no stalk
    length: float  # in pixels
    score: float  # how much it looks like a stalk


@dataclass(frozen=True)
class _Piece:
    label: int
    length: float
    half_width: float
    score: float


def part_stalk(mask: Mask, depths: Floats, is_compound: bool) -> tuple[Mask, Stalk]:
    """The blade and the stalk. `depths` is each pixel's distance to the ground."""
    radius = min(_DISC_RADIUS * np.sqrt(mask.sum()), _MOST_DISC_RADIUS * depths.max())
    cores = _label_cores(mask, depths, radius)
    beyond, nearest_core = ndimage.distance_transform_edt(cores == 0, return_indices=True)
    beyond -= radius  # how far each pixel is from the disc's path
    thin = ndimage.label(mask & (beyond > 1), _WITH_DIAGONALS)[0]

    blade = mask.copy()
    pieces = []
    for label, box in enumerate(ndimage.find_objects(thin), 1):
        own = thin[box] == label
        reaches = beyond[box][own]
        if reaches.max() < _LEAST_REACH * radius:
            continue
        if reaches.min() >= _TOUCHING:  # a crumb, or the far end of a stalk that fades out on the way
            blade[box] &= ~own
            continue
        if is_compound:
            rows, columns = nearest_core[:, *box][:, own & (beyond[box] < _TOUCHING)]
            if len(np.unique(cores[rows, columns])) > 1:  # it runs between leaflets
                blade[box] &= ~(own & (beyond[box] > _LEAFLET_REACH * radius))
        pieces.append(_rate_piece(label, reaches, depths[box][own], radius))

    best = max(pieces, key=lambda piece: piece.score, default=None)
    if best is None or best.score <= _LEAST_SCORE:
        return blade, Stalk(foot=None, length=0.0, score=0.0)
    stalk = _trim_flare(thin == best.label, best, depths, beyond)
    foot = _find_foot(stalk, mask, beyond, _FOOT_SPREAD * radius if is_compound else np.inf)
    return blade & ~stalk, Stalk(foot, best.length, best.score)


def _label_cores(mask: Mask, depths: Floats, radius: float) -> Ints:
    """The areas that the disc's centre can roam in."""
    cores: Ints = ndimage.label(depths > radius)[0]
    is_small = np.bincount(cores.ravel()) < _LEAST_CORE * mask.sum()
    cores[is_small[cores]] = 0
    return cores


def _rate_piece(label: int, reaches: Floats, depths: Floats, radius: float) -> _Piece:
    """A stalk keeps its width to its end, where a pointed tip keeps narrowing."""
    inner = _half_width_at(_INNER_STATION, reaches, depths)
    outer = _half_width_at(_OUTER_STATION, reaches, depths)
    evenness = min(outer / inner, 1)
    length = float(reaches.max())
    return _Piece(label, length, min(inner, outer), score=length / radius * evenness**_EVENNESS_POWER)


def _half_width_at(station: float, reaches: Floats, depths: Floats) -> float:
    nearest_first = np.argsort(np.abs(reaches / reaches.max() - station))
    count = max(1, len(reaches) // _STATION_PARTS)
    return float(np.percentile(depths[nearest_first[:count]], _MIDLINE_PERCENTILE))


def _trim_flare(own: Mask, piece: _Piece, depths: Floats, beyond: Floats) -> Mask:
    """The piece from its far end up to where it widens into the blade."""
    deepest = _FLARE * piece.half_width + 0.5
    flare = own & (depths > deepest) & (beyond < 0.5 * piece.length)
    narrow = own & ~ndimage.maximum_filter(flare, 2 * int(deepest) + _FLARE_PADDING)
    parts = ndimage.label(narrow, _WITH_DIAGONALS)[0]
    farthest = parts.flat[(beyond * narrow).argmax()]
    return np.asarray((parts > 0) & (parts == farthest))


def _find_foot(stalk: Mask, mask: Mask, beyond: Floats, spread: float) -> Floats | None:
    """The middle of where the stalk meets the blade, within `spread` of the first such place from its far end."""
    joints = np.argwhere(stalk & ndimage.maximum_filter(mask & ~stalk, 3))[:, ::-1] + 0.5
    if not len(joints):
        return None
    far_end = np.argwhere(stalk)[beyond[stalk].argmax()][::-1]
    distances = lengths(joints - far_end)
    return np.asarray(joints[distances < distances.min() + spread].mean(axis=0))
