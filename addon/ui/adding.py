"""The operators that add a plant, one for each kind, and their place in the Add menu."""

import json
from typing import Any, ClassVar

import bpy

from ...core.errors import SpecError
from ...core.kinds import KINDS, SPECS
from ...core.spec.base import PlantSpec
from ...core.spec.settings import Count, Number
from .. import presets, scripting
from ..scene.objects import add_object
from ..scene.plant import Plant
from . import gallery, live
from .operators import new_seeds
from .sliders import number_options
from .tools import forests

_MENU_ROWS = 15


def start_plant(name: str, spec: PlantSpec, location: Any) -> None:
    plant = Plant.new(name, spec)
    add_object(plant, location)
    live.change(plant, spec)


class _AddPlant(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}
    kind: ClassVar[str]
    offered: ClassVar[tuple[str, ...]]  # the settings in Adjust Last Operation

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Switch to Object Mode to add a plant")
        return context.mode == "OBJECT"

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        """From a click: it has a new seed, and grows in slices, with progress and Esc."""
        try:
            if "seed" in self.offered and not self.properties.is_property_set("seed"):
                [self.seed] = new_seeds(presets.resolve(self.kind, self.properties.preset)[1], 1)
            name, spec = self._read_options(context)
        except SpecError as error:
            return self._refuse(str(error))
        start_plant(name, spec, self.properties.location)
        message = live.message_for(None)
        return self._refuse(message) if message else {"FINISHED"}

    def execute(self, context: bpy.types.Context) -> set[Any]:
        if self.options.is_repeat and not bpy.app.background:
            return self.invoke(context, None)  # type: ignore[arg-type]
        try:
            name, spec = self._read_options(context)
            scripting.add_plant(self.kind, name, self.properties.location, spec.to_dict())
        except SpecError as error:
            return self._refuse(str(error))
        return {"FINISHED"}

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        chosen: Any = self.properties
        shown = json.loads(chosen.last_values) if chosen.last_values else self.offered
        for name in ("preset", *shown, "location"):
            self.layout.prop(self, name)

    def _read_options(self, context: bpy.types.Context) -> tuple[str, PlantSpec]:
        chosen: Any = self.properties
        name, spec = presets.resolve(self.kind, chosen.preset)
        # A setting that is unset, or left over from another preset, takes this preset's value.
        if chosen.last_preset in ("", name):
            given = {key: float(f"{getattr(chosen, key):.6g}") for key in self.offered if chosen.is_property_set(key)}
            # Age and height follow each other, so the one that has just changed must come last.
            last = json.loads(chosen.last_values or "{}")
            spec = spec.replace(**last).replace(
                **{key: value for key, value in given.items() if value != last.get(key)}
            )
        elif "seed" in self.offered and chosen.is_property_set("seed"):
            spec = spec.replace(seed=chosen.seed)
        for key in self.offered:
            setattr(chosen, key, getattr(spec, key))
        chosen.last_preset = name
        chosen.last_values = json.dumps(
            {key: float(f"{getattr(spec, key):.6g}") for key in self.offered if spec.applies(key)}
        )
        if not chosen.is_property_set("location"):
            chosen.location = context.scene.cursor.location
        return name, spec

    def _refuse(self, message: str) -> set[Any]:
        self.report({"ERROR"}, message)
        return {"CANCELLED"}


def _operator(plant: type[PlantSpec]) -> type:
    fresh: Any = {"SKIP_SAVE"}
    offered = {
        name: (bpy.props.IntProperty if isinstance(setting, Count) else bpy.props.FloatProperty)(
            name=setting.label,
            description=setting.tip,
            options=fresh,
            **number_options(setting, getattr(plant, name), plant),
        )
        for name, setting in plant.settings().items()
        if setting.main and isinstance(setting, Number)
    }
    members = {
        "preset": gallery.new_preset_property(plant.kind),
        **offered,
        "location": bpy.props.FloatVectorProperty(
            name="Location", description="Where it stands; the 3D cursor if unset", subtype="TRANSLATION", options=fresh
        ),
        "last_preset": bpy.props.StringProperty(options={"HIDDEN", "SKIP_SAVE"}),
        "last_values": bpy.props.StringProperty(options={"HIDDEN", "SKIP_SAVE"}),
    }
    attributes = {
        "bl_idname": f"nervure.add_{plant.kind}",
        "bl_label": f"Add {plant.kind.title()}",
        "bl_description": f"Grow a {plant.kind} at the 3D cursor",
        "kind": plant.kind,
        "offered": tuple(offered),
        "__annotations__": members,
    }
    return type(f"NERVURE_OT_add_{plant.kind}", (_AddPlant,), attributes)


class NERVURE_MT_add(bpy.types.Menu):
    bl_label = "Nervure"

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.operator_context = "INVOKE_REGION_WIN"
        columns = self.layout.row()
        names = list(gallery.yearly_species())
        for first in range(0, len(names), _MENU_ROWS):
            column = columns.column()
            for name in names[first : first + _MENU_ROWS]:
                icon = gallery.icon_of("tree", name)
                column.operator("nervure.add_tree", text=gallery.title(name), icon_value=icon).preset = name
        column = columns.column()
        for kind in KINDS:
            name = gallery.first_of(kind)
            column.operator(
                f"nervure.add_{kind}", text=kind.title(), icon_value=gallery.icon_of(kind, name)
            ).preset = name
        column.operator("nervure.leaf_from_photo", icon="IMAGE_DATA")
        forests.draw_add_button(column, "Forest", gallery.first_of("tree"))


def _menu_entry(menu: Any, _context: bpy.types.Context) -> None:
    menu.layout.menu(NERVURE_MT_add.__name__, icon_value=gallery.icon_of("tree"))


CLASSES = [*map(_operator, SPECS.values()), NERVURE_MT_add]


def register() -> None:
    bpy.types.VIEW3D_MT_add.append(_menu_entry)


def unregister() -> None:
    bpy.types.VIEW3D_MT_add.remove(_menu_entry)
