"""Leaf from Photo: its operator, dropping a file, and the panel that shows what was found."""

import base64
import io
import math
from pathlib import Path
from typing import Any

import bpy
from PIL import Image

from ....core.errors import SpecError
from ....core.photo.fitting.fit import Fit, fit_leaf_steps
from ....core.photo.measure import measure_photo
from ....core.photo.overlay import overlay
from ....core.photo.reading import SUFFIXES, UNREAD_SUFFIXES
from ....core.photo.report import describe
from ....core.spec.base import PlantSpec
from ....core.steps import Progress, Steps
from ....core.tree.spec.new_leaf import with_leaf
from ...scene.objects import add_object
from ...scene.plant import PHOTO, Plant
from .. import live, pictures
from ..forms import draw_note
from ..stepping import SteppingOperator

_OPTIONS = ("filepath", "flip", "use_angle", "angle", "dpi", "length", "traced", "pattern")


def has_photo(plant: Plant) -> bool:
    return plant.mesh.get(PHOTO) is not None


def draw_photo(layout: Any, plant: Plant) -> None:
    record = plant.mesh[PHOTO]
    pictures.draw_picture(
        layout, str(hash(record["picture"])), lambda: Image.open(io.BytesIO(base64.b64decode(record["picture"])))
    )
    _draw_refit_buttons(layout, record)
    headline, *details = record["report"].splitlines()
    layout.label(text=headline, translate=False)
    note = record.get("note", "")  # a plant from an earlier release has it among the details
    draw_note(layout, ". ".join(line for line in details if line != note))
    if note:
        draw_note(layout, note, "ERROR")


def _draw_refit_buttons(layout: Any, record: Any) -> None:
    options = {"pattern": False} | {name: record[name] for name in _OPTIONS if name in record}
    buttons = {
        "Flip": {"flip": not options["flip"]},
        "Pattern": {"pattern": not options["pattern"]},
        "Adjust...": {"ask": True},
    }
    row = layout.row(align=True)
    for text, changes in buttons.items():
        is_on = text == "Pattern" and bool(options["pattern"])
        button = row.operator(NERVURE_OT_leaf_from_photo.bl_idname, text=text, depress=is_on)
        for name, value in (options | {"replace": True} | changes).items():
            setattr(button, name, value)


class NERVURE_OT_leaf_from_photo(SteppingOperator):
    bl_idname = "nervure.leaf_from_photo"
    bl_label = "Leaf from Photo"
    bl_description = "Measure a photo of one leaf on a plain ground, and fit an editable leaf to it"
    bl_options = {"UNDO"}

    filepath: bpy.props.StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    flip: bpy.props.BoolProperty(name="Flip", description="Swap the base and the apex", options={"SKIP_SAVE"})
    use_angle: bpy.props.BoolProperty(
        name="Set Axis", description="Give the leaf's direction yourself", options={"SKIP_SAVE"}
    )
    angle: bpy.props.FloatProperty(
        name="Axis", description="From base to apex, clockwise from the top of the photo", unit="ROTATION",
        min=-math.tau, max=math.tau, options={"SKIP_SAVE"},
    )  # fmt: skip
    dpi: bpy.props.FloatProperty(
        name="DPI",
        description="The scan's resolution, for true sizes. 0 takes that of the file, if it is a scan",
        min=0,
        max=100_000,
    )
    length: bpy.props.FloatProperty(
        name="Known Length",
        description="The blade's true length. 0 is unknown",
        unit="LENGTH",
        min=0,
        max=20,
        options={"SKIP_SAVE"},
    )
    traced: bpy.props.BoolProperty(
        name="Exact Outline", description="Use the traced outline, which has no sliders, in place of the fit"
    )
    pattern: bpy.props.BoolProperty(
        name="Keep Pattern", description="Keep the blade's variegation or autumn colours, in place of one even colour"
    )
    replace: bpy.props.BoolProperty(
        name="Replace",
        description="Change the active leaf, or put the leaf on the active tree",
        options={"HIDDEN", "SKIP_SAVE"},
    )
    ask: bpy.props.BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        is_for_tree = properties.replace and Plant.tree(context.active_object)
        return "Give this tree the leaf in a photo, taken on a plain ground" if is_for_tree else cls.bl_description

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Switch to Object Mode to add a plant")
        return context.mode == "OBJECT"

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        for name in _OPTIONS[1:]:
            if name != "angle" or self.use_angle:
                self.layout.prop(self, name)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        self._is_watched = True
        if not self.filepath:
            context.window_manager.fileselect_add(self)
            return {"RUNNING_MODAL"}
        return context.window_manager.invoke_props_dialog(self) if self.ask else self.execute(context)

    def execute(self, context: bpy.types.Context) -> set[Any]:
        return self.run_in_slices(context) if getattr(self, "_is_watched", False) else self.run(context)

    def work_steps(self, _context: bpy.types.Context) -> Steps[Fit]:
        yield Progress(0, "Measuring")
        angle = min(max(math.degrees(self.angle), -360), 360) if self.use_angle else None
        scale = {"length": self.length} if self.length else {"dpi": self.dpi or None}
        found = measure_photo(bpy.path.abspath(self.filepath), flip=self.flip, angle=angle, **scale)
        return (yield from fit_leaf_steps(found))

    def finish(self, context: bpy.types.Context, fit: Fit) -> set[Any]:
        spec = fit.chosen(self.traced, self.pattern)
        plant = Plant.readable(context.active_object)
        if self.replace and plant and plant.kind.has_skeleton:
            if reason := plant.obstacle():
                raise SpecError(reason)
            wanted: PlantSpec = with_leaf(plant.spec, spec, is_true_size=fit.found.unit == "mm")
        else:
            wanted = spec
            if not (self.replace and plant and has_photo(plant) and not plant.obstacle()):
                plant = Plant.new(Path(self.filepath).stem, spec)
                add_object(plant, context.scene.cursor.location)
        data = io.BytesIO()
        overlay(fit.found, () if self.traced else fit.rings).save(data, "JPEG", quality=80)
        report = "\n".join([*describe(fit.found), "The traced outline" if self.traced else fit.summary])
        options = {name: getattr(self, name) for name in _OPTIONS}
        picture = base64.b64encode(data.getvalue()).decode()
        plant.mesh[PHOTO] = options | {"picture": picture, "report": report, "note": fit.found.note}
        live.change(plant, wanted)
        if fit.found.note:
            self.report({"WARNING"}, fit.found.note)
        return {"FINISHED"}


class NERVURE_FH_photo(bpy.types.FileHandler):
    bl_label = "Leaf from Photo"
    bl_import_operator = NERVURE_OT_leaf_from_photo.bl_idname
    bl_file_extensions = ";".join((*SUFFIXES, *UNREAD_SUFFIXES))

    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        return bool(context.area and context.area.type == "VIEW_3D")


CLASSES = [NERVURE_OT_leaf_from_photo, NERVURE_FH_photo]
