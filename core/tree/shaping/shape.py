"""From the raw skeleton to the final one."""

import numpy as np

from ...arrays import Floats, lengths, smoothstep, unit
from ...errors import SpecError
from ...geometry.noise import wavy_field
from ...geometry.proximity import quick_tree
from ...geometry.refine import decimate, relocate, subdivide
from ...geometry.skeleton import Skeleton, main_children, nearest_marked, sum_from_root, sum_from_tips
from ...geometry.solids import Solid
from ...randomness import stream
from ..growth.scaffold import with_lines
from ..space.site import Site
from ..spec.tree import Shaping
from .shedding import shed, without

_UP = np.array([0, 0, 1.0])
_FOOT = 0.07  # of the height: up to here, a trunk may stand in an obstacle, as it does in the ground
_HANGING_NODES = 9


def shaped(raw: Skeleton, shaping: Shaping, site: Site, seed: int) -> Skeleton:
    """`raw` is a tree of height 1."""
    skeleton = decimate(raw, shaping.decimation if site.is_filled else 1)
    if shaping.shed and not site.is_given:
        skeleton = shed(skeleton, shaping.shed, stream(seed, "shed"))
    skeleton = relocate(skeleton, shaping.relocation * site.is_filled)
    for round_ in range(shaping.sprigs * site.is_filled):
        skeleton = _with_sprigs(skeleton, shaping.sprig_length * 0.75**round_, stream(seed, f"sprigs {round_}"))
    for _ in range(shaping.subdivision):
        skeleton = subdivide(skeleton)
    if not site.is_given:
        moved = _bent(skeleton, shaping) + _gnarl(skeleton.positions, shaping.gnarl, stream(seed, "gnarl"))
        moves = (moved - skeleton.positions) * _freedom(skeleton.positions, site)[:, None]
        skeleton = Skeleton(skeleton.positions + moves, skeleton.parents)
        if shaping.hang:
            skeleton = _with_hanging_shoots(skeleton, shaping, stream(seed, "hang"))
    return _clear_of(site.obstacles, skeleton) if site.obstacles else skeleton


def _with_sprigs(skeleton: Skeleton, length: float, rng: np.random.Generator) -> Skeleton:
    """At each tip, one shoot goes on and a shorter one turns aside."""
    tips = np.flatnonzero((skeleton.child_counts() == 0) & (skeleton.parents >= 0))
    ways = unit(skeleton.segments()[tips])
    aside = unit(np.cross(ways, rng.normal(size=ways.shape) + 0.8 * _UP))
    sizes = length * rng.uniform(0.6, 1.3, (len(tips), 1))
    offsets = np.vstack(
        [sizes * unit(ways - 0.22 * aside + 0.15 * _UP), 0.75 * sizes * unit(ways + 1.9 * aside + 0.15 * _UP)]
    )
    return with_lines(skeleton, np.tile(tips, 2), offsets[:, None], np.ones(len(offsets), int))


def _bent(skeleton: Skeleton, shaping: Shaping) -> Floats:
    """Where the nodes are once the limbs sag and the tips turn up. Every segment keeps its length."""
    if not (shaping.sag or shaping.upturn):
        return skeleton.positions
    parents, segments = skeleton.parents, skeleton.segments()
    sizes = lengths(segments)
    ways = unit(segments)
    tips = sum_from_tips(parents, skeleton.child_counts() == 0)
    level = lengths(ways[:, :2])
    drop = sum_from_root(parents, sizes * level / (0.12 + (tips / tips.max()) ** 0.45))
    gone = sum_from_root(parents, sizes)
    to_tip = gone[nearest_marked(main_children(parents, tips), np.zeros(len(parents), bool))] - gone
    lift = 1.3 * shaping.upturn * np.exp(-to_tip / 0.045) - 0.8 * shaping.sag * np.minimum(drop, 2) * level
    segments = unit(ways + lift[:, None] * _UP) * sizes[:, None]
    segments[parents < 0] = skeleton.positions[parents < 0]
    positions = np.column_stack([sum_from_root(parents, axis) for axis in segments.T])
    positions[:, 2] = np.maximum(positions[:, 2], np.minimum(skeleton.positions[:, 2], 0.025))
    positions[:, 2] *= skeleton.positions[:, 2].max() / (positions[:, 2].max() or 1)
    return positions


def _gnarl(positions: Floats, amount: float, rng: np.random.Generator) -> Floats | float:
    """Bends space itself, so that branches which were apart stay apart."""
    if not amount:
        return 0
    bends = 0.016 * wavy_field(positions, 0.27, rng, 3) + 0.004 * wavy_field(positions, 0.1, rng, 3)
    return np.asarray(amount * smoothstep(0, 0.4, np.abs(positions[:, 2]))[:, None] * bends)


def _freedom(positions: Floats, site: Site) -> Floats:
    """From 0 beside an obstacle or on a guide, to 1 well away from both."""
    room = site.obstacles.room(positions) if site.obstacles else np.ones(len(positions))
    if site.guides:
        room = np.minimum(room, quick_tree(np.vstack(site.guides)).query(positions, distance_upper_bound=0.3)[0])
    return smoothstep(0.02, 0.3, room)


def _with_hanging_shoots(skeleton: Skeleton, shaping: Shaping, rng: np.random.Generator) -> Skeleton:
    """Tips go on, arch over and fall. None reaches the ground."""
    tips = np.flatnonzero(skeleton.child_counts() == 0)
    tips = tips[rng.random(len(tips)) < shaping.hanging]
    heights = skeleton.positions[tips, 2]
    sizes = np.minimum(shaping.hang * rng.uniform(0.35, 1.2, len(tips)), heights - rng.uniform(0.03, 0.12, len(tips)))
    tips, sizes = tips[sizes > 0], sizes[sizes > 0]
    marks = np.linspace(0, 1, _HANGING_NODES + 1) ** 1.8
    falling = 1 - np.exp(-np.outer(sizes, marks[1:]) / (0.012 + 0.04 * shaping.hang))[..., None]
    ways = unit(
        (1 - falling) * unit(skeleton.segments()[tips])[:, None]
        + falling * (0.035 * rng.normal(size=(len(tips), _HANGING_NODES, 3)) - _UP)
    )
    return with_lines(
        skeleton,
        tips,
        np.cumsum(ways * np.outer(sizes, np.diff(marks))[..., None], axis=1),
        np.full(len(tips), _HANGING_NODES),
    )


def _clear_of(obstacles: Solid, skeleton: Skeleton) -> Skeleton:
    segments = skeleton.segments()
    shares = np.linspace(0, 1, 2 + int(lengths(segments).max() / obstacles.cell))
    room = np.min([obstacles.room(skeleton.positions - share * segments) for share in shares], axis=0)
    cleared = without(
        skeleton,
        (room < -0.1 * obstacles.cell)
        & (sum_from_root(skeleton.parents, lengths(segments)) > _FOOT + 3 * obstacles.cell),
    )
    if len(cleared) < 0.05 * len(skeleton):
        raise SpecError("An obstacle stands in the way of the trunk. Move the tree or the obstacle.")
    return cleared
