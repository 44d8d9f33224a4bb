"""Keeps plants up to date with their settings, in slices of time between Blender's own events.

A change shows as a preview at once, and in full when the changes rest. A tree that grows by the year is
previewed again and again as it ages. Handlers finish the work
before a render or a save, and take it up again after an undo.
"""

import math
import time
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...core.errors import SpecError
from ...core.plant.finished import FinishedPlant
from ...core.spec.base import PlantSpec
from ...core.steps import Progress, Steps
from ..memory import OUT_OF_MEMORY
from ..scene.host import finish_steps
from ..scene.plant import Plant
from ..scene.reading import NO_SCENE, Scene
from ..scene.undo_marks import clear_marks, mark

REST = 0.3  # seconds without a change before the full plant grows
_SLICE = 0.06  # seconds of work between two looks at the events
_PATIENCE = 2.0  # seconds that a button or an undo may block, before the rest goes on in slices
_QUICK = 0.5  # seconds that a preview may run without a look at the events
_PICTURE_PAUSE = 0.35  # seconds of growth between two previews of it
_BUSY_TICK = 0.001  # seconds from one slice to the next
_WAITING_TICK = 0.02  # seconds between two looks at whether the changes rest
_RENDER_PATIENCE = 600  # seconds that a render waits for growth
_NO_PLANT = 0


@dataclass
class _Job:
    changed_at: float = -math.inf
    started_at: float = 0
    spec: PlantSpec | None = None  # of the run under way, or of the last preview
    scene: Scene = NO_SCENE
    steps: Steps[FinishedPlant] | None = None
    is_preview: bool = False
    paused: Steps[FinishedPlant] | None = None  # the full run, while a preview shows how far it has come
    shown_at: float = -math.inf
    is_awaited: bool = False  # by a render
    progress: Progress = field(default_factory=lambda: Progress(0))

    def start(self, plant: Plant, is_preview: bool) -> None:
        plant.upgrade()
        self.spec = plant.spec
        self.is_preview = is_preview
        self.started_at = time.monotonic()
        self.scene = plant.scene()
        self.steps = finish_steps(self.spec, self.scene, is_preview)
        self.paused = None
        self.shown_at = -math.inf

    def pause_for_preview(self, plant: Plant) -> None:
        self.paused = self.steps
        self.steps = finish_steps(plant.spec, self.scene, is_preview=True)

    @property
    def wants_preview(self) -> bool:
        is_due = self.progress.has_more_to_show and time.monotonic() - self.shown_at > _PICTURE_PAUSE
        return is_due and not (self.is_preview or self.paused) and _has_window()

    @property
    def is_slow(self) -> bool:
        return self.steps is not None and time.monotonic() - self.started_at > REST

    @property
    def is_quick_preview(self) -> bool:
        """It runs to its end at once. In slices, slow redraws and new values would never let one show."""
        return self.steps is not None and self.is_preview and time.monotonic() - self.started_at < _QUICK


# By the mesh's session_uid: a reference to the mesh itself would not survive an undo.
_jobs: dict[int, _Job] = {}
_messages: dict[int, str] = {}
# Each thread has a value of its own, and only Blender's main thread sets it.
_is_main_thread = ContextVar("is_main_thread", default=False)


def change(plant: Plant, spec: PlantSpec, sliding: bool = False) -> None:
    """Give a plant new settings, and start to grow it unless that would erase edits."""
    plant.spec = spec
    _messages.clear()
    job = _job_for(plant)
    if sliding and _has_window():
        job.changed_at = math.inf  # the clock starts at the next step: a slow redraw is no rest
        _mark_for_undo()
    else:
        job.changed_at = -math.inf
        work(_PATIENCE if _has_window() else math.inf)


def grow_all(plants: list[Plant]) -> None:
    """Start on several new plants at once."""
    for plant in plants:
        _job_for(plant)
    work(_SLICE if _has_window() else math.inf)


def cancel() -> None:
    """Stop all growth, and go back to the plants as they were."""
    for plant in [plant for plant in Plant.all() if plant.mesh.session_uid in _jobs]:
        _give_up(plant, "Stopped. The earlier settings are back.")
    _mark_for_undo()
    _redraw()


def refuse(plant: Plant, message: str) -> None:
    _messages[plant.mesh.session_uid] = message


def message_for(plant: Plant | None) -> str | None:
    """Why the last change did not take. With no plant: why the last new one did not grow."""
    return _messages.get(plant.mesh.session_uid if plant else _NO_PLANT)


def progress_of(plant: Plant) -> Progress | None:
    job = _jobs.get(plant.mesh.session_uid)
    return job.progress if job else None


def is_busy() -> bool:
    return bool(_jobs)


def work(seconds: float, hurry: bool = False) -> None:
    """Work on the jobs for about this long. In a `hurry`, there are no previews and no waiting.

    An unexpected error ends only its own job, and is raised when the others have had their turn.
    """
    failures = []
    deadline = time.monotonic() + seconds
    plants = {plant.mesh.session_uid: plant for plant in Plant.all()}
    for uid, job in list(_jobs.items()):
        if uid not in plants or not plants[uid].mesh.users:
            del _jobs[uid]
            continue
        if hurry:
            job.changed_at = -math.inf
        try:
            while _advance(plants[uid], job, hurry) and (time.monotonic() < deadline or job.is_quick_preview):
                pass
        except SpecError as error:
            _give_up(plants[uid], str(error))
        except MemoryError:
            _give_up(plants[uid], OUT_OF_MEMORY)
        except Exception as error:  # noqa: BLE001
            _give_up(plants[uid], f"Growth failed: {error!r}")
            failures.append(error)
        if time.monotonic() > deadline:
            break
    _mark_for_undo()
    if failures:
        raise failures[0] if len(failures) == 1 else ExceptionGroup("Several plants failed to grow", failures)


