"""The panels below the first screen: a photo's result, what was done by hand, wind, animation, and the scene."""

from typing import Any

import bpy

from ....core.tree.spec.edits import BEND, CUT, DRAW
from ...nodes.catalogue import modifiers_of
from ...nodes.wind import WIND
from ...scene.plant import Plant
from ..forms import draw_controls, draw_note
from ..properties import settings_of
from ..tools import photos, surroundings, weather
from .first import NERVURE_PT_plant, Sidebar

_DONE: dict[str, tuple[str, Any]] = {
    BEND: ("Bend", "VIEW_PAN"),
    DRAW: ("Drawn limb", "GREASEPENCIL"),
    CUT: ("Cut", "SCULPTMODE_HLT"),
}
_MOST_LISTED = 12  # the latest edits, and as many cuts: a tree does not store which of the two came first


class Subpanel(Sidebar):
    bl_parent_id = NERVURE_PT_plant.__name__
    bl_options = {"DEFAULT_CLOSED"}


class NERVURE_PT_photo(Subpanel):
    bl_label = "Photo"
    bl_options = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant = Plant.of(context.active_object)
        return bool(plant and photos.has_photo(plant))

    def draw(self, context: bpy.types.Context) -> None:
        photos.draw_photo(self.layout, Plant.active(context))


class NERVURE_PT_handwork(Subpanel):
    bl_label = "Shaped by Hand"
    bl_options = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant: Any = Plant.tree(context.active_object)
        return bool(plant and (plant.spec.edits or plant.spec.cuts))

    def draw(self, context: bpy.types.Context) -> None:
        spec: Any = Plant.active(context).spec
        done = [("edits", index, edit.tool, edit.age) for index, edit in enumerate(spec.edits)]
        done += [("cuts", index, CUT, int(cut[3]) if cut[3:] else 0) for index, cut in enumerate(spec.cuts)]
        column = self.layout.column(align=True)
        for number, (setting, index, tool, age) in enumerate(done, 1):
            if index < len(getattr(spec, setting)) - _MOST_LISTED:
                continue
            name, icon = _DONE[tool]
            row = column.row(align=True)
            row.label(text=f"{number}. {name}" + (f" at {age} years" if age and spec.is_yearly else ""), icon=icon)
            button = row.operator("nervure.take_back", text="", icon="X")
            button.setting = setting
            button.index = index
        if max(len(spec.edits), len(spec.cuts)) > _MOST_LISTED:
            draw_note(self.layout, f"Only the last {_MOST_LISTED} edits and the last {_MOST_LISTED} cuts are listed.")
        if spec.is_yearly and any(age > spec.age for *_, age in done):
            draw_note(self.layout, "The tree is now younger than some of these, and so has not had them yet.")
        if any(tool == CUT for _, _, tool, _ in done):
            self.layout.operator("nervure.prune", text="Restore All Cuts", icon="LOOP_BACK").restore = True


class NERVURE_PT_wind(Subpanel):
    bl_label = "Wind"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant = Plant.grown(context.active_object)
        return bool(plant and WIND in modifiers_of(plant.kind))

    def draw(self, context: bpy.types.Context) -> None:
        weather.draw_tree_wind(self.layout, context.active_object)


class NERVURE_PT_motion(Subpanel):
    bl_label = "Animation"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(Plant.grown(context.active_object))

    def draw(self, context: bpy.types.Context) -> None:
        plant = Plant.active(context)
        obj = context.active_object
        for modifier in [each for each in modifiers_of(plant.kind) if each is not WIND]:
            if modifier.find(obj):
                draw_controls(self.layout, modifier, obj, [name for name in modifier.controls if _moves(plant, name)])
            else:
                text = modifier.name.replace("Nervure", "Add")
                self.layout.operator("nervure.add_motion", text=text, icon="MODIFIER").name = modifier.name
        path = plant.kind.history_path
        if path and Plant.of(obj) and plant.spec.uses(path):
            row = self.layout.row()
            row.enabled = not plant.obstacle()
            row.prop(settings_of(plant), str(path[0]), text="Keep Lost Branches for Growth", toggle=True, icon="TIME")


def _moves(plant: Plant, control: str) -> bool:
    needs = {"season": "has_seasons", "viewport_leaves": "has_organs"}.get(control)
    return bool(plant.spec.at((needs,))) if needs else True


class NERVURE_PT_scene(Subpanel):
    bl_label = "In the Scene"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(Plant.tree(context.active_object))

    def draw(self, context: bpy.types.Context) -> None:
        plant = Plant.active(context)
        surroundings.draw_links(self.layout, plant)
        if plant.links.get("guides") and plant.spec.uses(("guiding",)):
            self.layout.prop(settings_of(plant), "guiding")
        self.layout.operator("nervure.skeleton_curves", icon="OUTLINER_OB_CURVES")


CLASSES = [NERVURE_PT_photo, NERVURE_PT_handwork, NERVURE_PT_wind, NERVURE_PT_motion, NERVURE_PT_scene]
