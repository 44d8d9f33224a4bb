"""What the commands share."""

import sys
from pathlib import Path

from ...core.errors import SpecError, unknown_name
from ...core.steps import Progress


def check_target(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise SpecError(f"{path}: {unknown_name('file type', path.suffix, suffixes)}")
    if path.is_dir():
        raise SpecError(f"{path} is a folder.")


def show_progress(progress: Progress | None) -> None:
    """A bar on a terminal, and nothing in a log. None wipes it."""
    if sys.stderr.isatty():
        bar = f"[{'#' * int(30 * progress.share):30}] {progress.label[:25]}" if progress else ""
        print(f"\r{bar:60}\r", end="", file=sys.stderr, flush=True)
