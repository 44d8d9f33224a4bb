"""The objects that a tree may need beside itself. They are in no scene, and its mesh points to them.

Trees with the same shoots share one library of models. Each has its own stand-in, for Blender's USD exporter.
A tree with a limit for the viewport has a sketch.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.geometry.mesh import Mesh
from ...core.plant.finished import ON_CARD, FinishedPlant, Library
from ...core.steps import Progress, Steps
from ..nodes.shoots import BARE_CARDS, SHOOTS, SLOT
from ..nodes.sketch import SKETCH
from .applied import note_and_apply
from .meshes import MATERIAL_SLOT, main_uv_map, write_mesh
from .parts import as_meshes

_LIBRARY = "nervure_library"  # on a tree's mesh, the object; on that object, the key of its models
_STAND_IN = "nervure_stand_in"
_SKETCH = "nervure_sketch"
_RAYS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")
_PROBES = ("hide_probe_volume", "hide_probe_sphere", "hide_probe_plane")


def drop_wearers(mesh: Any, objects: Sequence[Any]) -> None:
    """These wear the tree's materials, which must be free before the tree regrows."""
    drop_helpers(mesh, objects, (_STAND_IN, _SKETCH))


def drop_helpers(mesh: Any, objects: Sequence[Any], names: Sequence[str] = (_STAND_IN, _SKETCH, _LIBRARY)) -> None:
    for name in names:
        helper = mesh.get(name)
        mesh.pop(name, None)
        _let_go(mesh, objects, helper)


def sketch_of(mesh: Any) -> Any:
    """The object, if it has one."""
    return mesh.get(_SKETCH)


def library_of(mesh: Any) -> Any:
    """The object that holds the models for its cards. A preview, which has no stand-in, has none that fit."""
    return mesh.get(_LIBRARY) if mesh.get(_STAND_IN) else None


def library_steps(mesh: Any, plant: FinishedPlant) -> Steps[None]:
    """Makes ahead of time what `update_helpers` would take long over."""
    if any(ON_CARD in part.geometry.attributes for part in plant.parts):
        for nodes in (BARE_CARDS, SHOOTS):
            yield Progress(1)
            nodes.group()
    if plant.library:
        yield Progress(1)
        _library_object(plant.library, main_uv_map(mesh))


def update_helpers(mesh: Any, objects: Sequence[Any], plant: FinishedPlant) -> None:
    """For a mesh that has just grown. A preview keeps the library, which the full tree may need again."""
    if plant.is_preview:
        return
    earlier = mesh.get(_LIBRARY)
    mesh.pop(_LIBRARY, None)
    if plant.library and plant.stand_in:
        mesh[_LIBRARY] = _library_object(plant.library, main_uv_map(mesh))
        mesh[_STAND_IN] = _stand_in_object(plant.stand_in, mesh)
    if plant.sketch:
        mesh[_SKETCH] = _wearer(f".{mesh.name} sketch", as_meshes(plant.sketch), mesh)
        note_and_apply(mesh[_SKETCH].data, np.eye(4))
    _let_go(mesh, objects, earlier)


def match_helpers(obj: Any) -> None:
    """Give the object the modifiers that show the helpers of its mesh."""
    for modifier, is_needed in ((SHOOTS, ON_CARD in obj.data.attributes), (SKETCH, sketch_of(obj.data))):
        if is_needed:
            modifier.attach(obj)
            modifier.renew(obj)
        else:
            modifier.detach(obj)
    _point_to_helpers(obj.data, obj)


def _point_to_helpers(mesh: Any, obj: Any) -> None:
    SHOOTS.set_objects(obj, [library_of(mesh), mesh.get(_STAND_IN)])
    SKETCH.set_objects(obj, [sketch_of(mesh)])


def _let_go(mesh: Any, objects: Sequence[Any], helper: Any) -> None:
    for obj in objects:
        _point_to_helpers(mesh, obj)
    if (
        helper
        and not helper.library
        and bpy.data.user_map(subset=[helper], value_types={"OBJECT", "MESH"})[helper] == set()
    ):
        bpy.data.batch_remove([helper, helper.data])


def _library_object(library: Library, uv_map: str) -> Any:
    key = f"{library.key} {uv_map}"
    if found := next((obj for obj in bpy.data.objects if obj.get(_LIBRARY) == key and not obj.library), None):
        return found
    parts = [
        replace(part, face_attributes=part.face_attributes | {SLOT: np.full(len(part.face_sizes), slot, np.int32)})
        for slot, part in enumerate(library.meshes)
    ]
    obj = _new_object(".Nervure shoots", parts, uv_map)
    obj.data.attributes.remove(obj.data.attributes[MATERIAL_SLOT])
    obj[_LIBRARY] = key
    return obj


def _stand_in_object(parts: Sequence[Mesh], tree: Any) -> Any:
    obj = _wearer(f".{tree.name} cards", parts, tree)
    for ray in _RAYS:
        setattr(obj, f"visible_{ray}", False)
    for probe in _PROBES:
        setattr(obj, probe, True)
    return obj


def _wearer(name: str, parts: Sequence[Mesh], tree: Any) -> Any:
    obj = _new_object(name, parts, main_uv_map(tree))
    for material in tree.materials:
        obj.data.materials.append(material)
    return obj


def _new_object(name: str, parts: Sequence[Mesh], uv_map: str) -> Any:
    mesh: Any = bpy.data.meshes.new(name)
    mesh.attributes.new(uv_map, "FLOAT2", "CORNER")  # the user's materials may name it
    write_mesh(mesh, parts)
    return bpy.data.objects.new(name, mesh)
