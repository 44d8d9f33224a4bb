"""The first screen: all that most people need of a plant, or the buttons that add one."""

from typing import Any

import bpy

from ....core.kinds import KINDS
from ... import presets
from ...export.files import can_export
from ...scene.forests.forest import Forest
from ...scene.helpers import sketch_of
from ...scene.plant import Plant
from .. import gallery, live
from ..forms import draw_note, draw_setting
from ..properties import session, settings_of
from ..tools import bark, forests, leaves, seeds, weather
from .forest import draw_forest, draw_painting


class Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Nervure"


class NERVURE_PT_plant(Sidebar):
    bl_label = "Plant"

    def draw(self, context: bpy.types.Context) -> None:
        obj = context.active_object
        plant = Plant.of(obj)
        if forest := Forest.of(obj):
            draw_forest(self.layout, forest)
        elif context.mode == "PAINT_WEIGHT" and Forest.on(obj, context.view_layer.objects):
            draw_painting(self.layout, context)
        elif plant is None:
            if can_export(obj):
                draw_note(self.layout, "This plant is frozen.").operator("nervure.export", icon="EXPORT")
            if frozen := Plant.grown(obj):
                _draw_seasons(self.layout, frozen, obj)
            _draw_start(self.layout, obj)
        elif problem := plant.problem():
            draw_note(self.layout, problem, "ERROR")
        else:
            _draw_plant(self.layout, plant, obj)


def _draw_start(layout: Any, active: Any) -> None:
    for kind in KINDS.values():
        preset = getattr(session(), kind.name) or kind.spec.first_preset
        column = layout.column(align=True)
        gallery.draw_pictures(column, session(), f"{kind.name}_picture", scale=4)
        column.prop(session(), kind.name, text="")
        button = column.row()
        button.scale_y = 1.4
        button.operator(f"nervure.add_{kind.name}", icon="ADD").preset = preset
        if "forest" in kind.tools:
            is_path = forests.is_ground(active) and active.type == "CURVE"
            text = "Avenue Along This Curve" if is_path else "Forest on This Mesh"
            forests.draw_add_button(column, text, preset)
            if forests.is_ground(active) and not is_path:
                column.prop(session(), "forest_slope")
        if "photo" in kind.tools:
            column.operator("nervure.leaf_from_photo", icon="IMAGE_DATA")
    if message := live.message_for(None):
        draw_note(layout, message, "ERROR")


def _draw_plant(layout: Any, plant: Plant, obj: Any) -> None:
    body = layout.column()
    body.enabled = not plant.obstacle()
    _draw_preset(body.column(align=True), plant)
    body.separator()
    _draw_main_settings(body, plant)
    _draw_seasons(layout, plant, obj)
    if plant.kind.has_skeleton:
        _draw_tree_tools(layout, plant)
    else:
        row = layout.row(align=True)
        if "photo" in plant.kind.tools:
            row.operator("nervure.leaf_from_photo", text="From Photo", icon="IMAGE_DATA")
        if "series" in plant.kind.tools:
            row.operator("nervure.leaf_row", text="Row", icon="MOD_ARRAY")
    _draw_state(layout, plant)


def _draw_preset(layout: Any, plant: Plant) -> None:
    spec = plant.spec
    group = settings_of(plant)
    pictures = layout.row()
    gallery.draw_pictures(pictures, group, "picture", scale=5)
    if "picture" in plant.kind.tools:
        leaves.draw_picture(pictures, plant, 5)
    row = layout.row(align=True)
    is_own = plant.preset in presets.user_presets(spec.kind)
    row.prop_menu_enum(group, "preset", text=plant.preset if is_own else gallery.title(plant.preset))
    row.operator("nervure.save_preset", text="", icon="ADD")
    if is_own:
        row.operator("nervure.delete_preset", text="", icon="REMOVE")
    row.operator("nervure.load_preset", text="", icon="FILEBROWSER")
    if name := getattr(spec, "botanical_name", ""):
        caption = layout.row()
        caption.active = False
        caption.alignment = "CENTER"
        caption.label(text=name, translate=False)


def _draw_main_settings(layout: Any, plant: Plant) -> None:
    spec = plant.spec
    group = settings_of(plant)
    for path in spec.main_paths():
        row = layout.row(align=True)
        row.use_property_split = True
        row.use_property_decorate = False
        draw_setting(row, spec, getattr(group, str(path[0])) if path[1:] else group, path, is_main=True)
        if path == ("seed",):
            is_open = bool(seeds.sheet_of(plant))
            row.operator("nervure.new_seed", text="", icon="FILE_REFRESH")
            row.operator("nervure.seed_sheet", text="", icon="IMGDISPLAY", depress=is_open).close = is_open
            seeds.draw_sheet(layout, plant)
    count = layout.row()
    count.alignment = "RIGHT"
    count.label(text=_triangles(plant), translate=False)


def _triangles(plant: Plant) -> str:
    if not sketch_of(plant.mesh):
        return f"{plant.triangles:,} triangles"
    return f"{plant.triangles:,} triangles, at most {plant.grown_spec.at(('detail', 'viewport')):,} shown"


def _draw_seasons(layout: Any, plant: Plant, obj: Any) -> None:
    if plant.kind.has_skeleton and plant.spec.at(("has_seasons",)):
        weather.draw_seasons(layout, obj)


def _draw_tree_tools(layout: Any, plant: Plant) -> None:
    spec: Any = plant.spec
    layout.separator()
    row = layout.row(align=True)
    row.scale_y = 1.3
    row.operator("nervure.bend", icon="VIEW_PAN")
    if spec.can_have_limbs:
        row.operator("nervure.draw_limb", icon="GREASEPENCIL")
    row.operator("nervure.prune", icon="SCULPTMODE_HLT")
    column = layout.column(align=True)
    if not spec.leaves.has_fronds:
        column.operator("nervure.leaf_from_photo", icon="IMAGE_DATA").replace = True
    bark.draw_photo(column)
    layout.separator()


def _draw_state(layout: Any, plant: Plant) -> None:
    """One row of a fixed height, so that nothing jumps under the pointer while a slider moves."""
    row = layout.row(align=True)
    if progress := live.progress_of(plant):
        row.progress(text=progress.label or "Growing", factor=progress.share)
        row.operator("nervure.stop", text="", icon="X")
    else:
        kind = plant.spec.kind
        row.operator("nervure.freeze", text="Freeze", icon="FREEZE")
        another = row.operator(f"nervure.add_{kind}", text="Add", icon="ADD")
        another.preset = plant.preset if plant.preset in presets.names(kind) else getattr(session(), kind)
        row.operator("nervure.export", text="Export", icon="EXPORT")
    if plant.summary:
        draw_note(layout, plant.summary)
    if message := plant.obstacle() or live.message_for(plant):
        draw_note(layout, message, "ERROR")
    elif not progress and not plant.is_current and not plant.scene_news():
        edited = "This mesh was edited by hand. Regrowing with the new settings would erase that."
        buttons = draw_note(layout, edited, "ERROR").row(align=True)
        buttons.operator("nervure.regrow")
        buttons.operator("nervure.revert")
    if not progress and (news := plant.scene_news()) and news != message:
        draw_note(layout, news).operator("nervure.regrow")


CLASSES = [NERVURE_PT_plant]
