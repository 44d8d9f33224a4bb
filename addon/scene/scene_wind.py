"""One wind for all trees of a scene, wherever they have come from."""

from collections.abc import Iterable
from typing import Any

from ...core.errors import SpecError
from ..nodes.weather import merge_scene_winds, scene_wind, set_scene_wind
from ..nodes.wind import WIND
from .forests.forest import Forest
from .plant import Plant


def start_wind(scene: Any) -> tuple[list[str], list[str]]:
    """The names of what was linked and now has a library override, and of what stays out of reach."""
    if not _moved_by_wind(scene.objects):
        raise SpecError("The scene has no Nervure tree.")
    overridden = _override_linked(scene)
    merge_scene_winds()
    objects = _moved_by_wind(scene.objects)
    for obj in [obj for obj in objects if not obj.library]:
        if forest := Forest.of(obj):
            forest.take_wind()
        else:
            WIND.attach(obj)
            WIND.renew(obj)
    if group := scene_wind():
        set_scene_wind({"wind": group.nodes["wind"].outputs[0].default_value or 1})
    return overridden, [obj.name for obj in objects if obj.library]


def _moved_by_wind(objects: Iterable[Any]) -> list[Any]:
    """The trees and the forests among these, and among what they instance."""
    found = []
    for obj in objects:
        plant = Plant.grown(obj)
        forest = Forest.of(obj)
        if forest or WIND.find(obj) or (plant and "scene_wind" in plant.kind.tools):
            found.append(obj)
        found += _moved_by_wind(forest.variants if forest else ())
        if obj.instance_type == "COLLECTION" and obj.instance_collection:
            found += _moved_by_wind(obj.instance_collection.all_objects)
    return list(dict.fromkeys(found))


def _override_linked(scene: Any) -> list[str]:
    """Nothing linked can point to this file's wind, but an override of it can. The result is their names."""
    names = []
    for holder in [scene.collection, *scene.collection.children_recursive]:
        if holder.library or holder.override_library:
            continue
        for child in [child for child in holder.children if _is_linked_with_trees(child)]:
            names.append(child.name)
            holder.children.link(_override_of(child, scene))
            holder.children.unlink(child)
        for obj in list(holder.objects):
            if obj.library and _moved_by_wind([obj]) and (override := obj.override_create(remap_local_usages=True)):
                override.override_library.is_system_override = False
                names.append(obj.name)
    instancers = [obj for obj in scene.objects if not obj.library and _is_linked_with_trees(obj.instance_collection)]
    overrides = {each: _override_of(each, scene) for each in {obj.instance_collection for obj in instancers}}
    for obj in instancers:
        obj.instance_collection = overrides[obj.instance_collection]
    return names + [each.name for each in overrides]


def _is_linked_with_trees(collection: Any) -> bool:
    return bool(collection and collection.library and _moved_by_wind(collection.all_objects))


def _override_of(collection: Any, scene: Any) -> Any:
    """With all that it holds. It is in no scene yet."""
    override = collection.override_hierarchy_create(scene, scene.view_layers[0], do_fully_editable=True)
    for holder in [scene.collection, *scene.collection.children_recursive]:
        if override in list(holder.children):
            holder.children.unlink(override)
    return override
