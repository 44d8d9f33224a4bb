"""The stages of a tree, in order: its site, growth, shaping, pruning, wood and organs."""

from dataclasses import dataclass, replace

import numpy as np

from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh
from ..geometry.paths import Paths
from ..geometry.skeleton import ThickSkeleton
from ..plant.surroundings import NOTHING, Surroundings
from ..steps import Progress, Steps, complete, sub_steps
from .growth.fill_crown import fill_crown_steps
from .handwork.organs import on_shaped_tree
from .organs.layers import Layer, layers_of, twig_share
from .organs.placement import NO_ORGANS, Organs, place_organs, renumber_nodes
from .shaping.pruning import prune
from .shoots.bearing import place_borne
from .shoots.fronds.heads import place_bunches, place_fronds
from .shoots.seats import Seats, bearing_wood, place_shoots, seat_shoots
from .shoots.twigs import TwigPlan, grow_twigs
from .skeletons import GrowthStage, Whole, has_grown, whole_steps
from .space.site import Site
from .spec.parts import Wood
from .spec.preview import PREVIEW_NODES, preview_spec
from .spec.tree import TreeSpec
from .wood.lines.limbs import branch_paths
from .wood.lines.roots import ROOTS_FROM_RADIUS, Foot, feet_of
from .wood.mesh import Finish, wood_mesh_steps
from .wood.weathering import weather


@dataclass(frozen=True, eq=False)
class Tree:
    spec: TreeSpec
    skeleton: ThickSkeleton
    paths: Paths  # the branches of the wood
    feet: list[Foot]  # for each trunk
    wood: Mesh
    layers: list[Layer]
    seats: Seats | None = None  # of its shoots, which then take the place of the last twigs in the wood

    @property
    def roots(self) -> list[ThickSkeleton]:
        """On the surface, for each trunk."""
        return [foot.roots for foot in self.feet if foot.roots]

    def placements(self, layer_name: str) -> Organs:
        return {layer.name: layer.placements for layer in self.layers}[layer_name]

    @property
    def organs(self) -> Organs:
        """The leaves, or the shoots that bear them."""
        return self.placements("leaves")

    @property
    def blossom(self) -> Organs:
        return self.placements("blossom")

    @property
    def fruit(self) -> Organs:
        return self.placements("fruit")


def grow_tree(spec: TreeSpec, surroundings: Surroundings = NOTHING) -> Tree:
    """The tree of a spec, in metres, with its foot at the origin and z up."""
    if not isinstance(spec, TreeSpec):
        raise SpecError(f'grow_tree takes a tree spec, such as preset("tree", "oak"), not {spec!r:.60}.')
    return complete(grow_tree_steps(spec, StageCache(), surroundings))


def grow_tree_steps(
    spec: TreeSpec, cache: StageCache, around: Surroundings = NOTHING, growth: GrowthStage = fill_crown_steps
) -> Steps[Tree]:
    whole = yield from sub_steps(whole_steps(spec, cache, around, growth), 0, 0.8)
    tree = yield from _clothe_steps(_with_true_counts(spec, whole), whole, cache)
    return replace(tree, spec=spec)


def preview_tree_steps(spec: TreeSpec, cache: StageCache, around: Surroundings) -> Steps[Tree]:
    """A light tree that is quick to make. One that grows by the year is as old as it has become so far."""
    if spec.is_yearly:
        whole = yield from sub_steps(whole_steps(spec, cache, around, is_preview=True), 0, 0.8)
        light = preview_spec(_with_true_counts(spec.replace(age=whole.age), whole))
        is_heavy = not spec.leaves.is_on_shoots
    else:
        is_heavy = has_grown(spec, cache, around)  # then nothing grows again, not even a light tree
        light = preview_spec(spec).replace(**spec.waves()) if is_heavy else preview_spec(spec)
        whole = yield from sub_steps(whole_steps(light, cache, around), 0, 0.8)
    if is_heavy:
        shown = cache.call(_thickest, whole.skeleton, PREVIEW_NODES)
        whole = replace(whole, skeleton=shown, grown=shown)
    return (yield from _clothe_steps(light, whole, cache, is_preview=True))


def _with_true_counts(spec: TreeSpec, whole: Whole) -> TreeSpec:
    """The many short twigs of a sheared tree bear as much as fewer long ones."""
    if whole.life is None:
        return spec
    share = twig_share(whole.grown) * whole.life.season.fineness**2
    return spec.with_organs_times(share, share * spec.stature.fruitfulness(spec.age))


def _thickest(skeleton: ThickSkeleton, count: int) -> ThickSkeleton:
    if len(skeleton) <= count:
        return skeleton
    return skeleton.keeping(skeleton.radii > np.partition(skeleton.radii, -count)[-count])


