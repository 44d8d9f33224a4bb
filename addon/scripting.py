"""What the package's script functions do."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ..core.errors import SpecError, unknown_name
from ..core.photo.bark import read_bark_photo
from ..core.randomness import SEEDS
from ..core.spec.base import PlantSpec, change_at
from ..core.spec.settings import METRES, Number, Numbers, SettingError
from ..core.steps import Progress, complete
from . import presets
from .export import files
from .materials.photo_bark import wear
from .nodes.catalogue import modifiers_of
from .nodes.relief import BARK_RELIEF
from .nodes.shoots import SHOOTS
from .scene import curves, forest, links
from .scene.host import bark_of, finish_steps
from .scene.objects import link_object
from .scene.plant import Plant, neighbour_spec
from .scene.reading import fit_to_scene, read_scene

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
        place = _LOCATION.validate(tuple(location) if hasattr(location, "__len__") else location)
    except SettingError as error:
        raise error.within("location") from None
    using = links.validate(settings.pop("using", {}))
    scene = read_scene(using, Matrix.Translation(place), neighbour_spec)
    spec = _apply_settings(fit_to_scene(spec, scene, using), settings)
    finished = complete(finish_steps(spec, scene), report)
    plant = Plant.new(name or preset, spec)
    if using:
        links.store(plant.mesh, using)
    plant.show(finished, scene)
    return link_object(plant, place)


def add_forest(
    source: object,
    ground: Any,
    variants: object,
    controls: dict[str, Any],
    grow: Callable[[list[Plant]], object] | None = None,
) -> bpy.types.Object:
    """`grow` grows the variants later, and `source` may then be a plant. Without it, they are grown first."""
    name, spec = presets.resolve("tree", source.spec if isinstance(source, Plant) else source)
    try:
        count = forest.VARIANTS.validate(variants)
    except SettingError as error:
        raise error.within("variants") from None
    size = forest.check(ground, controls)
    specs = [spec.replace(seed=(spec.at(("seed",)) + index) % SEEDS) for index in range(count)]
    grown = [] if grow else [complete(finish_steps(each)) for each in specs]
    plants = [Plant.new(name, each) for each in specs]
    if isinstance(source, Plant):
        for plant in plants:
            plant.dress_like(source)
    for plant, finished in zip(plants, grown, strict=False):
        plant.show(finished)
    result = forest.plant_forest(name, [link_object(plant, (0, 0, 0)) for plant in plants], ground, controls)
    if size > forest.MOST_WITH_SHOOTS:
        forest.render_as_cards(result)
    if grow:
        grow(plants)
    return result


def regrow(obj: bpy.types.Object, settings: dict[str, Any], erase_edits: bool) -> bpy.types.Object:
    plant = _plant_of(obj)
    using = links.validate(settings.pop("using", {}))
    if reason := plant.obstacle():
        raise SpecError(reason)
    scene = plant.scene(plant.links | using)
    spec = _apply_settings(fit_to_scene(plant.spec, scene, using), settings)
    if not erase_edits and plant.was_edited():
        raise SpecError(f"{obj.name!r} was edited by hand, and regrowing would erase that. Pass erase_edits=True.")
    plant.upgrade()
    plant.show(complete(finish_steps(spec, scene)), scene)
    if using:
        links.store(plant.mesh, plant.links | using)
    return obj


def animate(obj: bpy.types.Object, values: dict[str, Any], frame: float | None) -> None:
    modifiers = modifiers_of((Plant.grown(obj) or _plant_of(obj)).kind)
    modifiers += [SHOOTS] if SHOOTS.find(obj) else []
    modifiers += [BARK_RELIEF] if BARK_RELIEF.find(obj) else []
    known = [name for modifier in modifiers for name in modifier.controls]
    for name in values:
        if name not in known:
            raise SpecError(unknown_name("control", name, known))
    shares = [{name: value for name, value in values.items() if name in each.controls} for each in modifiers]
    # All are checked first, so that a mistake changes nothing.
    for modifier, share in zip(modifiers, shares, strict=True):
        modifier.validate(share)
    if "growth" in values and (values["growth"] < 1 or frame is not None):
        _keep_history(obj)
    for modifier, share in zip(modifiers, shares, strict=True):
        if share:
            modifier.set(obj, share, frame)


def _keep_history(obj: bpy.types.Object) -> None:
    """A plant that cannot regrow without loss plays its growth with the wood that it has."""
    plant = Plant.of(obj)
    path = plant.kind.history_path if plant else None
    if not (plant and path and plant.spec.uses(path)) or plant.spec.at(path):
        return
    if not (plant.obstacle() or plant.was_edited() or plant.scene_news()):
        regrow(obj, change_at(path, True), erase_edits=False)


def bark_from_photo(obj: bpy.types.Object, path: str | os.PathLike[str] | None, size: float, relief: float) -> None:
    plant = _plant_of(obj)
    if not plant.kind.has_skeleton:
        raise SpecError(f"{obj.name!r} is a {plant.kind.name}, and only a tree has bark.")
    if reason := plant.obstacle():
        raise SpecError(reason)
    if path is None:
        wear(obj, bark_of(plant.spec))
        return
    found = read_bark_photo(plant.spec, _absolute(path), size, relief)
    regrow(obj, {"wood": found.spec.wood}, erase_edits=False)
    wear(obj, bark_of(found.spec), found)
    for note in found.notes:
        warnings.warn(note, stacklevel=3)


def _absolute(path: str | os.PathLike[str]) -> Path:
    name = os.fspath(path)
    return Path(bpy.path.abspath(name) if name.startswith("//") else name).absolute()


def spec_of(obj: bpy.types.Object) -> PlantSpec:
    return _plant_of(obj).spec


def export(obj: bpy.types.Object, path: str | os.PathLike[str], lod: int | str | None, armature: bool) -> None:
    if not files.can_export(obj):
        raise SpecError(f"{getattr(obj, 'name', obj)!r} is not a Nervure plant.")
    plant = Plant.of(obj)
    if plant and not plant.obstacle() and not plant.is_whole and not plant.was_edited():
        regrow(obj, {}, erase_edits=False)
    files.export(obj, _absolute(path), lod, armature)


def _apply_settings(spec: PlantSpec, settings: dict[str, Any]) -> PlantSpec:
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
