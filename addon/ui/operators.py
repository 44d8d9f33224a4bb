"""The buttons that act on the active plant."""

import secrets
from typing import Any

import bpy
import numpy as np

from ...core.errors import SpecError
from ...core.library import load_spec, save_spec
from ...core.spec.base import Path, PlantSpec, change_at
from .. import presets
from ..nodes.catalogue import modifiers_of
from ..scene.plant import Plant
from . import gallery, live
from .properties import ITEM, resolve_items, settings_of, show_item

_SHORT_SEEDS = 10_000  # a new seed is easy to note down


def new_seeds(spec: PlantSpec, count: int) -> list[int]:
    """At random, and none of them its own."""
    if "seed" not in spec.settings():
        raise SpecError(f"A {spec.kind} has no seed.")
    jumps = secrets.SystemRandom().sample(range(1, _SHORT_SEEDS), count)
    return [(spec.at(("seed",)) + jump) % _SHORT_SEEDS for jump in jumps]


class PlantOperator(bpy.types.Operator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant = Plant.of(context.active_object)
        reason = plant.obstacle() if plant else "Select a Nervure plant"
        if reason:
            cls.poll_message_set(reason)
        return not reason

    def execute(self, context: bpy.types.Context) -> set[Any]:
        try:
            self.act(Plant.active(context))
        except (SpecError, OSError) as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}

    def act(self, plant: Plant) -> None:
        raise NotImplementedError


class TreeOperator(PlantOperator):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not PlantOperator.poll.__func__(cls, context):  # type: ignore[attr-defined]
            return False
        cls.poll_message_set("Select a Nervure tree")
        return Plant.active(context).kind.has_skeleton


class FileOperator(PlantOperator):
    filepath: bpy.props.StringProperty(subtype="FILE_PATH")

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class NERVURE_OT_new_seed(PlantOperator):
    bl_idname = "nervure.new_seed"
    bl_label = "New Seed"
    bl_description = "Grow another plant with the same settings"

    seed: bpy.props.IntProperty(name="Seed", description="A random one if unset", min=0, options={"SKIP_SAVE"})

    def act(self, plant: Plant) -> None:
        [any_seed] = new_seeds(plant.spec, 1)
        live.change(plant, plant.spec.replace(seed=self.seed if self.properties.is_property_set("seed") else any_seed))


class NERVURE_OT_regrow(PlantOperator):
    bl_idname = "nervure.regrow"
    bl_label = "Regrow"
    bl_description = "Grow the plant again from its settings"

    erase_edits: bpy.props.BoolProperty(
        name="Erase Edits", description="Regrow even a mesh that was edited by hand", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if not Plant.active(context).was_edited():
            return self.execute(context)
        self.erase_edits = True
        return context.window_manager.invoke_confirm(
            self, event, message="This erases the edits made by hand.", confirm_text="Erase and Regrow", icon="WARNING"
        )

    def act(self, plant: Plant) -> None:
        if not self.erase_edits and plant.was_edited():
            raise SpecError("Regrowing would erase the edits made by hand. Pass erase_edits=True.")
        plant.accept_loss_of_edits()
        live.change(plant, plant.spec)


class NERVURE_OT_revert(PlantOperator):
    bl_idname = "nervure.revert"
    bl_label = "Keep Edits"
    bl_description = "Keep the mesh as it is, and put back the settings that it grew from"

    def act(self, plant: Plant) -> None:
        plant.revert()


class NERVURE_OT_freeze(PlantOperator):
    bl_idname = "nervure.freeze"
    bl_label = "Freeze to Mesh"
    bl_description = "Keep the plant as a plain mesh that never regrows. It still animates and exports"

    def act(self, plant: Plant) -> None:
        uid = plant.mesh.session_uid
        live.settle()
        for settled in [each for each in Plant.all() if each.mesh.session_uid == uid]:
            settled.freeze()


class NERVURE_OT_add_motion(PlantOperator):
    bl_idname = "nervure.add_motion"
    bl_label = "Add the Modifier"
    bl_description = "Add the modifier that animates this plant"
    bl_options = {"UNDO", "INTERNAL"}

    name: bpy.props.StringProperty()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        """A modifier is on the object, so the mesh may be linked."""
        cls.poll_message_set("Select a Nervure plant. A linked one needs a library override")
        return bool(Plant.grown(context.active_object)) and not context.active_object.library

    def act(self, plant: Plant) -> None:
        for modifier in modifiers_of(plant.kind):
            if modifier.name == self.name:
                modifier.set(bpy.context.active_object, {"wind": 1} if "wind" in modifier.controls else {})


def _parse_path(path: str) -> Path:
    return tuple(ITEM if key == str(ITEM) else key for key in path.split("."))


class _ListOperator(PlantOperator):
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, plant: Plant) -> None:
        declared = _parse_path(self.properties.path)
        *path, shown = resolve_items(plant.spec, (*declared, ITEM))
        items = self.edit_items(plant, tuple(path), int(shown))
        live.change(plant, plant.spec.replace(**change_at(tuple(path), items)))
        show_item(declared, len(items) - 1)

    def edit_items(self, plant: Plant, path: Path, shown: int) -> list[Any]:
        raise NotImplementedError


