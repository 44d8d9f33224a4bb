"""The stages of a tree, in order."""

import functools
from dataclasses import dataclass

import numpy as np

from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh
from ..geometry.paths import Paths, branches
from ..geometry.refine import pipe_radii
from ..geometry.skeleton import Skeleton, ThickSkeleton, main_children, sum_from_tips
from ..randomness import stream
from ..steps import Progress, Steps, complete, sub_steps
from .budget import check_size, waves_of
from .growth.scaffold import scaffold
from .growth.waves import grown_onward
from .organs.placement import Organs, placed_organs
from .organs.sprays import spray_length
from .shaping.pruning import Pruning
from .shaping.shape import shaped
from .space.site import Site
from .space.surroundings import NOTHING, Surroundings
from .spec.organs import Placing
from .spec.tree import TreeSpec
from .wood.mesh import wood_mesh
from .wood.roots import surface_roots


@dataclass(frozen=True, eq=False)
class Tree:
    spec: TreeSpec
    skeleton: ThickSkeleton
    wood: Mesh
    organs: Organs  # the leaves
    blossom: Organs
    fruit: Organs
    paths: Paths  # the skeleton as branches
    roots: list[ThickSkeleton]  # on the surface, for each trunk


def grow_tree(spec: TreeSpec, surroundings: Surroundings = NOTHING) -> Tree:
    """The tree of a spec, in metres, with its foot at the origin and z up."""
    if not isinstance(spec, TreeSpec):
        raise SpecError(f'grow_tree takes a tree spec, such as preset("tree", "oak"), not {spec!r:.60}.')
    return complete(grow_tree_steps(spec, StageCache(), surroundings))


def grow_tree_steps(spec: TreeSpec, cache: StageCache, around: Surroundings = NOTHING) -> Steps[Tree]:
    # Growth happens at height 1, so a change of height alone keeps the very same tree.
    unit = spec.at_unit_size()
    key: tuple[object, ...] = (spec.seed, unit.crown, around.key, around.key != NOTHING.key and spec.height)
    site = cache.call(("site", key), lambda: Site(unit, around, spec.height))
    raw, key = yield from sub_steps(_raw_skeleton(unit, site, key, cache), 0, 0.8)

    yield Progress(0.8, "Shaping")
    key = (key, unit.shaping)
    thin = cache.call(("shaped", key), lambda: shaped(raw, unit.shaping, site, spec.seed))
    key = (key, spec.height, spec.trunk.diameter)
    whole = cache.call(("thick", key), lambda: with_paths(_thickened(thin, spec)))
    pruning = Pruning(whole[0], spec.cuts, spec.height) if spec.cuts else None
    skeleton, paths = with_paths(pruning.skeleton) if pruning else whole

    yield Progress(0.85, "Wood")
    roots = cache.call(("roots", key, spec.cuts, spec.wood), lambda: _roots(skeleton, spec, site))
    wood = cache.call((key, spec.cuts, spec.wood), lambda: wood_mesh(skeleton, paths, spec.wood, roots))
    yield Progress(0.95, "Leaves")

    def borne(name: str, placing: Placing, size: float) -> Organs:
        rng = stream(spec.seed, name)
        organs = cache.call((key, placing, size), lambda: placed_organs(*whole, placing, size, site, spec.height, rng))
        return pruning.organs(organs) if pruning else organs

    leaves = borne("leaves", spec.leaves, spec.leaves.size * spray_length(spec))
    blossom = borne("blossom", spec.blossom, spec.blossom.size)
    fruit = borne("fruit", spec.fruit, spec.fruit.size)
    return Tree(spec, skeleton, wood, leaves, blossom, fruit, paths, roots)


def with_paths(skeleton: ThickSkeleton) -> tuple[ThickSkeleton, Paths]:
    """Each branch goes on into its thickest child, or of equals into the one that carries the most length."""
    sizes = skeleton.segment_lengths()
    load = skeleton.radii * (1 + 1e-6 * sum_from_tips(skeleton.parents, sizes) / (sizes.sum() + 1e-30))
    return skeleton, branches(skeleton, main_children(skeleton.parents, load))


def _raw_skeleton(
    spec: TreeSpec, site: Site, key: tuple[object, ...], cache: StageCache
) -> Steps[tuple[Skeleton, tuple[object, ...]]]:
    """The skeleton as grown, and the settings that it depends on."""
    waves = waves_of(spec, site.is_given)
    if not waves:
        raise SpecError("Nothing can grow: give limbs, branches or twigs a density (points) above 0.")
    sources = {name: site.source(name, growth.shell) for name, growth in waves.items()}
    check_size(spec, waves, {name: source.extent for name, source in sources.items()})

    skeleton = scaffold(spec, site, next(iter(waves.values())).step)
    key = (*key, spec.trunk.replace(diameter=1), spec.scaffold)
    for index, (name, growth) in enumerate(waves.items()):
        key = (*key, name, growth)
        wave = functools.partial(grown_onward, skeleton, sources[name], growth, site, is_first=index == 0)
        skeleton = yield from sub_steps(
            cache.run(key, wave), index / len(waves), (index + 1) / len(waves), name.title()
        )
    if (skeleton.parents < 0).all():
        raise SpecError(
            "Nothing grew: the whole crown lies within the clearance (kill_distance) of the root, "
            "or the pull (bias) cancels all growth."
        )
    return skeleton, key


def _thickened(thin: Skeleton, spec: TreeSpec) -> ThickSkeleton:
    """In metres, with radii."""
    radii = pipe_radii(thin, spec.shaping.pipe_exponent, spec.trunk.diameter / 2)
    return ThickSkeleton(thin.positions * spec.height, thin.parents, radii)


def _roots(skeleton: ThickSkeleton, spec: TreeSpec, site: Site) -> list[ThickSkeleton]:
    feet = np.flatnonzero((skeleton.parents < 0) & (skeleton.child_counts() > 0) & bool(spec.wood.roots))
    rng = stream(spec.seed, "roots")
    return [
        surface_roots(skeleton.positions[foot], skeleton.radii[foot], spec.wood, site, spec.height, rng)
        for foot in feet
    ]
