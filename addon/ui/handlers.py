"""Finishes all growth before a render or a save, and takes it up again after an undo or in a file that is opened."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..nodes.weather import merge_scene_winds
from . import live

# Each thread has a value of its own, and only Blender's main thread sets it.
_is_main_thread = ContextVar("is_main_thread", default=False)


@persistent
def _before_render(*_: Any) -> None:
    if _is_main_thread.get() or not live.has_window():
        _before_save()
    else:
        live.wait_for_timer()  # an interactive render calls from a thread of Blender's


@persistent
def _before_save(*_: Any) -> None:
    try:
        live.settle()
    finally:
        live.settle()  # a job that failed has gone back to the earlier settings, which may need to grow too


@persistent
def _forget(*_: Any) -> None:
    live.forget()


@persistent
def _after_jump(*_: Any) -> None:
    """An undo step or an autosave may have caught a plant between a change and its result."""
    live.forget()
    live.resume()


@persistent
def _after_append(*_: Any) -> None:
    merge_scene_winds()


HANDLERS: dict[str, Callable[..., None]] = {
    "render_init": _before_render,
    "save_pre": _before_save,
    "load_pre": _forget,
    "load_post": _after_jump,
    "undo_post": _after_jump,
    "redo_post": _after_jump,
    "blend_import_post": _after_append,
}


def register() -> None:
    _is_main_thread.set(True)
    for name, handler in HANDLERS.items():
        getattr(bpy.app.handlers, name).append(handler)


def unregister() -> None:
    for name, handler in HANDLERS.items():
        getattr(bpy.app.handlers, name).remove(handler)
    live.shut_down()
