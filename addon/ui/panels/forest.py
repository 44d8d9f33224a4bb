"""What the panel shows of a forest or an avenue, and while its ground is painted."""

from typing import Any

from ...compat import paint_weight
from ...nodes.forests.scatter import FOREST
from ...scene.forests.forest import SEASON, Forest
from ...scene.plant import Plant
from .. import gallery, live
from ..forms import draw_controls, draw_note
from ..tools import weather


def draw_forest(layout: Any, forest: Forest) -> None:
    obj = forest.obj
    if forest.has_mix:
        mix = layout.column()
        mix.enabled = forest.can_change
        _draw_mix(mix, forest)
    weather.draw_seasons(layout, obj)
    if SEASON in obj:
        layout.prop(obj, f'["{SEASON}"]', text="Time of year")
    layout.separator()
    unused = {"closeness"} if forest.has_mix and forest.stand.spacing else set()
    names = sorted(forest.nodes.controls.keys() - unused, key=_ORDER.index)
    draw_controls(layout, forest.nodes, obj, names)
    if forest.has_mix and forest.nodes is FOREST:
        layout.operator("nervure.paint_forest", icon="WPAINT_HLT")
    if forest.has_mix and forest.trees_with_shoots():
        layout.prop(obj.nervure_mix, "renders_shoots")
    layout.separator()
    layout.label(text="Wind", icon="FORCE_WIND")
    if forest.takes_wind:
        weather.draw_scene_wind(layout)
    layout.operator("nervure.scene_wind", icon="WORLD")
    layout.separator()
    layout.operator("nervure.export", text="Export", icon="EXPORT")
    _draw_state(layout, forest)


_ORDER = ("closeness", "spacing", "width", "variation", "scatter", "slope", "viewport_trees")


def _draw_mix(layout: Any, forest: Forest) -> None:
    views = forest.obj.nervure_mix
    shares = forest.shares
    column = layout.column(align=True)
    for index, (name, share) in enumerate(shares.items()):
        row = column.row(align=True)
        row.label(text=gallery.title(name), icon_value=gallery.icon_of("tree", name), translate=False)
        if len(shares) > 1:
            row.prop(views, "shares", index=index, text=f"{share / sum(shares.values()):.0%}", slider=True)
            row.operator("nervure.remove_species", text="", icon="X").name = name
    column.operator_menu_enum("nervure.add_species", "preset", text="Add Species", icon="ADD")
    if forest.age_range():
        ages = layout.column(align=True)
        ages.prop(views, "youngest")
        ages.prop(views, "oldest")


def _draw_state(layout: Any, forest: Forest) -> None:
    plants = list(filter(None, map(Plant.of, forest.variants)))
    if waiting := sum(bool(live.progress_of(plant)) for plant in plants):
        row = layout.row(align=True)
        row.progress(text=f"Growing {waiting} of {len(plants)} variants", factor=1 - waiting / len(plants))
        row.operator("nervure.stop", text="", icon="X")
    if message := next(filter(None, map(live.message_for, [None, *plants])), None):
        draw_note(layout, message, "ERROR")


def draw_painting(layout: Any, context: Any) -> None:
    draw_note(layout, "Paint the ground. A weight of 0 makes a clearing, and 1 full forest.")
    layout.prop(*paint_weight(context), text="Weight", slider=True)
    layout.operator("nervure.end_painting", icon="CHECKMARK")
