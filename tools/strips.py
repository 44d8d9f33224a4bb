"""Renders a strip of pictures for each main setting, from low to high, and writes their page of the manual.

What each strip shows, and what the page says of it, is in strips.toml.
"""

import argparse
import time
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy
from frames import BARE_SAMPLES, SAMPLES, points_of, save_row, stage_around
from pictures import IMAGES, shot

import nervure
from nervure import core
from nervure.addon.scene.plant import Plant
from nervure.core.kinds import KINDS, SPECS
from nervure.core.spec.base import PlantSpec, change_at
from nervure.core.spec.labels import choice_label, label_at, setting_at
from nervure.core.spec.settings import DEGREES, Choice, Setting

PAGE = IMAGES.parent / "main-settings.md"
FOLDER = IMAGES / "strips"
_WIDTH = 300  # pixels, of one frame

_INTRODUCTION = """# The main settings in pictures

Each strip changes one setting, from low on the left to high on the right. The camera stays put within a strip, so you
can compare sizes. [Botany](botany.md) explains the words, and [Settings](settings.md) lists every setting with its
range. `python tools/dev.py strips` renders the strips and writes this page.
"""


@dataclass(frozen=True, kw_only=True)
class Strip:
    name: str
    kind: str
    setting: str  # its dotted path
    text: str
    preset: str
    values: list[Any] = field(default_factory=list)  # without any, all that the setting has names for
    base: dict[str, Any] = field(default_factory=dict)  # the settings that all its frames share
    note: str = ""  # follows the value in each caption, and may hold {plant...}
    height: int = 300  # pixels
    is_bare: bool = False
    is_backlit: bool = False
    zoom: float = 1
    aim: tuple[float, float] = (0, 0)  # from the middle of the whole view, in its widths

    @property
    def path(self) -> tuple[str, ...]:
        return tuple(self.setting.split("."))

    @property
    def declared(self) -> Setting:
        return setting_at(SPECS[self.kind], self.path)

    @property
    def label(self) -> str:
        return self.declared.main or label_at(SPECS[self.kind], self.path)

    @property
    def file(self) -> Path:
        return FOLDER / f"{self.name}.jpg"

    def specs(self) -> list[PlantSpec]:
        start = core.preset(self.kind, self.preset).replace(**self.base)
        values = self.values or range(len(self.declared.names))
        return [start.replace(**change_at(self.path, value)) for value in values]


def _strips_of(section: dict[str, Any]) -> list[Strip]:
    return [Strip(**(section["all"] | {"name": name} | own)) for name, own in section["strips"].items()]


SECTIONS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
STRIPS = {strip.name: strip for section in SECTIONS.values() for strip in _strips_of(section)}


def page() -> str:
    lines = [_INTRODUCTION]
    for title, section in SECTIONS.items():
        lines.append(f"## {title}\n\n{section['text']}\n")
        for strip in _strips_of(section):
            picture = strip.file.relative_to(PAGE.parent).as_posix()
            lines.append(f"### {strip.label}\n\n{strip.text}\n\n![A strip of values for {strip.label}]({picture})\n")
    return "\n".join(lines)


def in_panel(setting: Any, value: Any) -> str:
    """The value as the panel shows it."""
    if isinstance(setting, Choice):
        return choice_label(value)
    if names := getattr(setting, "names", None):
        return list(names)[value]
    gap = "" if setting.unit in ("", DEGREES) else " "
    return f"{value:g}{gap}{setting.unit}"


def render(strip: Strip) -> None:
    """All its plants stand in one place, and show in turn."""
    bpy.ops.wm.read_homefile(use_empty=True)
    specs = strip.specs()
    plants = [getattr(nervure, f"add_{strip.kind}")(spec) for spec in specs]
    samples = BARE_SAMPLES if strip.is_bare else SAMPLES
    stage_around(points_of(plants), (_WIDTH, strip.height), samples, KINDS[strip.kind].studio, strip.is_backlit)
    lens = bpy.context.scene.camera.data
    lens.lens *= strip.zoom
    lens.shift_x = (lens.shift_x + strip.aim[0]) * strip.zoom
    lens.shift_y = (lens.shift_y + strip.aim[1]) * strip.zoom
    frames = {}
    for plant, spec, value in zip(plants, specs, strip.values or range(len(specs)), strict=True):
        for each in plants:
            each.hide_render = each != plant
        if strip.is_bare:
            nervure.animate(plant, season=1)
        frames[in_panel(strip.declared, value) + strip.note.format(plant=Plant.of(plant), spec=spec)] = shot()
    save_row(strip.file, frames)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="strips, such as tree-age (default: all)")
    parser.add_argument("--page", action="store_true", help="only write the page")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in STRIPS]:
        parser.error(f"no strip is named {', '.join(unknown)}. There are: {', '.join(STRIPS)}")
    PAGE.write_text(page(), "utf-8")
    for name in [] if options.page else options.names or STRIPS:
        started_at = time.monotonic()
        render(STRIPS[name])
        print(f"{name}: {time.monotonic() - started_at:.0f} s", flush=True)


if __name__ == "__main__":
    main()
