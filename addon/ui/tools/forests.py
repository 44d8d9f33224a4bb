"""The buttons and the sliders of a forest: planting it, its species and ages, and painting it."""

import math
from collections.abc import Callable
from typing import Any

import bpy

from ....core.errors import SpecError
from ....core.steps import Steps
from ....core.tree.spec.stature import MAX_AGE
from ... import presets
from ...nodes.forests.scatter import CONTROLS
from ...scene.forests import planting
from ...scene.forests.forest import Forest
from ...scene.forests.painting import prepare_ground
from ...scene.forests.planting import MAX_SPECIES, SHARE, VARIANTS, Species
from ...scene.plant import Plant
from .. import gallery, live
from ..properties import session
from ..stepping import SteppingOperator

_SPACING, _ = CONTROLS["spacing"]
_SLOPE, _USUAL_SLOPE = CONTROLS["slope"]


def is_ground(obj: Any) -> bool:
    return bool(obj and obj.type in ("MESH", "CURVE") and not Plant.grown(obj) and not Forest.of(obj))


def slope_property() -> Any:
    """Of a forest that has yet to be planted."""
    return bpy.props.FloatProperty(
        name=_SLOPE.label,
        description=_SLOPE.tip,
        default=math.radians(_USUAL_SLOPE),
        min=0,
        max=math.radians(_SLOPE.high),
        step=100,
        unit="ROTATION",
    )


def draw_add_button(layout: Any, text: str, preset: str) -> None:
    button = layout.operator(NERVURE_OT_add_forest.bl_idname, text=text, icon="OUTLINER_OB_POINTCLOUD")
    button.preset = preset
    button.slope = session().forest_slope


def _species_of(name: str) -> Species:
    spec: Any = presets.resolve("tree", name)[1]
    return Species(name, spec)


def _species_like(tree: Any) -> Species:
    plant: Any = Plant.tree(tree)
    return Species(tree.name, plant.spec, model=plant)


class NERVURE_OT_add_forest(SteppingOperator):
    bl_idname = "nervure.add_forest"
    bl_label = "Add Forest"
    bl_description = (
        "Scatter trees over the active mesh, or set them along the active curve. "
        "Selected trees serve in place of the preset"
    )
    bl_options = {"UNDO"}

    preset: gallery.new_preset_property("tree")
    variants: bpy.props.IntProperty(
        name=VARIANTS.label, description=VARIANTS.tip, default=5, min=1, max=int(VARIANTS.high)
    )
    spacing: bpy.props.FloatProperty(
        name=_SPACING.label, description=_SPACING.tip, min=0, max=_SPACING.high, unit="LENGTH"
    )
    slope: slope_property()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select the ground, or a curve for an avenue, in Object Mode")
        return context.mode == "OBJECT" and is_ground(context.active_object)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        return self.run_in_slices(context)

    def execute(self, context: bpy.types.Context) -> set[Any]:
        return self.run(context)

    def work_steps(self, context: bpy.types.Context) -> Steps[Forest]:
        ground: Any = context.active_object
        species = [_species_like(obj) for obj in context.selected_objects if Plant.tree(obj)] or [
            _species_of(self.preset)
        ]
        controls = {"spacing": self.spacing}
        if ground.type == "MESH":
            controls["slope"] = min(math.degrees(self.slope), _SLOPE.high)  # Blender's floats may lie just outside
        return (yield from planting.plant_forest_steps(species, ground, self.variants, (0, 0), controls, live.grow_all))

    def finish(self, _context: bpy.types.Context, _result: Forest) -> set[Any]:
        return {"FINISHED"}


class _ForestOperator(bpy.types.Operator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select a Nervure forest of this file, in Object Mode")
        forest = Forest.of(context.active_object)
        return bool(context.mode == "OBJECT" and forest and forest.can_change)

    def execute(self, context: bpy.types.Context) -> set[Any]:
        try:
            self.act(Forest(context.active_object))
        except SpecError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}

    def act(self, forest: Forest) -> None:
        raise NotImplementedError


class NERVURE_OT_add_species(_ForestOperator):
    bl_idname = "nervure.add_species"
    bl_label = "Add Species"
    bl_description = "Mix another species into this forest"

    preset: gallery.new_preset_property("tree")

    def act(self, forest: Forest) -> None:
        planting.add_species(forest, _species_of(self.preset), live.grow_all)


