"""What the scenes of the walk all do."""

import importlib
import sys
from pathlib import Path

import bpy
from hands import click, find, inside, move, press, region, screenshot, send, until, viewport

PACKAGE, SHOTS, PASSED, *CHOSEN = sys.argv[sys.argv.index("--") + 1 :]


def module(name=""):
    return importlib.import_module("bl_ext.user_default.nervure" + name)


def active():
    return bpy.context.view_layer.objects.active


def plant():
    return module(".addon.scene.plant").Plant.of(active())


def shot(name):
    yield from screenshot(Path(SHOTS, f"{name}.png"))


def rested():
    yield from until(lambda: not module(".addon.ui.live").is_busy())
    assert plant().is_current


def look_at_plant(side="FRONT"):
    with inside():
        bpy.ops.view3d.view_axis(type=side)
        bpy.ops.view3d.view_selected()
    yield 0.5


def install():
    bpy.context.preferences.view.smooth_view = 0
    yield from press("ESC")
    with inside():
        bpy.ops.extensions.package_install_files(filepath=PACKAGE, repo="user_default", enable_on_install=True)
    viewport().spaces.active.show_region_ui = True
    yield 1
    region("UI").active_panel_category = "Nervure"
    region("UI").tag_redraw()


def empty_scene():
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.context.scene.cursor.location = (0, 0, 0)
    with inside():
        bpy.ops.ed.undo_push(message="Empty")
    yield 0.5


def add_from_panel(kind):
    yield from click((yield from find(f"add_{kind}")))
    yield from until(plant)
    yield from rested()
    yield from look_at_plant()


def drag(identifier, pixels, meanwhile=lambda: None):
    x, y = yield from find(identifier)
    send("LEFTMOUSE", "PRESS", (x, y))
    for step in range(1, 13):
        yield from move((x + pixels * step / 12, y))
        yield 0.05
        meanwhile()
    send("LEFTMOUSE", "RELEASE", (x + pixels, y))
    yield 0.02
