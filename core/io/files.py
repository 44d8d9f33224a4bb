"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import os
import re
import secrets
import shutil
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ..errors import SpecError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_END_PADDING = "\x1a\x00"  # which old programs leave after the text
_IS_WINDOWS = os.name == "nt"
# On Windows, 0o700 makes an access list for the owner alone, which a file keeps when it moves out.
_DRAFT_FOLDER_MODE = 0o777 if _IS_WINDOWS else 0o700
# Windows reads these as a device or a hidden stream, refuses them, or drops their end.
_NO_WINDOWS_NAME = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$|^(con|prn|aux|nul|com[1-9¹²³]|lpt[1-9¹²³]) *(\.|$)', re.I)
_LONG_WINDOWS_PATH = 248  # characters; from here on, Windows may refuse a path
_PAUSES = (0.05, 0.15, 0.3, 0.5)  # seconds between tries at a file that another program holds


def read_text(path: Path, most_bytes: int, fallback: str | None = None) -> str:
    """`fallback` is the encoding of a file that has no byte-order mark and is not UTF-8."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise SpecError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > most_bytes:
        raise SpecError(f"{path.name} is larger than the limit of {most_bytes:,} bytes.")
    encoding = _encoding_of(data)
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip(_END_PADDING)
    except UnicodeDecodeError as error:
        if fallback and encoding == "utf-8":
            return data.decode(fallback, "replace").rstrip(_END_PADDING)
        raise SpecError(
            f"{path.name} is not {encoding.upper()} text (byte {error.start}). Save it as UTF-8."
        ) from error


@contextlib.contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A place to write to, in a fresh folder beside `path`. It becomes `path` only if all goes well."""
    if _IS_WINDOWS:
        _check_windows_names(path)
    # Not by tempfile, which on Windows tries new names for hours where access is denied.
    draft = path.parent / f".nervure-{secrets.token_hex(4)}" / path.name
    is_long = _IS_WINDOWS and len(os.path.abspath(draft)) >= _LONG_WINDOWS_PATH
    advice = "The path may be too long for Windows. Choose a shorter one." if is_long else "Choose another place."
    with _explained(path, advice):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.parent.mkdir(_DRAFT_FOLDER_MODE)
    try:
        if is_long:
            with _explained(path, advice):  # an exporter would not say why it fails
                draft.touch()
                draft.unlink()
        yield draft
        move_into_place(draft, path)
    finally:
        _remove_folder(draft.parent)


def move_into_place(draft: Path, path: Path) -> None:
    advice = "It may be read-only, or open in another program." if _IS_WINDOWS and path.is_file() else ""
    with _explained(path, advice):
        _try_patiently(lambda: os.replace(draft, path))


def write_whole(path: Path, data: bytes) -> None:
    with draft_of(path) as draft:
        draft.write_bytes(data)


def check_inputs_are_kept(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs, also through a link or in another spelling."""
    present = [path for path in inputs if os.path.exists(path)]  # Path.exists raises for a name that is too long
    for output in outputs:
        real = os.path.realpath(output)  # its way may lead through a folder that is not there yet
        if os.path.exists(real) and any(path.samefile(real) for path in present):
            raise SpecError(f"{output} is an input, and writing there would destroy it. Choose another name.")


def _check_windows_names(path: Path) -> None:
    for name in path.parts[1:] if path.anchor else path.parts:
        if name != ".." and _NO_WINDOWS_NAME.search(name):
            raise SpecError(f"Cannot write {path}: Windows does not allow the name {name!r}. Choose another.")


@contextlib.contextmanager
def _explained(path: Path, advice: str) -> Iterator[None]:
    """The same kind of error, but about the user's file and not about its draft."""
    try:
        yield
    except OSError as error:
        explained = type(error)(f"Cannot write {path}: {error.strerror}. {advice}".strip())
        explained.errno = error.errno
        raise explained from error


def _try_patiently(action: Callable[[], None]) -> None:
    """On Windows, a virus scanner or the search index holds a new file for a moment."""
    for pause in _PAUSES if _IS_WINDOWS else ():
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def _remove_folder(folder: Path) -> None:
    """A failure here must not hide how the writing went."""
    try:
        _try_patiently(lambda: shutil.rmtree(folder))
    except OSError as error:
        warnings.warn(f"The folder {folder} is left over, and can be deleted: {error.strerror}.", stacklevel=1)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
