"""The Nervure tab of the sidebar."""

from typing import Any, ClassVar

import bpy

from ...core.kinds import KINDS, SPECS
from ...core.leaf.spec.development import Growing, LSystem
from ...core.leaf.spec.leaf import LeafSpec
from ...core.leaf.spec.outline import OutlineSpec
from ...core.leaf.spec.veins import Veins
from ...core.spec.base import Group, Path
from ...core.tree.spec.crown import Crown
from ...core.tree.spec.organs import Leaves
from ...core.tree.spec.parts import Wood
from .. import presets
from ..export.files import can_export
from ..nodes.catalogue import modifiers_of
from ..nodes.forest import FOREST
from ..nodes.modifier import Modifier
from ..nodes.relief import BARK_RELIEF
from ..nodes.shoots import SHOOTS
from ..scene.plant import Plant
from . import bark_tools, gallery, leaf_growth_tools, leaf_tools, live, photos, scene_tools, tree_tools
from .forms import TOOLS, draw_note, draw_setting, draw_settings
from .properties import session, settings_of

TOOLS[Crown] = lambda layout, _: layout.prop(session(), "show_crown", toggle=True, icon="MESH_UVSPHERE")
TOOLS |= {LeafSpec: leaf_tools.draw_chooser, OutlineSpec: leaf_tools.draw_tracer, Veins: leaf_tools.draw_seeds}
TOOLS |= {Growing: leaf_growth_tools.draw_growth, LSystem: leaf_growth_tools.draw_grammar}


class _Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Nervure"


class NERVURE_PT_plant(_Sidebar):
    bl_label = "Plant"

    def draw(self, context: bpy.types.Context) -> None:
        plant = Plant.of(context.active_object)
        if context.active_object and FOREST.find(context.active_object):
            _draw_modifier(self.layout, FOREST, context.active_object)
            scene_tools.draw_scene_wind(self.layout)
        elif plant is None:
            if can_export(context.active_object):
                draw_note(self.layout, "This plant is frozen.").operator("nervure.export", icon="EXPORT")
            _draw_start(self.layout)
        elif problem := plant.problem():
            draw_note(self.layout, problem, "ERROR")
        else:
            _draw_plant(self.layout, plant)


class NERVURE_PT_photo(_Sidebar):
    bl_label = "Photo"
    bl_parent_id = NERVURE_PT_plant.__name__

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant = Plant.of(context.active_object)
        return bool(plant and photos.has_photo(plant))

    def draw(self, context: bpy.types.Context) -> None:
        photos.draw_photo(self.layout, Plant.active(context))


class NERVURE_PT_motion(_Sidebar):
    bl_label = "Animation"
    bl_options = {"DEFAULT_CLOSED"}
    bl_parent_id = NERVURE_PT_plant.__name__

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(Plant.grown(context.active_object))

    def draw(self, context: bpy.types.Context) -> None:
        plant = Plant.active(context)
        kind = plant.kind
        if kind.history_path and Plant.of(context.active_object):
            _draw_history(self.layout, plant, kind.history_path)
        for modifier in modifiers_of(kind):
            _draw_modifier(self.layout, modifier, context.active_object)
        if "scene_wind" in kind.tools:
            scene_tools.draw_scene_wind(self.layout)


class NERVURE_PT_scene(_Sidebar):
    bl_label = "In the Scene"
    bl_parent_id = NERVURE_PT_plant.__name__
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(Plant.tree(context.active_object))

    def draw(self, context: bpy.types.Context) -> None:
        tree_tools.draw_links(self.layout, Plant.active(context))
        self.layout.operator("nervure.skeleton_curves", icon="OUTLINER_OB_CURVES")


def _draw_history(layout: Any, plant: Plant, path: Path) -> None:
    if plant.spec.uses(path):
        row = layout.row()
        row.enabled = not plant.obstacle()
        row.prop(settings_of(plant), str(path[0]), text="Keep Lost Branches for Growth", toggle=True, icon="TIME")


def _draw_modifier(layout: Any, modifier: Modifier, obj: Any) -> None:
    if attached := modifier.find(obj):
        column = layout.column()
        column.use_property_split = True
        for name, (owner, key) in modifier.inputs(attached).items():
            column.prop(owner, key, text=modifier.controls[name][0].label)
    else:
        text = modifier.name.replace("Nervure", "Add")
        layout.operator("nervure.add_motion", text=text, icon="MODIFIER").name = modifier.name


def _draw_instancing(layout: Any, plant: Plant) -> None:
    if SHOOTS.find(bpy.context.active_object):
        layout.label(text="True shoots in place of cards")
        _draw_modifier(layout, SHOOTS, bpy.context.active_object)
    elif plant.spec.at(("leaves", "form")) in ("instances", "blades"):
        draw_note(layout, "Blender's exporters drop instances. Use the Export button above.")


