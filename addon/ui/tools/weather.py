"""The season by its name, and the wind: a tree's own, or that of the whole scene."""

import math
from typing import Any

import bpy

from ....core.errors import SpecError
from ....core.plant.seasons import AS_GROWN
from ....core.spec.settings import DEGREES
from ...compat import read_input
from ...nodes.life import LIFE
from ...nodes.weather import WEATHER, scene_wind_blows, scene_wind_value, set_scene_wind
from ...nodes.wind import WIND
from ...scene.forests.forest import Forest
from ...scene.plant import Plant
from ...scene.scene_wind import start_wind
from ..forms import draw_controls

SEASONS = {"Spring": 0.15, "Summer": AS_GROWN, "Autumn": 0.76, "Winter": 1.0}


def season_of(obj: Any) -> float:
    if forest := Forest.of(obj):
        return forest.season
    return read_input(*LIFE.inputs(modifier)["season"]) if (modifier := LIFE.find(obj)) else AS_GROWN


def draw_seasons(layout: Any, obj: Any) -> None:
    row = layout.row(align=True)
    nearest = min(SEASONS, key=lambda name: abs(SEASONS[name] - season_of(obj)))
    for name in SEASONS:
        row.operator(NERVURE_OT_season.bl_idname, text=name, depress=name == nearest).season = name


def draw_tree_wind(layout: Any, obj: Any) -> None:
    """The sliders of the scene's wind if that moves the tree, and otherwise its own."""
    modifier = WIND.find(obj)
    is_shared = bool(modifier) and scene_wind_blows()
    own = read_input(*WIND.inputs(modifier)["wind"]) if modifier else 0
    if is_shared:
        draw_scene_wind(layout)
        if own:
            layout.prop(*WIND.inputs(modifier)["wind"], text="This tree's own wind")
    elif modifier:
        draw_controls(layout, WIND, obj, list(WEATHER) if own else ["wind"])
    else:
        layout.operator("nervure.add_motion", text="Add Wind", icon="FORCE_WIND").name = WIND.name
    if own or (is_shared and scene_wind_value("wind")):
        draw_controls(layout, WIND, obj, ["bend", "follow"] if is_shared else ["bend"])
    layout.operator(NERVURE_OT_scene_wind.bl_idname, icon="WORLD", depress=is_shared).stop = is_shared


def draw_scene_wind(layout: Any) -> None:
    manager: Any = bpy.context.window_manager
    column = layout.column(align=True)
    for name in WEATHER if scene_wind_value("wind") else ["wind"]:
        row = column.row(align=True)
        row.prop(manager.nervure, name, slider=name in ("wind", "gusts"))
        row.operator(NERVURE_OT_keyframe_wind.bl_idname, text="", icon="KEYFRAME").name = name


def scene_wind_properties() -> dict[str, Any]:
    """Views of the values in the scene's nodes, which have no range and no tooltip there."""

    def view(name: str) -> Any:
        setting, default = WEATHER[name]
        factor = math.radians(1) if setting.unit == DEGREES else 1
        return bpy.props.FloatProperty(
            name=setting.label,
            description=f"{setting.tip}. It holds for all trees in the scene",
            min=setting.low * factor,
            max=setting.high * factor,
            default=default * factor,
            step=100 if setting.unit == DEGREES else 10,
            unit="ROTATION" if setting.unit == DEGREES else "NONE",
            get=lambda _: scene_wind_value(name) * factor,
            set=lambda _, value: set_scene_wind({name: value / factor}),
            options=set(),
        )

    return {name: view(name) for name in WEATHER}


class NERVURE_OT_season(bpy.types.Operator):
    bl_idname = "nervure.season"
    bl_label = "Season"
    bl_description = "Show the selected trees and forests in this season. Nothing grows again"
    bl_options = {"UNDO"}

    season: bpy.props.EnumProperty(name="Season", items=[(name, name, "") for name in SEASONS], default="Summer")

    def execute(self, context: bpy.types.Context) -> set[Any]:
        objects = [obj for obj in {*context.selected_objects, context.active_object} if obj and not obj.library]
        forests = list(filter(None, map(Forest.of, objects)))
        trees = [obj for obj in objects if (plant := Plant.grown(obj)) and plant.kind.has_skeleton]
        if not (forests or trees):
            self.report({"ERROR"}, "Select a Nervure tree or forest. A linked one needs a library override.")
            return {"CANCELLED"}
        for forest in forests:
            forest.set_season(SEASONS[self.season])
        for tree in trees:
            LIFE.set(tree, {"season": SEASONS[self.season]})
        return {"FINISHED"}


class NERVURE_OT_scene_wind(bpy.types.Operator):
    bl_idname = "nervure.scene_wind"
    bl_label = "Wind for All Trees"
    bl_description = "Let one wind move every tree in the scene, or stop that wind again"
    bl_options = {"UNDO"}

    stop: bpy.props.BoolProperty(name="Stop", description="Leave each tree to its own wind", options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        """The wind that the panel has shown so far becomes that of all."""
        obj: Any = context.active_object
        modifier = None if self.stop or scene_wind_blows() or obj is None or obj.library else WIND.find(obj)
        own = {name: read_input(*WIND.inputs(modifier)[name]) for name in WEATHER} if modifier else {}
        if own.get("wind"):
            set_scene_wind(own | {"direction": math.degrees(own["direction"])})
            WIND.set(obj, {"wind": 0})
        return self.execute(context)

    def execute(self, context: bpy.types.Context) -> set[Any]:
        if self.stop:
            set_scene_wind({"wind": 0}, is_on=False)
            return {"FINISHED"}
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


class NERVURE_OT_keyframe_wind(bpy.types.Operator):
    bl_idname = "nervure.keyframe_wind"
    bl_label = "Keyframe"
    bl_description = "Insert a keyframe for this value of the scene's wind, at the current frame"
    bl_options = {"UNDO", "INTERNAL"}

    name: bpy.props.EnumProperty(items=[(name, name, "") for name in WEATHER])

    def execute(self, context: bpy.types.Context) -> set[Any]:
        set_scene_wind({self.name: scene_wind_value(self.name)}, context.scene.frame_current)
        return {"FINISHED"}


CLASSES = [NERVURE_OT_season, NERVURE_OT_scene_wind, NERVURE_OT_keyframe_wind]
