"""What the three tools share: they get the skeleton, follow the pointer over it, and end in one change of settings."""

from typing import Any, ClassVar

import bpy
import numpy as np

from ....core.arrays import Mask
from ....core.errors import SpecError
from ....core.steps import Progress, Steps, complete
from ....core.tree.handwork.tools import Workpiece
from ....core.tree.spec.tree import TreeSpec
from ...scene.applied import grown_to_world
from ...scene.plant import Plant
from ...scene.skeletons import workpiece_steps
from .. import live
from ..operators import TreeOperator
from ..stepping import SteppingOperator
from .overlay import WOOD, Overlay, segments_of
from .view import View

_SHOWN_NODES = 2500  # the thickest, which show through the leaves
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEROTATE", "NUMPAD", "NDOF")
RUNNING: set[Any] = {"RUNNING_MODAL"}


class HandTool(TreeOperator, SteppingOperator):
    hint: ClassVar[str]
    cursor: ClassVar[Any]
    needs_living_wood: ClassVar[bool] = True

    def is_told_where(self) -> bool:
        """Whether its properties say so, as from a script."""
        raise NotImplementedError

    def changed(self, tree: Workpiece) -> TreeSpec:
        """By its properties."""
        raise NotImplementedError

    def hover(self, node: int) -> None:
        """Show what a click on this node would work on."""
        raise NotImplementedError

    def press(self, node: int, pointer: tuple[int, int]) -> TreeSpec | None:
        """The new settings, or None if a drag begins."""
        raise NotImplementedError

    def drag(self, pointer: tuple[int, int]) -> None:
        raise NotImplementedError

    def release(self) -> TreeSpec | None:
        """The new settings, or None if it was only a click."""
        raise NotImplementedError

    def act(self, plant: Plant) -> None:
        live.change(plant, self.changed(complete(workpiece_steps(plant))))

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        if self.is_told_where() or not context.area or context.area.type != "VIEW_3D":
            return self.execute(context)
        self.plant = Plant.active(context)
        self.overlay: Any = None
        self._is_dragging = False
        self._hovered: int | None = None
        return self.run_in_slices(context)

    def work_steps(self, _context: bpy.types.Context) -> Steps[Workpiece]:
        while progress := live.progress_of(self.plant):
            live.work(0)
            yield progress
        if not Plant.tree(bpy.context.active_object) or self.plant.was_edited():
            raise SpecError("This mesh was edited by hand, and shaping would erase that. Regrow it first.")
        if news := self.plant.scene_news():
            raise SpecError(f"{news} Regrow it first.")
        yield Progress(0)
        return (yield from workpiece_steps(self.plant))

    def finish(self, context: bpy.types.Context, tree: Workpiece) -> set[Any]:
        """The skeleton is there, and the tool is ready."""
        self.stop_timer(context)
        self.tree = tree
        to_world = grown_to_world(context.active_object)
        may_pick = tree.is_standing & tree.limbs.is_alive if self.needs_living_wood else tree.is_standing
        self.view = View(context.area, to_world, tree.whole, may_pick)
        self.overlay = Overlay(context.area, to_world)
        self.overlay.show("wood", segments_of(tree.whole, self.thickest(may_pick, _SHOWN_NODES)), WOOD)
        context.window.cursor_modal_set(self.cursor)
        context.workspace.status_text_set(f"{self.hint} Esc stops.")
        return RUNNING

    def thickest(self, among: Mask, most: int) -> Any:
        nodes = np.flatnonzero(among)
        return nodes if len(nodes) <= most else nodes[np.argpartition(-self.tree.whole.radii[nodes], most)[:most]]

    def handle(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if self.overlay is None:
            return super().handle(context, event)
        if event.type == "RIGHTMOUSE":
            return {"CANCELLED"}
        if not self._is_dragging and (event.type.startswith(_NAVIGATION) or event.alt):
            return {"PASS_THROUGH"}
        pointer = self.view.pointer(event)
        if event.type == "MOUSEMOVE" and self._is_dragging:
            self.drag(pointer)
        elif event.type == "MOUSEMOVE":
            self._look_at(self.view.node_under(pointer))
        elif event.type == "LEFTMOUSE" and (spec := self._click(event.value, pointer)):
            live.change(self.plant, spec)
            return {"FINISHED"}
        return RUNNING

    def cancel(self, context: bpy.types.Context) -> None:
        super().cancel(context)
        if self.overlay:
            self.overlay.close()
            self.overlay = None
            context.window.cursor_modal_restore()

    def _click(self, value: str, pointer: tuple[int, int]) -> TreeSpec | None:
        if value == "RELEASE" and self._is_dragging:
            self._is_dragging = False
            return self.release()
        if value != "PRESS":
            return None
        self._look_at(self.view.node_under(pointer))
        if self._hovered is None:
            self.report({"WARNING"}, "There is no branch under the pointer.")
            return None
        self._is_dragging = True
        return self.press(self._hovered, pointer)

    def _look_at(self, node: int | None) -> None:
        if node is None:
            self.overlay.hide("branches", "limb")
        elif node != self._hovered:
            self.hover(node)
        self._hovered = node
