"""Checks, before any work, that a command's files can be written, and that none replaces an input or another."""

import argparse
import os
import sys
from pathlib import Path

import bpy

from ...core.errors import SpecError
from ...core.io.files import check_inputs_are_kept
from ...core.kinds import KINDS
from ...core.spec.base import PlantSpec
from .. import presets
from . import sheets
from .outputs import side_files, suffixes_of
from .terminal import check_target

_RENDERS = (".png", ".jpg", ".jpeg")
_Target = tuple[Path, str]  # with the part of the command that writes it


def check_targets(options: argparse.Namespace) -> None:
    is_sheet = sheets.wants_sheet(options)
    if is_sheet and options.render:
        raise SpecError("A sheet is written with -o FILE.png, and cannot be rendered.")
    for path in options.output:
        check_target(path, (".png",) if is_sheet else suffixes_of(KINDS[options.kind]))
    if options.render:
        check_target(options.render, _RENDERS)
    elif options.view != KINDS[options.kind].views[0]:
        raise SpecError("--view is for a render. Give --render FILE too.")
    if options.plot:
        check_target(options.plot, (".png",))
    for path, _ in _targets(options):
        _check_place(path)


def check_no_file_is_lost(options: argparse.Namespace, spec: PlantSpec, runs: list[argparse.Namespace]) -> None:
    """`runs` holds the options of each plant that the command grows."""
    targets = [target for run in runs for target in _targets(run)]
    writers: dict[str, str] = {}
    for path, writer in targets:
        first = writers.setdefault(_identity(path), writer)
        if first != writer:
            raise SpecError(f"{first} and {writer} would both write {path}. Choose another name for one.")

    outputs = [path for path, _ in targets]
    check_inputs_are_kept(outputs, _data_inputs(options, spec))
    # To save one plant's settings over the file that they came from is a way to edit that file.
    is_edit = not options.seeds and not sheets.wants_sheet(options)
    if own := presets.file_of(options.kind, options.preset):
        check_inputs_are_kept([path for path in outputs if not (is_edit and path.suffix.lower() == ".json")], [own])


def _targets(options: argparse.Namespace) -> list[_Target]:
    if sheets.wants_sheet(options):
        targets = [(path, f"-o {path}") for path in sheets.sheet_paths(options)]
        targets += [(path, f"--variations -o {targets[0][0]}") for path in sheets.variation_paths(options)]
    else:
        kind = KINDS[options.kind]
        targets = [(each, f"-o {path}") for path in options.output for each in (path, *side_files(kind, path))]
    if options.render:
        targets.append((options.render, f"--render {options.render}"))
    if options.seed is not None:
        targets = [(path, f"{writer} (seed {options.seed})") for path, writer in targets]
    if options.plot:  # the seeds of a batch may share one
        targets.append((options.plot, f"--plot {options.plot}"))
    return targets


def _data_inputs(options: argparse.Namespace, spec: PlantSpec) -> list[Path]:
    images = [getattr(part, "image", "") for _, part in spec.walk()]
    paths = [Path(bpy.path.abspath(image)) for image in images if image]
    paths += filter(None, [options.table, options.morph and presets.file_of(options.kind, options.morph)])
    return paths


def _identity(path: Path) -> str:
    """The same for all spellings of a file, which need not exist yet."""
    real = os.path.realpath(path)
    return real.casefold() if sys.platform in ("win32", "darwin") else real


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise SpecError(f"{path} is a folder.")
    nearest = next((folder for folder in path.parents if folder.exists()), None)
    if nearest and not nearest.is_dir():
        raise SpecError(f"Cannot write {path}: {nearest} is not a folder.")
