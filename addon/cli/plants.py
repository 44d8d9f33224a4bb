"""`nervure tree` and its like: grow one plant in an empty scene, and write what was asked for."""

import argparse
import sys
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SpecError, unknown_name
from ...core.steps import Progress
from .. import presets, scripting
from ..scene import studio
from ..scene.plant import Plant
from .outputs import writers

_IMAGES = (".png", ".jpg", ".jpeg")


def run(options: argparse.Namespace) -> None:
    if options.preset is None:
        print("\n".join(presets.names(options.kind)))
        return
    for path in options.output:
        _check_target(path, tuple(writers(options.kind)))
    if options.render:
        _check_target(options.render, _IMAGES)
    elif not options.output:
        raise SpecError("There is nothing to write. Give -o FILE or --render FILE.")

    bpy.ops.wm.read_homefile(use_empty=True)
    plant = scripting.add_plant(options.kind, options.preset, (0, 0, 0), _changes(options), _show_progress)
    _show_progress(None)
    if options.pose:
        scripting.animate(plant, {".".join(path): value for path, value in options.pose}, None)
    if summary := Plant(plant.data).summary:
        print(summary)
    if options.render:
        studio.stage(plant, options.size, options.samples, options.kind, options.backlit)
    for path in options.output:
        writers(options.kind)[path.suffix.lower()](plant, path.absolute())
        print(f"Wrote {path}")
    if options.render:
        studio.render(options.render.absolute())
        print(f"Wrote {options.render}")


def _changes(options: argparse.Namespace) -> dict[str, Any]:
    """All the assignments as one change, so that their order does not matter."""
    changes: dict[str, Any] = {} if options.seed is None else {"seed": options.seed}
    for path, value in options.set:
        group = changes
        for name in path[:-1]:
            group = group.setdefault(name, {})
            if not isinstance(group, dict):
                raise SpecError(f"{name} is set both as a whole and in part.")
        group[path[-1]] = value
    return changes


def _check_target(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise SpecError(f"{path}: {unknown_name('file type', path.suffix, suffixes)}")
    if path.is_dir():
        raise SpecError(f"{path} is a folder.")


def _show_progress(progress: Progress | None) -> None:
    """A bar on a terminal, and nothing in a log. None wipes it."""
    if sys.stderr.isatty():
        bar = f"[{'#' * int(30 * progress.share):30}] {progress.label}" if progress else ""
        print(f"\r{bar:50}\r", end="", file=sys.stderr, flush=True)
