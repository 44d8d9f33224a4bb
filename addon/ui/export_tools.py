"""Buttons that take plants further: export, the skeleton as curves, wind for the whole scene, and forests."""

import math
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SpecError
from .. import scripting
from ..export import files
from ..export.rigging import skeleton_curves
from ..nodes.tree_modifiers import WEATHER, WIND, scene_wind
from ..scene import forest
from ..scene.plant import Plant
from . import gallery, live
from .operators import FileOperator
from .tree_tools import TreeOperator

_FORMATS = {".glb": "glTF", ".fbx": "FBX", ".usdz": "USDZ", ".usdc": "USD", ".obj": "OBJ", ".csv": "Cylinder table"}
_LEVELS = {"0": "Full", "1": "Level 1", "2": "Level 2", "3": "Level 3", "4": "Billboard", "all": "All levels"}


def draw_scene_wind(layout: Any) -> None:
    column = layout.column()
    column.use_property_split = True
    column.operator("nervure.scene_wind", icon="FORCE_WIND")
    for name, (setting, _) in WEATHER.items() if (group := scene_wind()) else ():
        if node := group.nodes.get(name):
            column.prop(node.outputs[0], "default_value", text=f"All: {setting.label}")


class NERVURE_OT_export(FileOperator):
    bl_idname = "nervure.export"
    bl_label = "Export Plant"
    bl_description = "Write the plant as it looks now, with all its textures"
    bl_options = set()

    check_existing: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    format: bpy.props.EnumProperty(name="Format", items=[(suffix, name, "") for suffix, name in _FORMATS.items()])
    lod: bpy.props.EnumProperty(name="Detail", items=[(level, name, "") for level, name in _LEVELS.items()])
    armature: bpy.props.BoolProperty(name="Wind Armature", description="Bones with a looping wind, for glTF and FBX")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        self.filepath = bpy.path.clean_name(context.active_object.name) + self.format
        return super().invoke(context, event)

    def check(self, _context: bpy.types.Context) -> bool:
        before = Path(self.filepath or "plant")
        self.filepath = str(
            before.with_suffix(self.format) if before.suffix.lower() in _FORMATS else f"{before}{self.format}"
        )
        return self.filepath != str(before)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        plant = Plant.of(context.view_layer.objects.active)
        for name in ("format", "lod", "armature") if plant and plant.spec.kind == "tree" else ("format",):
            self.layout.prop(self, name)

    def act(self, plant: Plant) -> None:
        obj, is_tree = bpy.context.active_object, plant.spec.kind == "tree"
        assert obj
        live.settle()
        lod = 0 if not is_tree else self.lod if self.lod == "all" else int(self.lod)
        scripting.export(obj, self.filepath, lod, self.armature and is_tree)
        self.report({"INFO"}, f"Wrote {self.filepath}")


class NERVURE_OT_skeleton_curves(TreeOperator):
    bl_idname = "nervure.skeleton_curves"
    bl_label = "Skeleton to Curves"
    bl_description = "Add the tree's skeleton as a curves object, with the wood's radii"

    def act(self, plant: Plant) -> None:
        source: Any = bpy.context.active_object
        name = f"{source.name} skeleton"
        obj = bpy.data.objects.new(name, skeleton_curves(files.tree_of(plant), name))
        obj.matrix_world = source.matrix_world
        source.users_collection[0].objects.link(obj)


class NERVURE_OT_scene_wind(bpy.types.Operator):
    bl_idname = "nervure.scene_wind"
    bl_label = "Wind for All Trees"
    bl_description = "Let one wind move every tree in the scene"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[Any]:
        trees = [
            obj
            for obj in context.scene.objects
            if (plant := Plant.of(obj)) and not (obj.library or plant.problem()) and plant.spec.kind == "tree"
        ]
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
        name="Spacing", description="The least distance between trees", default=8, min=0.05, max=1000, unit="LENGTH"
    )
    slope: bpy.props.FloatProperty(
        name="Slope Limit",
        description="No tree stands on steeper ground",
        default=math.radians(35),
        min=0,
        max=math.pi / 2,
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
        chosen = [
            plant.spec
            for plant in map(Plant.of, context.selected_objects)
            if plant and not plant.problem() and plant.spec.kind == "tree"
        ]
        controls = {"spacing": max(self.spacing, 0.05), "slope": min(math.degrees(self.slope), 90)}
        try:
            scripting.add_forest(
                chosen[0] if chosen else self.preset, context.active_object, self.variants, controls, live.grow_all
            )
        except SpecError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
