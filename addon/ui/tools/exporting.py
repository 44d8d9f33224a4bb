"""Buttons that take a plant to other programs: export, and the skeleton as curves."""

from pathlib import Path
from typing import Any

import bpy

from ... import scripting
from ...export.contents import ALL_LEVELS, CARDS, INSTANCES, Options
from ...export.files import can_export
from ...export.formats import FORMATS
from ...scene.applied import grown_to_world
from ...scene.forests.forest import Forest
from ...scene.plant import Plant
from ...scene.skeletons import skeleton_curves, tree_of
from .. import live
from ..operators import FileOperator, TreeOperator

_FORMATS = {".glb": "glTF", ".fbx": "FBX", ".usdz": "USDZ", ".usdc": "USD", ".obj": "OBJ", ".csv": "Table"}
_LEVELS = {"0": "Full", "1": "Level 1", "2": "Level 2", "3": "Level 3", "4": "Billboard", "all": "All levels"}
_AUTOMATIC = "automatic"
_SHOOTS = [
    (_AUTOMATIC, "Automatic", "Instances for one tree at full detail, and cards for a forest"),
    (INSTANCES, "Instances", "True shoots, in a small file. Not every program reads them"),
    (CARDS, "Cards", "A flat picture for each shoot, in one mesh that every program reads"),
]


class NERVURE_OT_export(FileOperator):
    bl_idname = "nervure.export"
    bl_label = "Export Plant"
    bl_description = "Write the plant or the forest as it looks now, with all its textures"
    bl_options = set()

    check_existing: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    format: bpy.props.EnumProperty(name="Format", items=[(suffix, name, "") for suffix, name in _FORMATS.items()])
    lod: bpy.props.EnumProperty(name="Detail", items=[(level, name, "") for level, name in _LEVELS.items()])
    armature: bpy.props.BoolProperty(name="Wind Armature", description="Bones with a looping wind, for glTF and FBX")
    shoots: bpy.props.EnumProperty(name="Shoots", items=_SHOOTS)

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        """Export changes nothing, so the plant may be frozen or linked."""
        cls.poll_message_set("Select a Nervure plant or forest, in Object Mode")
        return context.mode == "OBJECT" and can_export(context.active_object)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        self.filepath = bpy.path.clean_name(context.active_object.name) + self.format
        plant = Plant.grown(context.active_object)
        if plant and plant.kind.last_level:
            self.lod = str(plant.grown_spec.at(("detail", "level")))
        return super().invoke(context, event)

    def check(self, _context: bpy.types.Context) -> bool:
        before = Path(self.filepath or "plant")
        self.filepath = str(
            before.with_suffix(self.format) if before.suffix.lower() in _FORMATS else f"{before}{self.format}"
        )
        return self.filepath != str(before)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "format")
        for name in self._options_for(context.view_layer.objects.active):
            self.layout.prop(self, name)

    def _options_for(self, obj: Any) -> list[str]:
        """The dialog remembers others too, which this plant or this format does not have."""
        plant = Plant.grown(obj)
        is_tree = bool(plant and plant.kind.has_skeleton)
        if not is_tree and not Forest.of(obj):
            return []
        file_format = FORMATS.get(Path(self.filepath).suffix.lower() or self.format)
        is_full = self.lod in ("0", ALL_LEVELS) and not (is_tree and self.armature)
        has_shoots = is_full and file_format and file_format.holds_instances
        return ["lod", *["armature"] * is_tree, *["shoots"] * bool(has_shoots)]

    def act(self, _plant: Plant) -> None:
        obj: Any = bpy.context.active_object
        live.settle()
        names = self._options_for(obj)
        options = Options(
            lod=0 if "lod" not in names else self.lod if self.lod == ALL_LEVELS else int(self.lod),
            armature="armature" in names and self.armature,
            shoots=self.shoots if "shoots" in names and self.shoots != _AUTOMATIC else None,
        )
        scripting.export(obj, self.filepath, options)
        self.report({"INFO"}, f"Wrote {self.filepath}")


class NERVURE_OT_skeleton_curves(TreeOperator):
    bl_idname = "nervure.skeleton_curves"
    bl_label = "Skeleton to Curves"
    bl_description = "Add the tree's skeleton as a curves object, with the wood's radii"

    def act(self, plant: Plant) -> None:
        source: Any = bpy.context.active_object
        name = f"{source.name} skeleton"
        obj = bpy.data.objects.new(name, skeleton_curves(tree_of(plant), name))
        obj.matrix_world = grown_to_world(source)
        source.users_collection[0].objects.link(obj)


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
