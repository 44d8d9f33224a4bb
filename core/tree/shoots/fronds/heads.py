"""Where the fronds sit: in one spiral from the top of each trunk down, with bunches of fruit between the lower ones."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ....arrays import UP, Floats, Ints, lengths, smoothstep, unit
from ....geometry.skeleton import ThickSkeleton
from ....randomness import stream
from ...organs.placement import NO_ORGANS, Organs
from ...shaping.pruning import CUT
from ...spec.fronds import Fronds
from ...spec.organs import Placing
from ...wood.lines.limbs import branch_paths
from ..needles import GOLDEN_ANGLE
from ..poses import frames_of
from .models import GREEN_STAGES, STUB_STAGE, VARIANTS, WITHERED_STAGE, Stalks, stalks_of

FROND_LENGTH = 0.51  # of the tree's width
_SEAT_SPACING = 0.023  # down the stem from one frond to the next, in their length, over the root of their count
_STUB_SPACING = 1  # times that
_MOST_OF_A_STEM = 0.95
_SEAT = 0.8  # of the stem's radius
_CROWN_TAPER = 0.3  # the share of the green fronds that stand nearer to the axis
_STEM_TILT = 0.6  # how far a head leans with its stem
_TURN_JITTER = 0.2  # radians
_ROLL_JITTER = 0.24
_SIZE_JITTER = 0.05
_STAGE_JITTER = 0.5
_SEEDLING_HEAD = 0.2  # the share of its fronds that a palm has without a stem
_SEEDLING_STAGE = 3  # the oldest of those
_GROWN_STEM = 1.2  # frond lengths
_BEARING_STEM = (0.4, 1.2)  # from where it bears its first fruit to where it bears all
_BEARING_STAGES = (3, 8)
_BUNCH_SIZES = (0.7, 1.1)


def stems_of(skeleton: ThickSkeleton) -> list[Ints]:
    """The nodes of each trunk that has its top, from the foot up."""
    paths = branch_paths(skeleton)
    is_cut = skeleton.attributes.get(CUT, np.zeros(len(skeleton), bool))
    from_foot = np.flatnonzero(skeleton.parents[paths.nodes[paths.firsts]] < 0)
    stems = [paths.nodes[paths.firsts[path] : paths.lasts[path] + 1] for path in from_foot]
    return [stem for stem in stems if not is_cut[stem[-1]]]


def place_fronds(skeleton: ThickSkeleton, fronds: Fronds, width: float, tint: float, seed: int) -> Organs:
    heads = [place_head(skeleton, stem, fronds, FROND_LENGTH * width, tint, seed) for stem in stems_of(skeleton)]
    return Organs.joined([NO_ORGANS, *heads])


def place_head(skeleton: ThickSkeleton, stem: Ints, fronds: Fronds, length: float, tint: float, seed: int) -> Organs:
    """On the last of these nodes, with fronds of this length."""
    rng = stream(seed, f"head on {stem[0]}")
    points = skeleton.positions[stem]
    from_top = np.append(np.cumsum(lengths(np.diff(points, axis=0))[::-1])[::-1], 0)
    stalks = stalks_of(fronds)
    stages = _stages(fronds, stalks, from_top[0] / length, rng)
    depths = _SEAT_SPACING / fronds.count**0.5 * length * np.cumsum(np.where(stages == STUB_STAGE, _STUB_SPACING, 1))
    depths *= min(1, _MOST_OF_A_STEM * from_top[0] / depths[-1])
    count = len(stages)
    turn, roll, shade, size = rng.normal(size=(4, count))
    models = stages * VARIANTS + rng.integers(VARIANTS, size=count)

    bearings = GOLDEN_ANGLE * np.arange(count) + rng.uniform(0, 2 * np.pi) + _TURN_JITTER * turn
    top_way = unit(points[-1] - points[np.searchsorted(-from_top, -length).clip(None, len(stem) - 2)])
    turns = Rotation.from_rotvec(_STEM_TILT * np.cross(UP, top_way)) * Rotation.from_rotvec(np.outer(bearings, UP))
    outward = turns.apply((0, 1, 0))
    cards = stalks.cards[models] @ turns.as_matrix().transpose(0, 2, 1)
    axes = frames_of(cards[:, 1], cards[:, 2] + _ROLL_JITTER * roll[:, None] * cards[:, 0])

    nodes = stem[np.searchsorted(-from_top, -depths).clip(1, len(stem) - 1)]
    middles = np.column_stack([np.interp(-depths, -from_top, axis) for axis in points.T])
    seats = _SEAT * skeleton.radii[nodes] * np.minimum(np.arange(count) / (_CROWN_TAPER * fronds.count), 1)
    sizes = length * (1 + _SIZE_JITTER * size.clip(-2, 2))
    tints = (tint * shade / 2).clip(-1, 1)
    return Organs(middles + seats[:, None] * outward, axes, sizes, nodes, np.zeros(count), tints, models)


def place_bunches(name: str, placing: Placing, fronds: Organs, skeleton: ThickSkeleton, seed: int) -> Organs:
    """Each hangs from the foot of a frond of middle age. A palm bears only once it has a stem."""
    stages = fronds.models // VARIANTS
    bearers = np.flatnonzero((stages >= _BEARING_STAGES[0]) & (stages <= _BEARING_STAGES[1]))
    if not len(bearers):
        return NO_ORGANS
    stems = fronds.positions[bearers, 2] / fronds.sizes[bearers]
    count = round(placing.count * float(smoothstep(*_BEARING_STEM, stems).mean()))
    rng = stream(seed, f"{name} on fronds")
    hosts = fronds.keeping(np.resize(bearers[::-1], count))
    outward = unit((hosts.axes[:, 1] - 1e-3 * hosts.axes[:, 2]) * (1, 1, 0))
    return replace(
        hosts,
        positions=hosts.positions + skeleton.radii[hosts.nodes, None] * outward,
        axes=frames_of(unit(placing.variation * rng.normal(size=(count, 3)) / 3 - UP), outward),
        sizes=placing.size * (1 + placing.variation * (rng.uniform(*_BUNCH_SIZES, count) - 1)),
        tints=np.zeros(count),
        models=np.arange(count),
    )


def _stages(fronds: Fronds, stalks: Stalks, stem_length: float, rng: np.random.Generator) -> Ints:
    """Of each frond, from the top down. A young palm has fewer, and none that would reach the ground."""
    grown = min(stem_length / _GROWN_STEM, 1)
    lowest = stalks.points[..., 2].reshape(STUB_STAGE + 1, -1).min(axis=1)
    is_clear = stem_length + lowest > fronds.leaflet_length
    last = max(int(is_clear[:GREEN_STAGES].sum()) - 1, _SEEDLING_STAGE)
    share = _SEEDLING_HEAD + (1 - _SEEDLING_HEAD) * grown
    ages: Floats = np.linspace(0.5, last + 0.4, max(round(share * fronds.count), 2))
    green = np.rint(ages + _STAGE_JITTER * rng.normal(size=len(ages))).clip(1, last).astype(int)
    green[0] = 0
    counts = [fronds.withered * is_clear[WITHERED_STAGE], round(share * fronds.stubs)]
    dead = np.repeat([WITHERED_STAGE, STUB_STAGE], counts)
    return np.append(green, dead)
