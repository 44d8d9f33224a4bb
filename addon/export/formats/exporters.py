"""Calling Blender's exporters."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ....core.errors import SpecError
from ..contents import Contents


def run_exporter(exporter: Callable[..., Any], objects: list[Any], path: Path, **options: Any) -> None:
    """The options must say that it takes only what is selected."""
    for obj in objects:
        obj.select_set(True)
    try:
        # In a local view, the context would hide what is new.
        with bpy.context.temp_override(selected_objects=objects):
            exporter(filepath=str(path), **options)
    except RuntimeError as error:
        raise SpecError(f"Blender could not write {path.name}: {str(error).strip().splitlines()[-1]}") from error
    if not path.is_file():
        raise SpecError(f"Blender did not write {path.name}. Its console may say why.")


def objects_in_place(contents: Contents) -> list[Any]:
    """For a forest, new objects for each tree. They share the meshes of its variant."""
    if not contents.is_forest:
        return contents.objects()
    placed: list[Any] = []
    for plant in contents.plants:
        originals = plant.objects()
        for number, place in enumerate(plant.places):
            copies: dict[Any, Any] = {}
            for obj in originals:
                copies[obj] = bpy.data.objects.new(_numbered(obj.name, plant.root.name, number), obj.data)
                copies[obj].parent = copies.get(obj.parent)
                copies[obj].id_properties_ensure().update(obj.id_properties_ensure())
                bpy.context.scene.collection.objects.link(copies[obj])
            copies[plant.root].matrix_basis = Matrix(place.tolist())
            placed += copies.values()
    bpy.context.view_layer.update()
    return placed


def _numbered(name: str, root: str, number: int) -> str:
    """The name of a level must still end as it does."""
    return f"{root}_{number}{name.removeprefix(root)}"
