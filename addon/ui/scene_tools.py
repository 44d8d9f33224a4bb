"""Buttons for many trees at once: one wind for all of them, and forests."""

import math
from typing import Any

import bpy

from ...core.errors import SpecError
from .. import scripting
from ..nodes.wind import WEATHER, WIND, scene_wind
from ..scene import forest
from ..scene.plant import Plant
from . import gallery, live

_SPACING, _USUAL_SPACING = forest.CONTROLS["spacing"]
_SLOPE, _USUAL_SLOPE = forest.CONTROLS["slope"]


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
        trees = [obj for obj in context.scene.objects if Plant.tree(obj) and not obj.library]
        if not trees:
            self.report({"ERROR"}, "The scene has no Nervure tree.")
            return {"CANCELLED"}
        for tree in trees:
            WIND.attach(tree)
        strength = scene_wind().nodes["wind"].outputs[0]
        strength.default_value = strength.default_value or 1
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
        selected = (plant.spec for plant in map(Plant.tree, context.selected_objects) if plant)
        source = next(selected, self.preset)
        # Blender's floats may lie just outside the limits.
        controls = {"spacing": max(self.spacing, _SPACING.low), "slope": min(math.degrees(self.slope), _SLOPE.high)}
        try:
            scripting.add_forest(source, context.active_object, self.variants, controls, live.grow_all)
        except SpecError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