def settle(seconds: float = math.inf) -> None:
    """Grow every plant that does not show its settings in full."""
    for plant in Plant.all():
        if plant.mesh.users and not plant.is_current:
            _job_for(plant)
    work(seconds, hurry=True)


def _mark_for_undo() -> None:
    if _jobs:
        mark(plant for plant in Plant.all() if plant.mesh.session_uid in _jobs)
    else:
        clear_marks()


def _has_window() -> bool:
    """Without one, timers never fire, and all work is done at once."""
    return not bpy.app.background


def _job_for(plant: Plant) -> _Job:
    if _has_window() and not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick, persistent=True)
    return _jobs.setdefault(plant.mesh.session_uid, _Job())


def _advance(plant: Plant, job: _Job, hurry: bool) -> bool:
    """One step. False when there is no more to do just now."""
    uid = plant.mesh.session_uid
    now = time.monotonic()
    if plant.is_current or plant.obstacle():
        del _jobs[uid]
        return False
    job.changed_at = min(job.changed_at, now)
    sliding = now - job.changed_at < REST
    outdated = job.spec != plant.spec
    if job.steps is None or outdated:
        if sliding and not outdated:
            return False
        if plant.was_edited():
            del _jobs[uid]
            return False
        job.start(plant, is_preview=sliding)
    assert job.steps is not None
    try:
        progress = next(job.steps)
    except StopIteration as end:
        job.steps = job.paused
        # Long work leaves time for the user to edit the mesh meanwhile.
        if now - job.started_at < _QUICK or not plant.was_edited():
            plant.show(end.value, job.scene)
        if job.paused:
            job.paused = None
            job.shown_at = time.monotonic()
            return hurry  # otherwise, Blender draws the preview first
        if not job.is_preview:
            del _jobs[uid]
        return job.is_preview and not sliding
    if not job.paused:
        job.progress = progress
    if job.wants_preview and not hurry:
        job.pause_for_preview(plant)
    return True


def _give_up(plant: Plant, message: str) -> None:
    """The job stays listed until the plant is as it was, since a render starts as soon as none is."""
    uid = plant.mesh.session_uid
    must_regrow = False
    try:
        if plant.has_grown:
            _messages[uid] = message
            must_regrow = plant.revert() and not plant.is_current  # a preview has taken the earlier plant's place
        else:
            _messages[_NO_PLANT] = message
            plant.remove()
    finally:
        if must_regrow:
            _jobs[uid] = _Job()
        else:
            del _jobs[uid]


def _tick() -> float | None:
    try:
        _work_and_redraw()
    except Exception:  # noqa: BLE001
        traceback.print_exc()  # Blender would print it too, but drop the timer and so strand the jobs that are left
    if not _jobs:
        return None
    return _BUSY_TICK if any(job.steps for job in _jobs.values()) else _WAITING_TICK


def _work_and_redraw() -> None:
    render_waits = any(job.is_awaited for job in _jobs.values())
    try:
        work(math.inf if render_waits else _SLICE, hurry=render_waits)
    finally:
        _redraw()
    if any(job.is_slow for job in _jobs.values()):
        _watch_for_escape()


def _watch_for_escape() -> None:
    windows = list(bpy.context.window_manager.windows)
    for window in windows:
        if not any(operator.bl_idname == "NERVURE_OT_watch" for operator in window.modal_operators):
            with bpy.context.temp_override(window=window):
                bpy.ops.nervure.watch("INVOKE_DEFAULT")  # type: ignore[attr-defined]


def _redraw() -> None:
    shown = next((job.progress for job in _jobs.values() if job.is_slow), None)
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(f"Growing: {shown.share:.0%}. Esc stops it." if shown else None)
        for area in window.screen.areas:
            for region in area.regions:
                if area.type == "VIEW_3D" and region.type == "UI":
                    region.tag_redraw()


@persistent
def _before_render(*_: Any) -> None:
    if _is_main_thread.get() or not _has_window():
        _before_save()
        return
    # An interactive render calls from a thread of Blender's, which must leave the scene to the timer.
    deadline = time.monotonic() + _RENDER_PATIENCE
    while (jobs := _jobs.copy()) and time.monotonic() < deadline:
        for job in jobs.values():
            job.is_awaited = True
        time.sleep(_WAITING_TICK)


@persistent
def _before_save(*_: Any) -> None:
    try:
        settle()
    finally:
        settle()  # a job that failed has gone back to the earlier settings, which may need to grow too


@persistent
def _forget(*_: Any) -> None:
    _jobs.clear()
    _messages.clear()


@persistent
def _after_jump(*_: Any) -> None:
    """An undo step or an autosave may have caught a plant between a change and its result."""
    _forget()
    settle(_PATIENCE if _has_window() else math.inf)


_HANDLERS: dict[str, Callable[..., None]] = {
    "render_init": _before_render,
    "save_pre": _before_save,
    "load_pre": _forget,
    "load_post": _after_jump,
    "undo_post": _after_jump,
    "redo_post": _after_jump,
}


def register() -> None:
    _is_main_thread.set(True)
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).append(handler)


def unregister() -> None:
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).remove(handler)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    if _jobs:
        cancel()
        work(math.inf, hurry=True)
    _forget()
