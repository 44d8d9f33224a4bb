"""What colonization grows onward from: the trunks and their scaffold limbs, or the user's guide curves.

Runions (2008) begins at a single node. These rules are our own, and give a species its habit. Lengths are in tree
heights, and angles in radians unless they say otherwise.
"""

import numpy as np

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.curves import resample
from ...geometry.noise import wavy_field
from ...geometry.skeleton import Skeleton, add_shoots
from ...randomness import stream
from ..space.site import Site
from ..spec.parts import Scaffold, Trunk

_RIGHTING_LENGTH = 0.6  # over which a trunk's lean falls to 1/e
_WINDING_WAVELENGTH = 0.42
_CROSS_WINDING_WAVELENGTH = 0.3  # from front to back
_CROSS_WINDING_SHARE = 0.45

_GOLDEN_ANGLE = np.radians(137.5)
_ANY_TURN = 7  # a little over a full turn
_CURVING_LENGTH = 0.22  # over which a limb's slant falls to 1/e, at a curve of 1
_STEEPEST_DESCENT = 2.6  # from upright
_LEAST_SPAN = 1.2  # a limb is laid out this far, and then cut back to the crown
_SPAN_PER_WIDTH = 0.7  # or this share of the crown's width, if that is more
_MOST_LIMB_NODES = 400

# What a wander of 1 does to a limb.
_PLACE_WANDER = 0.3  # of the gap to the next limb, up the trunk and around it
_ANGLE_WANDER = 14  # degrees
_LENGTH_WANDER = 0.35  # the share of its length that it may lose
_PATH_WANDER = 0.26
_PATH_WAVELENGTH = 0.28
_STRAIGHT_BASE = 0.06  # the wander sets in over this length
_TRACK_GAP = 3.0  # between two limbs in the noise, so that they wander apart


def lay_scaffold(trunk: Trunk, limbs: Scaffold, site: Site, step: float) -> Skeleton:
    """A form that the scene gives has no room for the preset's own trunk and limbs."""
    if site.guides:
        return _follow_guides(site.guides, step)
    node_count = 0 if site.is_given else int(np.ceil(trunk.height / step - 1e-9))
    trunks = _lay_trunks(trunk, node_count, step)
    if not (limbs.count and node_count):
        return trunks
    return _add_limbs(trunks, trunk.count, limbs, site, step)


def _lay_trunks(trunk: Trunk, node_count: int, step: float) -> Skeleton:
    numbers = np.arange(trunk.count)
    feet = np.outer((numbers - (trunk.count - 1) / 2) * trunk.spacing, (1, 0, 0))
    rises = step * np.arange(1, node_count + 1)
    lean = np.radians(trunk.lean) * np.exp(-rises / _RIGHTING_LENGTH)
    slants = lean + trunk.winding * np.sin(rises * 2 * np.pi / _WINDING_WAVELENGTH)
    backward = _CROSS_WINDING_SHARE * trunk.winding * np.sin(rises * 2 * np.pi / _CROSS_WINDING_WAVELENGTH + 1)
    ways = np.column_stack([np.sin(slants), backward, np.cos(slants)])
    offsets = np.tile(np.cumsum(step * unit(ways), axis=0), (trunk.count, 1, 1))
    return add_shoots(Skeleton.of_roots(feet), numbers, offsets, np.full(trunk.count, node_count))


