"""What each fork and each scar does to the bark that bears it. The model is our own.

A seam of rough bark runs down both sides from above it, like a roof, and the rain leaves a damp streak below it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs, row_cross, smoothstep
from ...randomness import stream
from .rings import Rings
from .surface import Places, Surface, turns_near

_MARKED_FROM = 0.16  # of the trunk's radius: thinner wood has too few vertices to show them
_COLLAR = 1.5  # times its limb's radius
_LEAST_SINE = 0.4  # of a fork's angle
_LEAST_WIDTH = 0.5  # of the way between two rings, or a seam might touch no vertex

# In the radius of the collar or the scar.
_SEAM_ABOVE = 1.25
_SEAM_REACH = (2.8, 4.5)  # either way, from the shortest to the longest
_SEAM_WIDTH = 0.42
_SEAM_SLOPE = (0.7, 1.3)
_STREAK_WIDTH = 0.9
_STREAK_LENGTH = (3.0, 13.0)
# In the radius of the bearer.
_LEAST_SIZE = 0.24
_WIDEST_SEAM = 2
_LONGEST_STREAK = 6


class Sources(NamedTuple):
    places: Places  # of their middles, on their bearers
    sizes: Floats

    @classmethod
    def of_forks(cls, surface: Surface) -> "Sources":
        axes = surface.axes
        limbs = np.flatnonzero(axes.borne_at >= 0)
        forks = axes.borne_at[limbs]
        on_axes = axes.spots(axes.begins[limbs] + axes.exits[limbs], limbs)
        places, _ = surface.locate(on_axes.of(axes.centres), axes.tubes[forks], axes.stations[forks], 1)
        sines = lengths(row_cross(on_axes.of(axes.tangents), axes.tangents[forks]))
        return cls(places, _COLLAR * axes.thickness[limbs] / np.sqrt(np.maximum(sines, _LEAST_SINE)))

    def joined(self, places: Places, sizes: Floats) -> "Sources":
        return Sources(Places(*map(np.append, self.places, places)), np.append(self.sizes, sizes))


def marked(rings: Rings, surface: Surface, sources: Sources, seed: int) -> Rings:
    axes = surface.axes
    spots = axes.spots(sources.places.stations, sources.places.tubes)
    radii = spots.of(axes.radii)
    shows = radii > _MARKED_FROM * axes.radii.max()
    middles = sources.places.at(shows)
    radii = radii[shows]
    sizes = np.maximum(sources.sizes[shows], _LEAST_SIZE * radii)
    widths = np.maximum(_SEAM_WIDTH, _LEAST_WIDTH * np.diff(axes.stations)[spots.before[shows]] / sizes)
    rng = stream(seed, "marks")
    reaches, slopes, runs = (rng.uniform(*each, len(sizes)) for each in (_SEAM_REACH, _SEAM_SLOPE, _STREAK_LENGTH))
    reaches = np.minimum(reaches, _WIDEST_SEAM * radii / sizes)
    runs = np.minimum(runs, _LONGEST_STREAK * radii / sizes)

    # From here on, for each vertex near each source. A collar counts as at its rim.
    below = np.maximum(runs, reaches * slopes) * sizes
    at, vertices = _between(rings.hosts, middles, below, (_SEAM_ABOVE + 2 * widths) * sizes)
    turns = turns_near(rings.hosts.turns[vertices] - middles.turns[at], np.zeros(1))
    across = np.abs(turns) * (2 * np.pi * radii / sizes)[at]
    up = (rings.hosts.stations[vertices] - middles.stations[at]) / sizes[at]
    off_the_seam = (up - _SEAM_ABOVE + slopes[at] * across) / np.hypot(1, slopes[at])
    seams = np.exp(-((off_the_seam / widths[at]) ** 2)) * smoothstep(1.1, 0.5, across / reaches[at])
    streaks = smoothstep(2, 0, across / _STREAK_WIDTH) * smoothstep(1, 0, -up / runs[at]) * smoothstep(0.5, -1, up)

    rough = rings.rough.copy()
    damp = rings.damp.copy()
    np.maximum.at(rough, vertices, seams.astype(np.float32))
    np.maximum.at(damp, vertices, (streaks * rng.random(len(sizes))[at]).astype(np.float32))
    return replace(rings, rough=rough, damp=damp)


def _between(places: Places, middles: Places, below: Floats, above: Floats) -> tuple[Ints, Ints]:
    """Pairs of a middle, and of a place on its limb that is at most so far below or above it."""
    order = np.argsort(places.stations, kind="stable")
    firsts, ends = np.searchsorted(places.stations[order], [middles.stations - below, middles.stations + above])
    at = np.repeat(np.arange(len(firsts)), ends - firsts)
    found = order[firsts[at] + ranks_in_runs(ends - firsts)]
    is_on_it = places.tubes[found] == middles.tubes[at]
    return at[is_on_it], found[is_on_it]
