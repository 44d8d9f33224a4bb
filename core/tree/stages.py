"""The stages of a tree, in order: its site, growth, shaping, pruning, wood and organs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh
from ..geometry.paths import Paths
from ..geometry.skeleton import Skeleton, ThickSkeleton
from ..plant.surroundings import NOTHING, Surroundings
from ..steps import Progress, Steps, complete, sub_steps
from .growth.fill_crown import fill_crown_steps
from .organs.layers import Layer, layers_of, twig_share
from .organs.placement import NO_ORGANS, Organs, place_organs, renumber_nodes
from .shaping.pruning import prune
from .shaping.shape import shape_skeleton, thicken
from .shoots.bearing import place_borne
from .shoots.fronds.heads import place_bunches, place_fronds
from .shoots.seats import Seats, bearing_wood, place_shoots, seat_shoots
from .shoots.twigs import TwigPlan, grow_twigs
from .space.site import Site, site_of_yearly
from .spec.parts import Wood
from .spec.preview import PREVIEW_NODES, preview_spec
from .spec.tree import TreeSpec
from .wood.lines.limbs import branch_paths
from .wood.lines.roots import ROOTS_FROM_RADIUS, Foot, feet_of
from .wood.mesh import Finish, wood_mesh
from .wood.weathering import weather
from .yearly.life import Life
from .yearly.plot import Plot
from .yearly.stages import Form, life_steps, skeleton_at

# A way to fill a crown: from a spec of height 1 and its site, to a raw skeleton of height 1 with any attributes.
GrowthStage = Callable[[TreeSpec, Site, StageCache], Steps[Skeleton]]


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
    if spec.is_yearly:
        life = yield from sub_steps(life_steps(spec, around, cache), 0, 0.8)
        whole, site = _yearly_skeleton(spec, life, around, cache)
        tree = yield from _clothe_steps(_with_true_counts(spec, whole, life), whole, site, cache)
        return replace(tree, spec=spec)
    whole, site = yield from _filled_skeleton_steps(spec, cache, around, growth)
    return (yield from _clothe_steps(spec, whole, site, cache))


def _filled_skeleton_steps(
    spec: TreeSpec, cache: StageCache, around: Surroundings, growth: GrowthStage
) -> Steps[tuple[ThickSkeleton, Site]]:
    """Growth happens at height 1, so a change of height alone keeps the very same tree."""
    unit = spec.at_unit_size()
    site = cache.call(Site, spec.seed, unit.crown, around, 1 if around.is_empty else spec.height)
    raw = yield from sub_steps(growth(unit, site, cache), 0, 0.8)
    yield Progress(0.8, "Shaping")
    thin = cache.call(shape_skeleton, raw, unit.shaping, site)
    return cache.call(thicken, thin, spec.height, spec.trunk.diameter, spec.shaping.pipe_exponent), site


def preview_tree_steps(spec: TreeSpec, cache: StageCache, around: Surroundings) -> Steps[Tree]:
    """A light tree that is quick to make. One that grows by the year is as old as it has become so far."""
    if not spec.is_yearly:
        light = preview_spec(spec)
        whole, site = yield from _filled_skeleton_steps(light, cache, around, fill_crown_steps)
        return (yield from _clothe_steps(light, whole, site, cache, is_preview=True))
    life = yield from sub_steps(life_steps(spec, around, cache, is_preview=True), 0, 0.8)
    so_far = spec.replace(age=min(life.age, spec.age))
    whole, site = _yearly_skeleton(so_far, life, around, cache, is_sheared=so_far.age == spec.age)
    light = preview_spec(_with_true_counts(so_far, whole, life))
    shown = whole if spec.leaves.is_on_shoots else _thickest(whole, PREVIEW_NODES)
    return (yield from _clothe_steps(light, shown, site, cache, is_preview=True))


def _yearly_skeleton(
    spec: TreeSpec, life: Life, around: Surroundings, cache: StageCache, is_sheared: bool = True
) -> tuple[ThickSkeleton, Site]:
    skeleton = skeleton_at(life, spec.age, Form.of(spec), cache)
    if is_sheared and life.plot.has_shears:
        skeleton = cache.call(Plot.shear, life.plot, skeleton)
    return skeleton, cache.call(site_of_yearly, spec.seed, spec.height, spec.crown.width, around.obstacles)


def _with_true_counts(spec: TreeSpec, skeleton: ThickSkeleton, life: Life) -> TreeSpec:
    """The many short twigs of a sheared tree bear as much as fewer long ones."""
    share = twig_share(skeleton) * life.season.fineness**2
    return spec.with_organs_times(share, share * spec.stature.fruitfulness(spec.age))


def _thickest(skeleton: ThickSkeleton, count: int) -> ThickSkeleton:
    if len(skeleton) <= count:
        return skeleton
    return skeleton.keeping(skeleton.radii > np.partition(skeleton.radii, -count)[-count])


def _clothe_steps(
    spec: TreeSpec, whole: ThickSkeleton, site: Site, cache: StageCache, is_preview: bool = False
) -> Steps[Tree]:
    """Prune a skeleton, and give it wood and organs."""
    cuts = spec.present_cuts()
    pruning = cache.call(prune, whole, cuts, spec.height) if cuts else None
    skeleton = pruning.skeleton if pruning else whole

    yield Progress(0.85, "Wood")
    root_count = 0 if spec.is_yearly and skeleton.radii[0] < ROOTS_FROM_RADIUS else spec.wood.roots
    feet = cache.call(feet_of, skeleton, root_count, spec.wood.root_length, site, spec.height)
    if spec.leaves.has_fronds:
        return _with_fronds(spec, skeleton, feet, cache, is_preview)
    if spec.leaves.is_on_shoots:
        return _with_shoots(spec, skeleton, feet, site, cache, is_preview)
    paths = cache.call(branch_paths, skeleton)
    wood = _wood(spec, skeleton, paths, feet, cache, is_preview)

    # Organs are placed on the whole tree, so that a cut moves none of those that stay.
    yield Progress(0.95, "Leaves")
    whole_paths = cache.call(branch_paths, whole)
    layers = []
    for layer in layers_of(spec):
        organs = cache.call(place_organs, layer.name, layer.placing, layer.size, whole, whole_paths, site, spec.height)
        layers.append(replace(layer, placements=renumber_nodes(organs, pruning.numbers) if pruning else organs))
    return Tree(spec, skeleton, paths, feet, wood, layers)


def _wood(
    spec: TreeSpec, skeleton: ThickSkeleton, paths: Paths, feet: list[Foot], cache: StageCache, is_plain: bool
) -> Mesh:
    finish = Finish(spec.seed, is_plain, is_widened=spec.is_yearly)
    return cache.call(_weathered_wood, skeleton, paths, spec.wood, feet, finish, spec.bark_scale)


def _weathered_wood(
    skeleton: ThickSkeleton, paths: Paths, wood: Wood, feet: list[Foot], finish: Finish, scale: float
) -> Mesh:
    return weather(wood_mesh(skeleton, paths, wood, feet, finish), skeleton, wood, scale, finish.seed)


def _with_fronds(
    spec: TreeSpec, skeleton: ThickSkeleton, feet: list[Foot], cache: StageCache, is_preview: bool
) -> Tree:
    paths = cache.call(branch_paths, skeleton)
    wood = _wood(spec, skeleton, paths, feet, cache, is_preview)
    fronds = place_fronds(skeleton, spec.fronds, spec.crown.width, spec.leaves.tint, spec.seed)
    leaves, *others = layers_of(spec)
    layers = [replace(leaves, placements=fronds)]
    layers += [
        replace(each, placements=place_bunches(each.name, each.placing, fronds, skeleton, spec.seed)) for each in others
    ]
    all_wood = Seats(NO_ORGANS, np.arange(len(skeleton)), np.ones(len(skeleton), bool))
    return Tree(spec, skeleton, paths, feet, wood, layers, all_wood)


def _with_shoots(
    spec: TreeSpec, skeleton: ThickSkeleton, feet: list[Foot], site: Site, cache: StageCache, is_preview: bool
) -> Tree:
    plan = TwigPlan.of(spec)
    seats = cache.call(seat_shoots, skeleton, plan, site, spec.height)
    bearing = cache.call(bearing_wood, skeleton, seats, plan)
    origins = bearing.attributes["origin"]
    paths = cache.call(branch_paths, bearing)
    wood = _wood(spec, bearing, paths, feet, cache, is_preview)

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
