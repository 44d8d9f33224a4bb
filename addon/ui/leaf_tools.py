"""Buttons for a leaf, on its own or on a tree, and its picture."""

from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.leaf.spec import LeafSpec
from ...core.spec.base import Path, change_at
from .. import presets
from ..scene import curves, leaf_model, tree_model
from ..scene.looks import image_worn
from ..scene.plant import Plant
from . import gallery, live
from .operators import PlantOperator

_curve_names: list[tuple[str, str, str]] = []  # Blender does not copy the strings of a menu


def draw_picture(layout: Any, plant: Plant, scale: float = 7) -> None:
    if image := image_worn(plant.mesh, (leaf_model.ROLE, tree_model.ROLE), "color"):
        layout.template_icon(image.preview_ensure().icon_id, scale=scale)


def draw_chooser(layout: Any, plant: Plant) -> None:
    draw_picture(layout, plant)
    layout.operator_menu_enum("nervure.choose_leaf", "preset", text="Leaf Preset")


def draw_tracer(layout: Any, _plant: Plant) -> None:
    layout.operator_menu_enum("nervure.trace_outline", "curve", text="Trace a Curve or Text", icon="OUTLINER_OB_CURVE")


def draw_seeds(layout: Any, plant: Plant) -> None:
    leaf = plant.spec
    if isinstance(leaf, LeafSpec) and not leaf.ribs.primaries:
        row = layout.row(align=True)
        row.operator("nervure.seed_at_cursor", icon="CURSOR")
        if leaf.veins.seed_points:
            row.operator("nervure.seed_at_cursor", text="", icon="X").clear = True


def _leaf_path(plant: Plant) -> Path:
    if plant.spec.kind not in ("leaf", "tree"):
        raise SpecError(f"A {plant.spec.kind} has no leaf to change.")
    return () if plant.spec.kind == "leaf" else ("leaf",)


def _change_leaf(plant: Plant, changes: dict[str, Any]) -> None:
    path = _leaf_path(plant)
    live.change(plant, plant.spec.replace(**(change_at(path, changes) if path else changes)))


def _curves(_owner: Any, context: Any) -> list[tuple[str, str, str]]:
    found = [(obj.name, obj.name, "") for obj in (context or bpy.context).scene.objects if obj.type in curves.TYPES]
    _curve_names[:] = found or [("", "The scene has no curve or text", "")]
    return _curve_names


class NERVURE_OT_choose_leaf(PlantOperator):
    bl_idname = "nervure.choose_leaf"
    bl_label = "Leaf Preset"
    bl_description = "Give the tree the leaf of a preset"

    preset: gallery.new_preset_property("leaf")

    def act(self, plant: Plant) -> None:
        leaf = presets.resolve("leaf", self.preset)[1]
        live.change(plant, plant.spec.replace(leaf=leaf, leaves={"image": ""}) if _leaf_path(plant) else leaf)


class NERVURE_OT_trace_outline(PlantOperator):
    bl_idname = "nervure.trace_outline"
    bl_label = "Trace Outline"
    bl_description = "Give the leaf the outline of a closed curve or a text in the scene, holes included"

    curve: bpy.props.EnumProperty(name="Curve", items=_curves)

    def act(self, plant: Plant) -> None:
        if not self.curve:
            raise SpecError("The scene has no curve or text to trace.")
        _change_leaf(plant, curves.outline_settings(bpy.context.scene.objects[self.curve]))


class NERVURE_OT_seed_at_cursor(PlantOperator):
    bl_idname = "nervure.seed_at_cursor"
    bl_label = "Add Seed at Cursor"
    bl_description = "Let a vein begin at the 3D cursor, as seen from above the leaf"

    clear: bpy.props.BoolProperty(name="Clear", description="Remove all seed points", options={"SKIP_SAVE"})

    def act(self, plant: Plant) -> None:
        context: Any = bpy.context
        leaf = plant.spec.at(_leaf_path(plant))
        x, y, _ = context.active_object.matrix_world.inverted_safe() @ context.scene.cursor.location / leaf.length
        _change_leaf(plant, {"veins": {"seed_points": [] if self.clear else [*leaf.veins.seed_points, (x, y)]}})


class NERVURE_OT_open_leaf_image(PlantOperator):
    bl_idname = "nervure.open_leaf_image"
    bl_label = "Open Leaf Image"
    bl_description = "Use a picture of your own for the leaves: with alpha, and the stalk at the middle of its bottom"

    filepath: bpy.props.StringProperty(subtype="FILE_PATH")
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, plant: Plant) -> None:
        plant.spec.replace(leaves={})  # refuses a plant that is no tree, before the image is loaded
        live.change(plant, plant.spec.replace(leaves={"image": tree_model.own_image(self.filepath).name}))


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
