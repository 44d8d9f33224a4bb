"""Buttons for many trees at once: one wind for all of them, and forests."""

import math
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...core.errors import SpecError
from .. import scripting
from ..nodes.forest import CONTROLS
from ..nodes.weather import WEATHER, merge_scene_winds, scene_wind
from ..scene import forest
from ..scene.plant import Plant
from ..scene.scene_wind import start_wind
from . import gallery, live

_SPACING, _USUAL_SPACING = CONTROLS["spacing"]
_SLOPE, _USUAL_SLOPE = CONTROLS["slope"]


def draw_scene_wind(layout: Any) -> None:
    column = layout.column()
    column.use_property_split = True
    column.operator("nervure.scene_wind", icon="FORCE_WIND")
    group = scene_wind()
    for name, (setting, _) in WEATHER.items():
        if group and (node := group.nodes.get(name)):
            column.prop(node.outputs[0], "default_value", text=f"All: {setting.label}")


class NERVURE_OT_scene_wind(bpy.types.Operator):
    bl_idname = "nervure.scene_wind"
    bl_label = "Wind for All Trees"
    bl_description = "Let one wind move every tree in the scene"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[Any]:
        try:
            overridden, out_of_reach = start_wind(context.scene)
        except SpecError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if overridden:
            self.report({"INFO"}, f"These were linked, and now have a library override: {', '.join(overridden)}")
        if out_of_reach:
            names = ", ".join(out_of_reach)
            self.report({"WARNING"}, f"These are linked, and need a library override to take the wind: {names}")
        return {"FINISHED"}


class NERVURE_OT_add_forest(bpy.types.Operator):
    bl_idname = "nervure.add_forest"
    bl_label = "Add Forest"
    bl_description = "Scatter variants of a tree over the active mesh. A selected tree serves in place of the preset"
    bl_options = {"UNDO"}

    preset: gallery.new_preset_property("tree")
    variants: bpy.props.IntProperty(
        name=forest.VARIANTS.label, description=forest.VARIANTS.tip, default=5, min=1, max=int(forest.VARIANTS.high)
    )
    spacing: bpy.props.FloatProperty(
        name="Spacing",
        description="The least distance between trees",
        default=_USUAL_SPACING,
        min=_SPACING.low,
        max=_SPACING.high,
        unit="LENGTH",
    )
    slope: bpy.props.FloatProperty(
        name="Slope Limit",
        description="No tree stands on steeper ground",
        default=math.radians(_USUAL_SLOPE),
        min=0,
        max=math.radians(_SLOPE.high),
        unit="ROTATION",
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select the ground, a mesh, in Object Mode")
        ground = context.active_object
        return bool(context.mode == "OBJECT" and ground and ground.type == "MESH" and not Plant.of(ground))

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self)

    def execute(self, context: bpy.types.Context) -> set[Any]:
        source = next(filter(None, map(Plant.tree, context.selected_objects)), self.preset)
        # Blender's floats may lie just outside the limits.
        controls = {"spacing": max(self.spacing, _SPACING.low), "slope": min(math.degrees(self.slope), _SLOPE.high)}
        try:
            scripting.add_forest(source, context.active_object, self.variants, controls, live.grow_all)
        except SpecError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


@persistent
def _after_append(*_: Any) -> None:
    merge_scene_winds()


def register() -> None:
    bpy.app.handlers.blend_import_post.append(_after_append)


def unregister() -> None:
    bpy.app.handlers.blend_import_post.remove(_after_append)


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
