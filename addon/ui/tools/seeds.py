"""A sheet of seeds to pick from. Its pictures appear in the panel one by one, and no file keeps them."""

import time
from dataclasses import dataclass, field
from typing import Any

import bpy
from PIL import Image

from ....core.errors import SpecError
from ....core.spec.base import PlantSpec
from ....core.steps import Steps
from ...memory import OUT_OF_MEMORY
from ...scene.plant import Plant
from .. import live, pictures
from ..forms import draw_note
from ..operators import PlantOperator, new_seeds

_COLUMNS = 2
_COUNT = 6
_SIZE = 192  # pixels
_SCALE = 6  # of each picture, in rows of the panel
_TICK = 0.005  # seconds


@dataclass
class _Sheet:
    plant: int  # its mesh's session_uid
    spec: PlantSpec  # with the seed 0
    seeds: list[int]
    pictures: dict[int, Image.Image] = field(default_factory=dict)
    steps: Steps[None] | None = None
    problem: str = ""


_sheets: list[_Sheet] = []  # the one that is open


def sheet_of(plant: Plant) -> _Sheet | None:
    """It closes when any setting but the seed changes, since its pictures are then out of date."""
    own = [sheet for sheet in _sheets if sheet.plant == plant.mesh.session_uid]
    return next((sheet for sheet in own if sheet.spec == plant.spec.replace(seed=0)), None)


def draw_sheet(layout: Any, plant: Plant) -> None:
    if not (sheet := sheet_of(plant)):
        return
    grid = layout.grid_flow(row_major=True, columns=_COLUMNS, even_columns=True, align=True)
    for seed in sheet.seeds:
        cell = grid.column(align=True)
        if seed in sheet.pictures:
            pictures.draw_picture(cell, f"seed {hash(sheet.spec)} {seed}", sheet.pictures[seed].copy, _SCALE)
        else:
            waiting = cell.row()
            waiting.scale_y = _SCALE
            waiting.label(text="", icon="TIME")
        cell.operator("nervure.new_seed", text=str(seed), depress=seed == plant.spec.at(("seed",))).seed = seed
    layout.operator(NERVURE_OT_seed_sheet.bl_idname, text="Other Seeds", icon="FILE_REFRESH")
    if sheet.problem:
        draw_note(layout, sheet.problem, "ERROR")


class NERVURE_OT_seed_sheet(PlantOperator):
    bl_idname = "nervure.seed_sheet"
    bl_label = "Sheet of Seeds"
    bl_description = "Show pictures of this plant with other seeds, to pick one from"
    bl_options = set()

    close: bpy.props.BoolProperty(name="Close", description="Put the sheet away", options={"SKIP_SAVE"})

    def act(self, plant: Plant) -> None:
        _sheets.clear()
        if self.close:
            return
        seeds = new_seeds(plant.spec, _COUNT)
        sheet = _Sheet(plant.mesh.session_uid, plant.spec.replace(seed=0), seeds)
        sheet.steps = _picture_steps(sheet, plant.kind.portrait_steps, plant.scene().around)
        _sheets.append(sheet)
        if not live.has_window():
            while _tick():
                pass
        elif not bpy.app.timers.is_registered(_tick):
            bpy.app.timers.register(_tick)


def _picture_steps(sheet: _Sheet, portrait_steps: Any, around: Any) -> Steps[None]:
    for seed in sheet.seeds:
        sheet.pictures[seed] = yield from portrait_steps(sheet.spec.replace(seed=seed), _SIZE, around)
        live.redraw_panels()


def _tick() -> float | None:
    """The growth of the plants in the scene comes first."""
    deadline = time.monotonic() + live.SLICE
    for sheet in [sheet for sheet in _sheets if sheet.steps]:
        try:
            while sheet.steps and time.monotonic() < deadline and not live.is_busy():
                next(sheet.steps)
        except StopIteration:
            sheet.steps = None
        except (SpecError, MemoryError) as error:
            sheet.steps = None
            sheet.problem = str(error) if isinstance(error, SpecError) else OUT_OF_MEMORY
            live.redraw_panels()
    return _TICK if any(sheet.steps for sheet in _sheets) else None


def register() -> None:
    _sheets.clear()


def unregister() -> None:
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)


CLASSES = [NERVURE_OT_seed_sheet]
