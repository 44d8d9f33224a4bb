"""The built-in presets, and spec files."""

import os
from pathlib import Path

from .errors import SpecError
from .io.files import draft_of, read_text
from .kinds import SPECS, kind_named
from .spec.base import PlantSpec
from .spec.built_in import PRESETS, built_in, built_in_names
from .spec.document import from_json, to_json

MAX_FILE_BYTES = 4_000_000


def presets(kind: str) -> list[str]:
    """The names of the built-in presets for a kind of plant."""
    return built_in_names(kind_named(kind).spec)


def preset(kind: str, name: str) -> PlantSpec:
    """A built-in preset."""
    return built_in(kind_named(kind).spec, name)


def thumbnail_path(kind: str, name: str) -> Path:
    return PRESETS / kind / f"{name}.png"


def load_spec(path: str | os.PathLike[str]) -> PlantSpec:
    """Read a spec from a JSON file."""
    path = Path(path)
    text = read_text(path, MAX_FILE_BYTES)
    try:
        return from_json(text, SPECS)
    except SpecError as error:
        raise SpecError(f"{path.name}: {error}") from None


def save_spec(spec: PlantSpec, path: str | os.PathLike[str]) -> None:
    """Write a spec as a JSON file, whole or not at all."""
    if not isinstance(spec, PlantSpec):
        raise SpecError(f"save_spec takes the spec first and the path second, but got {spec!r:.60}.")
    with draft_of(Path(path)) as draft:
        draft.write_text(to_json(spec), encoding="utf-8")