def _draw_bark(layout: Any, plant: Plant) -> None:
    bark_tools.draw_photo(layout, plant)
    if BARK_RELIEF.find(bpy.context.active_object):
        _draw_modifier(layout, BARK_RELIEF, bpy.context.active_object)


TOOLS |= {Leaves: _draw_instancing, Wood: _draw_bark}


class _GroupPanel(_Sidebar):
    bl_parent_id = NERVURE_PT_plant.__name__
    bl_options = {"DEFAULT_CLOSED"}
    kind: ClassVar[str]
    group: ClassVar[str]

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant = Plant.readable(context.active_object)
        return bool(plant and plant.spec.kind == cls.kind and plant.spec.applies(cls.group))

    def draw(self, context: bpy.types.Context) -> None:
        plant = Plant.active(context)
        self.layout.enabled = not plant.obstacle()
        spec = getattr(plant.spec, self.group)
        group = getattr(settings_of(plant), self.group)
        draw_settings(self.layout, spec, group, (self.group,), getattr(plant.spec.settings()[self.group], "unused", ()))


def _draw_start(layout: Any) -> None:
    for kind in KINDS.values():
        preset = getattr(session(), kind.name) or kind.spec.first_preset
        column = layout.column(align=True)
        column.template_icon_view(session(), kind.name, show_labels=True, scale=4, scale_popup=6)
        column.prop(session(), kind.name, text="")
        button = column.row()
        button.scale_y = 1.4
        button.operator(f"nervure.add_{kind.name}", icon="ADD").preset = preset
        if "forest" in kind.tools:
            forest = column.operator("nervure.add_forest", text="Forest on This Mesh", icon="OUTLINER_OB_POINTCLOUD")
            forest.preset = preset
        if "photo" in kind.tools:
            column.operator("nervure.leaf_from_photo", icon="IMAGE_DATA")
    if message := live.message_for(None):
        draw_note(layout, message, "ERROR")


def _draw_plant(layout: Any, plant: Plant) -> None:
    spec = plant.spec
    group = settings_of(plant)
    body = layout.column()
    body.enabled = not plant.obstacle()
    chooser = body.column(align=True)
    pictures = chooser.row()
    pictures.template_icon_view(group, "preset", show_labels=True, scale=5, scale_popup=6)
    if "picture" in plant.kind.tools:
        leaf_tools.draw_picture(pictures, plant, 5)
    row = chooser.row(align=True)
    is_own = plant.preset in presets.user_presets(spec.kind)
    row.prop_menu_enum(group, "preset", text=plant.preset if is_own else gallery.title(plant.preset))
    row.operator("nervure.save_preset", text="", icon="ADD")
    if is_own:
        row.operator("nervure.delete_preset", text="", icon="REMOVE")
    row.operator("nervure.load_preset", text="", icon="FILEBROWSER")
    if "botanical_name" in spec.settings():
        chooser.prop(group, "botanical_name", text="", placeholder="Botanical name")

    body.separator()
    main = body.column()
    main.use_property_split = True
    main.use_property_decorate = False
    for path, part in spec.own_parts():
        for name, setting in part.settings().items():
            if setting.main and len(path) <= 1 and spec.uses((*path, name)):
                row = main.row(align=True)
                draw_setting(row, part, getattr(group, str(path[0])) if path else group, name, setting.main)
                if name == "seed":
                    row.operator("nervure.new_seed", text="", icon="FILE_REFRESH")
    layout.separator()
    _draw_state(layout, plant)


def _draw_state(layout: Any, plant: Plant) -> None:
    """One row of a fixed height, so that nothing jumps under the pointer while a slider moves."""
    row = layout.row(align=True)
    if progress := live.progress_of(plant):
        row.progress(text=progress.label or "Growing", factor=progress.share)
        row.operator("nervure.stop", text="", icon="X")
    else:
        row.operator("nervure.freeze", text="Freeze", icon="FREEZE")
        row.operator(f"nervure.add_{plant.spec.kind}", text="Add", icon="ADD")
        row.operator("nervure.export", text="Export", icon="EXPORT")
    row = layout.row(align=True)
    if "photo" in plant.kind.tools:
        row.operator("nervure.leaf_from_photo", text="From Photo", icon="IMAGE_DATA")
    if "series" in plant.kind.tools:
        row.operator("nervure.leaf_row", text="Row", icon="MOD_ARRAY")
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


def _group_panel(kind: str, name: str, setting: Group) -> type:
    attributes = {"bl_label": setting.label, "bl_description": setting.tip, "kind": kind, "group": name}
    return type(f"NERVURE_PT_{kind}_{name}", (_GroupPanel,), attributes)


CLASSES = [
    NERVURE_PT_plant,
    NERVURE_PT_photo,
    NERVURE_PT_motion,
    NERVURE_PT_scene,
    *(
        _group_panel(kind, name, setting)
        for kind, spec in SPECS.items()
        for name, setting in spec.settings().items()
        if isinstance(setting, Group)
    ),
]
