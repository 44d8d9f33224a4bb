"""Buttons for a leaf, on its own or on a tree, and its picture."""

from collections.abc import Iterable
from typing import Any

import bpy

from ....core.errors import SpecError
from ....core.leaf.spec.leaf import LeafSpec
from ....core.tree.spec.new_leaf import with_leaf
from ... import presets
from ...materials.images import own_image
from ...materials.making import image_worn
from ...scene import curves
from ...scene.applied import grown_to_world
from ...scene.plant import Plant
from .. import gallery, live
from ..operators import FileOperator, PlantOperator

_LEAF_ROLES = ("Leaf", "Leaves")  # of the materials of a leaf and of a tree


def draw_picture(layout: Any, plant: Plant, scale: float = 7) -> None:
    if image := image_worn(plant.mesh, _LEAF_ROLES, "color"):
        layout.template_icon(image.preview_ensure().icon_id, scale=scale)


def draw_chooser(layout: Any, plant: Plant) -> None:
    draw_picture(layout, plant)
    layout.operator_menu_enum("nervure.choose_leaf", "preset", text="Leaf Preset")
    layout.operator_menu_enum("nervure.wear_leaf", "leaf", text="Leaf from the Scene")


def draw_tracer(layout: Any, _plant: Plant) -> None:
    layout.operator_menu_enum("nervure.trace_outline", "curve", text="Trace a Curve or Text", icon="OUTLINER_OB_CURVE")


def draw_seeds(layout: Any, plant: Plant) -> None:
    leaf = plant.spec
    if isinstance(leaf, LeafSpec) and not leaf.ribs.primaries:
        row = layout.row(align=True)
        row.operator("nervure.seed_at_cursor", icon="CURSOR")
        if leaf.veins.seed_points:
            row.operator("nervure.seed_at_cursor", text="", icon="X").clear = True


def leaf_of(plant: Plant) -> LeafSpec:
    """The plant itself, or the leaf that a tree wears."""
    path = plant.kind.leaf_path
    if path is None:
        raise SpecError(f"A {plant.kind.name} has no leaf to change.")
    return plant.spec.at(path)


def change_leaf(plant: Plant, leaf: LeafSpec) -> None:
    leaf_of(plant)  # refuses a plant that has none
    live.change(plant, with_leaf(plant.spec, leaf) if plant.kind.leaf_path else leaf)


def leaves_among(objects: Iterable[Any]) -> dict[str, LeafSpec]:
    """The settings of those that are leaves, by their names."""
    specs = {obj.name: plant.spec for obj in objects if (plant := Plant.readable(obj))}
    return {name: spec for name, spec in specs.items() if isinstance(spec, LeafSpec)}


def _curves(_owner: Any, _context: Any) -> list[tuple[str, str, str]]:
    return gallery.menu_of(
        tuple(obj.name for obj in bpy.context.scene.objects if obj.type in curves.TYPES), "curve or text"
    )


def _leaves(_owner: Any, _context: Any) -> list[tuple[str, str, str]]:
    return gallery.menu_of(tuple(leaves_among(bpy.context.scene.objects)), "leaf")


class NERVURE_OT_choose_leaf(PlantOperator):
    bl_idname = "nervure.choose_leaf"
    bl_label = "Leaf Preset"
    bl_description = "Give the tree the leaf of a preset"

    preset: gallery.new_preset_property("leaf")

    def act(self, plant: Plant) -> None:
        leaf: Any = presets.resolve("leaf", self.preset)[1]
        change_leaf(plant, leaf)


class NERVURE_OT_wear_leaf(PlantOperator):
    bl_idname = "nervure.wear_leaf"
    bl_label = "Leaf from the Scene"
    bl_description = "Give the tree the settings of a leaf in this scene, such as one made from a photo"

    leaf: bpy.props.EnumProperty(name="Leaf", items=_leaves)

    def act(self, plant: Plant) -> None:
        if not self.leaf:
            raise SpecError("The scene has no leaf.")
        change_leaf(plant, leaf_of(Plant(bpy.context.scene.objects[self.leaf].data)))


class NERVURE_OT_trace_outline(PlantOperator):
    bl_idname = "nervure.trace_outline"
    bl_label = "Trace Outline"
    bl_description = "Give the leaf the outline of a closed curve or a text in the scene, holes included"

    curve: bpy.props.EnumProperty(name="Curve", items=_curves)

    def act(self, plant: Plant) -> None:
        if not self.curve:
            raise SpecError("The scene has no curve or text to trace.")
        change_leaf(plant, leaf_of(plant).replace(**curves.outline_settings(bpy.context.scene.objects[self.curve])))


class NERVURE_OT_seed_at_cursor(PlantOperator):
    bl_idname = "nervure.seed_at_cursor"
    bl_label = "Add Seed at Cursor"
    bl_description = "Let a vein begin at the 3D cursor, as seen from above the leaf"

    clear: bpy.props.BoolProperty(name="Clear", description="Remove all seed points", options={"SKIP_SAVE"})

    def act(self, plant: Plant) -> None:
        context: Any = bpy.context
        leaf = leaf_of(plant)
        x, y, _ = grown_to_world(context.active_object).inverted_safe() @ context.scene.cursor.location / leaf.length
        change_leaf(plant, leaf.replace(veins={"seed_points": [] if self.clear else [*leaf.veins.seed_points, (x, y)]}))


class NERVURE_OT_open_leaf_image(FileOperator):
    bl_idname = "nervure.open_leaf_image"
    bl_label = "Open Leaf Image"
    bl_description = "Use a picture of your own for the leaves. A photo without alpha is cut out"

    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    def act(self, plant: Plant) -> None:
        plant.spec.replace(leaves={})  # refuses a plant that is no tree, before the image is loaded
        live.change(plant, plant.spec.replace(leaves={"image": own_image(self.filepath).name}))


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
