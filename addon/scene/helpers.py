"""The two objects that a tree with shoots needs beside itself. They are in no scene, and its mesh points to them.

Trees with the same shoots share one library of models. Each has its own stand-in, for Blender's USD exporter.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.geometry.mesh import Mesh
from ...core.plant.finished import ON_CARD, FinishedPlant, Library
from ..nodes.shoots import SHOOTS, SLOT
from .meshes import main_uv_map, write_mesh

_LIBRARY = "nervure_library"  # on a tree's mesh, the object; on that object, the key of its models
_STAND_IN = "nervure_stand_in"
_RAYS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")
_PROBES = ("hide_probe_volume", "hide_probe_sphere", "hide_probe_plane")


def drop_stand_in(mesh: Any, objects: Sequence[Any]) -> None:
    """It wears the tree's materials, which must be free before the tree regrows."""
    stand_in = mesh.get(_STAND_IN)
    mesh.pop(_STAND_IN, None)
    _let_go(mesh, objects, stand_in)


def update_helpers(mesh: Any, objects: Sequence[Any], plant: FinishedPlant) -> None:
    """For a mesh that has just grown. A preview keeps the library, which the full tree may need again."""
    if plant.is_preview:
        return
    earlier = mesh.get(_LIBRARY)
    mesh.pop(_LIBRARY, None)
    if plant.library and plant.stand_in:
        mesh[_LIBRARY] = _library_object(plant.library, main_uv_map(mesh))
        mesh[_STAND_IN] = _stand_in_object(plant.stand_in, mesh)
    _let_go(mesh, objects, earlier)


def match_shoots(obj: Any) -> None:
    """Give the object the modifier if its mesh has cards, and the helpers of that mesh."""
    if ON_CARD not in obj.data.attributes:
        SHOOTS.detach(obj)
        return
    SHOOTS.attach(obj)
    SHOOTS.renew(obj)
    _point_to_helpers(obj.data, obj)


def _point_to_helpers(mesh: Any, obj: Any) -> None:
    """Without a stand-in, the mesh is a preview, and its cards may not fit the library."""
    stand_in = mesh.get(_STAND_IN)
    SHOOTS.set_objects(obj, [mesh.get(_LIBRARY) if stand_in else None, stand_in])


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
    obj.data.attributes.remove(obj.data.attributes["material_index"])
    obj[_LIBRARY] = key
    return obj


def _stand_in_object(parts: Sequence[Mesh], tree: Any) -> Any:
    obj = _new_object(f".{tree.name} cards", parts, main_uv_map(tree))
    for material in tree.materials:
        obj.data.materials.append(material)
    for ray in _RAYS:
        setattr(obj, f"visible_{ray}", False)
    for probe in _PROBES:
        setattr(obj, probe, True)
    return obj


def _new_object(name: str, parts: Sequence[Mesh], uv_map: str) -> Any:
    mesh: Any = bpy.data.meshes.new(name)
    mesh.attributes.new(uv_map, "FLOAT2", "CORNER")  # the user's materials may name it
    write_mesh(mesh, parts)
    return bpy.data.objects.new(name, mesh)
