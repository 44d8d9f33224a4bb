"""What the package's script functions do."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ..core.errors import SpecError, unknown_name
from ..core.photo.for_trees.bark import read_bark_photo
from ..core.spec.base import PlantSpec, change_at
from ..core.spec.settings import METRES, Number, Numbers, Rows, Setting, SettingError
from ..core.steps import Progress, complete
from ..core.tree.handwork.tools import Workpiece
from ..core.tree.spec.tree import TreeSpec
from . import presets
from .export import files
from .export.contents import Options
from .materials.photo_bark import wear
from .nodes.catalogue import modifiers_of
from .nodes.life import LIFE
from .nodes.relief import BARK_RELIEF
from .nodes.shoots import SHOOTS
from .nodes.weather import WEATHER, set_scene_wind
from .scene import curves, links
from .scene.forests import planting
from .scene.forests.forest import Forest
from .scene.host import bark_of, finish_steps
from .scene.objects import add_object
from .scene.plant import Plant, neighbour_spec
from .scene.reading import fit_to_scene, read_scene
from .scene.skeletons import into_tree, workpiece_steps

_LOCATION = Numbers("", "", Number("", "", -1e9, 1e9, METRES))
_STROKE = Rows("", "", _LOCATION, 100_000)


def add_plant(
    kind: str,
    source: object,
    location: Any,
    settings: dict[str, Any],
    report: Callable[[Progress], None] | None = None,
    name: str = "",
) -> bpy.types.Object:
    preset, spec = presets.resolve(kind, source)
    place = _checked("location", _LOCATION, location)
    using = links.validate(settings.pop("using", {}))
    scene = read_scene(using, Matrix.Translation(place), neighbour_spec)
    spec = _apply_settings(fit_to_scene(spec, scene, using), settings)
    finished = complete(finish_steps(spec, scene), report)
    plant = Plant.new(name or preset, spec)
    if using:
        links.store(plant.mesh, using)
    plant.show(finished, scene)
    return add_object(plant, place)


def add_forest(
    source: object, ground: Any, variants: object, shares: Any, ages: Any, controls: dict[str, Any]
) -> bpy.types.Object:
    if isinstance(source, Mapping):
        if shares is not None:
            raise SpecError("Give the shares in the dict of species, or as a list, but not both.")
        shares = list(source.values())
    sources = list(source) if isinstance(source, list | tuple | Mapping) else [source]
    each_share = Numbers("", "", planting.SHARE, (len(sources), len(sources)))
    shares = _checked("shares", each_share, [1] * len(sources) if shares is None else shares)
    species: list[planting.Species] = []
    for each, share in zip(sources, shares, strict=True):
        name, spec = presets.resolve("tree", each)
        is_unnamed = isinstance(each, PlantSpec) and len(sources) > 1
        species.append(planting.Species(f"{name} {len(species) + 1}" if is_unnamed else name, spec, share))  # type: ignore[arg-type]
    age_range = (0,) if ages is None else _checked("ages", Numbers("", "", planting.AGE, (1, 2)), ages)
    count = _checked("variants", planting.VARIANTS, variants)
    steps = planting.plant_forest_steps(species, ground, count, (min(age_range), max(age_range)), controls, None)
    return complete(steps).obj


def bend(obj: bpy.types.Object, grab: Any, to: Any) -> bpy.types.Object:
    tree = _workpiece(obj)
    start, end = into_tree(obj, [_checked("grab", _LOCATION, grab), _checked("to", _LOCATION, to)])
    return _reshape(obj, tree.bent(tree.node_to_hold(start), end))


def draw_limb(obj: bpy.types.Object, points: Any) -> bpy.types.Object:
    tree = _workpiece(obj)
    stroke = _checked("points", _STROKE, list(map(_as_row, points)) if isinstance(points, Iterable) else points)
    return _reshape(obj, tree.drawn_along(into_tree(obj, stroke)))


def prune(obj: bpy.types.Object, point: Any) -> bpy.types.Object:
    tree = _workpiece(obj)
    return _reshape(obj, tree.cut(tree.node_to_cut(*into_tree(obj, [_checked("point", _LOCATION, point)]))))


def _workpiece(obj: bpy.types.Object) -> Workpiece:
    plant = _plant_of(obj)
    if not plant.kind.has_skeleton:
        raise SpecError(f"{obj.name!r} is a {plant.kind.name}, and only a tree has limbs.")
    bpy.context.view_layer.update()  # a script may have moved it just now
    return complete(workpiece_steps(plant))


def _reshape(obj: bpy.types.Object, spec: TreeSpec) -> bpy.types.Object:
    return regrow(obj, {"cuts": spec.cuts, "edits": spec.edits}, erase_edits=False)


def _checked(name: str, setting: Setting, value: Any) -> Any:
    try:
        return setting.validate(_as_row(value))
    except SettingError as error:
        raise error.within(name) from None


def _as_row(value: Any) -> Any:
    """Blender's vectors are no sequences."""
    return tuple(value) if hasattr(value, "__len__") and not isinstance(value, str) else value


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
    if forest := Forest.of(obj):
        _animate_forest(forest, values, frame)
        return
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


def _animate_forest(forest: Forest, values: dict[str, Any], frame: float | None) -> None:
    """Its wind is that of the scene."""
    known = {"season": LIFE.controls["season"], **WEATHER, **forest.nodes.controls}
    for name in values:
        if name not in known:
            raise SpecError(unknown_name("control", name, known))
    checked = {name: _checked(name, known[name][0], value) for name, value in values.items()}
    forest.nodes.set(forest.obj, {name: checked[name] for name in checked.keys() & forest.nodes.controls}, frame)
    if "season" in checked:
        forest.set_season(checked["season"], frame)
    if weather := {name: checked[name] for name in checked.keys() & WEATHER}:
        forest.take_wind()
        set_scene_wind(weather, frame)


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


def export(obj: bpy.types.Object, path: str | os.PathLike[str], options: Options) -> None:
    if not files.can_export(obj):
        raise SpecError(f"{getattr(obj, 'name', obj)!r} is not a Nervure plant or forest.")
    forest = Forest.of(obj)
    for each in forest.variants if forest else [obj]:
        plant = Plant.of(each)
        if plant and not plant.obstacle() and not plant.is_whole and not plant.was_edited():
            regrow(each, {}, erase_edits=False)
    files.export(obj, _absolute(path), options)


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
