"""Buttons for a tree in its scene: the objects that shape it, and growing together."""

from typing import Any

import bpy

from ....core.errors import SpecError
from ...scene import links
from ...scene.plant import Plant
from .. import live
from ..forms import draw_note
from ..operators import TreeOperator

_ROLES = [(role, label, tip) for role, (label, tip) in links.ROLES.items() if role != "neighbours"]


def draw_links(layout: Any, plant: Plant) -> None:
    layout.operator_menu_enum("nervure.use_objects", "role", text="Use Selected Objects As")
    layout.operator("nervure.grow_together", icon="OUTLINER_OB_POINTCLOUD")
    for role, objects in plant.links.items():
        for index, obj in enumerate(objects):
            row = layout.row(align=True)
            row.alert = not (obj and obj.users_collection)
            row.label(text=f"{links.ROLES[role][0]}: {obj.name if obj else 'deleted'}", translate=False)
            button = row.operator("nervure.drop_object", text="", icon="X")
            button.role = role
            button.index = index
    if not plant.links:
        draw_note(layout, "Select a mesh or a curve, then the tree last.")


class NERVURE_OT_use_objects(TreeOperator):
    bl_idname = "nervure.use_objects"
    bl_label = "Use Selected Objects"
    bl_description = "Let the other selected objects shape the active tree"

    role: bpy.props.EnumProperty(name="As", items=_ROLES)

    def act(self, plant: Plant) -> None:
        others = [obj for obj in bpy.context.selected_objects if obj.data != plant.mesh]
        if not others:
            raise SpecError("Select the objects first, and the tree last.")
        added = links.validate({self.role: [*filter(None, plant.links.get(self.role, [])), *others]})
        live.change(plant, plant.relink(added))


class NERVURE_OT_drop_object(TreeOperator):
    bl_idname = "nervure.drop_object"
    bl_label = "Remove"
    bl_description = "Stop using this object, and regrow"
    bl_options = {"UNDO", "INTERNAL"}

    role: bpy.props.StringProperty()
    index: bpy.props.IntProperty()

    def act(self, plant: Plant) -> None:
        left = [obj for index, obj in enumerate(plant.links.get(self.role, [])) if index != self.index]
        links.store(plant.mesh, plant.links | {self.role: left})
        plant.mark_outdated()
        live.change(plant, plant.spec)


class NERVURE_OT_grow_together(TreeOperator):
    bl_idname = "nervure.grow_together"
    bl_label = "Grow Selected Together"
    bl_description = "Let the selected trees share the space between them. Each stays an object of its own"

    def act(self, _plant: Plant) -> None:
        plants = make_neighbours([obj for obj in bpy.context.selected_objects if Plant.of(obj)])
        live.grow_all(plants)


def make_neighbours(trees: list[Any]) -> list[Plant]:
    """Makes each tree a neighbour of the others."""
    plants = [Plant.tree(obj) for obj in trees]
    if len(trees) < 2 or not all(plant and not plant.obstacle() for plant in plants):
        raise SpecError("Growing together needs two or more Nervure trees that can be changed.")
    if len({obj.data for obj in trees}) < len(trees):
        raise SpecError(
            "Linked duplicates share one mesh, so they cannot give way to each other. Make them single users first."
        )
    for obj in trees:
        links.store(obj.data, links.links_of(obj.data) | {"neighbours": [other for other in trees if other != obj]})
        Plant(obj.data).mark_outdated()
    return [Plant(obj.data) for obj in trees]


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
