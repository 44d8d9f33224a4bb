"""`nervure measure` and `nervure fit`, which need no Blender."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ...core.errors import SpecError
from ...core.io.files import write_whole
from ...core.io.png import png_of
from ...core.library import save_spec
from ...core.photo.fit import fit_leaf_steps
from ...core.photo.measure import measure_leaf
from ...core.photo.overlay import overlay
from ...core.photo.reading import SUFFIXES, UNREAD_SUFFIXES, read_photo
from ...core.photo.report import describe, measurements_csv, table_row
from ...core.steps import Progress, complete
from .terminal import check_target, show_progress


def measure(options: argparse.Namespace) -> int:
    """A file that fails gets a row with its error, and makes the exit code 1."""
    if options.output:
        check_target(options.output, (".csv",))
    photos = [photo for path in options.photos for photo in (_photos_in(path) if path.is_dir() else [path])]
    results: dict[str, list[str] | str] = {}
    for index, photo in enumerate(photos):
        show_progress(Progress(index / len(photos), photo.name))
        name = str(photo) if photo.name in results else photo.name
        try:
            found = measure_leaf(read_photo(photo), **_axis_and_scale(options))
        except SpecError as error:
            results[name] = str(error)
            print(f"nervure: {photo}: {error}", file=sys.stderr)
            continue
        results[name] = table_row(found)
        if options.overlays:
            write_whole(options.overlays / f"{photo.name}.png", png_of(overlay(found)))
    show_progress(None)
    if options.output:
        write_whole(options.output, measurements_csv(results).encode())
    else:
        print(measurements_csv(results).removeprefix("\ufeff"), end="")
    return int(any(isinstance(result, str) for result in results.values()))


def fit(options: argparse.Namespace) -> int:
    for path in options.output:
        check_target(path, (".json", ".png"))
    result = complete(
        fit_leaf_steps(measure_leaf(read_photo(options.photo), **_axis_and_scale(options))), show_progress
    )
    show_progress(None)
    print("\n".join([*describe(result.found), result.summary]))
    for path in options.output:
        if path.suffix.lower() == ".json":
            save_spec(result.traced if options.traced else result.spec, path)
        else:
            write_whole(path, png_of(overlay(result.found, result.rings)))
        print(f"Wrote {path}")
    return 0


def _photos_in(folder: Path) -> list[Path]:
    photos = sorted(path for path in folder.glob("[!.]*") if path.suffix.lower() in (*SUFFIXES, *UNREAD_SUFFIXES))
    if not photos:
        raise SpecError(f"{folder} holds no photos.")
    return photos


def _axis_and_scale(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("flip", "angle", "dpi", "length")}
