"""Renders the scene to a file, with Cycles' log turned into progress."""

import contextlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy

from ...core.io.files import write_whole
from ...core.steps import Progress

_STANDARD_OUTPUT = 1


def render(path: Path, report: Callable[[Progress], None] = lambda _: None) -> None:
    scene: Any = bpy.context.scene
    scene.render.image_settings.file_format = "PNG" if path.suffix.lower() == ".png" else "JPEG"

    def on_stats(stats: str, *_: object) -> None:
        if samples := re.search(r"Sample (\d+)/(\d+)", stats):
            report(Progress(int(samples[1]) / int(samples[2]), "Rendering"))

    report(Progress(0, "Rendering"))
    handlers: Any = bpy.app.handlers.render_stats
    handlers.append(on_stats)
    try:
        # Blender cannot write to every path that the system can.
        with tempfile.TemporaryDirectory() as folder, quietly():
            bpy.ops.render.render()
            picture = Path(folder, f"render{path.suffix}")
            bpy.data.images["Render Result"].save_render(str(picture))
            write_whole(path, picture.read_bytes())
    finally:
        handlers.remove(on_stats)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Blender's own code prints its log past `sys.stdout`. Errors still arrive, as exceptions and on `sys.stderr`."""
    sys.stdout.flush()
    kept = os.dup(_STANDARD_OUTPUT)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        os.dup2(kept, _STANDARD_OUTPUT)
        os.close(kept)
