"""Presets by name: the built-in ones, and those that the user saved."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

import bpy

from ..core import library
from ..core.errors import SpecError, unknown_name
from ..core.spec.base import PlantSpec

MAX_NAME = 60
# What a file system refuses or reads as a path, and the names that Windows keeps for devices.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*%]|^\.|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x1f]")  # these break the files that hold an object's name


def user_folder(kind: str) -> Path:
    """Blender's own place for presets, which outlasts the add-on's upgrades and removal."""
    return Path(bpy.utils.user_resource("SCRIPTS"), "presets", "nervure", kind)


def user_presets(kind: str) -> dict[str, Path]:
    return {unquote(_stem_of(path)): path for path in sorted(user_folder(kind).glob("[!.]*.json"))}


def names(kind: str) -> list[str]:
    return list(dict.fromkeys([*library.presets(kind), *user_presets(kind)]))


def user_path(kind: str, name: str) -> Path:
    """The file for a preset of this name, which is always directly inside the user's folder."""
    file_name = _UNSAFE.sub(lambda unsafe: f"%{ord(unsafe[0]):02X}", name) + ".json"
    if not name.strip() or len(name) > MAX_NAME or len(file_name.encode()) > 250:
        raise SpecError(f"A preset's name must have 1 to {MAX_NAME} characters.")
    if name in library.presets(kind) and name not in user_presets(kind):
        raise SpecError(f"{name!r} is a built-in preset. Choose another name.")
    path = user_folder(kind) / file_name
    for other, file in user_presets(kind).items():
        if other != name and path.exists() and path.samefile(file):
            raise SpecError(f"This computer cannot tell {name!r} from your preset {other!r}. Choose another name.")
    return path


def file_of(kind: str, source: str) -> Path | None:
    """The user's file that a name or a path stands for. None for a built-in preset."""
    return user_presets(kind).get(source) if source in names(kind) else Path(source)


def resolve(kind: str, source: object) -> tuple[str, PlantSpec]:
    """A name and a spec, from a preset's name, a JSON file or a spec."""
    name, spec = _load(kind, source)
    if spec.kind != kind:
        raise SpecError(f"{name!r} describes a {spec.kind}, not a {kind}.")
    return name, spec


def _load(kind: str, source: object) -> tuple[str, PlantSpec]:
    if isinstance(source, PlantSpec):
        return kind, source
    if not isinstance(source, str | os.PathLike):
        raise SpecError(f"Give a preset's name, a JSON file or a spec, not {source!r:.60}.")
    if isinstance(source, str) and source in names(kind):
        own = file_of(kind, source)
        return source, library.load_spec(own) if own else library.preset(kind, source)
    if Path(source).suffix.lower() == ".json" or os.path.isfile(source):
        return _CONTROL.sub(" ", _stem_of(Path(source))), library.load_spec(source)
    raise SpecError(unknown_name(f"{kind} preset", os.fspath(source), names(kind)))


def _stem_of(path: Path) -> str:
    """As text that Blender takes. A name that is not UTF-8 is most likely from an old Western system."""
    name = os.fsencode(path.stem)
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", "replace")
