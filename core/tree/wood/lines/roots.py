"""The foot of each trunk, and its surface roots: space colonization on the ground. Their form is our own."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Floats, lengths
from ....colonization.colonize import colonize
from ....geometry.curves import compass
from ....geometry.refine import decimate, pipe_radii, relocate, subdivide
from ....geometry.skeleton import Skeleton, ThickSkeleton, sum_from_root
from ....randomness import stream
from ...space.site import Site

ROOTS_FROM_RADIUS = 0.15  # metres; a tree that grows by the year shows none while its trunk is thinner

# In radii of the trunk.
_BUTTRESS_END = 1.5  # where a root's own length begins to count
_FIRST_NODE = 1.3
_POINTS_BEYOND = 0.7  # and half of the reach: where the points to grow to begin
_TOTAL_RADIUS = 0.8  # of all roots together, by the pipe model
_THICKEST = 0.55
_SHOULDER = 0.75  # the height at which roots leave the trunk

_FOOT_DEPTH = 0.45  # below the ground
_GROUND_REACH = 1.6  # at which the ground around a trunk is read

_GROUND_SAMPLES = 12
_SLOPE_MARGIN = 1.5  # times the depth of the lowest of those
_BEARING_JITTER = 0.3  # of the angle between two roots
_ANY_TURN = 7  # radians; a little over a full turn
_POINTS_PER_ROOT = 9
_STEPS_TO_EDGE = 14
_MOST_STEPS = 40
_KILL_DISTANCE = 2.2  # in steps
_DECIMATION = 3
_RELOCATION = 0.2
_PIPE_EXPONENT = 2.4
_TAPER_END = 1.1  # in reaches: where a root would have no thickness left
_LEAST_TAPER = 0.1
_SWELLING = 1.15  # of all but the foot

# In radii of the root.
_BURIAL = 0.1
_DIVE = 1.3  # at the end of the reach
_WAVE_HEIGHT = 0.25
_WAVE_FREQUENCY = 9  # radians for each reach


@dataclass(frozen=True, eq=False)
class Foot:
    """Where a trunk meets the ground."""

    position: Floats
    ground: Floats  # its heights over the foot, at even angles from +X around the trunk
    depth: float  # to which the trunk goes on
    roots: ThickSkeleton | None  # the first node stands for the foot

    def root_bearings(self) -> Floats:
        """Radians from +X."""
        ways = self.roots.positions[self.roots.parents == 0] - self.position if self.roots else np.empty((0, 3))
        return np.asarray(np.arctan2(ways[:, 1], ways[:, 0]))


def feet_of(tree: ThickSkeleton, count: int, length: float, site: Site, height: float) -> list[Foot]:
    """For each trunk, with so many roots. In metres."""
    rng = stream(site.seed, "roots")
    feet = []
    for node in np.flatnonzero((tree.parents < 0) & (tree.child_counts() > 0)):
        position = tree.positions[node]
        radius = tree.radii[node]
        reach = _BUTTRESS_END * radius + length
        flat = _spread(count, radius, reach, rng) if count else Skeleton.of_roots(np.zeros((1, 2)))
        around = _GROUND_REACH * radius * compass(np.arange(_GROUND_SAMPLES) * (2 * np.pi / _GROUND_SAMPLES))
        places = np.vstack([around, flat.positions]) + position[:2]
        ground, under_roots = np.split(height * site.ground(places / height), [_GROUND_SAMPLES])
        roots = None
        if count:
            radii, lifts = _radii_and_lifts(flat, radius, reach)
            roots = ThickSkeleton(np.column_stack([places[_GROUND_SAMPLES:], under_roots + lifts]), flat.parents, radii)
        ground -= position[2]
        feet.append(Foot(position, ground, _FOOT_DEPTH * radius + _SLOPE_MARGIN * max(-ground.min(), 0), roots))
    return feet


def _spread(count: int, radius: float, reach: float, rng: np.random.Generator) -> Skeleton:
    """The roots as seen from above."""
    jitter = rng.uniform(-_BEARING_JITTER, _BEARING_JITTER, count)
    bearings = (np.arange(count) + jitter) * 2 * np.pi / count + rng.uniform(0, _ANY_TURN)
    firsts = _FIRST_NODE * radius * compass(bearings)
    start = Skeleton(np.vstack([(0, 0), firsts]), np.append(-1, np.zeros(count, int)))

    ways = compass(rng.uniform(0, 2 * np.pi, _POINTS_PER_ROOT * count))
    points = ways * rng.uniform(reach / 2 + _POINTS_BEYOND * radius, reach, (len(ways), 1))
    step = (reach - _FIRST_NODE * radius) / _STEPS_TO_EDGE
    grown = colonize(points, start, step, _KILL_DISTANCE * step, max_steps=_MOST_STEPS)
    return subdivide(relocate(decimate(grown, _DECIMATION), _RELOCATION))


def _radii_and_lifts(flat: Skeleton, radius: float, reach: float) -> tuple[Floats, Floats]:
    """A root comes down off the trunk, runs half buried, and dives at its end."""
    out = lengths(flat.positions) / reach
    taper = (_TAPER_END - out).clip(_LEAST_TAPER)
    radii = pipe_radii(flat, _PIPE_EXPONENT, _TOTAL_RADIUS * radius) * taper * np.where(flat.parents < 0, 1, _SWELLING)
    radii = np.minimum(radii, _THICKEST * radius)

    from_foot = sum_from_root(flat.parents, flat.segment_lengths())
    shoulder = _SHOULDER * radius * np.exp(-from_foot / radius)
    depth = radii * (_BURIAL + _DIVE * out**3)
    waves = _WAVE_HEIGHT * radii * np.sin(_WAVE_FREQUENCY * from_foot / reach)
    return radii, shoulder - depth + waves
