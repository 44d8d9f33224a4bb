"""Keeps plants up to date with their settings, in slices of time between Blender's own events.

A change shows as a preview at once, and in full when the changes rest. A tree that grows by the year is
previewed again and again as it ages.
"""

import math
import time
import traceback
from collections.abc import Mapping
from types import SimpleNamespace

import bpy

from ...core.errors import SpecError
from ...core.spec.base import PlantSpec
from ...core.steps import Progress
from ..memory import OUT_OF_MEMORY
from ..scene.forests.planting import remove_ungrown
from ..scene.plant import Plant
from ..scene.undo_marks import clear_marks, mark
from .job import Job

SLICE = 0.03  # seconds of work between two looks at the events
_LONGEST_SLICE = 0.15  # seconds, for when Blender itself takes as long between two of them
_BUSY_TICK = 0.001  # seconds from one slice to the next
_WAITING_TICK = 0.02  # seconds between two looks at whether the changes rest
_RENDER_PATIENCE = 600  # seconds that a render waits for growth
_WORK_BETWEEN_REDRAWS = 0.25  # seconds
_NO_PLANT = 0

# By the mesh's session_uid: a reference to the mesh itself would not survive an undo.
_jobs: dict[int, Job] = {}
_messages: dict[int, str] = {}
# The seconds of work since the progress was drawn, and when the last slice ended.
_pace = SimpleNamespace(undrawn=0.0, paused_at=-math.inf)


def change(plant: Plant, spec: PlantSpec, sliding: bool = False) -> None:
    """Give a plant new settings, and start to grow it unless that would erase edits."""
    change_all({plant: spec}, sliding)


def change_all(specs: Mapping[Plant, PlantSpec], sliding: bool = False) -> None:
    _messages.clear()
    is_previewed = sliding and has_window()
    for plant, spec in specs.items():
        plant.spec = spec
        # The clock starts at the next step: a slow redraw is no rest.
        _job_for(plant).changed_at = math.inf if is_previewed else -math.inf
    _begin()


def grow_all(plants: list[Plant]) -> None:
    """Start on several plants at once, with the settings that they have."""
    _messages.clear()
    for plant in plants:
        _job_for(plant)
    _begin()


def resume() -> None:
    """Start on every plant that does not show its settings in full."""
    grow_all(_unfinished())


def _begin() -> None:
    """In a window, all work is left to the timer."""
    if has_window():
        _mark_for_undo()
    else:
        work(math.inf)


def cancel() -> None:
    """Stop all growth, and go back to the plants as they were."""
    for plant in [plant for plant in Plant.all() if plant.mesh.session_uid in _jobs]:
        _give_up(plant, "Stopped. The earlier settings are back.")
    _mark_for_undo()
    _redraw()


def refuse(plant: Plant, message: str) -> None:
    _messages[plant.mesh.session_uid] = message


def tell(message: str | None) -> None:
    """Why a change did not take that was not to one plant. None takes the message away."""
    _messages[_NO_PLANT] = message or ""


def message_for(plant: Plant | None) -> str | None:
    """Why the last change did not take. With no plant: why the last new one did not grow."""
    return _messages.get(plant.mesh.session_uid if plant else _NO_PLANT) or None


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
            has_previews = has_window() and not hurry and any(obj.visible_get() for obj in plants[uid].objects())
            while job.advance(plants[uid], has_previews) and time.monotonic() < deadline:
                pass
            if job.is_done:
                del _jobs[uid]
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


def settle() -> None:
    """Grow every plant that does not show its settings in full."""
    for plant in _unfinished():
        _job_for(plant)
    work(math.inf, hurry=True)


def _unfinished() -> list[Plant]:
    return [plant for plant in Plant.all() if plant.mesh.users and not plant.is_current]


def _mark_for_undo() -> None:
    if _jobs:
        mark(plant for plant in Plant.all() if plant.mesh.session_uid in _jobs)
    else:
        clear_marks()


def has_window() -> bool:
    """Without one, timers never fire, and all work is done at once."""
    return not bpy.app.background


def _job_for(plant: Plant) -> Job:
    if has_window() and not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick, persistent=True)
        _pace.paused_at = time.monotonic()
    return _jobs.setdefault(plant.mesh.session_uid, Job())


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
            remove_ungrown(plant)
    finally:
        if must_regrow:
            _jobs[uid] = Job()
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
    started_at = time.monotonic()
    seconds = min(max(started_at - _pace.paused_at, SLICE), _LONGEST_SLICE)
    try:
        work(math.inf if render_waits else seconds, hurry=render_waits)
    finally:
        _pace.paused_at = time.monotonic()
        # By the time worked, and not by the clock: a slow screen would leave little time between its redraws.
        _pace.undrawn += time.monotonic() - started_at
        if _pace.undrawn > _WORK_BETWEEN_REDRAWS or not any(job.steps for job in _jobs.values()):
            _pace.undrawn = 0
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
    redraw_panels()


def redraw_panels() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if area.type == "VIEW_3D" and region.type == "UI":
                    region.tag_redraw()


def wait_for_timer() -> None:
    """For another thread of Blender's, which must leave the scene to the timer."""
    deadline = time.monotonic() + _RENDER_PATIENCE
    while (jobs := _jobs.copy()) and time.monotonic() < deadline:
        for job in jobs.values():
            job.is_awaited = True
        time.sleep(_WAITING_TICK)


def forget() -> None:
    _jobs.clear()
    _messages.clear()


def shut_down() -> None:
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    if _jobs:
        cancel()
        work(math.inf, hurry=True)
    forget()
