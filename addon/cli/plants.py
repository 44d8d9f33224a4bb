"""`nervure tree` and its like: grow one plant in an empty scene, and write what was asked for."""

import argparse
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.kinds import KINDS
from .. import presets, scripting
from ..scene import studio
from ..scene.plant import Plant
from . import leaf_sheets
from .batches import run_batch
from .outputs import suffixes_of, write_output
from .terminal import check_target, show_progress

_IMAGES = (".png", ".jpg", ".jpeg")


def run(options: argparse.Namespace) -> int:
    kind = KINDS[options.kind]
    if options.preset is None:
        print("\n".join(presets.names(options.kind)))
        return 0
    if options.seeds:
        presets.resolve(options.kind, options.preset)[1].replace(**_changes(options))  # a mistake is told once
        return run_batch(options, run)
    name, preset = presets.resolve(options.kind, options.preset)
    spec: Any = preset.replace(**_changes(options))
    if "series" in kind.tools:
        spec = leaf_sheets.apply_measurements(spec, options)
        if leaf_sheets.wants_sheet(options):
            leaf_sheets.write_sheet(spec, options)
            return 0
        if (options.table or options.plot) and not (options.output or options.render):
            return 0
    for path in options.output:
        check_target(path, suffixes_of(kind))
    if options.render:
        check_target(options.render, _IMAGES)
    elif not options.output:
        raise SpecError("There is nothing to write. Give -o FILE or --render FILE.")

    bpy.ops.wm.read_homefile(use_empty=True)
    plant = scripting.add_plant(options.kind, spec, (0, 0, 0), {}, show_progress, name)
    show_progress(None)
    if options.pose:
        scripting.animate(plant, {".".join(path): value for path, value in options.pose}, None)
    if summary := Plant.active(bpy.context).summary:
        print(summary)
    if options.render:
        studio.stage(plant, options.size, options.samples, kind.studio, options.backlit)
    for path in options.output:
        write_output(plant, path.absolute(), options.lod, options.armature)
        print(f"Wrote {path}")
    if options.render:
        studio.render(options.render.absolute())
        print(f"Wrote {options.render}")
    return 0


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
