"""Puts a plant into the scene as an object."""

from typing import Any

import bpy

from ..nodes.catalogue import modifiers_of
from .plant import Plant


def link_object(plant: Plant, location: Any) -> bpy.types.Object:
    """Put the plant in the active collection, or where it can be seen if that is hidden, and select it."""
    obj = bpy.data.objects.new(plant.mesh.name, plant.mesh)
    obj.location = location
    for modifier in modifiers_of(plant.kind):
        if not modifier.on_demand:
            modifier.attach(obj)
    plant.match_modifiers(obj)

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
