"""`nervure measure` and `nervure fit`, which need no Blender."""

import argparse
import itertools
import os
import sys
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...core.errors import SpecError
from ...core.io.files import check_inputs_are_kept, write_whole
from ...core.io.png import png_of
from ...core.library import save_spec
from ...core.photo.fitting.fit import fit_leaf_steps
from ...core.photo.measure import measure_photo
from ...core.photo.overlay import overlay
from ...core.photo.reading import may_be_photo
from ...core.photo.report import describe, measurements_csv, table_row
from ...core.steps import Progress, complete
from .terminal import check_target, show_progress


def measure(options: argparse.Namespace) -> int:
    """A file that fails gets a row with its error, and makes the exit code 1."""
    photos = _named_photos(options.photos)
    overlays = _overlay_paths(photos, options.overlays) if options.overlays else {}
    _check_outputs(options, photos.values(), overlays.values())
    results: dict[str, list[str] | str] = {}
    has_failed = False
    for index, (name, photo) in enumerate(photos.items()):
        show_progress(Progress(index / len(photos), photo.name))
        try:
            if photo.is_dir():
                raise SpecError(f"{photo} holds no photos.")
            found = measure_photo(photo, **_axis_and_scale(options))
            results[name] = table_row(found)
            if found.note:
                _tell(photo, found.note)
            if overlays:
                write_whole(overlays[name], png_of(overlay(found)))
        except (SpecError, OSError) as error:
            results.setdefault(name, str(error))  # a row outlasts an overlay that cannot be written
            _tell(photo, str(error))
            has_failed = True
    show_progress(None)
    if options.output:
        write_whole(options.output, measurements_csv(results).encode())
    else:
        print(measurements_csv(results).removeprefix("\ufeff"), end="")
    return int(has_failed)


def fit(options: argparse.Namespace) -> int:
    for path in options.output:
        check_target(path, (".json", ".png"))
    check_inputs_are_kept(options.output, [options.photo])
    result = complete(fit_leaf_steps(measure_photo(options.photo, **_axis_and_scale(options))), show_progress)
    show_progress(None)
    print("\n".join([*describe(result.found), result.summary]))
    for path in options.output:
        if path.suffix.lower() == ".json":
            save_spec(result.chosen(options.traced, options.pattern), path)
        else:
            write_whole(path, png_of(overlay(result.found, result.rings)))
        print(f"Wrote {path}")
    return 0


def _named_photos(paths: list[Path]) -> dict[str, Path]:
    """Each once, by its file name, or by its path if another has that name. A folder without photos stands as one."""
    listed = [photo for path in paths for photo in (_photos_in(path) if path.is_dir() else [path])]
    if all(photo.is_dir() for photo in listed):
        raise SpecError(f"{listed[0]} holds no photos.")
    photos = {os.path.abspath(photo): photo for photo in listed}.values()
    counts = Counter(photo.name.casefold() for photo in photos)
    return {(photo.name if counts[photo.name.casefold()] == 1 else "") or str(photo): photo for photo in photos}


def _photos_in(folder: Path) -> list[Path]:
    photos = []
    for path in sorted(folder.glob("[!.]*")):
        if may_be_photo(path):
            photos.append(path)
        else:
            _tell(path, "Left out, since it is a folder." if path.is_dir() else "Left out, since it is no photo.")
    return photos or [folder]


def _overlay_paths(photos: dict[str, Path], folder: Path) -> dict[str, Path]:
    """A file of its own for each, also where the file system ignores case."""
    paths = {}
    taken = set()
    for name, photo in photos.items():
        stem = name if name == photo.name else f"{photo.absolute().parent.name}_{photo.name}"
        choices = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        free = next(choice for choice in choices if choice.casefold() not in taken)
        taken.add(free.casefold())
        paths[name] = folder / f"{free}.png"
    return paths


def _check_outputs(options: argparse.Namespace, photos: Collection[Path], overlays: Collection[Path]) -> None:
    if options.output:
        check_target(options.output, (".csv",))
        check_inputs_are_kept([options.output], photos)
    if options.overlays and options.overlays.exists():
        if not options.overlays.is_dir():
            raise SpecError(f"{options.overlays} is a file, and the overlays need a folder.")
        if any(path.is_dir() and path.samefile(options.overlays) for path in options.photos):
            raise SpecError(
                f"{options.overlays} holds the photos, and the overlays would be taken for more of them. "
                "Choose another folder."
            )
        check_inputs_are_kept(overlays, photos)


def _tell(path: Path, message: str) -> None:
    show_progress(None)
    print(f"nervure: {path}: {message}", file=sys.stderr)


def _axis_and_scale(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("flip", "angle", "dpi", "length")}
