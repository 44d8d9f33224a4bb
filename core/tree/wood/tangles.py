"""Limbs that run within or beside their hosts for a long way. The model is our own.

The rim of such a collar leaps from host to host, and would span webs between them. Real limbs meet in a seam there.
So the collar fades out toward each leap, and the limb goes on into its hosts as a plain tube.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, smoothstep
from .forks import Collars
from .surface import Surface

# In the limb's radii.
_LATEST_LINE = 5.5  # how far after the first one a line may come out
_LEAP = (0.9, 18)  # the longest edge of a rim, and more over the number of its sides
_LATE_IN_A_TANGLE = 3.5
_BURIAL = 0.6  # of a rim without a collar, before the first line comes out

_FADING = 0.14  # turns around the limb


def untangled(collars: Collars, surface: Surface) -> tuple[Collars, Ints]:
    """With the limbs whose collars have changed. Their rims no longer lie on their hosts, and cannot be welded."""
    tubes = collars.tops.tubes
    sides = np.bincount(tubes)[collars.limbs]
    firsts = np.cumsum(sides) - sides
    following = np.arange(1, len(tubes) + 1)
    following[firsts + sides - 1] = firsts
    radii = surface.axes.thickness[tubes]

    earliest = np.minimum.reduceat(collars.exits, firsts).repeat(sides)
    lateness = (collars.exits - earliest) / radii
    rims = collars.controls[:, 0]
    leaps = lengths(rims[following] - rims) > (_LEAP[0] + _LEAP[1] / sides.repeat(sides)) * radii
    is_tangled = np.logical_or.reduceat(leaps | (lateness > _LATEST_LINE), firsts)
    leaps[following[leaps]] = True
    is_plain = is_tangled.repeat(sides) & (leaps | (lateness > _LATE_IN_A_TANGLE) | (collars.on_main_host == 0))
    shares = _fade_around(is_plain, following, sides.repeat(sides))
    return _faded(collars, surface, shares, earliest - _BURIAL * radii), collars.limbs[is_tangled]


def _fade_around(is_plain: Mask, following: Ints, sides: Ints) -> Floats:
    """For each line, the share of its collar that stays."""
    turns = np.where(is_plain, 0, _FADING)
    for _ in range(int(_FADING * sides.max(initial=0))):
        turns = np.minimum(turns, turns[following] + 1 / sides)
        turns[following] = np.minimum(turns[following], turns + 1 / sides)
    return smoothstep(0, _FADING, turns)


def _faded(collars: Collars, surface: Surface, shares: Floats, buried: Floats) -> Collars:
    """Each arc straightens toward its own line, from a station that is `buried` in the hosts."""
    lines = np.flatnonzero(shares < 1)
    kept = shares[lines]
    own = collars.tops.at(lines)
    lowest = np.maximum(buried[lines], surface.axes.begins[own.tubes])
    stations = collars.tops.stations.copy()
    stations[lines] -= (1 - kept) * (collars.exits[lines] - lowest)
    starts, ends = (surface.points(own._replace(stations=each)) for each in (lowest, stations[lines]))

    straight = np.linspace(starts, ends, collars.controls.shape[1], axis=1)
    controls = collars.controls.copy()
    controls[lines] = straight + kept[:, None, None] * (controls[lines] - straight)
    controls[lines, -1] = ends
    return replace(
        collars,
        tops=collars.tops._replace(stations=stations),
        controls=controls,
        crests=collars.crests * shares.astype(np.float32)[:, None],
        on_main_host=collars.on_main_host * shares,
    )
