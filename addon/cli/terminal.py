"""What the commands share."""

import io
import sys
from pathlib import Path

from ...core.errors import SpecError, unknown_name
from ...core.steps import Progress

# What a user can mend, and so gets a line in place of a traceback. Blender's operators raise RuntimeError.
FAILURES = (SpecError, OSError, MemoryError, RuntimeError)
_NO_MEMORY = "There is not enough memory. Ask for a lower resolution, less detail or fewer --jobs."


def reason_for(failure: BaseException) -> str:
    return _NO_MEMORY if isinstance(failure, MemoryError) else str(failure).strip()


def prepare_streams() -> None:
    """A character that the terminal's code page lacks is printed as an escape, and stops nothing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def keep_line_ends() -> None:
    """For CSV, which has its own: Windows would add a second carriage return to each."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="")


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
