"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import os
import tempfile
from collections.abc import Iterator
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
    """A place to write to, which becomes `path` only if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".nervure-") as folder:
        draft = Path(folder, path.name)
        yield draft
        os.replace(draft, path)


def write_whole(path: Path, data: bytes) -> None:
    with draft_of(path) as draft:
        draft.write_bytes(data)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
