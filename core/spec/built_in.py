"""The presets that come with Nervure, and a setting that holds a whole plant."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import SpecError, unknown_name
from .base import Group, PlantSpec
from .document import from_json
from .settings import SettingError

PRESETS = Path(__file__).parents[2] / "assets" / "presets"


def built_in_names(plant: type[PlantSpec]) -> list[str]:
    return sorted(path.stem for path in (PRESETS / plant.kind).glob("*.json"))


def built_in(plant: type[PlantSpec], name: object) -> PlantSpec:
    if name not in built_in_names(plant):
        raise SpecError(unknown_name(f"{plant.kind} preset", name, built_in_names(plant)))
    return _load(plant, str(name))  # type: ignore[arg-type]  # a class is hashable


@dataclass(frozen=True)
class Nested(Group):
    """A plant within another. A preset's name stands for its settings, alone or under the key "preset"."""

    spec: type[PlantSpec]

    def validate(self, value: object) -> Any:
        if not isinstance(value, self.spec):
            value = self.apply_change(self.spec(), value)
        return super().validate(value)

    def apply_change(self, current: Any, change: object) -> object:
        if isinstance(change, str):
            change = {"preset": change}
        if isinstance(change, Mapping) and "preset" in change:
            change = dict(change)
            try:
                current = built_in(self.spec, change.pop("preset"))
            except SpecError as error:
                raise SettingError(f"names no preset. {error}") from None
        return super().apply_change(current, change)

    def requirement(self) -> str:
        return f"a {self.spec.kind} preset's name, or a dict of settings"


@functools.cache
def _load(plant: type[PlantSpec], name: str) -> PlantSpec:
    return from_json((PRESETS / plant.kind / f"{name}.json").read_text("utf-8"), {plant.kind: plant})


@functools.cache
def usual_species() -> str:
    """A broad-leaved one, for wherever a species is needed and none was chosen."""
    return (PRESETS / "usual-species.txt").read_text("utf-8").strip()