def _clothe_steps(spec: TreeSpec, whole: Whole, cache: StageCache, is_preview: bool = False) -> Steps[Tree]:
    """Prune a skeleton, and give it wood and organs."""
    cuts = spec.present_cuts()
    pruning = cache.call(prune, whole.skeleton, cuts, spec.height) if cuts else None
    skeleton = pruning.skeleton if pruning else whole.skeleton
    site = whole.site

    yield Progress(0.8, "Wood")
    root_count = 0 if spec.is_yearly and skeleton.radii[0] < ROOTS_FROM_RADIUS else spec.wood.roots
    feet = cache.call(feet_of, skeleton, root_count, spec.wood.root_length, site, spec.height)
    if spec.leaves.has_fronds:
        return (yield from _with_fronds_steps(spec, skeleton, feet, cache, is_preview))
    if spec.leaves.is_on_shoots:
        return (yield from _with_shoots_steps(spec, skeleton, feet, site, cache, is_preview))
    paths = cache.call(branch_paths, skeleton)
    wood = yield from _wood_steps(spec, skeleton, paths, feet, cache, is_preview)

    # Organs are placed on the tree as it grew, so that no cut or bend moves any of the others.
    yield Progress(0.95, "Leaves")
    grown_paths = cache.call(branch_paths, whole.grown)
    layers = []
    for layer in layers_of(spec):
        placing = (layer.name, layer.placing, layer.size)
        organs = cache.call(place_organs, *placing, whole.grown, grown_paths, site, spec.height)
        if whole.skeleton is not whole.grown:
            yield Progress(0.95, "Leaves")
            organs = cache.call(on_shaped_tree, organs, *placing, whole.grown, whole.skeleton, site, spec.height)
        layers.append(replace(layer, placements=renumber_nodes(organs, pruning.numbers) if pruning else organs))
    return Tree(spec, skeleton, paths, feet, wood, layers)


def _wood_steps(
    spec: TreeSpec, skeleton: ThickSkeleton, paths: Paths, feet: list[Foot], cache: StageCache, is_plain: bool
) -> Steps[Mesh]:
    finish = Finish(spec.seed, is_plain, is_widened=spec.is_yearly)
    work = cache.run_steps(_weathered_wood_steps, skeleton, paths, spec.wood, feet, finish, spec.bark_scale)
    return sub_steps(work, 0.82, 0.95, "Wood")


def _weathered_wood_steps(
    skeleton: ThickSkeleton, paths: Paths, wood: Wood, feet: list[Foot], finish: Finish, scale: float
) -> Steps[Mesh]:
    mesh = yield from wood_mesh_steps(skeleton, paths, wood, feet, finish)
    yield Progress(1)
    return weather(mesh, skeleton, wood, scale, finish.seed)


def _with_fronds_steps(
    spec: TreeSpec, skeleton: ThickSkeleton, feet: list[Foot], cache: StageCache, is_preview: bool
) -> Steps[Tree]:
    paths = cache.call(branch_paths, skeleton)
    wood = yield from _wood_steps(spec, skeleton, paths, feet, cache, is_preview)
    fronds = place_fronds(skeleton, spec.fronds, spec.crown.width, spec.leaves.tint, spec.seed)
    leaves, *others = layers_of(spec)
    layers = [replace(leaves, placements=fronds)]
    layers += [
        replace(each, placements=place_bunches(each.name, each.placing, fronds, skeleton, spec.seed)) for each in others
    ]
    all_wood = Seats(NO_ORGANS, np.arange(len(skeleton)), np.ones(len(skeleton), bool))
    return Tree(spec, skeleton, paths, feet, wood, layers, all_wood)


def _with_shoots_steps(
    spec: TreeSpec, skeleton: ThickSkeleton, feet: list[Foot], site: Site, cache: StageCache, is_preview: bool
) -> Steps[Tree]:
    plan = TwigPlan.of(spec)
    seats = cache.call(seat_shoots, skeleton, plan, site, spec.height)
    yield Progress(0.81, "Wood")
    bearing = cache.call(bearing_wood, skeleton, seats, plan)
    origins = bearing.attributes["origin"]
    paths = cache.call(branch_paths, bearing)
    wood = yield from _wood_steps(spec, bearing, paths, feet, cache, is_preview)

    yield Progress(0.95, "Leaves")
    leaf_years = spec.needles.years if spec.leaves.has_needles and not spec.needles.scaly else 1
    shoots = cache.call(place_shoots, skeleton, seats, plan, leaf_years, spec.leaves.tint, site, spec.height)
    twigs = cache.call(grow_twigs, plan)
    leaves, *others = layers_of(spec)
    layers = [replace(leaves, placements=shoots)]
    for layer in others:
        layers.append(
            replace(layer, placements=cache.call(place_borne, layer.name, layer.placing, shoots, twigs, spec.seed))
        )
    paths = replace(paths, nodes=bearing.attributes["node"][paths.nodes])
    return Tree(spec, skeleton, paths, feet, replace(wood, nodes=origins[wood.nodes]), layers, seats)
