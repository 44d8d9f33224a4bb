"""The rings of each limb: those of its collar, one at each point of its axis, and those that close its ends."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask, ranks_in_runs, smoothstep
from ...geometry.curves import compass
from ...geometry.skeleton import nearest_marked
from ...plant.bark_ages import HAS_BEARER
from .forks import Collars, collars_of, ridge_profile
from .rings import PEELED, Rings
from .surface import Places, Surface
from .tangles import untangled

_ARC_BANDS = (1, 8)  # the fewest and the most in a collar,
_SIDES_FOR_A_BAND = 3.3  # and how many sides of its limb earn it one
_LEVELLING = 0.6  # of the slant of a collar's last ring: the further length in which the rings become square
_RING_CLEARANCE = 0.6  # in radii
_HOST_BARK = (0.85, 0.15)  # shares of a collar's arc, from where its host's bark begins to show to where it alone does
_ROUGH_COLLAR = (0.35, 1)  # under a limb, and in its crotch
_SINKING = 0.03  # of a limb's radius, beside the depth of its host's facets: how far its rim lies under that one's bark

# The rings at an end. Each has its radius and how far it lies beyond that end, both in radii, and how bare it is.
_TIP = [(0, 0, 0)]
_FOOT = [(0, -0.22, 0), (0.66, -0.21, 0), (0.83, -0.175, 0), (0.93, -0.12, 0), (0.98, -0.06, 0)]
_CUT = [(1.08, -0.02, 0), (1.05, 0.1, 0), (0.93, 0.18, 0), (0.8, 0.15, 0), (0.75, 0.08, 1), (0, 0.08, 1)]
_BREAK = [(0.98, 0, 0.9), (0.92, 0.45, 1), (0.8, 0.9, 1), (0.76, 0.88, 1), (0.52, 0.8, 1), (0.27, 0.8, 1), (0, 0.8, 1)]
_ENDS = (_TIP, _CUT, _BREAK, _FOOT)
TIP, SAWN, BROKEN, _BURIED = range(len(_ENDS))
_SCRAMBLING = 37
_SPLINTERS = (0.4, 0.55)  # the shares by which a broken end is jagged, and longer on one side
_FACE = 0.78  # of the radius: the face of a break lies within that
_END_GRAIN = 2  # times as fine as the bark


class _Layout(NamedTuple):
    """For each ring."""

    tubes: Ints
    stations: Floats
    sides: Ints
    arcs: Floats  # its share of the way up a collar, or else over 1
    profiles: Floats  # (n, 3), as in an end


def limb_rings(surface: Surface, sides: Ints, ends: Ints, ranks: Ints, may_weld: Mask, is_solid: bool) -> Rings:
    """`sides` is for each point of the axes, and the others are for each limb."""
    axes = surface.axes
    limbs = np.flatnonzero(axes.borne_at >= 0)
    collar_sides = sides[axes.spots(axes.begins + axes.exits, np.arange(len(ends))).nearest]
    collars = collars_of(surface, limbs, collar_sides[limbs], ranks)
    if not is_solid:
        collars, tangled = untangled(collars, surface)
        may_weld = may_weld & ~np.isin(np.arange(len(ends)), tangled)
    lowest, level_from = _slants(surface, collars, collar_sides)
    layout = _lay_out(surface, sides, collar_sides, ends, lowest, level_from)

    rings = np.repeat(np.arange(len(layout.sides)), layout.sides)
    columns = ranks_in_runs(layout.sides)
    tubes = layout.tubes[rings]
    stations = layout.stations[rings]
    slanted = np.flatnonzero((stations < level_from[tubes]) & (layout.sides[rings] > 1))
    line_counts = collar_sides * (axes.borne_at >= 0)
    lines = (np.cumsum(line_counts) - line_counts)[tubes[slanted]] + columns[slanted]
    low, high = lowest[tubes[slanted]], level_from[tubes[slanted]]
    stations[slanted] += (collars.tops.stations[lines] - low) * (high - stations[slanted]) / (high - low)
    places = Places(tubes, stations, columns / layout.sides[rings])

    bodies = _bodies(surface, collars, may_weld, is_solid)
    result = _on_the_limbs(surface, places, layout, rings, ranks, bodies)
    arcs = layout.arcs[rings[slanted]]
    on_arc = arcs <= 1
    _bend_collars(result, surface, collars, slanted[on_arc], lines[on_arc], arcs[on_arc])
    on_rim = slanted[arcs == 0]
    depths = _SINKING * axes.thickness[tubes[on_rim]] + facet_depths(surface, sides, collars.rims)
    result.positions[on_rim] -= (
        surface.spokes(collars.rims)[1] * (depths * (bodies[tubes[on_rim]] == tubes[on_rim]))[:, None]
    )
    return result


def _bodies(surface: Surface, collars: Collars, may_weld: Mask, is_solid: bool) -> Ints:
    """For each limb: the nearest one at or below it that is not welded. A rim is welded only to hosts of one body."""
    axes = surface.axes
    bearers = np.where(axes.borne_at < 0, -1, axes.tubes[axes.borne_at])
    is_welded = may_weld.copy()
    if is_solid:
        return nearest_marked(bearers, ~is_welded)
    while True:
        bodies = nearest_marked(bearers, ~is_welded)
        limbs = collars.tops.tubes
        astride = limbs[is_welded[limbs] & (bodies[limbs] != bodies[collars.rims.tubes])]
        if not len(astride):
            return bodies
        is_welded[astride] = False


def facet_depths(surface: Surface, sides: Ints, places: Places) -> Floats:
    """How far the faces may lie below the smooth surface."""
    points = surface.axes.spots(places.stations, places.tubes).nearest
    return np.asarray(surface.axes.radii[points] * (1 - np.cos(np.pi / sides[points])))


def _slants(surface: Surface, collars: Collars, sides: Ints) -> tuple[Floats, Floats]:
    """For each limb: the lowest station of its collar's last ring, and that from which its rings are square."""
    axes = surface.axes
    lowest = axes.begins - axes.thickness
    level_from = lowest.copy()
    starts = np.cumsum(sides[collars.limbs]) - sides[collars.limbs]
    low, high = (join.reduceat(collars.tops.stations, starts) for join in (np.minimum, np.maximum))
    lowest[collars.limbs] = low
    room = _LEVELLING * (high - low) + axes.thickness[collars.limbs] / 2
    level_from[collars.limbs] = high + np.minimum(room, (axes.ends[collars.limbs] - high) / 2)
    return lowest, level_from


