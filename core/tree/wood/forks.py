"""Where a limb comes out of the wood that bears it, and the collar that rounds off that corner. The model is our own.

Each line along the limb is followed until it is outside all the thicker wood nearby, its hosts. From a point before
that corner on the host, an arc then runs to a point after it on the line. So it does not matter how the forks crowd.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs, row_dot, smoothstep, unit
from ...geometry.proximity import quick_tree
from .lines.axes import Axes
from .surface import Places, Surface, turns_near

_HOSTS = 4  # the bearer, and the other limbs that are most in the way
_LEAST_HOST = 0.08  # of the trunk's radius
_PROBES = (1, 1.7, 2.6)  # where a limb looks for hosts, in its ways out of its bearer
_MOST_BURIED = 0.9  # of a limb's length
_LONGEST_COLLAR = 6  # in its radii, from where the first line comes out
_MOST_STRIDES = 16
_QUICKENING = 1.25
_STRIDE = (0.2, 1.4)  # the least in the limb's radii, and otherwise in depths below the host's bark

# How far an arc reaches from the corner, in the limb's radii.
_REACH = 0.88
_UNDERSIDE_REACH = 0.65  # more
_HOST_REACH = 0.55  # in the host's radii, at the most
_UNROLLING = 0.8  # of an arc's length; in full, the host's bark would crowd toward the middle of the limb
_DOWNWARD = 0.25  # turns the arcs on the flanks toward the foot of the host
_RIDGE = (0.2, 0.27)  # in the crotch: its height in the limb's radii, and its width as a share of the arc
_RIDGED = (-0.75, 0.35)  # cosines of the arc's turning, from where the ridge begins to where it is whole


@dataclass(frozen=True, eq=False)
class Collars:
    """For each line along each limb that has a collar, in turn around it."""

    limbs: Ints
    exits: Floats  # the station at which it leaves its hosts
    tops: Places  # where its arc ends on the limb
    rims: Places  # where it begins on a host
    controls: Floats  # (n, 4, 3): of the arc, as a Bézier curve
    crests: Floats  # (n, 3): the ridge at its highest
    ridges: Floats  # from 0 to 1
    spans: Floats  # the length of the arc
    host_uvs: Floats  # (n, 2, 2): the bark of the limb's main host at both ends of the arc, unrolled along it
    on_main_host: Floats  # 1, or 0 where the arc begins on another

    def points(self, lines: Ints, shares: Floats) -> Floats:
        """At these shares of the way from the rim."""
        rest = 1 - shares
        weights = np.column_stack([rest**3, 3 * rest**2 * shares, 3 * rest * shares**2, shares**3]).astype(np.float32)
        on_arcs = np.einsum("ij,ijk->ik", weights, self.controls[lines])
        return np.asarray(on_arcs + self.crests[lines] * ridge_profile(shares)[:, None])


def ridge_profile(shares: Floats) -> Floats:
    return np.asarray(np.exp(-(((shares - 0.5) / _RIDGE[1]) ** 2)), np.float32)


def collars_of(surface: Surface, limbs: Ints, sides: Ints, ranks: Ints) -> Collars:
    """With so many lines around each of these limbs. Only a limb of a lower rank can be the host of another."""
    axes = surface.axes
    forks = np.repeat(np.arange(len(limbs)), sides)
    tubes = limbs[forks]
    lines = Places(tubes, axes.begins[tubes], ranks_in_runs(sides) / sides[forks])
    exits, hosts = _follow_out(surface, lines, _hosts_of(axes, limbs, ranks)[forks])

    centres, outward, radii = surface.spokes(exits)
    corners = centres + outward * radii[:, None]
    ahead = axes.spots(exits.stations, tubes).of(axes.tangents)
    normals = surface.normals(hosts)
    away = unit(_along_surface(outward - _DOWNWARD * ahead, normals))
    turning = row_dot(away, ahead)  # -1 under a limb that hugs its host, and 1 in the crotch above it
    reaches = radii * (_REACH + _UNDERSIDE_REACH * smoothstep(0.3, -0.6, turning))
    on_host = np.minimum(reaches, _HOST_REACH * axes.spots(hosts.stations, hosts.tubes).of(axes.radii))
    on_limb = np.minimum(reaches, (axes.ends[tubes] - exits.stations) / 3).astype(np.float32)

    rims, _ = surface.locate(corners + away * on_host[:, None], hosts.tubes, hosts.stations, 2)
    tops = exits._replace(stations=exits.stations + on_limb)
    starts = surface.points(rims)
    ends = surface.points(tops)
    # With handles of this length, the curve is close to a circle's.
    handles = lengths(ends - starts) / 1.5 / (1 + np.sqrt((1 - turning).clip(0) / 2))
    inward = unit(_along_surface(corners - starts, surface.normals(rims)))
    first = starts + inward * np.minimum(handles, on_host)[:, None]
    second = ends + unit(corners - ends) * np.minimum(handles, on_limb)[:, None]

    ridges = smoothstep(*_RIDGED, turning)
    crests = unit(normals + outward + away + ahead) * (_RIDGE[0] * ridges * np.minimum(radii, on_limb))[:, None]
    spans = (lengths(ends - starts) + lengths(first - starts) + lengths(second - first) + lengths(ends - second)) / 2
    host_uvs, on_main_host = _host_bark(surface, forks, rims, starts, starts - _UNROLLING * away * spans[:, None])
    controls = np.stack([starts, first, second, ends], axis=1)
    crests = crests.astype(np.float32)
    return Collars(limbs, exits.stations, tops, rims, controls, crests, ridges, spans, host_uvs, on_main_host)


def _along_surface(vectors: Floats, normals: Floats) -> Floats:
    return np.asarray(vectors - normals * row_dot(vectors, normals)[:, None])


def _hosts_of(axes: Axes, limbs: Ints, ranks: Ints) -> Ints:
    """For each limb, a point on each of its hosts, or -1."""
    hosts = np.full((len(limbs), _HOSTS), -1)
    hosts[:, 0] = axes.borne_at[limbs]
    least = _LEAST_HOST * axes.radii.max()
    thick = np.flatnonzero(axes.radii > least)
    forks = np.repeat(np.flatnonzero(axes.radii[hosts[:, 0]] > least), len(_PROBES))
    tubes = limbs[forks]
    stations = axes.begins[tubes] + axes.exits[tubes] * np.resize(_PROBES, len(forks))
    probes = quick_tree(axes.spots(stations, tubes).of(axes.centres))
    pairs = probes.sparse_distance_matrix(quick_tree(axes.centres[thick]), 2 * axes.radii.max(), output_type="ndarray")
    forks = forks[pairs["i"]]
    points = thick[pairs["j"]]
    others = axes.tubes[points]
    gaps = pairs["v"] - axes.radii[points] - (1 + _REACH) * axes.thickness[limbs[forks]]
    found = np.flatnonzero((gaps < 0) & (ranks[others] < ranks[limbs[forks]]) & (others != axes.tubes[hosts[forks, 0]]))

    found = found[np.argsort(gaps[found], kind="stable")]
    _, deepest = np.unique(forks[found].astype(np.int64) * len(ranks) + others[found], return_index=True)
    found = found[np.sort(deepest)]
    found = found[np.argsort(forks[found], kind="stable")]
    columns = 1 + ranks_in_runs(np.bincount(forks[found]))
    fits = columns < _HOSTS
    hosts[forks[found[fits]], columns[fits]] = points[found[fits]]
    return hosts


def _follow_out(surface: Surface, lines: Places, hosts: Ints) -> tuple[Places, Places]:
    """Where each line first is outside all its hosts: on the limb, and on the host that it leaves last.

    Limbs that run side by side for long share a seam and no collar, so a line may also end inside its host.
    """
    axes = surface.axes
    host_tubes = axes.tubes[hosts]
    host_stations = axes.stations[hosts]

    def gaps_at(chosen: Ints, steps: int) -> Floats:
        points = surface.points(lines.at(chosen)._replace(stations=stations[chosen]))
        rows, columns = np.nonzero(hosts[chosen] >= 0)
        pairs = chosen[rows], columns
        gaps = np.full((len(chosen), _HOSTS), np.inf)
        beside, gaps[rows, columns] = surface.locate(points[rows], host_tubes[pairs], host_stations[pairs], steps)
        host_stations[pairs] = beside.stations
        return gaps

    limits = lines.stations + _MOST_BURIED * (axes.ends[lines.tubes] - lines.stations)
    least_strides = _STRIDE[0] * axes.thickness[lines.tubes]
    stations = lines.stations.copy()
    strides, depths = np.zeros((2, len(stations)))
    inside = every = np.arange(len(stations))
    for _ in range(_MOST_STRIDES):
        gap = gaps_at(inside, 1).min(axis=1)
        is_out = gap >= 0
        out = inside[is_out]
        stations[out] -= strides[out] * gap[is_out] / (gap[is_out] + depths[out] + 1e-12)
        inside = inside[~is_out]
        depths[inside] = -gap[~is_out]
        least_strides *= _QUICKENING
        strides[inside] = np.minimum(least_strides + _STRIDE[1] * depths, limits - stations)[inside]
        stations[inside] += strides[inside]
        inside = inside[strides[inside] > 0]
        if not len(inside):
            break

    earliest = np.full(len(axes.thickness), np.inf)
    np.minimum.at(earliest, lines.tubes, stations)
    np.minimum(stations, (earliest + _LONGEST_COLLAR * axes.thickness)[lines.tubes], out=stations)
    last = every, gaps_at(every, 2).argmin(axis=1)
    exits = lines._replace(stations=stations)
    return exits, surface.locate(surface.points(exits), host_tubes[last], host_stations[last], 0)[0]


def _host_bark(surface: Surface, forks: Ints, rims: Places, starts: Floats, unrolled: Floats) -> tuple[Floats, Floats]:
    """The main host is that of the line which comes out first, under the limb."""
    firsts = np.flatnonzero(np.diff(forks, prepend=-1))
    lowest = np.lexsort((rims.stations, -surface.axes.thickness[rims.tubes], forks))[firsts]
    main = rims.at(lowest[forks])
    guesses = np.where(rims.tubes == main.tubes, rims.stations, main.stations)
    uvs = []
    for points in (starts, unrolled):
        places, _ = surface.locate(points, main.tubes, guesses, 2)
        uvs.append(surface.uvs(places._replace(turns=turns_near(places.turns, main.turns))))
    return np.stack(uvs, axis=1), (rims.tubes == main.tubes).astype(np.float32)
