"""Draws any spec as rows of a panel."""

import textwrap
from collections.abc import Callable
from typing import Any

import bpy

from ...core.spec.base import Group, Items, Path, Spec, dotted_path, length_kind
from ...core.spec.settings import Count, Number, Numbers, Rows, Setting
from ..scene.plant import Plant
from .properties import ITEM

# Buttons that stand above the settings of a type of spec. The panels fill this in.
TOOLS: dict[type[Spec], Callable[[Any, Plant], object]] = {}


def draw_settings(layout: Any, spec: Spec, group: Any, declared: Path, unused: tuple[str, ...] = ()) -> None:
    """All the settings that apply."""
    if tools := TOOLS.get(type(spec)):
        tools(layout, Plant(group.id_data))
    column = layout.column()
    column.use_property_split = True
    column.use_property_decorate = False
    for name, setting in spec.settings().items():
        if not spec.applies(name) or name in unused or isinstance(setting, Rows) or name == "grammar":
            continue
        path = (*declared, name)
        if isinstance(setting, Items):
            _draw_list(column, getattr(spec, name), group, path, setting)
        elif isinstance(setting, Group):
            header, body = column.panel(f"nervure.{dotted_path(path)}", default_closed=True)
            header.label(text=setting.label)
            if body:
                draw_settings(body, getattr(spec, name), getattr(group, name), path, unused)
        elif isinstance(setting, Numbers) and setting.sizes != (3, 3):
            _draw_bars(column, len(getattr(spec, name)), group, path, setting)
        else:
            draw_setting(column, spec, group, name)


def draw_setting(layout: Any, spec: Spec, group: Any, name: str, label: str | None = None) -> None:
    setting = spec.settings()[name]
    if name == "image":
        row = layout.row(align=True)
        row.prop_search(group, name, bpy.data, "images", text=setting.label)
        row.operator("nervure.open_leaf_image", text="", icon="FILEBROWSER")
    else:
        layout.prop(group, name, text=label or setting.label, slider=_is_slider(setting))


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


def _draw_bars(layout: Any, count: int, group: Any, declared: Path, setting: Numbers) -> None:
    """One bar for each number, with the last on top: the bars draw the profile itself."""
    bars = layout.column(align=True)
    bars.use_property_split = False
    header = bars.row(align=True)
    header.label(text=setting.label)
    fewest, most = setting.sizes
    for change, icon in ((1, "ADD"), (-1, "REMOVE")) if fewest < most else ():
        button = header.row(align=True)
        button.enabled = fewest <= count + change <= most
        resize = button.operator("nervure.resize_row", text="", icon=icon)
        resize.path = dotted_path(declared)
        resize.change = change
    for index in reversed(range(count)):
        bars.prop(group, str(declared[-1]), index=index, text="", slider=True)


def _draw_list(layout: Any, items: tuple[Spec, ...], group: Any, declared: Path, setting: Items) -> None:
    name = str(declared[-1])
    box = layout.box()
    header = box.row(align=True)
    header.label(text=setting.label)
    for operator, icon, enabled in (("add", "ADD", len(items) < setting.most), ("remove", "REMOVE", bool(items))):
        button = header.row(align=True)
        button.enabled = enabled
        button.operator(f"nervure.{operator}_item", text="", icon=icon).path = dotted_path(declared)
    if len(items) > 1:
        tabs = box.row()
        tabs.use_property_split = False
        tabs.prop(group, f"{name}_shown", expand=True)
    if items:
        draw_settings(box, items[int(getattr(group, f"{name}_shown"))], getattr(group, name), (*declared, ITEM))


def _is_slider(setting: Setting) -> bool:
    return isinstance(setting, Number) and not (isinstance(setting, Count) or setting.unit or length_kind(setting))
