"""What the package's script functions do."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ..core.errors import SpecError
from ..core.spec.base import PlantSpec
from ..core.spec.settings import METRES, Number, Numbers, SettingError
from ..core.steps import Progress, finish
from . import presets
from .scene import curves, exporting
from .scene.models import MOTIONS, modelling
from .scene.plant import Plant, link_object

_LOCATION = Numbers("", "", Number("", "", -1e9, 1e9, METRES))


def add_plant(
    kind: str,
    source: object,
    location: Any,
    settings: dict[str, Any],
    report: Callable[[Progress], None] | None = None,
    name: str = "",
) -> bpy.types.Object:
    preset, spec = presets.resolve(kind, source)
    try:
        place = _LOCATION.checked(tuple(location) if hasattr(location, "__len__") else location)
    except SettingError as error:
        raise error.within("location") from None
    model = finish(modelling(_changed(spec, settings)), report)
    plant = Plant.new(name or preset, model.spec)
    plant.show(model)
    return link_object(plant, place)


def regrow(obj: bpy.types.Object, settings: dict[str, Any], erase_edits: bool) -> bpy.types.Object:
    plant = _plant_of(obj)
    spec = _changed(plant.spec, settings)
    if reason := plant.obstacle():
        raise SpecError(reason)
    if not erase_edits and plant.was_edited():
        raise SpecError(f"{obj.name!r} was edited by hand, and regrowing would erase that. Pass erase_edits=True.")
    plant.show(finish(modelling(spec)))
    return obj


def animate(obj: bpy.types.Object, values: dict[str, Any], frame: float | None) -> None:
    MOTIONS[_plant_of(obj).spec.kind].set(obj, values, frame)


def spec_of(obj: bpy.types.Object) -> PlantSpec:
    return _plant_of(obj).spec


def export(obj: bpy.types.Object, path: str | os.PathLike[str], lod: int) -> None:
    plant = _plant_of(obj)
    if lod != 0:
        raise SpecError(f"lod must be 0, the full plant, not {lod!r}.")
    if not plant.is_current and not plant.was_edited():
        regrow(obj, {}, erase_edits=False)
    exporting.export(obj, Path(bpy.path.abspath(os.fspath(path))))


def _changed(spec: PlantSpec, settings: dict[str, Any]) -> PlantSpec:
    """A leaf's `outline` may be a curve or a text object."""
    if isinstance(settings.get("outline"), bpy.types.Object):
        settings = dict(settings)
        spec = spec.replace(**curves.outline_settings(settings.pop("outline")))
    return spec.replace(**settings)


def _plant_of(obj: object) -> Plant:
    plant = Plant.of(obj)
    if plant is None:
        raise SpecError(f"{getattr(obj, 'name', obj)!r} is not a Nervure plant, or it was frozen.")
    return plant
