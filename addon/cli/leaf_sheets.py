"""What `nervure leaf` does with a table of measurements, and its sheets of several leaves."""

import argparse
from pathlib import Path
from typing import Any

from ...core.errors import SpecError
from ...core.io.files import write_whole
from ...core.io.png import png_of
from ...core.leaf.development import series
from ...core.leaf.development.growth_fit import fit_growth, fit_summary, growth_plot
from ...core.leaf.development.measurements import read_measurements
from ...core.leaf.spec.leaf import LeafSpec
from ...core.leaf.stages import grow_leaf_steps
from ...core.leaf.texture.sheets import picture, sheet, stage_sheet
from ...core.library import save_spec
from ...core.steps import complete
from .. import presets
from ..scene.host import CACHE
from .terminal import check_target, show_progress

_SIZE = 400


def apply_measurements(spec: LeafSpec, options: argparse.Namespace) -> LeafSpec:
    if options.plot:
        check_target(options.plot, (".png",))
    if options.table:
        spec = fit_growth(spec, read_measurements(options.table), options.curve)
        print(fit_summary(spec))
    if options.plot:
        write_whole(options.plot, png_of(growth_plot(spec)))
    return spec


def wants_sheet(options: argparse.Namespace) -> bool:
    return any(getattr(options, name, None) is not None for name in ("stages", "variations", "morph"))


def write_sheet(spec: LeafSpec, options: argparse.Namespace) -> None:
    if options.render:
        raise SpecError("A sheet is written with -o FILE.png, and cannot be rendered.")
    paths = options.output or [Path(f"{Path(options.preset).stem}-sheet.png")]
    for path in paths:
        check_target(path, (".png",))
    count = 6 if options.stages is None else options.stages
    if options.morph:
        end: Any = presets.resolve("leaf", options.morph)[1]
        specs = series.morph(spec, end, count)
    elif options.variations is not None:
        specs = series.variations(spec, options.variations, spec.seed)
        for number, each in enumerate(specs, 1):  # so that the user can pick one
            save_spec(each, paths[0].with_name(f"{paths[0].stem}-{number}.json"))
    else:
        specs = [each for each, _ in series.development(spec, count)] if spec.outline.shape == "lsystem" else []
    pictures = [picture(complete(grow_leaf_steps(each, CACHE), show_progress), _SIZE) for each in specs]
    if pictures:
        image = sheet(pictures, [str(number) for number in range(1, len(specs) + 1)])
    else:
        image = stage_sheet(complete(grow_leaf_steps(spec, CACHE), show_progress), count, _SIZE)
    show_progress(None)
    for path in paths:
        write_whole(path, png_of(image))
        print(f"Wrote {path}")
