"""Puts a plant into the scene as an object."""

from typing import Any

import bpy

from ..nodes.catalogue import modifiers_of
from .plant import Plant


def add_object(plant: Plant, location: Any) -> bpy.types.Object:
    return link_object(new_object(plant), location)


def new_object(plant: Plant) -> bpy.types.Object:
    """With its modifiers, and in no collection."""
    obj = bpy.data.objects.new(plant.mesh.name, plant.mesh)
    for modifier in modifiers_of(plant.kind):
        if not modifier.on_demand:
            modifier.attach(obj)
    plant.match_modifiers(obj)
    return obj


def link_object(obj: bpy.types.Object, location: Any) -> bpy.types.Object:
    """Put it in the active collection, or where it can be seen if that is hidden, and select it."""
    obj.location = location
    context: Any = bpy.context
    active = context.view_layer.active_layer_collection
    is_usable = active.visible_get() and not (active.collection.library or active.collection.override_library)
    (active.collection if is_usable else context.scene.collection).objects.link(obj)
    if context.mode == "OBJECT":
        for other in list(context.view_layer.objects.selected):
            other.select_set(False)
        obj.select_set(True)
        context.view_layer.objects.active = obj
    return obj
