"""The rings of each scar, which are draped over the wood that bears it: a swelling, a lip of callus, and its middle."""

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, row_dot, smoothstep, unit
from ...geometry.noise import wavy_field
from ...geometry.proximity import in_balls, quick_tree
from ...randomness import stream
from .lines.scars import Scars
from .rings import Rings
from .skin import facet_depths
from .surface import Places, Surface

_SIDES = 16
# For each ring, in the scar's size: its radius when that is closed and when it is open, and its heights then.
# After those come how rough it is, and how much of a stub's length it has.
_PROFILE = np.array(
    [
        (2.0, 2.0, 0, 0, 0, 0),
        (1.4, 1.45, 0.17, 0.14, 0.35, 0),
        (0.95, 1.1, 0.46, 0.4, 0.6, 0),
        (0.55, 0.85, 0.64, 0.54, 0.75, 0),
        (0.26, 0.64, 0.56, 0.44, 1, 0),
        (0.16, 0.56, 0.42, 0.22, 1, 0.08),
        (0.12, 0.47, 0.4, 0.22, 1, 0.55),
        (0.08, 0.36, 0.38, 0.22, 1, 1),
        (0, 0, 0.36, 0.2, 1, 0.97),
    ]
)
_ROOM = 2.6  # sizes
_LIP = 4  # the last ring that has bark
_TALLNESS = 0.22  # more, for each size of a ring's radius
_BROW = 0.5  # the bark is rougher beside a scar than above and below it, by this share
_CROOKEDNESS = 0.13
_SPLINTERS = (0.45, 0.4)  # in sizes: how jagged the end of a stub is, and how much longer on one side
_STUB_BEND = 0.16  # of its length
_PARTING = 0.4  # how far the grain parts around a scar, from 0 to 1
_SINKING = 0.02  # of its size


def clear_of_forks(surface: Surface, scars: Scars, points: Ints, limbs: Rings) -> Mask:
    """Which scars have room. Each is at one of these points of the axes."""
    middles, _ = middles_of(surface, scars, points)
    centres = surface.points(middles)
    reaches = _ROOM * scars.sizes
    thick = np.flatnonzero(limbs.radii > scars.sizes.min(initial=np.inf) / 2)
    near, vertices = in_balls(quick_tree(limbs.positions[thick]), centres, reaches + surface.axes.radii[points] / 6)
    is_crowded = np.bincount(near, limbs.tubes[thick[vertices]] != middles.tubes[near], len(scars)) > 0
    overlaps = lengths(centres[:, None] - centres) < reaches[:, None] + reaches
    axes = surface.axes
    has_room = (middles.stations - reaches > axes.begins[middles.tubes]) & (
        middles.stations + reaches < axes.ends[middles.tubes]
    )
    return np.asarray(has_room & ~is_crowded & ~np.tril(overlaps & ~is_crowded, -1).any(axis=1))


def middles_of(surface: Surface, scars: Scars, points: Ints) -> tuple[Places, Floats]:
    """With the way out from the axis."""
    axes = surface.axes
    tangents = axes.tangents[points]
    outward = unit(scars.ways - tangents * row_dot(scars.ways, tangents)[:, None])
    on_the_bark = axes.centres[points] + outward * axes.radii[points, None]
    return surface.locate(on_the_bark, axes.tubes[points], axes.stations[points], 0)[0], outward


def knot_rings(
    surface: Surface, sides: Ints, scars: Scars, points: Ints, limbs: Rings, is_welded: Mask, seed: int
) -> Rings:
    """Each scar is at one of these points of the axes, whose rings have so many `sides`."""
    axes = surface.axes
    rng = stream(seed, "knots")
    ring_sides = np.append(np.full(len(_PROFILE) - 1, _SIDES), 1)
    rings = np.tile(np.repeat(np.arange(len(_PROFILE)), ring_sides), len(scars))
    knots = np.repeat(np.arange(len(scars)), ring_sides.sum())
    angles = np.tile(np.arange(ring_sides.sum()) * (2 * np.pi / _SIDES), len(scars))
    compass = np.column_stack([np.cos(angles), np.sin(angles)])
    closed_radii, open_radii, closed_heights, open_heights, rough, of_stub = _PROFILE[rings].T
    openings = scars.openings[knots]
    sizes = scars.sizes[knots]
    crooks = 1 + _CROOKEDNESS * wavy_field(
        np.column_stack([compass, 7.0 * knots + np.minimum(rings, _LIP) / 4]), 2, rng, 2
    )
    radii = (closed_radii + openings * (open_radii - closed_radii)) * crooks[:, 0]
    heights = (closed_heights + openings * (open_heights - closed_heights)) * crooks[:, 1] ** 2

    middles, outward = middles_of(surface, scars, points)
    middles = middles.at(knots)
    bearer_radii = axes.radii[points][knots]

    def at(distances: Floats) -> Places:
        across, up = compass.T * sizes * distances
        stations = middles.stations + up * (1 + _TALLNESS * distances)
        return Places(middles.tubes, stations, middles.turns + across / (2 * np.pi * bearer_radii))

    places = at(radii)
    on_rim = rings == 0
    rims = places.at(on_rim)
    lifts = sizes * heights
    lifts[on_rim] -= (_SINKING * sizes[on_rim] + facet_depths(surface, sides, rims)) * ~is_welded[knots[on_rim]]
    stubs = _stubs(scars, outward, knots, angles, of_stub, rng)
    positions = surface.points(places) + outward[knots] * lifts[:, None] + stubs
    parted = radii * (1 - _PARTING * smoothstep(_PROFILE[0, 0], _PROFILE[_LIP, 1], radii))
    numbers = len(limbs.ranks) + np.arange(len(scars))
    return Rings(
        counts=np.full(len(scars), len(_PROFILE)),
        ranks=numbers,
        bodies=np.where(is_welded, limbs.bodies[axes.tubes[points]], numbers),
        sides=np.tile(ring_sides, len(scars)),
        places=places,
        hosts=places,
        positions=positions.astype(np.float32),
        uvs=surface.uvs(at(parted)),
        repeats=np.zeros(len(knots)),
        nodes=scars.nodes[knots],
        radii=bearer_radii,
        rough=(rough * (1 + _BROW * (2 * compass[:, 0] ** 2 - 1))).clip(0, 1).astype(np.float32),
        damp=np.zeros(len(knots), np.float32),
        bare=((rings > _LIP) & (openings > 0)).astype(np.float32),
        bearer_bark=np.zeros((len(knots), 3), np.float32),
    )


def _stubs(
    scars: Scars, outward: Floats, knots: Ints, angles: Floats, shares: Floats, rng: np.random.Generator
) -> Floats:
    """How far each vertex moves to make its scar's stub, of whose length it has this share."""
    jagged, slanted = _SPLINTERS
    splinters = jagged * rng.random(len(knots)) + slanted * np.cos(angles + knots)
    reaches = scars.stubs[knots] * shares + splinters * (shares == 1) * (scars.stubs[knots] > 0)
    bends = rng.normal(0, _STUB_BEND, (len(scars), 3))
    ways = unit(scars.ways + outward)[knots] + bends[knots] * shares[:, None]
    return np.asarray(ways * (reaches * scars.sizes[knots])[:, None])
