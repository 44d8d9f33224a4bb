"""The surface of the trunk, the branches and the roots.

Each branch is a generalized cylinder, as in Runions (2008), section 3.2.3. Thin wood is no more than that. Thick wood
has sections of its own, collars and scars, which are our own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, unit
from ...geometry.mesh import Mesh, join_meshes
from ...geometry.paths import Paths
from ...geometry.skeleton import ThickSkeleton
from ...geometry.tubes import circle, sweep
from ...steps import Progress, Steps, complete
from ..shaping.pruning import CUT
from ..spec.parts import Wood
from .faces import RADIUS, ring_mesh
from .fineness import Fineness
from .knots import clear_of_forks, knot_rings, middles_of
from .lines.axes import axes_of
from .lines.dead_wood import dead_wood_of
from .lines.limbs import Limbs, gnarled, limbs_of, straightened, without_overgrown
from .lines.roots import Foot
from .lines.scars import Scars, scars_of
from .marks import Sources, marked
from .rings import PEELED
from .sections import sections_of
from .skin import BROKEN, SAWN, TIP, limb_rings
from .surface import Surface

_SPARED = 0.2  # of its bearer's radius: a thin branch begins so far out, where it is still hidden
_WIDENING_EXPONENT = 0.8  # at 1, a tube with few sides would have the mean width of a round one


@dataclass(frozen=True)
class Finish:
    """How much goes into the wood."""

    seed: int = 0
    is_plain: bool = False  # it has no collars and scars, and no more rings than nodes
    is_widened: bool = False  # a tube with few sides looks thinner than a round one, and this makes up for most of that


def wood_mesh(tree: ThickSkeleton, paths: Paths, wood: Wood, feet: Sequence[Foot], finish: Finish) -> Mesh:
    return complete(wood_mesh_steps(tree, paths, wood, feet, finish))


def wood_mesh_steps(tree: ThickSkeleton, paths: Paths, wood: Wood, feet: Sequence[Foot], finish: Finish) -> Steps[Mesh]:
    """`feet` has one for each trunk. The mesh's `nodes` are those of `tree`."""
    limbs = limbs_of(tree, paths, feet)
    scars = scars_of(tree, 0 if finish.is_plain else wood.veteran, finish.seed)
    fineness = Fineness(feet, tree.radii.max(), wood.sides, finish.is_plain)
    if finish.is_plain:
        limbs = gnarled(limbs, wood.weathering, finish.seed)
        is_thick = is_welded = limbs.borne_at < 0
    else:
        limbs = gnarled(without_overgrown(limbs), wood.weathering, finish.seed)
        dead_wood, scars = dead_wood_of(tree, limbs, scars, wood.veteran, finish.seed)
        for branches, bearers in dead_wood:
            limbs = limbs.bearing(branches, bearers, is_dead=True)
        limbs = straightened(limbs, fineness.slack(limbs) * ~np.isin(limbs.paths.nodes, scars.nodes))
        is_welded = (limbs.borne_at < 0) | wood.solid | (2 * limbs.least_thickness() >= wood.weld)
        is_thick = limbs.with_bearers(is_welded | fineness.has_collar(limbs))
    yield Progress(0.2)
    thick_limbs = limbs.keeping(is_thick[limbs.tubes])
    thick = yield from _thick_wood_steps(tree, thick_limbs, is_welded[is_thick], scars, wood, fineness, finish)
    if is_thick.all():
        return thick
    yield Progress(0.8)
    thin = _thin_wood(tree, limbs.keeping(~is_thick[limbs.tubes]), wood, fineness, finish)
    return replace(join_meshes([thick, thin]), nodes=np.append(thick.nodes, thin.nodes))


def _thick_wood_steps(
    tree: ThickSkeleton, limbs: Limbs, is_welded: Mask, scars: Scars, wood: Wood, fineness: Fineness, finish: Finish
) -> Steps[Mesh]:
    axes = axes_of(limbs, fineness.ring_spacings(limbs))
    sides = fineness.sides(axes.centres, axes.radii)
    if finish.is_widened:
        axes = replace(axes, radii=axes.radii * _widening(sides).astype(np.float32))
    surface = Surface.of(axes, sections_of(axes, wood, fineness.feet, finish.seed), wood, finish.seed)

    lasts = limbs.paths.lasts
    is_cut = tree.attributes.get(CUT, np.zeros(len(tree), bool))[limbs.origins[lasts]]
    ends = np.select([limbs.is_dead[lasts], is_cut], [BROKEN, SAWN], TIP)
    ranks = np.argsort(np.lexsort((-limbs.least_thickness(), limbs.borne_at >= 0)))
    rings = limb_rings(surface, sides, ends, ranks, is_welded, wood.solid)
    yield Progress(0.5)
    sources = Sources.of_forks(surface)
    if len(scars):
        points = np.full(len(tree), -1)
        points[axes.paths.nodes[::-1]] = np.arange(len(axes.radii))[::-1]
        scars = scars.keeping(points[scars.nodes] >= 0)
        scars = scars.keeping(clear_of_forks(surface, scars, points[scars.nodes], rings))
        are_welded = wood.solid | (2 * scars.sizes >= wood.weld)
        rings = rings.joined(knot_rings(surface, sides, scars, points[scars.nodes], rings, are_welded, finish.seed))
        sources = sources.joined(middles_of(surface, scars, points[scars.nodes])[0], scars.sizes)
    yield Progress(0.6)
    rings = marked(rings, surface, sources, finish.seed)
    yield Progress(0.7)
    return ring_mesh(rings, surface, fineness)


def _thin_wood(tree: ThickSkeleton, limbs: Limbs, wood: Wood, fineness: Fineness, finish: Finish) -> Mesh:
    """Plain tubes, which begin inside their bearers."""
    paths = limbs.paths
    sides = np.maximum.reduceat(fineness.sides(limbs.points, limbs.radii), paths.firsts)
    squeeze = np.sqrt(1 - wood.flatten)

    def section(count: int) -> Floats:
        return np.asarray(circle(count) * (1 / squeeze, squeeze) * (_widening(count) if finish.is_widened else 1))

    points = limbs.points.copy()
    ways = points[paths.firsts + 1] - points[paths.firsts]
    buried = _SPARED * squeeze * tree.radii[limbs.origins[paths.firsts]] * (limbs.paths.nodes[paths.firsts] < len(tree))
    points[paths.firsts] += unit(ways) * np.minimum(buried, _SPARED * lengths(ways))[:, None]
    mesh = sweep(points, limbs.radii, Paths.in_order(paths.sizes), sides, wood.bark_size, section)
    at_points = {RADIUS: limbs.radii, "bare": PEELED * limbs.is_dead}
    attributes = {name: values.astype(np.float32)[mesh.nodes] for name, values in at_points.items()}
    return replace(mesh, nodes=limbs.origins.astype(np.int32)[mesh.nodes], attributes=attributes)


def _widening(sides: Ints | int) -> Floats:
    return np.asarray(np.sinc(1 / sides) ** -_WIDENING_EXPONENT)
