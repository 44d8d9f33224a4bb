"""Buttons for a leaf's growth curves, its grammar, and rows of related leaves."""

import secrets
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ....core.errors import SpecError
from ....core.leaf.development import series
from ....core.leaf.development.growth_fit import fit_growth, fit_summary, growth_plot
from ....core.leaf.development.measurements import read_growth_table
from ....core.leaf.outline.from_lsystem import grammar_text
from ....core.leaf.spec.development import CURVES
from ....core.leaf.spec.leaf import LeafSpec
from ....core.leaf.stages import MAX_IN_A_ROW
from ... import presets
from ...nodes.leaf_age import LEAF_AGE
from ...scene.objects import add_object
from ...scene.plant import Plant
from .. import gallery, live, pictures
from ..forms import draw_note
from ..operators import FileOperator, PlantOperator
from .leaves import change_leaf, leaf_of, leaves_among

_CURVES = [("best", "Best", "The curve that fits best for its number of parameters")]
_CURVES += [(name, name.title(), tip) for name, tip in CURVES.items()]
_TEXT = "nervure_grammar"  # on a mesh: the name of the text block that it last opened
_PLOT_SIZE = 320  # pixels
_ROW_RESOLUTION = 1024  # pixels, at most
_ROW_GAP = 1.3  # from one leaf to the next, in sizes of the leaf beside which they lie
_GAP_BY_A_TREE = 2  # in leaf lengths


def draw_growth(layout: Any, plant: Plant) -> None:
    leaf = leaf_of(plant)
    key = str(hash((leaf.growing, leaf.length, leaf.outline, leaf.leaflets)))
    if plant.is_current:
        pictures.draw_picture(layout, key, lambda: growth_plot(leaf, _PLOT_SIZE))
    row = layout.row(align=True)
    row.operator("nervure.load_measurements", icon="FILEBROWSER")
    if leaf.growing.measurements:
        row.operator_menu_enum("nervure.fit_curves", "curve", text="Fit Again")


def draw_grammar(layout: Any, plant: Plant) -> None:
    row = layout.row(align=True)
    row.operator("nervure.edit_grammar", icon="TEXT")
    row.operator_menu_enum("nervure.use_grammar", "text", text="Use Text")
    if (name := plant.mesh.get(_TEXT)) in bpy.data.texts.keys():  # noqa: SIM118
        draw_note(layout, f"Edit {name!r} in a Text Editor, then choose it under Use Text.")


def _texts(_owner: Any, _context: Any) -> list[tuple[str, str, str]]:
    return gallery.menu_of(tuple(bpy.data.texts.keys()), "text block")


class NERVURE_OT_load_measurements(FileOperator):
    bl_idname = "nervure.load_measurements"
    bl_label = "Load Table"
    bl_description = "Fit the growth curves, the length and the width to a table of day, length and width"

    filter_glob: bpy.props.StringProperty(default="*.csv;*.tsv;*.txt", options={"HIDDEN"})
    curve: bpy.props.EnumProperty(name="Curve", items=_CURVES)

    def act(self, plant: Plant) -> None:
        table = read_growth_table(bpy.path.abspath(self.filepath))
        leaf = fit_growth(leaf_of(plant), table.rows, self.curve)
        change_leaf(plant, leaf)
        self.report({"WARNING" if table.has_assumed_unit else "INFO"}, f"{table.summary} Fitted {fit_summary(leaf)}")


class NERVURE_OT_fit_curves(PlantOperator):
    bl_idname = "nervure.fit_curves"
    bl_label = "Fit Again"
    bl_description = "Fit another family of curves to the measurements that were loaded"

    curve: bpy.props.EnumProperty(name="Curve", items=_CURVES)

    def act(self, plant: Plant) -> None:
        leaf = leaf_of(plant)
        change_leaf(plant, fit_growth(leaf, np.reshape(leaf.growing.measurements, (-1, 3)), self.curve))


class NERVURE_OT_edit_grammar(PlantOperator):
    bl_idname = "nervure.edit_grammar"
    bl_label = "Copy to Text"
    bl_description = "Put the grammar in a new text block, to write your own from"

    def act(self, plant: Plant) -> None:
        text = bpy.data.texts.new("Leaf grammar")
        text.from_string(grammar_text(leaf_of(plant).lsystem))
        plant.mesh[_TEXT] = text.name


class NERVURE_OT_use_grammar(PlantOperator):
    bl_idname = "nervure.use_grammar"
    bl_label = "Use Text"
    bl_description = "Grow the leaf from the grammar in a text block. The leaf keeps a copy"

    text: bpy.props.EnumProperty(name="Text", items=_texts)

    def act(self, plant: Plant) -> None:
        if not self.text:
            raise SpecError("The file has no text block. Copy to Text makes one.")
        lsystem: dict[str, Any] = {"template": "own", "grammar": bpy.data.texts[self.text].as_string()}
        if leaf_of(plant).lsystem.template != "own":
            lsystem["g_draws"] = True
        change_leaf(plant, leaf_of(plant).replace(outline={"shape": "lsystem"}, lsystem=lsystem))


class NERVURE_OT_leaf_row(PlantOperator):
    bl_idname = "nervure.leaf_row"
    bl_label = "Add a Row of Leaves"
    bl_description = "Lay out related leaves beside this one. Each is a leaf of its own, to keep or to delete"

    show: bpy.props.EnumProperty(
        name="Show",
        items=[
            ("development", "Development", "This leaf, step by step"),
            ("morph", "Change", "From this leaf to another"),
            ("variations", "Variations", "A sheet of random variations to pick from"),
        ],
    )
    count: bpy.props.IntProperty(name="Leaves", description="How many", default=6, min=1, max=MAX_IN_A_ROW)
    preset: gallery.new_preset_property("leaf")

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "show")
        self.layout.prop(self, "count")
        if self.show == "morph" and not _other_leaf(context):
            self.layout.prop(self, "preset")

    def act(self, plant: Plant) -> None:
        spec = leaf_of(plant)
        row = self._row(spec.replace(resolution=min(spec.resolution, _ROW_RESOLUTION)))
        source: Any = bpy.context.active_object
        columns = int(np.ceil(np.sqrt(len(row)))) if self.show == "variations" else len(row)
        is_worn = bool(plant.kind.leaf_path)
        gap = _GAP_BY_A_TREE * spec.length if is_worn else _ROW_GAP * max(spec.length, *source.dimensions[:2])
        corner = source.matrix_world.translation.copy()
        plants = []
        for index, (each, age) in enumerate(row):
            plants.append(Plant.new(plant.preset, each))
            obj = add_object(plants[-1], corner + gap * Vector((1 + index % columns, -(index // columns), 0)))
            LEAF_AGE.set(obj, {"age": age})
        live.grow_all(plants)

    def _row(self, spec: LeafSpec) -> list[tuple[LeafSpec, float]]:
        """Each leaf with its age."""
        if self.show == "development":
            return series.development(spec, self.count)
        if self.show == "morph":
            end: Any = _other_leaf(bpy.context) or presets.resolve("leaf", self.preset)[1]
            specs = series.morph(spec, end.replace(length=spec.length, resolution=spec.resolution), self.count)
        else:
            specs = series.variations(spec, self.count, secrets.randbelow(10_000))
        return [(each, 1.0) for each in specs]


def _other_leaf(context: Any) -> LeafSpec | None:
    """A second selected leaf, if there is one."""
    others = leaves_among(obj for obj in context.selected_objects if obj != context.active_object)
    return next(iter(others.values()), None)


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
