"""Sheets of several plants, and what `nervure leaf` does with a table of measurements."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from ...core.io.files import write_whole
from ...core.io.png import png_of
from ...core.kinds import kind_of
from ...core.leaf.development import series
from ...core.leaf.development.growth_fit import fit_growth, fit_summary, growth_plot
from ...core.leaf.development.measurements import read_growth_table
from ...core.leaf.spec.leaf import LeafSpec
from ...core.leaf.stages import check_count, grow_leaf_steps
from ...core.leaf.texture.sheets import picture, sheet, stage_sheet
from ...core.library import save_spec
from ...core.plant.surroundings import NOTHING
from ...core.randomness import SEEDS
from ...core.spec.base import PlantSpec
from ...core.steps import complete
from .. import presets
from ..scene.host import CACHE
from .terminal import show_progress

_SIZE = 400


def apply_measurements(spec: LeafSpec, options: argparse.Namespace) -> LeafSpec:
    if options.table:
        table = read_growth_table(options.table)
        print(table.summary)
        spec = fit_growth(spec, table.rows, options.curve)
        print(fit_summary(spec))
    if options.plot:
        write_whole(options.plot, png_of(growth_plot(spec)))
        print(f"Wrote {options.plot}")
    return spec


def wants_sheet(options: argparse.Namespace) -> bool:
    return any(getattr(options, name, None) is not None for name in ("stages", "variations", "morph"))


def sheet_paths(options: argparse.Namespace) -> list[Path]:
    return options.output or [Path(f"{Path(options.preset).stem}-sheet.png")]


def variation_paths(options: argparse.Namespace) -> list[Path]:
    """Each variation is saved beside the sheet, so that the user can pick one."""
    if options.morph or options.variations is None:
        return []
    check_count(options.variations)
    first = sheet_paths(options)[0]
    return [first.parent / f"{first.stem}-{number + 1}.json" for number in range(options.variations)]


def write_sheet(spec: LeafSpec, options: argparse.Namespace) -> None:
    count = 6 if options.stages is None else options.stages
    if options.morph:
        end: Any = presets.resolve("leaf", options.morph)[1]
        specs = series.morph(spec, end, count)
    elif options.variations is not None:
        specs = series.variations(spec, options.variations, spec.seed)
        _save_variations(specs, options)
    elif spec.outline.shape == "lsystem":
        specs = [each for each, _ in series.development(spec, count)]
    else:
        _save_sheet(stage_sheet(complete(grow_leaf_steps(spec, CACHE), show_progress), count, _SIZE), options)
        return
    pictures = [picture(complete(grow_leaf_steps(each, CACHE), show_progress), _SIZE) for each in specs]
    labels = [str(number) for number in range(1, len(specs) + 1)]
    if not options.morph and options.variations is None:
        labels = [f"step {each.lsystem.steps}, {1000 * each.length:.3g} mm" for each in specs]
    image = sheet(pictures, labels)
    _save_sheet(image, options)


def write_seed_sheet(spec: Any, options: argparse.Namespace) -> None:
    """Of the seeds from the plant's own on."""
    specs = [spec.replace(seed=(spec.seed + number) % SEEDS) for number in range(len(variation_paths(options)))]
    portrait_steps: Any = kind_of(spec).portrait_steps
    pictures = [complete(portrait_steps(each, _SIZE, NOTHING), show_progress) for each in specs]
    _save_sheet(sheet(pictures, [f"{number}: seed {each.seed}" for number, each in enumerate(specs, 1)]), options)
    _save_variations(specs, options)


def _save_variations(specs: Sequence[PlantSpec], options: argparse.Namespace) -> None:
    for each, path in zip(specs, variation_paths(options), strict=True):
        save_spec(each, path)
        print(f"Wrote {path}")


def _save_sheet(image: Image.Image, options: argparse.Namespace) -> None:
    show_progress(None)
    for path in sheet_paths(options):
        write_whole(path, png_of(image))
        print(f"Wrote {path}")