def _lay_out(
    surface: Surface, sides: Ints, collar_sides: Ints, ends: Ints, lowest: Floats, level_from: Floats
) -> _Layout:
    axes = surface.axes
    is_trunk = axes.borne_at < 0

    def plain(tubes: Ints, stations: Floats, counts: Ints, arcs: Floats) -> _Layout:
        return _Layout(tubes, stations, counts, arcs, np.tile((1.0, 0, 0), (len(tubes), 1)))

    def closing(limbs: Ints, kinds: Ints, points: Ints) -> _Layout:
        sizes = np.array([len(end) for end in _ENDS])
        tubes = limbs.repeat(sizes[kinds])
        profiles = np.concatenate(_ENDS)[
            (np.cumsum(sizes) - sizes)[kinds].repeat(sizes[kinds]) + ranks_in_runs(sizes[kinds])
        ]
        counts = np.where(profiles[:, 0] > 0, sides[points[tubes]], 1)
        return _Layout(tubes, axes.stations[points[tubes]], counts, np.full(len(tubes), 2.0), profiles)

    bands = np.rint(collar_sides / _SIDES_FOR_A_BAND).clip(*_ARC_BANDS).astype(int)
    counts = (bands + 1) * ~is_trunk
    forks = np.repeat(np.arange(len(bands)), counts)
    is_clear = axes.stations > (lowest + _RING_CLEARANCE * axes.thickness)[axes.tubes]
    is_clear[axes.paths.lasts] = False
    points = np.flatnonzero(is_clear)
    tubes = axes.tubes[points]
    along_sides = np.where(axes.stations[points] < level_from[tubes], collar_sides[tubes], sides[points])
    trunks = np.flatnonzero(is_trunk)
    parts = [
        closing(trunks, np.full(len(trunks), _BURIED), axes.paths.firsts),
        plain(forks, lowest[forks], collar_sides[forks], ranks_in_runs(counts) / bands[forks]),
        plain(tubes, axes.stations[points], along_sides, np.full(len(points), 2.0)),
        closing(np.arange(len(ends)), ends, axes.paths.lasts),
    ]
    joined = [np.concatenate(each) for each in zip(*parts, strict=True)]
    order = np.argsort(joined[0], kind="stable")
    return _Layout(*(each[order] for each in joined))


