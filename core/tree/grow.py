"""The stages of a tree, in order."""

import functools
from dataclasses import dataclass

from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh
from ..geometry.paths import Paths, branches
from ..geometry.refine import pipe_radii
from ..geometry.scatter import Scatter
from ..geometry.skeleton import Skeleton, ThickSkeleton, main_children, sum_from_tips
from ..randomness import stream
from ..steps import Progress, Steps, finish, part
from .budget import check_size, waves_of
from .crown import crown_volume
from .foliage import Organs, placed_leaves
from .growth import grown_onward, trunks
from .shaping import shaped
from .spec import TreeSpec
from .wood import wood_mesh


@dataclass(frozen=True, eq=False)
class Tree:
    spec: TreeSpec
    skeleton: ThickSkeleton
    wood: Mesh
    organs: Organs


def grow_tree(spec: TreeSpec) -> Tree:
    """The tree of a spec, in metres, with its foot at the origin and z up."""
    if not isinstance(spec, TreeSpec):
        raise SpecError(f'grow_tree takes a tree spec, such as preset("tree", "oak"), not {spec!r:.60}.')
    return finish(growing_tree(spec, StageCache()))


def growing_tree(spec: TreeSpec, cache: StageCache) -> Steps[Tree]:
    # Growth happens at height 1, so a change of height alone keeps the very same tree.
    unit = spec.at_unit_size()
    raw, key = yield from part(_raw_skeleton(unit, cache), 0, 0.8)

    yield Progress(0.8, "Shaping")
    key = (key, unit.shaping)
    thin, paths = cache.call(("shaped", key), lambda: _with_paths(shaped(raw, unit.shaping, spec.seed)))
    key = (key, spec.height, spec.trunk.diameter)
    radii = cache.call(("radii", key), lambda: pipe_radii(thin, spec.shaping.pipe_exponent, spec.trunk.diameter / 2))
    skeleton = ThickSkeleton(thin.positions * spec.height, thin.parents, radii)

    yield Progress(0.85, "Wood")
    wood = cache.call((key, spec.wood), lambda: wood_mesh(skeleton, paths, spec.wood))
    yield Progress(0.95, "Leaves")
    organs = cache.call(
        (key, spec.leaves), lambda: placed_leaves(skeleton, paths, spec.leaves, stream(spec.seed, "leaves"))
    )
    return Tree(spec, skeleton, wood, organs)


def _raw_skeleton(spec: TreeSpec, cache: StageCache) -> Steps[tuple[Skeleton, tuple[object, ...]]]:
    """The skeleton as grown, and the settings that it depends on."""
    waves = waves_of(spec)
    if not waves:
        raise SpecError("Nothing can grow: give limbs, branches or twigs a density (points) above 0.")
    volume = crown_volume(spec.crown, 1, spec.seed)
    scatters = {name: Scatter(volume, stream(spec.seed, name), growth.shell) for name, growth in waves.items()}
    check_size(spec, {name: scatter.extent for name, scatter in scatters.items()})

    trunk = spec.trunk
    skeleton = trunks(trunk.count, trunk.spacing, trunk.height, next(iter(waves.values())).step)
    key: tuple[object, ...] = (spec.seed, spec.crown, trunk.count, trunk.spacing, trunk.height)
    for index, (name, growth) in enumerate(waves.items()):
        key = (*key, name, growth)
        wave = functools.partial(grown_onward, skeleton, scatters[name], growth, is_first=index == 0)
        skeleton = yield from part(cache.run(key, wave), index / len(waves), (index + 1) / len(waves), name.title())
    if len(skeleton) == trunk.count:
        raise SpecError(
            "Nothing grew: the whole crown lies within the clearance (kill_distance) of the root, "
            "or the pull (bias) cancels all growth."
        )
    return skeleton, key


def _with_paths(skeleton: Skeleton) -> tuple[Skeleton, Paths]:
    """Each branch goes on into the child that carries the most tips, or failing that the most length."""
    lengths = skeleton.segment_lengths()
    load = (skeleton.child_counts() == 0) + lengths / (lengths.sum() + 1e-30)
    return skeleton, branches(skeleton, main_children(skeleton.parents, sum_from_tips(skeleton.parents, load)))
