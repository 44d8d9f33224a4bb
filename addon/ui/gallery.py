"""Presets as menus with thumbnails."""

import functools
import zlib
from pathlib import Path
from typing import Any

import bpy
import bpy.utils.previews
import numpy as np

from ...core import library
from ...core.errors import SpecError
from ...core.io.png import png_bytes
from ...core.kinds import KINDS, SPECS
from .. import presets
from ..scene.meshes import positions_of
from ..scene.plant import Plant
from . import live

_THUMBNAIL_SIZE = 128
_THUMBNAIL_FILL = 0.94
_NEAR_SHADE = 1.9
_FAR_DARKENING = 1.4
_previews: list[Any] = []


def items(kind: str) -> list[Any]:
    own = presets.user_presets(kind)
    pictures = {
        name: library.thumbnail_path(kind, name)
        for name in sorted(presets.names(kind), key=lambda name: _rank(kind, name))
    }
    pictures |= {name: path.with_suffix(".png") for name, path in own.items()}
    return _lasting_items(tuple((name, name in own, _icon(picture)) for name, picture in pictures.items()))


def _rank(kind: str, name: str) -> int:
    """The species that grow by the year come first, and the papers' forms last."""
    if KINDS[kind].has_skeleton and name in yearly_species():
        return 0
    return 2 if name.startswith(("thesis-", "lsystem-", "transport-")) else 1


@functools.cache
def yearly_species() -> dict[str, str]:
    """The botanical name of each."""
    specs: dict[str, Any] = {name: library.preset("tree", name) for name in library.presets("tree")}
    return {name: spec.botanical_name for name, spec in specs.items() if spec.is_yearly}


def icon_of(kind: str, name: str = "") -> int:
    return _icon(library.thumbnail_path(kind, name or SPECS[kind].first_preset))


def title(name: str) -> str:
    """A built-in preset's name as a label."""
    return name.replace("thesis-", "Thesis: ").replace("-", " ").capitalize()


def number_of(name: str) -> int:
    """A menu item's value, which stays the same as presets come and go. Menus pass it as a float32."""
    return zlib.crc32(name.encode()) & 0xFFFFFF


def new_preset_property(kind: str) -> Any:
    """Chooses the preset for a new plant."""
    return bpy.props.EnumProperty(
        name="Preset",
        description=f"The kind of {kind} to grow",
        items=lambda _owner, _context: items(kind),
        default=number_of(SPECS[kind].first_preset),
    )


def plant_preset_property(kind: str) -> Any:
    """Gives an existing plant all the settings of a preset."""

    def current(group: Any) -> int:
        plant = Plant.of_mesh(group.id_data)
        known = plant and plant.preset in presets.names(kind)
        return number_of(plant.preset if plant and known else SPECS[kind].first_preset)

    def choose(group: Any, number: int) -> None:
        if plant := Plant.of_mesh(group.id_data):
            name = next(name for name in presets.names(kind) if number_of(name) == number)
            try:
                spec = presets.resolve(kind, name)[1]
            except SpecError as error:
                live.refuse(plant, str(error))
                return
            plant.preset = name
            live.change(plant, spec)

    return bpy.props.EnumProperty(
        name="Preset",
        description="Replace all settings with those of a preset",
        items=lambda _owner, _context: items(kind),
        get=current,
        set=choose,
        options=set(),
    )


def save_thumbnail(plant: Plant, path: Path) -> None:
    """A quick picture of a plant's vertices in its materials' colours, lighter toward the viewer."""
    points = positions_of(plant.mesh)
    low = points.min(axis=0)
    high = points.max(axis=0)
    up, depth = (2, 1) if high[2] - low[2] > 0.5 * (high[1] - low[1]) else (1, 2)
    places = (points - (low + high) / 2) / (high - low).max() * _THUMBNAIL_FILL + 0.5
    order = np.argsort(-places[:, depth])
    color = next((material.diffuse_color[:3] for material in reversed(plant.mesh.materials) if material), (0.2,) * 3)
    image = np.zeros((_THUMBNAIL_SIZE, _THUMBNAIL_SIZE, 4))
    cells = (places[order] * _THUMBNAIL_SIZE).astype(int)
    shades = np.outer(_NEAR_SHADE - _FAR_DARKENING * places[order, depth], np.sqrt(color))
    image[-1 - cells[:, up], cells[:, 0]] = np.column_stack([np.clip(shades, 0, 1), np.ones(len(order))])
    path.write_bytes(png_bytes(image))


@functools.cache  # Blender does not copy the strings of a menu
def menu_of(names: tuple[str, ...], what: str) -> list[tuple[str, str, str]]:
    return [(name, name, "") for name in names] or [("", f"There is no {what}", "")]


@functools.cache
def _lasting_items(entries: tuple[tuple[str, bool, int], ...]) -> list[tuple[str, str, str, int, int]]:
    """Blender does not copy the strings of a menu, so they must stay alive here."""
    return [
        (
            name,
            name if own else title(name),
            "Your preset" if own else yearly_species().get(name, ""),
            icon,
            number_of(name),
        )
        for name, own, icon in entries
    ]


def _icon(picture: Path) -> int:
    if not _previews or not picture.is_file():
        return 0
    key = f"{picture} {picture.stat().st_mtime_ns}"
    if key not in _previews[0]:
        _previews[0].load(key, str(picture), "IMAGE")
    return _previews[0][key].icon_id


def register() -> None:
    _previews.append(bpy.utils.previews.new())


def unregister() -> None:
    bpy.utils.previews.remove(_previews.pop())
