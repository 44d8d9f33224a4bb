"""How far each ring of the wood is from round. The model is our own.

A section is a row of factors on the radius, at even angles around the axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...arrays import Floats, Ints, lengths, ranks_in_runs, row_dot, smoothstep
from ...geometry.curves import phasors
from ...geometry.noise import wavy_field
from ...randomness import stream
from ..spec.parts import Wood
from .lines.axes import Axes
from .lines.roots import Foot

SAMPLES = 96
_ANGLES = (np.arange(SAMPLES) * (2 * np.pi / SAMPLES)).astype(np.float32)

# In shares of the trunk's radius, or in its radii.
_SHAPED_FROM = 0.05  # thinner wood is round
_OLD_TRUNK = (0.05, 0.3)  # in sizes of the bark: from where a trunk begins to have flutes to where it fully does
_LUMPS = (0.065, 7, 3)  # their spread, their length, and the most around a ring
_BUMPS = (0.018, 2.4, 5)
_KNOBBLY_LIMBS = ((0.15, 0.7), (3.2, 1))  # thicknesses, and the factor on the bumps at each
_FLUTES = (0.08, 16, 5)
_FLUTED = (0.2, 0.8)  # from where wood begins to have them to where it fully does

_BIG_LIMB = 0.28  # of its bearer's radius
_LIMB_RIB = 0.26  # how far the bearer stands out below a limb as thick as itself
_RIB_LENGTH = 2.6  # in the bearer's radii, over which that falls to 1/e
_RIB_REACH = 3  # times that length
_RIB_WIDTH = 0.75  # radians either way, below such a limb

_FOOT = 8  # as high as the flare reaches
_ROUND_SWELL = (0.34, 2.4)  # at the ground, and the height over which that falls to 1/e
_LOW_SWELL = (0.15, 0.6)
_BUTTRESS_SWELL = (0.9, 2.3)  # from the least to the most
_BUTTRESS_HEIGHT = (0.6, 1.2)
_BUTTRESS_RIB = (0.16, 4)  # the share of a buttress that goes on up the trunk, and how many times as high
_BUTTRESS_WIDTH = (0.17, 0.25)  # of the angle between two, either way
_BUTTRESS_WANDER = 0.12  # radians for each radius of height
_BUTTRESSES = 6  # of a trunk without roots
_BUTTRESS_JITTER = 0.65  # of the angle between two
_UNDERGROUND = 0.2  # the flare widens for so far below the ground


@dataclass(frozen=True, eq=False)
class Sections:
    factors: Floats  # (k, SAMPLES). Row 0 serves all thin wood.
    rows: Ints  # for each point of the axes


def sections_of(axes: Axes, wood: Wood, feet: Sequence[Foot], seed: int) -> Sections:
    rng = stream(seed, "sections")
    shaped = np.flatnonzero(axes.radii > _SHAPED_FROM * axes.radii.max())
    rows = np.zeros(len(axes.radii), int)
    rows[shaped] = 1 + np.arange(len(shaped))
    # The grain winds at one angle, so it goes around thin wood sooner.
    in_radii = np.cumsum(np.diff(axes.stations, prepend=0) / axes.radii)
    turns = np.tan(np.radians(wood.twist)) * in_radii
    factors = np.ones((len(shaped) + 1, SAMPLES), np.float32)
    if wood.weathering:
        shares = axes.radii[shaped] / axes.radii.max()
        age = smoothstep(*_OLD_TRUNK, axes.radii.max() / wood.bark_size)
        factors[1:] += wood.weathering * _unevenness(in_radii[shaped], turns[shaped], shares, age, rng)
    _add_ribs(factors, rows, axes, wood)
    if wood.flare:
        for trunk in np.flatnonzero(axes.borne_at < 0):
            foot = min(feet, key=lambda foot: lengths(foot.position - axes.centres[axes.paths.firsts[trunk]]))
            low = np.flatnonzero((axes.tubes == trunk) & (rows > 0))
            low = low[axes.along[low] < _FOOT * axes.thickness[trunk]]
            factors[rows[low]] += wood.flare * _flare(axes, low, trunk, foot, wood, rng)
    angles = _ANGLES - np.append(0, turns[shaped] % (2 * np.pi)).astype(np.float32)[:, None]
    return Sections(factors * _outline(wood, angles) if wood.ridges or wood.flatten else factors, rows)


def _outline(wood: Wood, angles: Floats) -> Floats:
    """The oval and the ridges that the settings ask for."""
    squeeze = 1 - wood.flatten
    oval = 1 / np.sqrt(np.cos(angles) ** 2 * squeeze + np.sin(angles) ** 2 / squeeze)
    return np.asarray(oval * (1 + wood.ridge_depth * np.cos(wood.ridges * angles)) if wood.ridges else oval)


def _unevenness(in_radii: Floats, turns: Floats, shares: Floats, age: Floats, rng: np.random.Generator) -> Floats:
    def waves(spread: float, length: float, most: int, fewest: int = 0) -> Floats:
        orders = np.arange(fewest, most + 1)
        noise = wavy_field(in_radii[:, None], length, rng, 2 * len(orders)).view(np.complex64)
        spectrum = np.zeros((len(noise), most + 1), np.complex64)
        spectrum[:, fewest:] = noise * phasors(-np.outer(turns, orders)) / np.sqrt(orders + 1)
        return np.asarray(spread * SAMPLES / 2 / np.sqrt((1 / (orders + 1)).sum()) * fft.irfft(spectrum, SAMPLES))

    # Flutes are round, and meet in narrow grooves.
    flutes = np.sqrt(waves(*_FLUTES, fewest=2) ** 2 + (_FLUTES[0] / 4) ** 2)
    flutes -= flutes.mean(axis=1, keepdims=True)
    bumps = waves(*_BUMPS) * np.interp(shares, *_KNOBBLY_LIMBS)[:, None]
    lumps = (waves(*_LUMPS) + bumps) * smoothstep(_SHAPED_FROM, 1.4 * _SHAPED_FROM, shares)[:, None]
    return np.asarray((1 + age) / 2 * lumps + age * smoothstep(*_FLUTED, shares)[:, None] * flutes)


def _bearings(axes: Axes, points: Ints, ways: Floats) -> Floats:
    """Of directions, around the axes at these points."""
    normals = axes.normals[points]
    return np.asarray(np.arctan2(row_dot(ways, np.cross(axes.tangents[points], normals)), row_dot(ways, normals)))


def _bell(bearings: Floats, widths: Floats) -> Floats:
    """A row for each bearing: 1 there, and 1/√e at its width from there."""
    offsets = _ANGLES - bearings.astype(np.float32)[..., None]
    return np.asarray(np.exp((np.cos(offsets) - 1) / widths.astype(np.float32)[..., None] ** 2))


def _add_ribs(factors: Floats, rows: Ints, axes: Axes, wood: Wood) -> None:
    """The wood that feeds a big limb stands out below it."""
    shares = axes.thickness / axes.radii[axes.borne_at]
    is_big = (axes.borne_at >= 0) & (shares > _BIG_LIMB) & (axes.thickness > _SHAPED_FROM * axes.radii.max())
    limbs = np.flatnonzero(is_big)
    forks = axes.borne_at[limbs]
    spans = _RIB_LENGTH * axes.radii[forks]
    bearers = axes.tubes[forks]
    lowest = axes.spots(axes.stations[forks] - _RIB_REACH * spans, bearers).before
    highest = axes.spots(axes.stations[forks] + spans, bearers).before
    counts = highest - lowest + 1
    rib = np.repeat(np.arange(len(limbs)), counts)
    points = lowest[rib] + ranks_in_runs(counts)

    below = axes.stations[forks][rib] - axes.stations[points]
    heights = np.where(below > 0, np.exp(-below / spans[rib]), smoothstep(-axes.radii[forks][rib], 0, below))
    ways = axes.spots(axes.begins[limbs] + axes.exits[limbs], limbs).of(axes.centres) - axes.centres[forks]
    bearings = _bearings(axes, forks, ways)[rib] - np.tan(np.radians(wood.twist)) * below / axes.radii[points]
    sizes = np.minimum(shares[limbs], 1)[rib]
    bells = _bell(bearings, _RIB_WIDTH * np.sqrt(sizes))
    swell = (_LIMB_RIB * sizes * heights * (rows[points] > 0))[:, None] * (bells - bells.mean(axis=1, keepdims=True))
    np.add.at(factors, rows[points], swell.astype(np.float32))


def _flare(axes: Axes, points: Ints, trunk: int, foot: Foot, wood: Wood, rng: np.random.Generator) -> Floats:
    """It is greatest in a buttress toward each root, and begins at the ground on every side."""
    radius = axes.thickness[trunk]
    bearings = foot.root_bearings()
    if not len(bearings):
        bearings = (np.arange(_BUTTRESSES) + rng.uniform(0, _BUTTRESS_JITTER, _BUTTRESSES)) * 2 * np.pi / _BUTTRESSES
    first = axes.paths.firsts[trunk]
    from_x = _bearings(axes, np.array([first]), np.array([(1.0, 0, 0)]))
    around = np.arange(len(foot.ground)) * (2 * np.pi / len(foot.ground))
    ground = np.interp(_ANGLES - from_x, around, foot.ground, period=2 * np.pi)
    # The trunk may lean, so its length counts, and not its height.
    along = axes.along[points] - lengths(axes.centres[first] - foot.position)
    heights = ((along[:, None] - ground) / radius).astype(np.float32)
    heights = np.maximum(heights, _UNDERGROUND * np.tanh(heights.clip(None, 0) / _UNDERGROUND))

    count = len(bearings)
    sizes, rises, widths = (rng.uniform(*each, count) for each in (_BUTTRESS_SWELL, _BUTTRESS_HEIGHT, _BUTTRESS_WIDTH))
    winding = np.tan(np.radians(wood.twist)) + rng.normal(0, _BUTTRESS_WANDER, count)
    bells = _bell(bearings + from_x + np.outer(along / radius, winding), widths * 2 * np.pi / max(count, _BUTTRESSES))
    falls = heights[:, None] / rises[:, None]
    rib, taller = _BUTTRESS_RIB
    buttresses = (sizes[:, None] * bells * ((1 - rib) * np.exp(-falls) + rib * np.exp(-falls / taller))).sum(axis=1)
    age = (1 + 2 * smoothstep(*_OLD_TRUNK, radius / wood.bark_size)) / 3
    swell = sum(size * np.exp(-heights / rise) for size, rise in (_ROUND_SWELL, _LOW_SWELL)) + age * buttresses
    return np.asarray(swell * smoothstep(_FOOT, _FOOT / 2, axes.along[points] / radius)[:, None])
