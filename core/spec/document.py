"""A spec as JSON text, with its kind and the format's version: the form in files and in a .blend."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ..errors import SpecError, unknown_name
from .base import PlantSpec

FORMAT = 1
_KEYS = ("format", "kind", "settings")
_ROW_OF_NUMBERS = r"\[\n[-+\d\s.,e]*\]"  # as `json` writes it, with a line for each


def to_json(spec: PlantSpec) -> str:
    """Every setting is written, so that a later change of a default cannot change a stored plant."""
    text = json.dumps({"format": FORMAT, "kind": spec.kind, "settings": spec.to_dict()}, indent=2, ensure_ascii=False)
    return re.sub(_ROW_OF_NUMBERS, lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def from_json(text: str, kinds: Mapping[str, type[PlantSpec]]) -> PlantSpec:
    document = _parse(text)
    if not isinstance(document, dict) or "format" not in document:
        raise SpecError('This is not a Nervure preset: it has no "format".')
    version = document["format"]
    if isinstance(version, float) and version.is_integer():  # some programs write every number with a point
        version = int(version)
    if type(version) is not int or version < 1:
        raise SpecError(f'"format" must be a whole number from 1 up, not {version!r}.')
    if version > FORMAT:
        raise SpecError(f"This is format {version}, from a newer version of Nervure; this one reads up to {FORMAT}.")
    for key in document:
        if key not in _KEYS:
            raise SpecError(unknown_name("key", key, _KEYS))
    kind = document.get("kind")
    settings = document.get("settings")
    if not isinstance(kind, str) or kind not in kinds:
        raise SpecError(unknown_name("kind of plant", kind, kinds))
    if not isinstance(settings, dict):
        raise SpecError(f'"settings" must be a JSON object, not {settings!r:.60}.')
    return kinds[kind]().replace(**settings)


def _parse(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_refuse_repeats)
    except json.JSONDecodeError as error:
        raise SpecError(f"Broken JSON at line {error.lineno}, column {error.colno}: {error.msg}.") from error
    except SpecError:
        raise
    except (RecursionError, ValueError) as error:
        raise SpecError("Broken JSON: it is nested too deeply, or a number is too long.") from error


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise SpecError(f"The key {key!r} is given twice.")
        found[key] = value
    return found
