"""Blender properties made from the specs. They store nothing: each is a view of the plant's recipe."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.kinds import KINDS, SPECS
from ...core.spec.base import Group, Items, Path, PlantSpec, Spec, change_at
from ...core.spec.labels import choice_label, label_at
from ...core.spec.settings import (
    DEGREES,
    Choice,
    Color,
    Count,
    Length,
    Number,
    Numbers,
    Rows,
    Setting,
    Switch,
    Text,
)
from ..scene.plant import Plant
from . import gallery, live
from .sliders import number_options

# In a declared path, ITEM stands for the item of a list that the panel shows.
ITEM = -1
_shown_items: dict[Path, int] = {}
_classes: list[type] = []


def resolve_items(spec: Spec, declared: Path) -> Path:
    """The path with each ITEM made an index."""
    path: Path = ()
    for depth, key in enumerate(declared):
        path += (_shown_item(declared[:depth], len(spec.at(path))) if key == ITEM else key,)
    return path


def _shown_item(declared_list: Path, count: int) -> int:
    return max(0, min(_shown_items.get(declared_list, 0), count - 1))


def show_item(declared_list: Path, index: int) -> None:
    _shown_items[declared_list] = index


def _read(group: Any, declared: Path, fallback: object) -> Any:
    """The value in the recipe. A mesh that is another kind of plant, or none, shows the default."""
    plant = Plant.of_mesh(group.id_data)
    if plant is None or plant.problem() or plant.spec.kind != group.plant_kind:
        return fallback
    try:
        return plant.spec.at(resolve_items(plant.spec, declared))
    except IndexError:  # an item of an empty list
        return fallback


def _write(group: Any, declared: Path, setting: Setting, value: Any, is_click: bool = False) -> None:
    plant = Plant.of_mesh(group.id_data)
    if plant is None:
        return
    try:
        spec = plant.spec
        path = resolve_items(spec, declared)
        if isinstance(setting, Numbers):
            # Keep the row's length, and the full precision of the numbers that did not move.
            value = [
                old if math.isclose(old, new, rel_tol=1e-5) else _clamp(setting.each, new, spec)
                for old, new in zip(spec.at(path), value, strict=False)
            ]
        elif isinstance(setting, Number):
            value = _clamp(setting, value, spec)
        sliding = isinstance(setting, Number | Numbers) and not is_click
        live.change(plant, spec.replace(**change_at(path, value)), sliding)
    except SpecError as error:
        live.refuse(plant, str(error))


def _clamp(kind: Number, value: float, spec: PlantSpec) -> float:
    scale = spec.scale_of(kind) if isinstance(kind, Length) else 1
    tidy = value if isinstance(kind, Count) else float(f"{value:.6g}")  # drops the noise of Blender's float32
    return min(max(tidy, kind.low * scale), kind.high * scale)


def _property(setting: Setting, default: Any, declared: Path, plant: type[PlantSpec]) -> Any:
    def define(make: Callable[..., Any], shown: Callable[[Any], Any], stored: Callable[[Any], Any], **more: Any) -> Any:
        return make(
            name=label_at(plant, declared),
            description=setting.tip + (f". Allowed: {setting.requirement()}" if isinstance(setting, Number) else ""),
            options=set(),  # not animatable: growing on every frame would be too slow
            get=lambda group: shown(_read(group, declared, default)),
            set=lambda group, value: _write(group, declared, setting, stored(value)),
            default=shown(default),
            **more,
        )

    if isinstance(setting, Switch):
        return define(bpy.props.BoolProperty, bool, bool)
    if isinstance(setting, Text):
        return define(bpy.props.StringProperty, str, str)
    if isinstance(setting, Choice):
        names = list(setting.options)
        items = [(name, choice_label(name), tip) for name, tip in setting.options.items()]
        return define(bpy.props.EnumProperty, names.index, names.__getitem__, items=items)
    kind = setting.each if isinstance(setting, Numbers) else setting
    assert isinstance(kind, Number)
    options = number_options(kind, default[0] if isinstance(setting, Numbers) else default, plant)
    shown: Callable[[Any], Any] = math.radians if kind.unit == DEGREES else int if isinstance(kind, Count) else float
    stored: Callable[[Any], Any] = math.degrees if kind.unit == DEGREES else shown
    if not isinstance(setting, Numbers):
        return define(
            bpy.props.IntProperty if isinstance(kind, Count) else bpy.props.FloatProperty, shown, stored, **options
        )
    size = setting.sizes[1]
    axes = "EULER" if kind.unit == DEGREES else "XYZ"
    return define(
        bpy.props.FloatVectorProperty,
        lambda row: [*map(shown, row), *[0.0] * (size - len(row))],
        lambda row: list(map(stored, row)),
        size=size,
        subtype="COLOR_GAMMA" if isinstance(setting, Color) else axes if setting.sizes == (3, 3) else "NONE",
        **options,
    )


def _named_count(setting: Count, declared: Path) -> Any:
    return bpy.props.EnumProperty(
        name=setting.main or setting.label,
        description="How much detail the tree has, and so how heavy it is",
        items=[(name.upper(), name, tip) for name, tip in (setting.names or {}).items()],
        get=lambda group: _read(group, declared, 0),
        set=lambda group, value: _write(group, declared, setting, value, is_click=True),
        options=set(),
    )


def _budget(setting: Any, detail: Path) -> Any:
    """Of the triangles at each level, only those of the level that is shown."""

    def place(group: Any) -> tuple[list[float], int]:
        budgets = list(_read(group, (*detail, "triangles"), (setting.each.low,)))
        return budgets, min(max(_read(group, (*detail, "level"), 0), 1), len(budgets)) - 1

    def read(group: Any) -> int:
        budgets, level = place(group)
        return int(budgets[level])

    def write(group: Any, value: int) -> None:
        budgets, level = place(group)
        budgets[level] = value
        _write(group, (*detail, "triangles"), setting, budgets)

    limits = (setting.each.low, setting.each.high, *setting.each.soft)
    options: Any = dict(zip(("min", "max", "soft_min", "soft_max"), map(int, limits), strict=True))
    tip = "The most triangles that the tree has at this quality"
    return bpy.props.IntProperty(name="Triangle budget", description=tip, get=read, set=write, options=set(), **options)


@functools.cache
def _tabs(count: int) -> list[tuple[str, str, str]]:
    return [(str(index), str(index + 1), "Show this one") for index in range(count)]


def _item_tabs(declared: Path) -> Any:
    return bpy.props.EnumProperty(
        name="Item",
        description="Which one of the list to show",
        items=lambda group, _: _tabs(len(_read(group, declared, ()))),
        get=lambda group: _shown_item(declared, len(_read(group, declared, ()))),
        set=lambda _, index: show_item(declared, index),
        options=set(),
    )


def _members(defaults: Spec, declared: Path, plant: type[PlantSpec]) -> Iterator[tuple[str, Any]]:
    for name, setting in defaults.settings().items():
        path = (*declared, name)
        if isinstance(setting, Items) and setting.has_own_tools:
            continue
        if isinstance(setting, Count) and setting.names:
            yield f"{name}_name", _named_count(setting, path)
        if name == "triangles":
            yield "budget", _budget(setting, declared)
        if isinstance(setting, Items):
            yield name, _group(setting.spec(), (*path, ITEM), plant)
            yield f"{name}_shown", _item_tabs(path)
        elif isinstance(setting, Group):
            yield name, _group(getattr(defaults, name), path, plant)
        elif not isinstance(setting, Rows):
            yield name, _property(setting, getattr(defaults, name), path, plant)
    if not declared:
        yield "preset", gallery.plant_preset_property(plant.kind)
        yield "picture", gallery.picture_property(plant.kind, "preset")


def _group(defaults: Spec, declared: Path, plant: type[PlantSpec]) -> Any:
    name = "_".join([plant.kind, *(key for key in declared if isinstance(key, str))])
    return _pointer(name, dict(_members(defaults, declared, plant)), plant_kind=plant.kind)


def _pointer(name: str, members: dict[str, Any], **attributes: object) -> Any:
    group = type(f"NERVURE_PG_{name}", (bpy.types.PropertyGroup,), {"__annotations__": members, **attributes})
    bpy.utils.register_class(group)
    _classes.append(group)
    return bpy.props.PointerProperty(type=group)


def settings_of(plant: Plant) -> Any:
    """The properties of a plant, as in `mesh.nervure.tree`."""
    mesh: Any = plant.mesh
    return getattr(mesh.nervure, plant.spec.kind)


def session() -> Any:
    """What the panel remembers apart from any plant."""
    manager: Any = bpy.context.window_manager
    return manager.nervure


def register(of_session: dict[str, Any], of_forests: dict[str, Any]) -> None:
    """With the properties that the tools bring."""
    types: Any = bpy.types
    types.Mesh.nervure = _pointer("plant", {kind: _group(spec(), (), spec) for kind, spec in SPECS.items()})
    show_crown = bpy.props.BoolProperty(
        name="Show Crown",
        description="Draw the active tree's crown as a wire cage",
        update=lambda _, context: context.area.tag_redraw() if context.area else None,
    )
    presets = {kind: gallery.new_preset_property(kind, gallery.first_of(kind)) for kind in KINDS}
    presets |= {f"{kind}_picture": gallery.picture_property(kind, kind) for kind in KINDS}
    types.WindowManager.nervure = _pointer("session", {"show_crown": show_crown, **presets, **of_session})
    types.Object.nervure_mix = _pointer("mix", of_forests)


def unregister() -> None:
    types: Any = bpy.types
    del types.Mesh.nervure, types.WindowManager.nervure, types.Object.nervure_mix
    while _classes:
        bpy.utils.unregister_class(_classes.pop())
