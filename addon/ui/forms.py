"""Draws any spec as rows of a panel."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import bpy

from ...core.spec.base import Group, Items, Path, PlantSpec, Spec, dotted_path
from ...core.spec.labels import label_at, setting_at
from ...core.spec.settings import Choice, Color, Count, Numbers
from ..nodes.modifier import Modifier
from ..scene.plant import Plant
from .properties import ITEM, resolve_items
from .sliders import is_bar

_LABEL_SHARE = 0.55  # of a row, beside a menu or a colour

# Buttons that stand above the settings of a type of spec. The panels fill this in.
TOOLS: dict[type[Spec], Callable[[Any, Plant], object]] = {}


def draw_settings(layout: Any, plant: Plant, group: Any, declared: Path) -> None:
    """All the settings of one group that have an effect, but those of the first screen."""
    spec = plant.spec
    at = resolve_items(spec, declared)
    holder = spec.at(at)
    if (tools := TOOLS.get(type(holder))) and at[0] != "blossom":  # the tools of a leaf work on the leaves
        tools(layout, plant)
    column = layout.column()
    main = spec.main_paths()
    for name, setting in holder.settings().items():
        path = (*at, name)
        if setting.has_own_tools or path in main or not spec.uses(path):
            continue
        if isinstance(setting, Items):
            _draw_list(column, plant, group, (*declared, name), setting)
        elif isinstance(setting, Group):
            header, body = column.panel(f"nervure.{dotted_path((*declared, name))}", default_closed=True)
            header.label(text=label_at(type(spec), path))
            if body:
                draw_settings(body, plant, getattr(group, name), (*declared, name))
        elif isinstance(setting, Numbers) and setting.sizes != (3, 3):
            _draw_bars(column, spec, group, (*declared, name), setting)
        else:
            draw_setting(column, spec, group, path)


def draw_setting(layout: Any, spec: PlantSpec, group: Any, path: Path, is_main: bool = False) -> None:
    """`group` holds its property."""
    setting = setting_at(type(spec), path)
    name = str(path[-1])
    label = setting.main if is_main else label_at(type(spec), path)
    if name == "image":
        row = layout.row(align=True)
        row.prop_search(group, name, bpy.data, "images", text=label)
        row.operator("nervure.open_leaf_image", text="", icon="FILEBROWSER")
    elif name == "triangles":
        layout.prop(group, "budget", slider=True)
    elif isinstance(setting, Count) and setting.names:
        layout.prop(group, f"{name}_name", text=label)
    elif isinstance(setting, Choice | Color) and not is_main:
        split = layout.split(factor=_LABEL_SHARE)
        split.label(text=label)
        split.prop(group, name, text="")
    else:
        layout.prop(group, name, text=label, slider=is_bar(setting))


def draw_controls(layout: Any, modifier: Modifier, obj: Any, names: Sequence[str] | None = None) -> None:
    """Those that the object's modifier has, if it has the modifier."""
    inputs = modifier.inputs(attached) if (attached := modifier.find(obj)) else {}
    column = layout.column(align=True)
    for name in [name for name in (inputs if names is None else names) if name in inputs]:
        column.prop(*inputs[name], text=modifier.controls[name][0].label)


def draw_note(layout: Any, text: str, icon: str = "INFO") -> Any:
    """A box of text, wrapped to the sidebar. Returns the box."""
    context: Any = bpy.context
    width = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 280
    box = layout.box()
    lines = box.column(align=True)
    lines.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(16, int((width - 85) / 6)))):
        lines.label(text=line, icon="BLANK1" if index else icon, translate=False)
    return box


def _draw_bars(layout: Any, spec: PlantSpec, group: Any, declared: Path, setting: Numbers) -> None:
    """One bar for each number, with the last on top: the bars draw the profile itself."""
    count = len(spec.at(resolve_items(spec, declared)))
    bars = layout.column(align=True)
    header = bars.row(align=True)
    header.label(text=label_at(type(spec), declared))
    fewest, most = setting.sizes
    for change, icon in ((1, "ADD"), (-1, "REMOVE")) if fewest < most else ():
        button = header.row(align=True)
        button.enabled = fewest <= count + change <= most
        resize = button.operator("nervure.resize_row", text="", icon=icon)
        resize.path = dotted_path(declared)
        resize.change = change
    for index in reversed(range(count)):
        bars.prop(group, str(declared[-1]), index=index, text="", slider=True)


def _draw_list(layout: Any, plant: Plant, group: Any, declared: Path, setting: Items) -> None:
    name = str(declared[-1])
    items = plant.spec.at(resolve_items(plant.spec, declared))
    box = layout.box()
    header = box.row(align=True)
    header.label(text=label_at(type(plant.spec), declared))
    for operator, icon, enabled in (("add", "ADD", len(items) < setting.most), ("remove", "REMOVE", bool(items))):
        button = header.row(align=True)
        button.enabled = enabled
        button.operator(f"nervure.{operator}_item", text="", icon=icon).path = dotted_path(declared)
    if len(items) > 1:
        box.row().prop(group, f"{name}_shown", expand=True)
    if items:
        draw_settings(box, plant, getattr(group, name), (*declared, ITEM))