def _add_limbs(trunks: Skeleton, trunk_count: int, limbs: Scaffold, site: Site, step: float) -> Skeleton:
    rng = stream(site.seed, "scaffold")
    total = trunk_count * limbs.count
    trunk_nodes = len(trunks) // trunk_count - 1
    trunk, number = np.divmod(np.arange(total), limbs.count)
    level, member = np.divmod(number, limbs.whorl)
    stray = _PLACE_WANDER * limbs.wander

    # From 0 at the lowest whorl to 1 at the highest. A single whorl is at the top.
    levels = (level + stray * rng.uniform(-1, 1, total)).clip(0)
    heights = np.minimum(levels / level.max(), 1) if level.max() else np.ones(total)
    up_trunk = np.round((limbs.start + (1 - limbs.start) * heights) * (trunk_nodes - 1)).astype(int)
    bases = trunk_count + trunk * trunk_nodes + up_trunk

    whorl_turns = rng.uniform(0, _ANY_TURN, trunk_count)[trunk] + level * _GOLDEN_ANGLE
    bearings = whorl_turns + (member + stray * rng.uniform(-1, 1, total)) * 2 * np.pi / limbs.whorl
    degrees = limbs.angle + (limbs.top_angle - limbs.angle) * heights
    angles = np.radians(degrees + _ANGLE_WANDER * limbs.wander * rng.normal(size=total))

    span = max(_LEAST_SPAN, _SPAN_PER_WIDTH * site.crown.width)
    distances = step * np.arange(int(min(span / step, _MOST_LIMB_NODES)))
    offsets = np.cumsum(step * _limb_directions(limbs, bearings, angles, distances, rng), axis=1)
    counts = _limb_node_counts(trunks.positions[bases, None] + offsets, limbs, site, step, rng)
    return add_shoots(trunks, bases, offsets, counts)


def _limb_directions(
    limbs: Scaffold, bearings: Floats, angles: Floats, distances: Floats, rng: np.random.Generator
) -> Floats:
    """For each limb, at each of these distances from its base."""
    if limbs.curve >= 0:
        slants = angles[:, None] * np.exp(-limbs.curve * distances / _CURVING_LENGTH)
    else:
        slants = np.minimum(angles[:, None] - limbs.curve * distances / _CURVING_LENGTH, _STEEPEST_DESCENT)
    out = np.sin(slants)
    ways = np.stack([out * np.cos(bearings)[:, None], out * np.sin(bearings)[:, None], np.cos(slants)], axis=2)
    tracks = np.stack(np.broadcast_arrays(distances, _TRACK_GAP * np.arange(len(angles))[:, None]), axis=2)
    noise = wavy_field(tracks.reshape(-1, 2), _PATH_WAVELENGTH, rng, 3).reshape(ways.shape)
    ways += _PATH_WANDER * limbs.wander * noise * np.minimum(distances / _STRAIGHT_BASE, 1)[:, None]
    return unit(ways)


def _limb_node_counts(paths: Floats, limbs: Scaffold, site: Site, step: float, rng: np.random.Generator) -> Ints:
    """A limb goes most of the way to where it would leave the crown for good, and stops before any obstacle."""
    total, length, _ = paths.shape
    points = paths.reshape(-1, 3)
    inside = site.volume.contains(points).reshape(total, length)
    to_edge = np.where(inside.any(axis=1), length - inside[:, ::-1].argmax(axis=1), 0)
    shortening = 1 - _LENGTH_WANDER * limbs.wander * rng.random(total)
    counts = np.ceil(to_edge * limbs.reach * shortening).astype(int)
    if site.obstacles:
        is_clear = site.obstacles.room(points).reshape(total, length) > step
        counts = np.minimum(counts, np.where(is_clear.all(axis=1), length, is_clear.argmin(axis=1)))
    return np.asarray(counts)


def _follow_guides(guides: list[Floats], step: float) -> Skeleton:
    """Each curve joins the wood so far by its nearer end, the nearest curve first."""
    skeleton = Skeleton.of_roots(np.zeros((1, 3)))
    waiting = list(guides)
    while waiting:
        gaps = np.array([lengths(skeleton.positions - line[[0, -1], None]) for line in waiting])
        index, is_reversed, base = np.unravel_index(gaps.argmin(), gaps.shape)
        guide = waiting.pop(int(index))
        line = resample(np.vstack([skeleton.positions[base], guide[::-1] if is_reversed else guide]), step)
        offsets = line[1:] - line[0]
        skeleton = add_shoots(skeleton, np.array([base]), offsets[None], np.array([len(offsets)]))
    return skeleton
