"""Bark from Photo: its buttons, and their operators."""

from pathlib import Path
from typing import Any

import bpy

from ....core.photo.for_trees.bark import read_bark_photo
from ...materials.photo_bark import photo_worn, wear
from ...scene.host import bark_of
from ...scene.plant import Plant
from .. import live
from ..forms import draw_note
from ..operators import TreeOperator


def draw_photo(layout: Any) -> None:
    row = layout.row(align=True)
    row.operator(NERVURE_OT_bark_from_photo.bl_idname, icon="IMAGE_DATA")
    if name := photo_worn(bpy.context.active_object):
        row.operator(NERVURE_OT_drop_bark_photo.bl_idname, text="", icon="X")
        draw_note(layout, f"The mature bark is from {name}, in place of its kind and its colour.")


class NERVURE_OT_bark_from_photo(TreeOperator):
    bl_idname = "nervure.bark_from_photo"
    bl_label = "Bark from Photo"
    bl_description = "Make a tiling bark from a picture, with its relief and without its lighting"

    filepath: bpy.props.StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    size: bpy.props.FloatProperty(
        name="Bark Width", description="How wide the bark in the picture is in life", unit="LENGTH",
        default=0.5, min=0.001, max=20,
    )  # fmt: skip
    relief: bpy.props.FloatProperty(
        name="Relief",
        description="1 is as deep as an oak's bark. A smooth bark needs about 0.2",
        default=1,
        min=0,
        max=3,
    )

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "size")
        self.layout.prop(self, "relief")

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        if self.filepath:
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, plant: Plant) -> None:
        path = Path(bpy.path.abspath(self.filepath))
        found = read_bark_photo(plant.spec, path, self.size, self.relief)
        wear(bpy.context.active_object, bark_of(found.spec), found)
        live.change(plant, found.spec)
        for note in found.notes:
            self.report({"WARNING"}, note)


class NERVURE_OT_drop_bark_photo(TreeOperator):
    bl_idname = "nervure.drop_bark_photo"
    bl_label = "Remove Bark Photo"
    bl_description = "Go back to the bark that the settings give"

    def act(self, plant: Plant) -> None:
        wear(bpy.context.active_object, bark_of(plant.spec))


CLASSES = [NERVURE_OT_bark_from_photo, NERVURE_OT_drop_bark_photo]
