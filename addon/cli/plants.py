"""`nervure tree` and its like: grow one plant in an empty scene, and write what was asked for."""

import argparse
import functools
import math
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.kinds import KINDS
from ...core.leaf.development.measurements import read_growth_table
from ...core.steps import Progress
from .. import presets, scripting
from ..export.contents import Options
from ..scene.plant import Plant
from ..studio import rendering, stage
from . import sheets
from .batches import options_by_seed, run_batch
from .outputs import side_files, write_output
from .startup import start_afresh
from .targets import check_no_file_is_lost, check_targets
from .terminal import show_progress

_GROWING_SHARE = 0.15  # of the bar, when a render follows
_YOUNG = 0.25  # of a tree's age


def run(options: argparse.Namespace) -> int:
    kind = KINDS[options.kind]
    if options.preset is None:
        print("\n".join(presets.names(options.kind)))
        return 0
    name, preset = presets.resolve(options.kind, options.preset)
    spec: Any = preset.replace(**_changes(options))
    if options.seeds:
        _check_batch(options, spec)
        return run_batch(options, run)
    check_targets(options)
    check_no_file_is_lost(options, spec, [options])
    if "seed_sheet" in kind.tools and sheets.wants_sheet(options):
        sheets.write_seed_sheet(spec, options)
        return 0
    if "series" in kind.tools:
        spec = sheets.apply_measurements(spec, options)
        if sheets.wants_sheet(options):
            sheets.write_sheet(spec, options)
            return 0
        if (options.table or options.plot) and not (options.output or options.render):
            return 0
    if not (options.output or options.render):
        raise SpecError("There is nothing to write. Give -o FILE or --render FILE.")

    _grow_and_write(name, spec, options)
    return 0


def _grow_and_write(name: str, spec: Any, options: argparse.Namespace) -> None:
    """One bar shows the growth and then the render. Lines that are printed meanwhile wipe it."""
    kind = KINDS[options.kind]
    pose = {".".join(path): value for path, value in options.pose}
    if options.view == "winter":
        spec = spec if {"age", "height"} & _changes(options).keys() else for_winter(spec)
        pose.setdefault("season", 1)
    grown = _GROWING_SHARE if options.render else 1

    def show_between(start: float, stop: float, progress: Progress) -> None:
        show_progress(progress._replace(share=start + (stop - start) * progress.share))

    def say(line: str) -> None:
        show_progress(None)
        print(line, flush=True)

    start_afresh(options.output)
    plant = scripting.add_plant(options.kind, spec, (0, 0, 0), {}, functools.partial(show_between, 0, grown), name)
    if pose:
        scripting.animate(plant, pose, None)
    if summary := Plant.active(bpy.context).summary:
        say(summary)
    if options.render:
        stage.stage(plant, options.size, options.samples, kind.studio, options.backlit, options.view)
    for path in options.output:
        write_output(plant, path, Options(options.lod, options.armature, options.shoots))
        say(f"Wrote {', '.join(map(str, [path, *side_files(kind, path)]))}")
    if options.render:
        rendering.render(options.render, functools.partial(show_between, grown, 1))
        say(f"Wrote {options.render}")


def for_winter(spec: Any) -> Any:
    """An evergreen shows its branches when it is young."""
    return spec.replace(age=math.ceil(_YOUNG * spec.age)) if spec.leaves.evergreen and spec.is_yearly else spec


def _check_batch(options: argparse.Namespace, spec: Any) -> None:
    """A mistake that every seed would meet is told once."""
    if any(path == ("seed",) for path, _ in options.set):
        raise SpecError("--set seed would make all the plants of --seeds alike. Leave it out.")
    check_no_file_is_lost(options, spec, options_by_seed(options))
    if options.table:
        summary = read_growth_table(options.table).summary
        if options.jobs > 1:  # what the other processes print is not shown
            print(summary)


def _changes(options: argparse.Namespace) -> dict[str, Any]:
    """All the assignments as one change, so that their order does not matter."""
    changes: dict[str, Any] = {} if options.seed is None else {"seed": options.seed}
    for path, value in sorted(options.set, key=lambda each: len(each[0])):  # a whole goes before its parts
        group = changes
        for name in path[:-1]:
            group = group.setdefault(name, {})
            if not isinstance(group, dict):
                raise SpecError(f"{name} is set both as a whole and in part.")
        group[path[-1]] = value
    return changes
