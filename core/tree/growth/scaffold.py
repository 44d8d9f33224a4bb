"""What colonization grows onward from: the trunks and their scaffold limbs, or the user's guide curves."""

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs, unit
from ...geometry.curves import resample
from ...geometry.noise import wavy_field
from ...geometry.skeleton import Skeleton
from ...randomness import stream
from ..space.site import Site
from ..spec.tree import TreeSpec

_GOLDEN_ANGLE = np.radians(137.5)


def scaffold(spec: TreeSpec, site: Site, step: float) -> Skeleton:
    """`spec` is of height 1. A form that the scene gives has no room for the preset's own limbs."""
    trunk, rng = spec.trunk, stream(spec.seed, "scaffold")
    feet = np.outer((np.arange(trunk.count) - (trunk.count - 1) / 2) * trunk.spacing, (1, 0, 0))
    if site.guides:
        return _along_guides(site.guides, step)
    count = 0 if site.is_given else int(np.ceil(trunk.height / step - 1e-9))
    rises = step * np.arange(1, count + 1)
    slants = np.radians(trunk.lean) * np.exp(-rises / 0.6) + trunk.winding * np.sin(rises * 2 * np.pi / 0.42)
    ways = np.column_stack([np.sin(slants), 0.45 * trunk.winding * np.sin(rises * 2 * np.pi / 0.3 + 1), np.cos(slants)])
    lines = np.tile(np.cumsum(step * unit(ways), axis=0), (trunk.count, 1, 1))
    trunks = with_lines(Skeleton.of_roots(feet), np.arange(trunk.count), lines, np.full(trunk.count, count))
    if not (spec.scaffold.count and count):
        return trunks
    return _with_limbs(trunks, spec, site, step, rng)


def with_lines(start: Skeleton, bases: Ints, offsets: Floats, counts: Ints) -> Skeleton:
    """From each base, a chain through the first `counts` of its row of (k, m, 3) `offsets`."""
    line, rank = np.repeat(np.arange(len(bases)), counts), ranks_in_runs(counts)
    parents = np.where(rank == 0, bases[line], len(start) + np.arange(len(rank)) - 1)
    positions = start.positions[bases[line]] + offsets[line, rank]
    return Skeleton(np.vstack([start.positions, positions]), np.append(start.parents, parents))


def _with_limbs(trunks: Skeleton, spec: TreeSpec, site: Site, step: float, rng: np.random.Generator) -> Skeleton:
    limbs, stems = spec.scaffold, spec.trunk.count
    length, total = len(trunks) // stems - 1, stems * limbs.count
    stem, number = np.divmod(np.arange(total), limbs.count)
    level, member = np.divmod(number, limbs.whorl)
    ups = (level + 0.3 * limbs.wander * rng.uniform(-1, 1, total)).clip(0) / max(level.max(), 1)
    ups = np.minimum(ups, 1) if level.max() else np.ones(total)
    bases = stems + stem * length + np.round((limbs.start + (1 - limbs.start) * ups) * (length - 1)).astype(int)
    around = (
        rng.uniform(0, 7, stems)[stem]
        + level * _GOLDEN_ANGLE
        + (member + 0.3 * limbs.wander * rng.uniform(-1, 1, total)) * 2 * np.pi / limbs.whorl
    )
    angles = np.radians(
        limbs.angle + (limbs.top_angle - limbs.angle) * ups + 14 * limbs.wander * rng.normal(size=total)
    )

    gone = step * np.arange(int(min(max(1.2, 0.7 * spec.crown.width) / step, 400)))
    slants = (
        angles[:, None] * np.exp(-limbs.curve * gone / 0.22)
        if limbs.curve >= 0
        else np.minimum(angles[:, None] - limbs.curve * gone / 0.22, 2.6)
    )
    ways = np.stack(
        [np.sin(slants) * np.cos(around)[:, None], np.sin(slants) * np.sin(around)[:, None], np.cos(slants)], axis=2
    )
    tracks = np.stack(np.broadcast_arrays(gone, 3.0 * np.arange(total)[:, None]), axis=2).reshape(-1, 2)
    ways += (
        0.26 * limbs.wander * wavy_field(tracks, 0.28, rng, 3).reshape(ways.shape) * np.minimum(gone / 0.06, 1)[:, None]
    )
    offsets = np.cumsum(step * unit(ways), axis=1)

    # A limb goes most of the way to where it would leave the crown for good, and stops before any obstacle.
    places = (trunks.positions[bases, None] + offsets).reshape(-1, 3)
    inside = site.volume.contains(places).reshape(total, -1)
    counts = (inside.shape[1] - inside[:, ::-1].argmax(axis=1)) * inside.any(axis=1)
    counts = np.ceil(counts * limbs.reach * (1 - 0.35 * limbs.wander * rng.random(total))).astype(int)
    if site.obstacles:
        clear = np.pad(site.obstacles.room(places).reshape(total, -1) > step, ((0, 0), (0, 1)))
        counts = np.minimum(counts, clear.argmin(axis=1))
    return with_lines(trunks, bases, offsets, counts)


def _along_guides(guides: list[Floats], step: float) -> Skeleton:
    """Each curve joins the wood so far by its nearer end, the nearest curve first."""
    skeleton, left = Skeleton.of_roots(np.zeros((1, 3))), list(guides)
    while left:
        gaps = np.array([lengths(skeleton.positions - line[[0, -1], None]) for line in left])
        index, end, node = np.unravel_index(gaps.argmin(), gaps.shape)
        line = resample(np.vstack([skeleton.positions[node], left.pop(int(index))[:: -1 if end else 1]]), step)
        skeleton = with_lines(skeleton, np.array([node]), (line[1:] - line[0])[None], np.array([len(line) - 1]))
    return skeleton