class NERVURE_OT_add_item(_ListOperator):
    bl_idname = "nervure.add_item"
    bl_label = "Add"
    bl_description = "Add one more to this list"

    path: bpy.props.StringProperty()

    def edit_items(self, plant: Plant, path: Path, _shown: int) -> list[Any]:
        holder = plant.spec.at(path[:-1])
        return [*plant.spec.at(path), holder.settings()[path[-1]].another(holder)]


class NERVURE_OT_remove_item(_ListOperator):
    bl_idname = "nervure.remove_item"
    bl_label = "Remove"
    bl_description = "Remove the one that is shown from this list"

    path: bpy.props.StringProperty()

    def edit_items(self, plant: Plant, path: Path, shown: int) -> list[Any]:
        return [item for index, item in enumerate(plant.spec.at(path)) if index != shown]


class NERVURE_OT_resize_row(PlantOperator):
    bl_idname = "nervure.resize_row"
    bl_label = "More or Fewer"
    bl_description = "Spread these values over one more slider, or one fewer"
    bl_options = {"UNDO", "INTERNAL"}

    path: bpy.props.StringProperty()
    change: bpy.props.IntProperty()

    def act(self, plant: Plant) -> None:
        path = resolve_items(plant.spec, _parse_path(self.path))
        row = plant.spec.at(path)
        row = np.interp(np.linspace(0, 1, max(0, len(row) + self.change)), np.linspace(0, 1, len(row)), row)
        live.change(plant, plant.spec.replace(**change_at(path, row.round(4))))


class NERVURE_OT_save_preset(PlantOperator):
    bl_idname = "nervure.save_preset"
    bl_label = "Save Preset"
    bl_description = "Save these settings as a preset of your own"

    name: bpy.props.StringProperty(name="Name", description="A preset of yours with this name is replaced")

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        self.name = f"My {context.active_object.name}"
        return context.window_manager.invoke_props_dialog(self, confirm_text="Save")

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.activate_init = True
        self.layout.prop(self, "name")
        if "botanical_name" in Plant.active(context).spec.settings():
            self.layout.prop(settings_of(Plant.active(context)), "botanical_name")
        if self.name in presets.user_presets(Plant.active(context).spec.kind):
            self.layout.label(text="This replaces your preset of that name.", icon="ERROR")

    def act(self, plant: Plant) -> None:
        path = presets.user_path(plant.spec.kind, self.name)
        save_spec(plant.spec, path)
        if len(plant.mesh.vertices):
            gallery.save_thumbnail(plant, path.with_suffix(".png"))
        plant.preset = self.name
        self.report({"INFO"}, f"Saved {path}")


class NERVURE_OT_delete_preset(PlantOperator):
    bl_idname = "nervure.delete_preset"
    bl_label = "Delete Preset"
    bl_description = "Delete the file of this preset of yours. The plant stays as it is"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        name = Plant.active(context).preset
        return context.window_manager.invoke_confirm(self, event, message=f"Delete {name!r} for good?", icon="WARNING")

    def act(self, plant: Plant) -> None:
        path = presets.user_presets(plant.spec.kind).get(plant.preset)
        if path is None:
            raise SpecError(f"{plant.preset!r} is not a preset of yours.")
        path.unlink()
        path.with_suffix(".png").unlink(missing_ok=True)


class NERVURE_OT_load_preset(FileOperator):
    bl_idname = "nervure.load_preset"
    bl_label = "Load Preset File"
    bl_description = "Replace all settings with those in a JSON file"

    filter_glob: bpy.props.StringProperty(default="*.json", options={"HIDDEN"})

    def act(self, plant: Plant) -> None:
        spec = load_spec(bpy.path.abspath(self.filepath))
        if spec.kind != plant.spec.kind:
            raise SpecError(f"That file describes a {spec.kind}, not a {plant.spec.kind}.")
        live.change(plant, spec)


class NERVURE_OT_stop(bpy.types.Operator):
    bl_idname = "nervure.stop"
    bl_label = "Stop Growing"
    bl_description = "Stop, and go back to the earlier settings (Esc)"
    bl_options = {"INTERNAL"}

    def execute(self, _context: bpy.types.Context) -> set[Any]:
        live.cancel()
        return {"FINISHED"}


class NERVURE_OT_watch(bpy.types.Operator):
    bl_idname = "nervure.watch"
    bl_label = "Watch for Esc"
    bl_description = "Stop long growth on Esc, and let all other events through"
    bl_options = {"INTERNAL"}

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, _context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if not live.is_busy():
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "ESC" and event.value == "PRESS":
            live.cancel()
            return {"CANCELLED"}
        return {"PASS_THROUGH"}


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
