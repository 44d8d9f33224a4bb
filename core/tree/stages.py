"""The stages of a tree, in order: its site, growth, shaping, pruning, wood and organs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh
from ..geometry.paths import Paths
from ..geometry.skeleton import Skeleton, ThickSkeleton
from ..plant.surroundings import NOTHING, Surroundings
from ..steps import Progress, Steps, complete, sub_steps
from .growth.fill_crown import fill_crown_steps
from .organs.layers import Layer, layers_of
from .organs.placement import Organs, place_organs, renumber_nodes
from .shaping.pruning import prune
from .shaping.shape import shape_skeleton, thicken
from .space.site import Site
from .spec.tree import TreeSpec
from .wood.mesh import branch_paths, wood_mesh
from .wood.roots import surface_roots

# A way to grow: from a spec of height 1 and its site, to a raw skeleton of height 1 with any attributes.
GrowthStage = Callable[[TreeSpec, Site, StageCache], Steps[Skeleton]]


@dataclass(frozen=True, eq=False)
class Tree:
    spec: TreeSpec
    skeleton: ThickSkeleton
    paths: Paths  # the skeleton as branches
    roots: list[ThickSkeleton]  # on the surface, for each trunk
    wood: Mesh
    layers: list[Layer]

    def placements(self, layer_name: str) -> Organs:
        return {layer.name: layer.placements for layer in self.layers}[layer_name]

    @property
    def organs(self) -> Organs:
        """The leaves."""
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
    # Growth happens at height 1, so a change of height alone keeps the very same tree.
    unit = spec.at_unit_size()
    site = cache.call(Site, spec.seed, unit.crown, around, 1 if around.is_empty else spec.height)
    raw = yield from sub_steps(growth(unit, site, cache), 0, 0.8)

    yield Progress(0.8, "Shaping")
    thin = cache.call(shape_skeleton, raw, unit.shaping, site)
    whole = cache.call(thicken, thin, spec.height, spec.trunk.diameter, spec.shaping.pipe_exponent)
    pruning = cache.call(prune, whole, spec.cuts, spec.height) if spec.cuts else None
    skeleton = pruning.skeleton if pruning else whole

    yield Progress(0.85, "Wood")
    paths = cache.call(branch_paths, skeleton)
    roots = cache.call(surface_roots, skeleton, spec.wood.roots, spec.wood.root_length, site, spec.height)
    wood = cache.call(wood_mesh, skeleton, paths, spec.wood, roots)

    # Organs are placed on the whole tree, so that a cut moves none of those that stay.
    yield Progress(0.95, "Leaves")
    whole_paths = cache.call(branch_paths, whole)
    layers = []
    for layer in layers_of(spec):
        organs = cache.call(place_organs, layer.name, layer.placing, layer.size, whole, whole_paths, site, spec.height)
        layers.append(replace(layer, placements=renumber_nodes(organs, pruning.numbers) if pruning else organs))
    return Tree(spec, skeleton, paths, roots, wood, layers)
