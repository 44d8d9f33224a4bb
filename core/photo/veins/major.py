"""The major veins of a photographed blade, order by order: each is followed out from the one that bears it.

Points are pixels of the cutout. A reach is the length of the blade, or of the leaflet, that a vein lies in.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, Mask, lengths, unit
from ...geometry.curves import arc_lengths, compass, cross, resample, turn_left
from ..anatomy import Anatomy
from ..pixels import Pixels
from .lines import boldness, brightness, contrast_to_both_sides, fade_beside, line_strengths, redness
from .tracking import STEP, Search, Starts, follow_lines, heading_of

MIDRIB, PRIMARY, SECONDARY, BRANCH = range(4)  # the orders of vein
Axis = tuple[Floats, Floats]  # a base and an apex


@dataclass(frozen=True, eq=False)
class Vein:
    points: Floats  # from where it leaves its parent
    order: int
    parent: "Vein | None" = None
    side: int = 0  # of its parent, looking along that: 1 is the right, and -1 the left
    score: float = 0

    @property
    def length(self) -> float:
        return float(arc_lengths(self.points)[-1])


_MIDRIB = Search(bar=2.2, patience=25, least_score=50, most_tracks=250)
_LEAFLET_MIDRIB = Search(bar=2.2, patience=20, least_score=20, most_tracks=250)
_FROM_BASE = Search(bar=2.5, patience=14, least_score=40, most_tracks=1500)
_FROM_PRIMARY = Search(bar=2.4, patience=10, least_score=12)
_FROM_SECONDARY = Search(bar=3, patience=6, least_score=22)

_PADDING = 4
_MIDRIB_STARTS = (0.04, 0.1, 0.17)  # along the axis, in reaches
_MIDRIB_OFFSETS = np.linspace(-0.04, 0.04, 17)  # across it
_MIDRIB_TURN = 7  # in headings: the most that it turns from the axis
_MIDRIB_STRAY = 0.25  # a sine: a track that ends this far off the axis counts for half
_SHORTEST_MIDRIB = 0.3  # of the reach
_REDDER = 2  # a midrib that differs this many times more in redness than in brightness is followed by that
_BOLDER_END = 2.5  # times
_BOLD = 0.3  # a fainter midrib says nothing of where the base is
_MIDRIB_FLANKS = 15  # pixels: the window around it that has its shadow
_DARK_SKEW = -0.1  # veins are mostly light, so they are taken for dark only below this

_BASE_RADIUS = 0.045  # of the reach: primaries are picked up on this circle
_BASE_STARTS = 64
_BASE_SLANTS = np.arange(-4, 5, 2)  # in headings, from straight out
_BASE_TURN = 12  # in headings: the most that a primary turns either way
_SHORTEST_PRIMARY = 0.25
_PRIMARY_SHARE = 0.15  # of the midrib's score

_SIDE_OFFSET = 4  # pixels beside a vein, where its side veins are picked up
_SIDE_ANGLES = np.arange(3, 17, 2)  # in headings
_SIDE_LIMITS = (-5, 20)  # in headings from the parent's, toward the vein's side
_CLEARANCE = 3  # pixels on each side of a vein, where no other may run
_SMOOTHING = 1.2  # in steps
_FIRST_STEPS = 5  # of a vein, which give the way that it leaves its parent
_LEAST_SINE = 0.3  # of that angle, so that a vein is not drawn back far
_LEAST_SIDE_VEINS = 0.7  # their whole length, over that of the midrib; less may be creases
_BEARING_SHARE = 0.35  # of the reach: a shorter secondary bears no branches


def find_veins(pixels: Pixels, anatomy: Anatomy) -> list[Vein]:
    """Each comes after its parent. There are none if no midrib can be seen."""
    rows, columns = ndimage.find_objects(anatomy.blade.astype(np.uint8))[0]
    corner = np.array([columns.start, rows.start]) - _PADDING

    leaflets = anatomy.leaflets
    ends = zip(leaflets.bases, leaflets.apexes, strict=True) if len(leaflets) else [(anatomy.base, anatomy.apex)]
    axes = [(base - corner, apex - corner) for base, apex in ends]
    blade = np.pad(anatomy.blade[rows, columns], _PADDING)
    light = np.pad(brightness(pixels[rows, columns]), _PADDING)
    red = np.pad(redness(pixels[rows, columns]), _PADDING)
    strengths, midribs = _midribs_in(light, blade, axes)
    if not midribs or _contrast(midribs, red) > _REDDER * _contrast(midribs, light):
        strengths, midribs = max((strengths, midribs), _midribs_in(red, blade, axes), key=lambda each: _score(each[1]))
    veins = _with_side_veins(midribs, strengths, blade, axes) if midribs else []
    for vein in veins:
        vein.points[:] += corner
    return veins


def shows_side_veins(veins: list[Vein]) -> bool:
    side_veins = sum(vein.length for vein in veins if vein.order in (PRIMARY, SECONDARY))
    return side_veins > _LEAST_SIDE_VEINS * max((vein.length for vein in veins if vein.order == MIDRIB), default=0)


def runs_backward(midrib: Vein, pixels: Pixels) -> bool:
    """Whether it is so much bolder at its end that this must be the base."""
    plane = brightness(pixels)
    first, last = np.array_split(midrib.points, 2)
    return boldness(last[::-1], plane) > max(_BOLDER_END * boldness(first, plane), _BOLD)


def _midribs_in(plane: Floats, blade: Mask, axes: list[Axis]) -> tuple[Floats, list[Vein]]:
    """The strengths of the lines, and the midribs among them, which may be lighter or darker than the blade."""
    strengths = line_strengths(plane, blade)
    shades = [[_midrib(each, blade, *axis, len(axes) > 1) for axis in axes] for each in (strengths, -strengths)]
    options = [[vein for vein in midribs if vein] for midribs in shades]
    return strengths, max(options, key=lambda midribs: _score(midribs) * _contrast(midribs, plane))


def _contrast(veins: list[Vein], plane: Floats) -> float:
    return sum(contrast_to_both_sides(vein.points, plane) for vein in veins)


def _with_side_veins(midribs: list[Vein], strengths: Floats, blade: Mask, axes: list[Axis]) -> list[Vein]:
    """A light midrib may have dark side veins."""
    veins = list(midribs)
    beside_midribs = ndimage.maximum_filter(_corridors(veins, blade), _MIDRIB_FLANKS)
    if _skew(strengths[:, blade & ~beside_midribs]) < _DARK_SKEW:
        strengths = -strengths
    reach = max(float(lengths(apex - base)) for base, apex in axes)
    fade_beside(strengths, [vein.points for vein in veins])
    if len(axes) == 1:
        veins += _other_primaries(strengths, blade, veins[0], reach)
    secondaries = _side_veins(strengths, blade, veins, veins, SECONDARY)
    veins += secondaries
    bearers = [vein for vein in secondaries if vein.length > _BEARING_SHARE * reach]
    return veins + _side_veins(strengths, blade, bearers, veins, BRANCH)


def _score(veins: list[Vein]) -> float:
    return sum(vein.score for vein in veins)


def _skew(values: Floats) -> float:
    """Above 0 if the clearest lines are light ones."""
    cubes = values * values * values
    return float(cubes.sum() / (np.abs(cubes).sum() + 1))


def _midrib(strengths: Floats, blade: Mask, base: Floats, apex: Floats, is_leaflet: bool) -> Vein | None:
    reach = float(lengths(apex - base))
    ahead = unit(apex - base)
    # It is picked up across the axis, at a few distances, since it may be hidden or broad at the base.
    along, aside, slants = (grid.ravel() for grid in np.meshgrid(_MIDRIB_STARTS, _MIDRIB_OFFSETS, _BASE_SLANTS))
    points = base + reach * (along[:, None] * ahead + aside[:, None] * turn_left(ahead))
    limits = np.tile(heading_of(ahead) + np.array([-_MIDRIB_TURN, _MIDRIB_TURN]), (len(points), 1))
    search = _LEAFLET_MIDRIB if is_leaflet else _MIDRIB
    tracks = follow_lines(strengths, blade, Starts(points, heading_of(ahead) + slants, limits), search)
    if not tracks:
        return None
    ends = np.array([track.points[-1] for track in tracks]) - base
    strays = np.abs(cross(ahead, unit(ends))) / _MIDRIB_STRAY
    merits = np.array([track.score for track in tracks]) / (1 + strays**2) * (ends @ ahead > _SHORTEST_MIDRIB * reach)
    if merits.max() < search.least_score:
        return None
    best = tracks[merits.argmax()]
    return Vein(_smooth(np.vstack([base, best.points])), MIDRIB, score=best.score)


def _other_primaries(strengths: Floats, blade: Mask, midrib: Vein, reach: float) -> list[Vein]:
    base = midrib.points[0]
    outward = compass(np.linspace(0, 2 * np.pi, _BASE_STARTS, endpoint=False)).repeat(len(_BASE_SLANTS), axis=0)
    headings = heading_of(outward) + np.tile(_BASE_SLANTS, _BASE_STARTS)
    starts = Starts(base + _BASE_RADIUS * reach * outward, headings, headings[:, None] + (-_BASE_TURN, _BASE_TURN))
    taken = _corridors([midrib], blade)
    veins = []
    for track in follow_lines(strengths, blade & ~taken, starts, _FROM_BASE):
        # Near the base they all crowd together.
        is_far = lengths(track.points - base) > 2 * _BASE_RADIUS * reach
        track = track.best_part(_first(is_far & _at(taken, track.points)))
        is_long = lengths(track.points[-1] - base) > _SHORTEST_PRIMARY * reach
        if is_long and track.score > max(_FROM_BASE.least_score, _PRIMARY_SHARE * midrib.score):
            side = int(np.sign(cross(midrib.points[-1] - base, track.points[len(track.points) // 2] - base)))
            veins.append(Vein(_smooth(np.vstack([base, track.points])), PRIMARY, midrib, side, track.score))
            _mark(taken, track.points)
    return veins


def _side_veins(strengths: Floats, blade: Mask, parents: list[Vein], known: list[Vein], order: int) -> list[Vein]:
    if not parents:
        return []
    taken = _corridors(known, blade)
    search = _FROM_PRIMARY if order == SECONDARY else _FROM_SECONDARY
    starts, owners, sides = _starts_beside(parents)
    veins = []
    for track in follow_lines(strengths, blade & ~taken, starts, search):
        track = track.best_part(1 + _first(_at(taken, track.points[1:])))
        if track.score >= search.least_score:
            parent = parents[owners[track.start]]
            line = _smooth(track.points)
            veins.append(Vein(np.vstack([_fork(parent, line), line]), order, parent, sides[track.start], track.score))
            _mark(taken, line)
    return veins


def _starts_beside(parents: list[Vein]) -> tuple[Starts, Ints, Ints]:
    """With the parent and the side of each."""
    on_parents = np.vstack([vein.points for vein in parents])
    forward = unit(np.vstack([np.gradient(vein.points, axis=0) for vein in parents]))
    owners = np.repeat(np.arange(len(parents)), [len(vein.points) for vein in parents])
    at, sides, angles = (grid.ravel() for grid in np.meshgrid(np.arange(len(owners)), (1, -1), _SIDE_ANGLES))
    # With y down, a turn to the right lowers the heading.
    points = on_parents[at] + _SIDE_OFFSET * sides[:, None] * turn_left(forward[at])
    ahead = heading_of(forward[at])
    limits = np.sort(ahead[:, None] - sides[:, None] * np.array(_SIDE_LIMITS), axis=1)
    return Starts(points, ahead - sides * angles, limits), owners[at], sides


def _fork(parent: Vein, line: Floats) -> Floats:
    """The point of the parent that a side vein comes from."""
    nearest = int(lengths(parent.points - line[0]).argmin())
    forward = unit(np.gradient(parent.points, axis=0)[nearest])
    way = unit(line[min(_FIRST_STEPS, len(line) - 1)] - line[0])
    back = line[0] - way * _SIDE_OFFSET / max(abs(float(cross(forward, way))), _LEAST_SINE)
    return np.asarray(parent.points[lengths(parent.points - back).argmin()])


def _smooth(line: Floats) -> Floats:
    even = resample(line, STEP)
    smooth = ndimage.gaussian_filter1d(even, _SMOOTHING, axis=0, mode="nearest")
    smooth[[0, -1]] = even[[0, -1]]
    return np.asarray(smooth)


def _corridors(veins: list[Vein], blade: Mask) -> Mask:
    taken = np.zeros_like(blade)
    for vein in veins:
        _mark(taken, vein.points)
    return taken


def _mark(taken: Mask, line: Floats) -> None:
    span = np.arange(-_CLEARANCE, _CLEARANCE + 1)
    around = np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 2)
    x, y = (resample(line, 1).astype(int)[:, None] + around[lengths(around) <= _CLEARANCE]).T
    taken[y.clip(0, len(taken) - 1), x.clip(0, taken.shape[1] - 1)] = True


def _at(image: Mask, points: Floats) -> Mask:
    x, y = points.astype(int).T
    return np.asarray(image[y.clip(0, len(image) - 1), x.clip(0, image.shape[1] - 1)])


def _first(marks: Mask) -> int:
    """The index of the first mark, or the count if there is none."""
    return int(np.append(marks, True).argmax())
