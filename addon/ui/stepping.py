"""An operator whose work takes long. From a click it runs in slices, with progress and Esc; from a script, at once."""

import math
import time
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.steps import Steps
from .live import SLICE

_TICK = 0.005  # seconds
_RUNNING: set[Any] = {"RUNNING_MODAL"}


class SteppingOperator(bpy.types.Operator):
    def work_steps(self, context: bpy.types.Context) -> Steps[Any]:
        raise NotImplementedError

    def finish(self, context: bpy.types.Context, result: Any) -> set[Any]:
        """With the result of the steps."""
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> set[Any]:
        self._steps = self.work_steps(context)
        return self._advance(context, math.inf)

    def run_in_slices(self, context: bpy.types.Context) -> set[Any]:
        self._steps = self.work_steps(context)
        self._timer = context.window_manager.event_timer_add(_TICK, window=context.window)
        context.window_manager.modal_handler_add(self)
        return _RUNNING

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        result: set[Any] = {"CANCELLED"}
        try:
            if event.type != "ESC":
                result = self.handle(context, event)
        except SpecError as error:
            self.report({"ERROR"}, str(error))
        finally:
            if result & {"FINISHED", "CANCELLED"}:
                self.cancel(context)
        return result

    def handle(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        return self._advance(context, SLICE) if event.type == "TIMER" else _RUNNING

    def cancel(self, context: bpy.types.Context) -> None:
        """Whenever the operator ends."""
        self.stop_timer(context)
        context.workspace.status_text_set(None)

    def stop_timer(self, context: bpy.types.Context) -> None:
        if timer := getattr(self, "_timer", None):
            context.window_manager.event_timer_remove(timer)
        self._timer = None

    def _advance(self, context: bpy.types.Context, seconds: float) -> set[Any]:
        deadline = time.monotonic() + seconds
        try:
            try:
                while time.monotonic() < deadline:
                    progress = next(self._steps)
            except StopIteration as end:
                return self.finish(context, end.value)
        except SpecError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        # Each new text redraws the window, which may take longer than a slice.
        text = f"{progress.label.rstrip(' 0123456789') or 'Working'}: {round(progress.share, 1):.0%}. Esc stops it."
        if text != getattr(self, "_status", ""):
            self._status = text
            context.workspace.status_text_set(text)
        return _RUNNING
