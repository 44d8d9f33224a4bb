"""Bend, Draw and Prune, and taking one of them back."""

from typing import Any

import bpy
import numpy as np

from ....core.arrays import lengths
from ....core.errors import SpecError
from ....core.tree.handwork.tools import Workpiece
from ....core.tree.spec.edits import CUT
from ....core.tree.spec.tree import TreeSpec
from ...scene.plant import Plant
from ...scene.skeletons import into_tree
from .. import live
from ..operators import TreeOperator
from .dragging import HeldLimb
from .overlay import FALLING, HELD, segments_of, strip
from .tool import HandTool

_LIMB_WIDTH = 5  # pixels
_HELD_NODES = 4000  # the thickest of a limb that is held are drawn,
_FALLING_NODES = 40_000  # and so many of what would fall
_LEAST_DRAG = 6  # pixels


def _place(name: str, what: str) -> Any:
    return bpy.props.FloatVectorProperty(name=name, description=what, subtype="TRANSLATION", options={"SKIP_SAVE"})


class NERVURE_OT_bend(HandTool):
    bl_idname = "nervure.bend"
    bl_label = "Bend"
    bl_description = "Grab a limb in the viewport and move it. All that it carries follows"
    hint = "Drag a limb to bend it."
    cursor = "HAND"

    location: _place("Location", "The place in the world at which the limb is held")
    target: _place("Target", "The place in the world that the limb is bent to")

    def is_told_where(self) -> bool:
        return bool(self.properties.is_property_set("target"))

    def changed(self, tree: Workpiece) -> TreeSpec:
        start, end = into_tree(bpy.context.active_object, [self.location, self.target])
        return tree.bent(tree.node_to_hold(start), end)

    def hover(self, node: int) -> None:
        whole = self.tree.whole
        self._held = HeldLimb(self.plant, self.tree, node)
        self._drawn = self.thickest((self._held.anchors >= 0) & self.tree.is_standing, _HELD_NODES)
        self.overlay.show("branches", segments_of(whole, self._drawn), HELD)
        self.overlay.show("limb", segments_of(whole, self._held.line), HELD, _LIMB_WIDTH)

    def press(self, node: int, pointer: tuple[int, int]) -> None:
        self._held.take_vertices()
        self._node = node
        self._first_pointer = self._pointer = pointer
        self.overlay.hide("wood")

    def drag(self, pointer: tuple[int, int]) -> None:
        self._pointer = pointer
        nodes = np.append(self._drawn, self._held.line)
        ends = np.column_stack([self.tree.whole.parents[nodes], nodes])
        segments = self._held.move(self._target(), ends.ravel()).reshape(-1, 2, 3)
        self.overlay.show("branches", segments[: len(self._drawn)], HELD)
        self.overlay.show("limb", segments[len(self._drawn) :], HELD, _LIMB_WIDTH)

    def release(self) -> TreeSpec | None:
        if lengths(np.subtract(self._pointer, self._first_pointer, dtype=float)) < _LEAST_DRAG:
            self._held.put_back()
            return None
        spec = self.tree.bent(self._node, self._target())
        self._held.let_go()
        return spec

    def cancel(self, context: bpy.types.Context) -> None:
        if held := getattr(self, "_held", None):
            held.put_back()
        super().cancel(context)

    def _target(self) -> Any:
        start = self.tree.whole.positions[self._node]
        return start + self.view.place_at(self._pointer, start) - self.view.place_at(self._first_pointer, start)


class NERVURE_PG_point(bpy.types.PropertyGroup):
    location: _place("Location", "A place in the world that the limb passes through")


class NERVURE_OT_draw_limb(HandTool):
    bl_idname = "nervure.draw_limb"
    bl_label = "Draw"
    bl_description = "Draw a stroke from any branch in the viewport. It becomes a limb like the others"
    hint = "Drag from a branch to draw a limb."
    cursor = "PAINT_BRUSH"

    points: bpy.props.CollectionProperty(type=NERVURE_PG_point, options={"SKIP_SAVE"})

    def is_told_where(self) -> bool:
        return len(self.points) > 0

    def changed(self, tree: Workpiece) -> TreeSpec:
        return tree.drawn_along(into_tree(bpy.context.active_object, [each.location for each in self.points]))

    def hover(self, node: int) -> None:
        self.overlay.show("limb", segments_of(self.tree.whole, np.array([node])), HELD, 2 * _LIMB_WIDTH)

    def press(self, node: int, pointer: tuple[int, int]) -> None:
        self._node = node
        self._pointer = pointer
        self._stroke = [self.tree.whole.positions[node]]

    def drag(self, pointer: tuple[int, int]) -> None:
        if lengths(np.subtract(pointer, self._pointer, dtype=float)) >= _LEAST_DRAG:
            self._pointer = pointer
            self._stroke.append(self.view.place_at(pointer, self._stroke[0]))
            self.overlay.show("limb", strip(np.array(self._stroke)), HELD, _LIMB_WIDTH)

    def release(self) -> TreeSpec | None:
        return self.tree.drawn(self._node, np.array(self._stroke[1:])) if self._stroke[1:] else None


class NERVURE_OT_prune(HandTool):
    bl_idname = "nervure.prune"
    bl_label = "Prune"
    bl_description = "Point at a branch in the viewport to see what will fall, and click to cut it off there"
    hint = "Click a branch to cut off all that is red."
    cursor = "KNIFE"
    needs_living_wood = False

    location: _place("Location", "The place of the cut in the world; the 3D cursor if unset")
    restore: bpy.props.BoolProperty(name="Restore", description="Take back all cuts", options={"SKIP_SAVE"})

    def is_told_where(self) -> bool:
        return bool(self.restore or self.properties.is_property_set("location"))

    def act(self, plant: Plant) -> None:
        if not self.restore:
            super().act(plant)
            return
        edits = [edit for edit in plant.spec.at(("edits",)) if edit.tool != CUT]
        live.change(plant, plant.spec.replace(cuts=(), edits=edits))

    def changed(self, tree: Workpiece) -> TreeSpec:
        place = self.location if self.properties.is_property_set("location") else bpy.context.scene.cursor.location
        return tree.cut(tree.node_to_cut(*into_tree(bpy.context.active_object, [place])))

    def hover(self, node: int) -> None:
        whole = self.tree.whole
        self.overlay.show(
            "branches", segments_of(whole, self.thickest(self.tree.falling(node), _FALLING_NODES)), FALLING
        )
        self.overlay.show("limb", segments_of(whole, np.array([node])), FALLING, 2 * _LIMB_WIDTH)

    def press(self, node: int, _pointer: tuple[int, int]) -> TreeSpec:
        return self.tree.cut(node)


class NERVURE_OT_take_back(TreeOperator):
    bl_idname = "nervure.take_back"
    bl_label = "Take Back"
    bl_description = "Take back this bend, drawn limb or cut, and keep the others"
    bl_options = {"UNDO", "INTERNAL"}

    setting: bpy.props.EnumProperty(items=[("edits", "Edits", ""), ("cuts", "Cuts", "")])
    index: bpy.props.IntProperty(min=0)

    def act(self, plant: Plant) -> None:
        left = list(plant.spec.at((self.setting,)))
        if self.index >= len(left):
            raise SpecError(f"The tree has {len(left)} {self.setting}, numbered from 0, and none is {self.index}.")
        del left[self.index]
        live.change(plant, plant.spec.replace(**{self.setting: left}))


CLASSES = [NERVURE_PG_point, NERVURE_OT_bend, NERVURE_OT_draw_limb, NERVURE_OT_prune, NERVURE_OT_take_back]