def _on_the_limbs(surface: Surface, places: Places, layout: _Layout, rings: Ints, ranks: Ints, bodies: Ints) -> Rings:
    axes = surface.axes
    spots = axes.spots(places.stations, places.tubes)
    centres, outward, radii = surface.spokes(places)
    widths, beyond, bare = layout.profiles.astype(np.float32)[rings].T
    positions = centres + outward * (radii * widths)[:, None]
    uvs = surface.uvs(places)
    repeats = surface.repeats[places.tubes]

    at_end = np.flatnonzero(widths != 1)
    is_dead = axes.is_dead[spots.before + 1]
    pushes = beyond[at_end] * (1 + is_dead[at_end] * _splinters(places.at(at_end), widths[at_end]))
    positions[at_end] += axes.tangents[spots.nearest[at_end]] * (pushes * radii[at_end])[:, None]
    uvs[at_end, 1] += (pushes + np.copysign(np.abs(1 - widths[at_end]), pushes)) * repeats[at_end] / (2 * np.pi)
    # The face of a break is mapped flat. Bark that ran on to its middle would make a star.
    on_face = np.flatnonzero(is_dead & (widths < _FACE))
    across = _END_GRAIN * widths[on_face] * repeats[on_face] / (2 * np.pi)
    uvs[on_face] = compass(2 * np.pi * places.turns[on_face]) * across[:, None]
    repeats[on_face] = 0
    # A limb's first point is on its bearer, and yet its wood comes and goes with the limb.
    points = np.maximum(spots.nearest, axes.paths.firsts[places.tubes] + 1)
    return Rings(
        counts=np.bincount(layout.tubes),
        ranks=ranks,
        bodies=bodies,
        sides=layout.sides,
        places=places,
        hosts=Places._make(each.copy() for each in places),
        positions=positions,
        uvs=uvs,
        repeats=repeats,
        nodes=axes.paths.nodes[points],
        radii=spots.of(axes.radii),
        rough=np.zeros(len(rings), np.float32),
        damp=np.zeros(len(rings), np.float32),
        bare=np.maximum(bare, PEELED * is_dead),
        bearer_bark=np.zeros((len(rings), 3), np.float32),
    )


def _splinters(places: Places, widths: Floats) -> Floats:
    """By what share each vertex of a broken end stands out further. Around its edge, the rings are alike."""
    depths = np.minimum(widths.round(1), _FACE)
    chances = np.sin((_SCRAMBLING * (places.turns + depths) + places.tubes) ** 2)
    jagged, slanted = _SPLINTERS
    return np.asarray(jagged * chances + slanted * widths * np.cos(2 * np.pi * places.turns + places.tubes))


def _bend_collars(rings: Rings, surface: Surface, collars: Collars, vertices: Ints, lines: Ints, arcs: Floats) -> None:
    """These vertices lie at the tops of their lines so far. They move down the arcs, and take on their hosts' looks."""
    axes = surface.axes
    rings.positions[vertices] = collars.points(lines, arcs)
    girths = 2 * np.pi * rings.radii[vertices]
    rings.uvs[vertices, 1] -= (1 - arcs) * collars.spans[lines] * rings.repeats[vertices] / girths
    rings.rough[vertices] = np.interp(collars.ridges[lines], (0, 1), _ROUGH_COLLAR) * ridge_profile(arcs)

    hosts = collars.rims.at(lines)
    for of_all, of_these in zip(rings.hosts, hosts, strict=True):
        of_all[vertices] = of_these
    on_hosts = axes.spots(hosts.stations, hosts.tubes)
    shares = smoothstep(*_HOST_BARK, arcs)
    rings.radii[vertices] *= (on_hosts.of(axes.radii) / rings.radii[vertices]) ** (1 - arcs)
    rings.bare[vertices] += shares * (PEELED * axes.is_dead[on_hosts.nearest] - rings.bare[vertices])
    # A collar counts as at its fork's node, so that it shrinks as one in a young tree.
    rings.nodes[vertices] = axes.paths.nodes[axes.paths.firsts[collars.tops.tubes[lines]]]
    first, last = collars.host_uvs[lines].transpose(1, 0, 2)
    rings.bearer_bark[vertices, :2] = first + arcs[:, None] * (last - first)
    rings.bearer_bark[vertices, 2] = HAS_BEARER + shares * collars.on_main_host[lines]
