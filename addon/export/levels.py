"""The meshes that an export begins with. A level that the scene does not show comes from the core again."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import bpy
import numpy as np

from ...core.errors import SpecError
from ...core.steps import complete
from ..materials.slots import shelve
from ..scene import migration
from ..scene.applied import applied_to
from ..scene.helpers import update_helpers
from ..scene.host import finish_steps
from ..scene.meshes import main_uv_map
from ..scene.parts import bones_of, has_bones, write_plant
from ..scene.plant import Plant
from ..scene.reading import Scene
from ..versions import is_from_first_release

_SAME_PLACE = 1e-3  # metres


def meshes_at(obj: Any, levels: Sequence[int | None], needs_bones: bool) -> list[Any]:
    """None is the level that the scene shows. That one is the plant's own mesh, with any edits."""
    plant = Plant.grown(obj)
    if plant is None or not plant.kind.last_level:
        return [obj.data]
    spec: Any = plant.grown_spec
    read_scene = functools.cache(lambda: plant.scene(wearer=obj))  # once for all levels, and not for the plant's own
    is_shown = [level in (None, spec.detail.level) for level in levels]
    if not all(is_shown):
        _check_other_levels(obj, plant, spec.detail.level)
    return [
        _shown_mesh(plant, read_scene, needs_bones) if shown else _grown_mesh(obj, spec, level, read_scene())
        for level, shown in zip(levels, is_shown, strict=True)
    ]


def _check_other_levels(obj: Any, plant: Plant, shown: int) -> None:
    """They are made from the settings, so they would lack what is only on this mesh."""
    advice = f"Export level {shown}, which the scene shows"
    if plant.was_reshaped():
        raise SpecError(
            f"{obj.name!r} was edited by hand or joined, and other levels would not have those edits. "
            f"{advice}. To edit a lighter level, choose it under Detail first."
        )
    for modifier in obj.modifiers:
        if modifier.show_viewport and (group := getattr(modifier, "vertex_group", "")):
            raise SpecError(f"{modifier.name!r} uses the vertex group {group!r}, which other levels lack. {advice}.")


def _shown_mesh(plant: Plant, read_scene: Callable[[], Scene], needs_bones: bool) -> Any:
    if not is_from_first_release(plant.mesh):
        return plant.mesh
    spec: Any = plant.grown_spec
    return migration.copy_with_facts(plant.mesh, spec, read_scene, needs_bones)


def _grown_mesh(obj: Any, spec: Any, level: int | None, scene: Scene) -> Any:
    finished = complete(finish_steps(spec.replace(detail={"level": level}), scene))
    if has_bones(obj.data) and not _are_alike(bones_of(obj.data).tails, finished.bones.tails):
        raise SpecError(
            f"The objects that shape {obj.name!r} have changed since it grew, so its other levels would be of another "
            "tree. Regrow it first."
        )
    mesh: Any = bpy.data.meshes.new(obj.data.name)
    mesh.attributes.new(main_uv_map(obj.data), "FLOAT2", "CORNER")  # the user's materials may name it
    shelve(mesh, scene.wardrobe)
    write_plant(mesh, finished, applied_to(obj.data))
    update_helpers(mesh, (), finished)
    return mesh


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    return first.shape == second.shape and np.allclose(first, second, atol=_SAME_PLACE)
