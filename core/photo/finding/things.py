"""Chooses the leaf from all the things that stand out in the overview of a photo. Sizes are in its pixels.

Each thing counts by its area. It counts for less if it is grey or blue, if it is a sheet, a bar or a disc, if it runs
off its ground, or if it fades into it or has another colour around it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, lengths
from ...errors import SpecError
from ..pixels import Pixels
from .forms import hull_of, is_bar, is_made
from .ground import WHOLE_PHOTO, contrast_of, opponent_colors, subtract_ground, thin_lines
from .masks import fill_holes, largest_parts, otsu_threshold, rim_of, share_in, thick_parts, widen
from .pale import pale_parts
from .shadows import shadows_in
from .sheets import Ground, grounds_in
from .tones import is_green, leaf_colored, sharp_share, tones_of, two_colors_of

NO_LEAF = "There is no leaf in the photo: nothing stands out from a plain ground."
_ONLY_MADE = (
    "There is no leaf in the photo: all that stands out is a sheet, a ruler or the like. "
    "Lay the leaf on a plain ground of another colour than its own."
)
HALF_COVER = 127  # of 255: above this, a pixel is more covered than not
_FAINT_COVER = 30  # of 255: enough for a stalk that is thinner than a pixel

_ZOOM = 0.3  # pixels for each one of a small photo
_BLUR = 0.7
_EDGE_REACH = 2
_STALK_WIDTH = 5
_REACH = 4  # parts that come within twice this belong together
_THRESHOLD = 0.75  # as a share of Otsu's
_CONTRAST_RANGE = (0.14, 0.5)  # of the threshold, so that a black thing does not hide a pale one
_LEAST_PROMINENCE = 3.5  # a leaf's contrast over that of the bare ground
_LEAST_LEAF = 0.001  # as a share of the photo
_MOST_THINGS = 8  # on each ground

_UNLIKE_HUE = 0.45
_NECK_REACH = 3  # two things that touch do so over less than twice this
_FEWEST_LEAFLETS = 3
_LEAST_FREE_RIM = 0.5  # the share of its rim along which such a thing borders on the ground

# What a thing's area is multiplied by.
_GREY_WEIGHT = 0.25
_MADE_WEIGHT = 0.01
_MADE_GREEN_WEIGHT = 0.05  # it may be a piece of grass, or a round leaf
_SHEET_WEIGHT = 0.003
_OFF_SHEET_WEIGHT = 0.3  # where there is a sheet, the leaf is likely on it
_CUT_WEIGHT = 0.02
_CUT_GREEN_WEIGHT = 0.1
_FADING_WEIGHT = 0.05
_CUT_RANGE = (0.03, 0.2)  # the shares of its rim on the ground's edge between which a thing becomes a cut one
_SHEET_SHARE = 0.45  # a thing with more of itself the bare part of a sheet is that sheet
_FADING_RANGE = (0.2, 0.5)  # the shares of its rim that are sharp, between which it stops fading
_CLEAR_DIFFERENCE = 0.4  # more counts as this much, or a pale margin would fade beside a dark middle
_MISFIT_PERCENTILE = 30  # of the differences from the ground around a thing, where the rest may be its shadow
_HALVING_MISFIT = 0.15  # at which a thing counts half

_SAME_THING = 0.6  # the overlap of one thing as seen on two grounds
_SHEET_HANDICAP = 0.02  # in colour: a sheet must fit around the leaf this much better than the border's ground
_OTHER_LEAF = 0.15  # a thing that counts this share of the leaf is another leaf


@dataclass(frozen=True, eq=False)
class Thing:
    mask: Mask
    extent: Mask  # with its stalks and the gaps between its parts
    ground: Ground
    is_made: bool
    is_cut: bool  # it touches the edge of its ground
    score: float
    misfit: float  # of the ground's colour around it


@dataclass(frozen=True, eq=False)
class Choice:
    leaf: Thing
    others: Mask  # what lies beside it
    leaves: int  # how many there seem to be


def choose_leaf(overview: Pixels) -> Choice:
    grounds = grounds_in(overview)
    colors = opponent_colors(overview)
    things = [thing for ground in grounds for thing in _things_on(ground, overview, colors, grounds)]
    if not things:
        raise SpecError(NO_LEAF)
    best = max(things, key=lambda thing: thing.score)
    views = [thing for thing in things if thing.score > _SAME_THING * best.score and _are_same(thing, best)]
    leaf = min(views, key=lambda thing: (thing.is_cut, thing.misfit + _SHEET_HANDICAP * thing.ground.is_sheet))
    if leaf.is_made and is_bar(hull_of(leaf.mask)) and not is_green(np.median(colors[leaf.mask], axis=0)):
        raise SpecError(_ONLY_MADE)
    beside = [thing for thing in things if thing.ground is leaf.ground and thing is not leaf]
    others = np.any([np.zeros_like(leaf.mask), *(thing.mask for thing in beside)], axis=0)
    leaves = 1 + sum(thing.score > _OTHER_LEAF * leaf.score and not (thing.is_cut or thing.is_made) for thing in beside)
    return Choice(leaf, others, leaves)


def _are_same(one: Thing, other: Thing) -> bool:
    return share_in(one.mask | other.mask, one.mask & other.mask) > _SAME_THING


def _things_on(ground: Ground, overview: Pixels, colors: Floats, grounds: list[Ground]) -> list[Thing]:
    if ground.weights is None:
        differences: Floats = overview[..., 3:] / np.float32(255)
        rough = overview[..., 3] > min(HALF_COVER, overview[..., 3].max() // 2)
        stalks = overview[..., 3] > _FAINT_COVER
    else:
        differences = subtract_ground(colors, ground.weights, WHOLE_PHOTO)
        differences = ndimage.gaussian_filter(differences, (_BLUR, _BLUR, 0))
        rough, stalks = _standing_out(differences, ground)
    least_area = _LEAST_LEAF * rough.size
    parts = largest_parts(rough, _MOST_THINGS, least_area)
    made = [piece for part in parts for piece in _made_things_in(part, colors)]
    is_taken = widen(np.any([np.zeros_like(rough), *made], axis=0), 1)
    strays = _strays_in(rough & ~is_taken, colors, ground)
    is_taken |= widen(np.any([np.zeros_like(rough), *strays], axis=0), 1)

    # The leaflets of a compound leaf hang together only by stalks that are too thin to stand out.
    rest = rough & ~is_taken
    extents = largest_parts((widen(rest, _REACH) | stalks) & ~is_taken, _MOST_THINGS, least_area)
    found = [(mask, mask, True) for mask in made] + [(mask, mask, False) for mask in strays]
    found += [(rest & extent, extent, False) for extent in extents if (rest & extent).sum() >= least_area]
    things = []
    for mask, extent, looks_made in found:
        weight = _weight_of(mask, looks_made, colors, differences, ground)
        if any(other.is_sheet and other is not ground and _is_that_sheet(mask, other) for other in grounds):
            weight *= _SHEET_WEIGHT
        if not any(other.is_sheet and share_in(mask, other.region) > _SHEET_SHARE for other in grounds):
            weight *= _OFF_SHEET_WEIGHT
        around = widen(mask, _REACH) & ~widen(mask, _REACH - 1)
        misfit = float(np.percentile(lengths(differences[around]), _MISFIT_PERCENTILE)) if around.any() else 0.0
        weight /= 1 + (misfit / _HALVING_MISFIT) ** 2
        is_cut = bool((mask & rim_of(ground.region)).any())
        things.append(Thing(mask, extent, ground, looks_made, is_cut, weight * mask.sum(), misfit))
    return things


def _standing_out(differences: Floats, ground: Ground) -> tuple[Mask, Mask]:
    """All that is neither the ground nor a shadow on it, and the thin lines."""
    contrast = contrast_of(differences)
    grain = np.median(contrast[ground.bare])
    least, most = _CONTRAST_RANGE
    threshold = np.clip(_THRESHOLD * otsu_threshold(contrast[ground.region]), least, most + _LEAST_PROMINENCE * grain)
    rough = (contrast > threshold) & ground.region
    if not rough.any() or np.median(contrast[rough]) < _LEAST_PROMINENCE * grain:
        return np.zeros_like(rough), np.zeros_like(rough)
    tones = tones_of(differences, ground.bare, ground.region, ground.color, reach=1, zoom=_ZOOM)
    shadows = shadows_in(rough, tones)
    rough &= ~shadows
    rough |= pale_parts(rough, tones)[0]
    return rough, thin_lines(contrast, _STALK_WIDTH, ground.bare) & ground.region & ~shadows


def _made_things_in(part: Mask, colors: Floats) -> list[Mask]:
    """The part itself if it is a bar or a disc, or else any such that touch the rest of it."""
    whole = fill_holes(part)
    if is_made(whole):
        return [whole]
    least_area = _LEAST_LEAF * part.size
    pieces = [
        piece for side in two_colors_of(part, colors) for piece in largest_parts(thick_parts(side, 1), 1, least_area)
    ]
    # One that has the leaf's own colour shows by a neck, but so does a leaflet.
    lumps = largest_parts(thick_parts(whole, _NECK_REACH), _FEWEST_LEAFLETS, least_area)
    if len(lumps) < _FEWEST_LEAFLETS:
        lumps = [widen(lump, _NECK_REACH - 1) & whole for lump in lumps]
        pieces += [lump for lump in lumps if not is_green(np.median(colors[lump], axis=0))]
    made: list[Mask] = []
    for piece in map(fill_holes, pieces):
        rest = thick_parts(whole & ~widen(piece, 1), 2)
        is_free = share_in(rim_of(piece), rim_of(whole, 3)) > _LEAST_FREE_RIM
        is_new = not any((piece & other).any() for other in made)
        if is_free and is_new and rest.sum() > least_area and is_made(piece):
            made.append(widen(piece, 2) & whole & ~rest)
    return made


def _strays_in(rough: Mask, colors: Floats, ground: Ground) -> list[Mask]:
    """The parts that run off the ground, unless they have the hue of the largest that does not."""
    parts = largest_parts(rough, _MOST_THINGS, _LEAST_LEAF * rough.size)
    edge = rim_of(ground.region)
    hues = [np.median(colors[part], axis=0)[1:] for part in parts]
    own = next((hue for part, hue in zip(parts, hues, strict=True) if not (part & edge).any()), None)
    if own is None:
        return []
    unlike = [part for part, hue in zip(parts, hues, strict=True) if lengths(hue - own) > _UNLIKE_HUE]
    return [part for part in unlike if share_in(rim_of(part), edge) > _CUT_RANGE[0]]


def _is_that_sheet(mask: Mask, sheet: Ground) -> bool:
    return share_in(mask, widen(sheet.bare, 2)) > _SHEET_SHARE


def _weight_of(mask: Mask, looks_made: bool, colors: Floats, differences: Floats, ground: Ground) -> float:
    green = is_green(np.median(colors[mask], axis=0))
    weight = _GREY_WEIGHT + (1 - _GREY_WEIGHT) * float(leaf_colored(colors[mask]).mean())
    if looks_made:
        weight *= _MADE_GREEN_WEIGHT if green else _MADE_WEIGHT
    rim = rim_of(fill_holes(mask))
    edge = rim_of(ground.region)
    weight *= (_CUT_GREEN_WEIGHT if green else _CUT_WEIGHT) ** np.interp(share_in(rim, edge), _CUT_RANGE, (0, 1))
    levelled = differences / np.maximum(lengths(differences) / _CLEAR_DIFFERENCE, 1)[..., None]
    sharpness = max(sharp_share(each, rim & ~edge, _EDGE_REACH) for each in (differences, levelled))
    return float(weight * _FADING_WEIGHT ** np.interp(sharpness, _FADING_RANGE, (1, 0)))
