"""Presets as menus with thumbnails."""

import functools
import zlib
from pathlib import Path
from typing import Any

import bpy
import bpy.utils.previews
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ...core import library
from ...core.errors import SpecError
from ...core.io.png import png_bytes
from ...core.kinds import KINDS, SPECS
from ...core.spec.built_in import usual_species
from ...core.spec.labels import choice_label
from .. import presets
from ..scene.meshes import positions_of
from ..scene.plant import Plant
from . import live
from .pictures import fill_preview

_SPECIES = "Species"
_SHAPES = "Shapes"
_PAPERS = "Published forms"
_OWN = "Your own"
_GROUPS = {
    _SPECIES: "Plants as they are in life",
    _SHAPES: "Trees that fill a crown of any shape at once",
    _PAPERS: "The forms in the thesis and the papers that the models come from",
    _OWN: "The presets that you have saved",
}
_PICTURES_IN_A_ROW = 8  # as Blender lays them out
_POPUP_SCALE = 4.2
_HEADING_SIZE = 27  # pixels
_HEADING_COLOR = (240, 170, 60)
_THUMBNAIL_SIZE = 128
_THUMBNAIL_FILL = 0.94
_NEAR_SHADE = 1.9
_FAR_DARKENING = 1.4
_previews: list[Any] = []


def items(kind: str, as_pictures: bool = False) -> list[Any]:
    """In groups under headings. Among pictures, a heading is a picture too, and begins a row."""
    own = presets.user_presets(kind)
    groups: dict[str, list[tuple[str, bool, int]]] = {title: [] for title in _GROUPS}
    for name in presets.names(kind):
        picture = own[name].with_suffix(".png") if name in own else library.thumbnail_path(kind, name)
        groups[_OWN if name in own else _group_of(kind, name)].append((name, name in own, _icon(picture)))
    filled = tuple((title, _heading_icon(title), tuple(entries)) for title, entries in groups.items() if entries)
    return _lasting_items(filled, as_pictures)


def _group_of(kind: str, name: str) -> str:
    if name.startswith(("thesis-", "lsystem-", "transport-")):
        return _PAPERS
    return _SHAPES if KINDS[kind].has_skeleton and name not in yearly_species() else _SPECIES


def first_of(kind: str) -> str:
    """The preset that the panel offers first. A script that names none gets the one that it always did."""
    return usual_species() if KINDS[kind].has_skeleton else SPECS[kind].first_preset


def draw_pictures(layout: Any, owner: Any, name: str, scale: float) -> None:
    layout.template_icon_view(owner, name, show_labels=True, scale=scale, scale_popup=_POPUP_SCALE)


@functools.cache
def yearly_species() -> dict[str, str]:
    """The botanical name of each."""
    specs: dict[str, Any] = {name: library.preset("tree", name) for name in library.presets("tree")}
    return {name: spec.botanical_name for name, spec in specs.items() if spec.is_yearly}


def icon_of(kind: str, name: str = "") -> int:
    return _icon(library.thumbnail_path(kind, name or SPECS[kind].first_preset))


def title(name: str) -> str:
    """A built-in preset's name as a label."""
    return choice_label(name.replace("thesis-", "Thesis: "))


def number_of(name: str) -> int:
    """A menu item's value, which stays the same as presets come and go. Menus pass it as a float32."""
    return zlib.crc32(name.encode()) & 0xFFFFFF


def new_preset_property(kind: str, default: str = "") -> Any:
    """Chooses the preset for a new plant."""
    return bpy.props.EnumProperty(
        name="Preset",
        description=f"The kind of {kind} to grow",
        items=lambda _owner, _context: items(kind),
        default=number_of(default or SPECS[kind].first_preset),
    )


def plant_preset_property(kind: str) -> Any:
    """Gives an existing plant all the settings of a preset."""

    def current(group: Any) -> int:
        plant = Plant.of_mesh(group.id_data)
        known = plant and plant.preset in presets.names(kind)
        return number_of(plant.preset if plant and known else SPECS[kind].first_preset)

    def choose(group: Any, number: int) -> None:
        if (plant := Plant.of_mesh(group.id_data)) and (name := _name_of(kind, number)):
            try:
                spec = presets.resolve(kind, name)[1]
            except SpecError as error:
                live.refuse(plant, str(error))
                return
            plant.take_preset(name)
            live.change(plant, spec)

    return bpy.props.EnumProperty(
        name="Preset",
        description="Replace all settings with those of a preset",
        items=lambda _owner, _context: items(kind),
        get=current,
        set=choose,
        options=set(),
    )


def picture_property(kind: str, of: str) -> Any:
    """The pictures for the property of this name, which has the same owner."""

    def choose(owner: Any, number: int) -> None:
        if name := _name_of(kind, number):
            setattr(owner, of, name)

    return bpy.props.EnumProperty(
        name="Gallery",
        description=f"Choose the kind of {kind} by its picture",
        items=lambda _owner, _context: items(kind, as_pictures=True),
        get=lambda owner: number_of(getattr(owner, of) or first_of(kind)),
        set=choose,
        options=set(),
    )


def _name_of(kind: str, number: int) -> str | None:
    """None for a heading."""
    return next((name for name in presets.names(kind) if number_of(name) == number), None)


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
def _lasting_items(groups: tuple[tuple[str, int, Any], ...], as_pictures: bool) -> list[tuple[str, str, str, int, int]]:
    """Blender does not copy the strings of a menu, so they must stay alive here."""
    found: list[tuple[str, str, str, int, int]] = []
    for heading, icon, entries in groups:
        if as_pictures and len(groups) > 1:
            blanks = range(len(found), len(found) + -len(found) % _PICTURES_IN_A_ROW)
            found += [(f"/{place}", "", "", _heading_icon(""), number_of(f"/{place}")) for place in blanks]
            found.append((f"/{heading}", "", _GROUPS[heading], icon, number_of(f"/{heading}")))
        elif len(groups) > 1:
            found.append(("", heading, _GROUPS[heading], 0, 0))
        for name, is_own, picture in entries:
            tip = "Your preset" if is_own else yearly_species().get(name, "")
            found.append((name, name if is_own else title(name), tip, picture, number_of(name)))
    return found


def _heading_icon(heading: str) -> int:
    if not _previews:
        return 0
    if f"/{heading}" not in _previews[0]:
        image = Image.new("RGBA", (_THUMBNAIL_SIZE, _THUMBNAIL_SIZE))
        font = ImageFont.load_default(_HEADING_SIZE)
        middle = (_THUMBNAIL_SIZE / 2, _THUMBNAIL_SIZE / 2)
        ImageDraw.Draw(image).text(middle, heading.replace(" ", "\n"), _HEADING_COLOR, font, "mm", align="center")
        fill_preview(_previews[0].new(f"/{heading}"), image)
    return int(_previews[0][f"/{heading}"].icon_id)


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
