"""Plants a forest on a mesh or an avenue along a curve, and adds species to it or takes them out."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ....core.arrays import lengths
from ....core.errors import SpecError
from ....core.geometry.curves import arc_lengths
from ....core.plant.applied import transform_points
from ....core.spec.settings import Count, Number
from ....core.steps import Progress, Steps, complete
from ....core.tree.spec.stature import MAX_AGE
from ....core.tree.spec.tree import TreeSpec
from ....core.tree.stands import Role, Stand, room_of
from ...nodes.forests.avenue import AVENUE, avenue_of
from ...nodes.forests.scatter import FOREST, MAX_TREES, TREES_PER_SQUARE, forest_of
from ...nodes.forests.wind import FOREST_WIND
from ...nodes.life import LIFE
from ...nodes.shoots import BARE_CARDS, SHOOTS
from ...nodes.wind import WIND
from .. import curves
from ..host import finish_steps
from ..meshes import positions_of, triangles_of
from ..objects import link_object, new_object
from ..plant import Plant
from ..recipe import read_ahead
from .forest import Forest

MAX_SPECIES = 8
VARIANTS = Count("Variants", "How many different trees are grown of each species", 1, 20)
SHARE = Number("Share", "How many of the trees are of this species, against the shares of the others", 0, 100)
AGE = Count("Age", "", 1, MAX_AGE)
MOST_WITH_SHOOTS = 15_000  # square metres of crowns; a render holds each shoot of each tree in memory
_USUAL_WIDTH = 0.8  # between the rows of an avenue, in the room of its trees
_LEAST_WIDTH = 7  # metres, for a road
_PLANTING = Progress(0, "Planting")

# Starts the growth of plants, which goes on later. Without one, they are grown before anything is added.
Grower = Callable[[list[Plant]], object] | None


@dataclass(frozen=True)
class Species:
    name: str
    spec: TreeSpec
    share: float = 1
    model: Plant | None = None  # whose own materials and objects the variants take


_Wanted = tuple[Species, Role, TreeSpec]


@dataclass(frozen=True)
class _Variant:
    species: Species
    role: Role
    plant: Plant


def plant_forest_steps(
    species: Sequence[Species],
    ground: Any,
    count: int,
    ages: tuple[int, int],
    controls: Mapping[str, Any],
    grow: Grower,
) -> Steps[Forest]:
    """With `count` variants of each species. Only the last step adds anything to the scene."""
    _check_species([each.name for each in species], [each.share for each in species])
    is_row = getattr(ground, "type", None) == "CURVE"
    nodes = AVENUE if is_row else FOREST
    values = nodes.validate({name: default for name, (_, default) in nodes.controls.items()} | dict(controls))
    stand = Stand(ages, values["spacing"], is_row)
    rooms = [room_of(stand.variant(each.spec, stand.roles(count)[0], 0)) for each in species]
    room = float(np.sqrt(np.average(np.square(rooms), weights=[each.share for each in species])))
    trees = _count_in_row(ground, values, room) if is_row else _count_on_ground(ground, values, room)
    if trees > MAX_TREES:
        raise SpecError(f"This would be about {trees:,.0f} trees, and the limit is {MAX_TREES:,}. Raise the spacing.")
    wanted = yield from _wanted_steps(species, stand, count)
    variants = _new_variants(wanted, grow)

    name = species[0].name if len(species) == 1 else "Mixed"
    collection = _hidden_collection(f"{name} variants")
    obj = bpy.data.objects.new(f"{name} {'avenue' if is_row else 'forest'}", bpy.data.meshes.new("Forest"))
    link_object(obj, (0, 0, 0))
    if is_row:
        avenue_of(ground, collection).set(obj, {"width": max(round(_USUAL_WIDTH * room), _LEAST_WIDTH), **controls})
    else:
        forest_of(ground, collection).set(obj, controls)
    forest = Forest.new(obj, stand, count)
    _settle(forest, variants, trees * room**2 <= MOST_WITH_SHOOTS, grow)
    return forest


def add_species(forest: Forest, species: Species, grow: Grower) -> None:
    shares = forest.shares
    _check_species([*shares, species.name], [*shares.values(), species.share])
    wanted = complete(_wanted_steps([species], forest.stand, forest.variants_of_a_species))
    _settle(forest, _new_variants(wanted, grow), forest.renders_shoots, grow)


def remove_species(forest: Forest, name: str) -> None:
    """A variant that was edited by hand stays in the file."""
    if name not in forest.shares:
        raise SpecError(f"The forest has no species {name!r}.")
    forest.set_shares({species: share for species, share in forest.shares.items() if species != name})
    for obj in [obj for obj, species in forest.species_of_variants().items() if species == name]:
        plant = Plant.of(obj)
        if plant and not plant.was_edited() and obj.users == 1 and plant.mesh.users == 1:
            plant.remove()
        else:
            obj.use_fake_user = True
            forest.collection.objects.unlink(obj)
    forest.write_table()


def remove_ungrown(plant: Plant) -> None:
    """A new plant whose growth was stopped. A forest goes on with its other variants, or goes if it has none."""
    forests = [Forest(obj) for obj in bpy.data.objects if Forest.of(obj)]
    homes = [
        forest for forest in forests if forest.can_change and any(obj.data == plant.mesh for obj in forest.variants)
    ]
    plant.remove()
    for forest in homes:
        left = {name: forest.shares.get(name, 0) for name in forest.species_of_variants().values()}
        if left:
            forest.set_shares(left if any(left.values()) else dict.fromkeys(left, 1))
        else:
            bpy.data.batch_remove(
                [forest.nodes.find(forest.obj).node_group, forest.collection, forest.obj.data, forest.obj]
            )


def _check_species(names: Sequence[str], shares: Sequence[float]) -> None:
    if not 1 <= len(names) <= MAX_SPECIES:
        raise SpecError(f"A forest takes 1 to {MAX_SPECIES} species, not {len(names)}.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise SpecError(f"The forest would have {twice[0]!r} twice. Raise its share instead.")
    if not any(shares):
        raise SpecError("One species at least must have a share above 0.")


def _wanted_steps(species: Iterable[Species], stand: Stand, count: int) -> Steps[list[_Wanted]]:
    """Also builds the nodes that all forests share, which together would take long."""
    for modifier in (LIFE, WIND, FOREST_WIND, BARE_CARDS, SHOOTS):
        yield _PLANTING
        modifier.group()
    wanted = []
    for each in species:
        for number, role in enumerate(stand.roles(count)):
            yield _PLANTING
            spec = stand.variant(each.spec, role, number)
            read_ahead(spec)
            wanted.append((each, role, spec))
    yield _PLANTING
    return wanted


def _new_variants(wanted: Sequence[_Wanted], grow: Grower) -> list[_Variant]:
    grown = [] if grow else [complete(finish_steps(spec)) for _, _, spec in wanted]
    variants = [_Variant(each, role, Plant.new(each.name, spec)) for each, role, spec in wanted]
    for variant in variants:
        if variant.species.model:
            variant.plant.dress_like(variant.species.model)
    for variant, finished in zip(variants, grown, strict=False):
        variant.plant.show(finished)
    return variants


def _settle(forest: Forest, variants: Sequence[_Variant], renders_shoots: bool, grow: Grower) -> None:
    for variant in variants:
        forest.adopt(new_object(variant.plant), variant.species.name, variant.role, variant.species.spec.age)
    forest.set_shares(forest.shares | {variant.species.name: variant.species.share for variant in variants})
    forest.set_season(forest.season)
    forest.take_wind()
    forest.render_shoots(renders_shoots)
    if grow:
        grow([variant.plant for variant in variants])


def _hidden_collection(name: str) -> Any:
    """The trees stay editable there."""
    context: Any = bpy.context
    collection = bpy.data.collections.new(name)
    context.scene.collection.children.link(collection)
    context.view_layer.layer_collection.children[collection.name].exclude = True
    return collection


def _count_in_row(path: Any, values: Mapping[str, float], room: float) -> float:
    evaluated = path.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        has_faces = len(getattr(evaluated.to_mesh(), "polygons", ())) > 0
    finally:
        evaluated.to_mesh_clear()
    if has_faces:
        raise SpecError(f"{path.name!r} has a bevel or a fill. An avenue needs a plain curve, such as a copy without.")
    matrix = np.array(evaluated.matrix_world)
    length = sum(arc_lengths(transform_points(matrix, line))[-1] for line in curves.polylines(path))
    return float(2 * (1 + length / (values["spacing"] or room / values["closeness"])))


def _count_on_ground(ground: Any, values: Mapping[str, float], room: float) -> float:
    normals = _normals_of(ground) if getattr(ground, "type", None) == "MESH" else np.empty((0, 3))
    if not len(normals):
        raise SpecError(
            f"The ground must be a mesh object with faces, or a curve, not {getattr(ground, 'name', ground)!r:.60}."
        )
    sizes = lengths(normals)
    is_level = np.abs(normals[:, 2]) > sizes * (math.cos(values["slope"]) - 1e-6)
    if not is_level.any():
        raise SpecError(f"All of {ground.name!r} is steeper than the slope limit. Raise the limit to plant on it.")
    area = min(sizes[is_level].sum() / 2, ground.dimensions.x * ground.dimensions.y or math.inf)
    if values["spacing"]:
        return float(area / values["spacing"] ** 2 * TREES_PER_SQUARE)
    if area < room**2 / 4:
        raise SpecError(
            f"{ground.name!r} has {area:.3g} m², and one tree needs about {room**2:.3g}. Scale the ground up."
        )
    return float(area / (room / values["closeness"]) ** 2)


def _normals_of(ground: Any) -> np.ndarray:
    """Of its triangles in the world, each as long as twice the area."""
    evaluated = ground.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = transform_points(np.array(evaluated.matrix_world), positions_of(evaluated.data))
    first, second, third = np.moveaxis(points[triangles_of(evaluated.data)[0]], 1, 0)
    return np.cross(second - first, third - first)
