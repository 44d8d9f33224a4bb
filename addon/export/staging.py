"""The objects that a file will hold, as plain meshes with plain materials."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Floats, lengths
from ...core.errors import SpecError
from ...core.plant.applied import upright
from ...core.plant.finished import ON_CARD
from ..scene.applied import applied_to, transform_mesh
from ..scene.helpers import library_of
from ..scene.meshes import positions_of
from ..scene.parts import bones_of
from ..scene.plant import Plant
from .baking import Baker, drop_unused_slots
from .contents import ALL_LEVELS, CARDS, INSTANCES, Options, Staged
from .copies import add_wind_weights, arrange_uv_maps, plain_copy, strip_facts
from .formats import Format
from .instances import Repeated, take_leaves, take_shoots
from .levels import meshes_at
from .rigging import add_armature
from .scratch import new_object
from .shoot_cards import cross_cards, repaint_cards
from .textures import identifier

MANY_LEAVES = 5000  # fewer stay in the mesh, which every program reads
_FINE_FOLIAGE = 400_000  # vertices in all models; leaves that are so many and so small need no normal map
_ROOM = 1.001  # for rounding


def stage_plant(
    obj: Any, name: str, options: Options, file_format: Format, baker: Baker, is_variant: bool = False
) -> Staged:
    """Upright at the origin, with its scale in its mesh. A forest shows a variant without its object's scale."""
    plant: Any = Plant.grown(obj)
    levels: dict[str, Any] = {name: options.lod}
    if options.lod == ALL_LEVELS:
        levels = {f"{name}_LOD{level}": level for level in range(plant.kind.last_level + 1)}
    meshes = meshes_at(obj, list(levels.values()), options.armature)
    placed = [plain_copy(obj, mesh, label) for label, mesh in zip(levels, meshes, strict=True)]
    copies = [copy for copy, _ in placed]
    shape = applied_to(obj.data) if is_variant else upright(placed[0][1])
    if not any(len(copy.data.polygons) for copy in copies):
        raise SpecError(
            f"{obj.name!r} has no faces at this growth, or after its modifiers. There is nothing to export."
        )
    add_wind_weights([copy.data for copy in copies])
    repeated = _bake_and_take_foliage(obj, meshes[0], copies, options, baker)
    for copy in copies:
        transform_mesh(copy.data, shape)
    repeated = [_reshaped(each, shape) for each in repeated]

    rig = add_armature(bones_of(meshes[0]), shape, copies, plant.grown_spec.at(("seed",))) if options.armature else None
    for mesh in [*(copy.data for copy in copies), *(each.mesh for each in repeated)]:
        arrange_uv_maps(mesh, file_format.flips_v)
        strip_facts(mesh)
    root = rig or copies[0]
    if len(copies) > 1 and not (rig and file_format.skins_under_rig):
        root = _lod_group(name, copies)
    return Staged(root, copies, _add_models(repeated, copies[0]), rig)


def _bake_and_take_foliage(
    obj: Any, grown: Any, copies: Sequence[Any], options: Options, baker: Baker
) -> list[Repeated]:
    """Only the first level has any that can be instances."""
    plant: Any = Plant.grown(obj)
    first = copies[0]
    has_shoots = ON_CARD in first.data.attributes
    repeated = []
    if options.shoots != CARDS and has_shoots and library_of(grown):
        repeated = take_shoots(first, library_of(grown), plant.grown_spec)
    if not repeated:
        repaint_cards(obj, copies)
    if has_shoots and not repeated and not (plant and plant.grown_spec.leaves.has_fronds):
        cross_cards(first)
    for copy in copies:
        baker.bake(copy.data)
    for each in repeated:
        baker.bake(each.mesh, has_flat_leaves=len(library_of(grown).data.vertices) > _FINE_FOLIAGE)
    if options.shoots != CARDS and not has_shoots:
        repeated = take_leaves(first, 0 if options.shoots == INSTANCES else MANY_LEAVES)
    for mesh in [*(copy.data for copy in copies), *(each.mesh for each in repeated)]:
        drop_unused_slots(mesh)
    return repeated


def _reshaped(repeated: Repeated, shape: Floats) -> Repeated:
    """Few programs show a mirrored instance well, so the mirror goes into the model.

    The model shrinks or grows to reach less than 1 from its foot, since glTF can then hold it in short numbers.
    """
    reach = _ROOM * float(lengths(positions_of(repeated.mesh)).max())
    to_model = np.diag([np.sign(np.linalg.det(shape)) / reach, 1 / reach, 1 / reach, 1])
    transform_mesh(repeated.mesh, to_model)
    return replace(repeated, matrices=shape @ repeated.matrices @ np.linalg.inv(to_model))


def _add_models(repeated: Sequence[Repeated], tree: Any) -> dict[Any, Repeated]:
    """Under one parent. Their names are such that USD keeps them."""
    prefix = f"{identifier(tree.name)}_"
    holder = new_object(f"{prefix}foliage", parent=tree) if repeated else None
    return {new_object(f"{prefix}model_{number}", each.mesh, holder): each for number, each in enumerate(repeated)}


def _lod_group(name: str, levels: Sequence[Any]) -> Any:
    """Unity goes by the names `_LOD0`... and Unreal by a parent of this type."""
    group = new_object(name)
    group["fbx_type"] = "LodGroup"
    for level in levels:
        level.parent = group
    return group
