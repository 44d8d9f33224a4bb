"""Buttons for a tree in its scene: the objects that shape it, growing together, and pruning."""

from typing import Any

import bpy
import numpy as np
from bpy_extras import view3d_utils
from mathutils import Vector

from ...core.errors import SpecError
from ...core.tree.shaping.pruning import CUT_REACH
from ..scene import links
from ..scene.applied import grown_to_world
from ..scene.plant import Plant
from ..scene.skeletons import tree_of
from . import live
from .forms import draw_note
from .operators import PlantOperator

_ROLES = [(role, label, tip) for role, (label, tip) in links.ROLES.items() if role != "neighbours"]
_WOOD_SLOT = 0
_MOST_LEAVES_PASSED = 200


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
    row = layout.row(align=True)
    row.operator("nervure.prune", icon="SCULPTMODE_HLT")
    if cuts := plant.spec.at(("cuts",)):
        row.operator("nervure.prune", text=f"Restore {len(cuts)}", icon="LOOP_BACK").restore = True


class TreeOperator(PlantOperator):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not PlantOperator.poll.__func__(cls, context):  # type: ignore[attr-defined]
            return False
        cls.poll_message_set("Select a Nervure tree")
        return Plant.active(context).kind.has_skeleton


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


class NERVURE_OT_prune(TreeOperator):
    bl_idname = "nervure.prune"
    bl_label = "Prune"
    bl_description = "Click a branch to cut it off there"

    location: bpy.props.FloatVectorProperty(
        name="Location",
        description="In the world; the 3D cursor if unset",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )
    restore: bpy.props.BoolProperty(name="Restore", description="Take back all cuts", options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        if self.restore or context.area.type != "VIEW_3D":
            return self.execute(context)
        context.window.cursor_modal_set("KNIFE")
        context.workspace.status_text_set("Click a branch to cut it off. Esc stops.")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if event.value != "PRESS" or event.type not in ("LEFTMOUSE", "RIGHTMOUSE", "ESC"):
            return {"PASS_THROUGH"} if "MOUSE" in event.type or "TRACKPAD" in event.type else {"RUNNING_MODAL"}
        self.cancel(context)
        if event.type != "LEFTMOUSE":
            return {"CANCELLED"}
        region = next(each for each in context.area.regions if each.type == "WINDOW")
        view = (region, context.area.spaces.active.region_3d, (event.mouse_x - region.x, event.mouse_y - region.y))
        place = _wood_under(
            context.active_object,
            view3d_utils.region_2d_to_origin_3d(*view),
            view3d_utils.region_2d_to_vector_3d(*view),
        )
        if place is None:
            self.report({"WARNING"}, "There is no branch under the pointer.")
            return {"CANCELLED"}
        self.location = place
        return self.execute(context)

    def cancel(self, context: bpy.types.Context) -> None:
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)

    def act(self, plant: Plant) -> None:
        context: Any = bpy.context
        spec: Any = plant.spec
        if self.restore:
            live.change(plant, spec.replace(cuts=()))
            return
        place = self.location if self.properties.is_property_set("location") else context.scene.cursor.location
        skeleton = tree_of(plant).skeleton
        local = np.array(grown_to_world(context.active_object).inverted_safe() @ Vector(place))
        gaps = ((skeleton.positions - local) ** 2).sum(axis=1) ** 0.5 - skeleton.radii
        if gaps.min() > CUT_REACH * spec.height:
            raise SpecError("There is no branch at that place.")
        live.change(plant, spec.replace(cuts=[*spec.cuts, (skeleton.positions[gaps.argmin()] / spec.height).round(6)]))


def _wood_under(obj: Any, origin: Vector, way: Vector) -> Vector | None:
    """Where a ray first meets wood. It passes through leaves."""
    inverse = obj.matrix_world.inverted_safe()
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    origin = inverse @ origin
    way = (inverse.to_3x3() @ way).normalized()
    for _ in range(_MOST_LEAVES_PASSED):
        is_hit, place, _normal, face = evaluated.ray_cast(origin, way)
        if not is_hit:
            return None
        if evaluated.data.polygons[face].material_index == _WOOD_SLOT:
            return obj.matrix_world @ place
        origin = place + 1e-4 * max(obj.dimensions) * way
    return None


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