class NERVURE_OT_remove_species(_ForestOperator):
    bl_idname = "nervure.remove_species"
    bl_label = "Remove Species"
    bl_description = "Take this species out of the forest"

    name: bpy.props.StringProperty()

    def act(self, forest: Forest) -> None:
        planting.remove_species(forest, self.name)


class NERVURE_OT_paint_forest(_ForestOperator):
    bl_idname = "nervure.paint_forest"
    bl_label = "Paint Density"
    bl_description = "Paint the ground in Weight Paint mode: a weight of 1 is full forest, and 0 a clearing"

    def act(self, forest: Forest) -> None:
        context: Any = bpy.context
        ground = forest.ground
        if ground and (ground.type != "MESH" or not ground.visible_get()):
            raise SpecError(f"{ground.name!r} must be a mesh that is not hidden, to be painted.")
        if prepare_ground(ground):
            self.report({"INFO"}, f"{ground.name!r} was subdivided, so that it has vertices to paint.")
        forest.obj.select_set(False)
        ground.select_set(True)
        context.view_layer.objects.active = ground
        bpy.ops.object.mode_set(mode="WEIGHT_PAINT")


class NERVURE_OT_end_painting(bpy.types.Operator):
    bl_idname = "nervure.end_painting"
    bl_label = "Done"
    bl_description = "Leave Weight Paint mode, and select the forest again"
    bl_options = {"UNDO", "INTERNAL"}

    def execute(self, context: bpy.types.Context) -> set[Any]:
        ground: Any = context.active_object
        bpy.ops.object.mode_set(mode="OBJECT")
        if forest := Forest.on(ground, context.view_layer.objects):
            ground.select_set(False)
            forest.obj.select_set(True)
            context.view_layer.objects.active = forest.obj
        return {"FINISHED"}


def forest_properties() -> dict[str, Any]:
    """Views of a forest, which store nothing."""

    def view(read: Callable[[Forest], Any], write: Callable[[Forest, Any], None], default: Any) -> dict[str, Any]:
        def get(group: Any) -> Any:
            forest = Forest.of(group.id_data)
            return read(forest) if forest and forest.has_mix else default

        def put(group: Any, value: Any) -> None:
            if (forest := Forest.of(group.id_data)) and forest.can_change:
                live.tell(None)
                try:
                    write(forest, value)
                except SpecError as error:
                    live.tell(str(error))

        return {"get": get, "set": put, "options": set()}

    def age(end: int, name: str) -> Any:
        access = view(
            lambda forest: (forest.age_range() or (1, 1))[end], lambda forest, value: _set_age(forest, end, value), 1
        )
        tip = f"The age of the {name.lower()} trees in the forest, in years"
        return bpy.props.IntProperty(name=name, description=tip, min=1, max=MAX_AGE, soft_max=200, **access)

    shares = view(
        lambda forest: [*forest.shares.values(), *[0] * MAX_SPECIES][:MAX_SPECIES], _set_shares, [0] * MAX_SPECIES
    )
    return {
        "shares": bpy.props.FloatVectorProperty(
            name=SHARE.label,
            description=SHARE.tip,
            size=MAX_SPECIES,
            min=0,
            max=SHARE.high,
            soft_max=5,
            precision=1,
            **shares,
        ),
        "youngest": age(0, "Youngest"),
        "oldest": age(1, "Oldest"),
        "renders_shoots": bpy.props.BoolProperty(
            name="True shoots in renders",
            description="Render every leaf and needle. Without this, shoots are cards, which need far less memory",
            **view(lambda forest: forest.renders_shoots, Forest.render_shoots, False),
        ),
    }


def _set_shares(forest: Forest, shares: Any) -> None:
    forest.set_shares(dict(zip(forest.shares, shares, strict=False)))


def _set_age(forest: Forest, end: int, age: int) -> None:
    """The other end of the range gives way if it must."""
    youngest, oldest = forest.age_range() or (age, age)
    ages = (min(youngest, age), age) if end else (age, max(oldest, age))
    specs = {Plant(obj.data): spec for obj, spec in forest.specs_for_ages(ages).items()}
    live.change_all({plant: spec for plant, spec in specs.items() if spec != plant.spec}, sliding=True)
    forest.note_ages(ages)


CLASSES = [value for name, value in list(globals().items()) if name.startswith("NERVURE_OT_")]
