"""What the scenes of the walk all do."""

import importlib
import sys
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from hands import click, find, inside, move, press, region, screenshot, send, until, viewport, window
from mathutils import Vector

PACKAGE, SHOTS, PASSED, *CHOSEN = sys.argv[sys.argv.index("--") + 1 :]
_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")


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
    viewport().spaces.active.overlay.show_outline_selected = False  # it would draw each tree twice
    yield from press("ESC")
    with inside():
        bpy.ops.extensions.package_install_files(filepath=PACKAGE, repo="user_default", enable_on_install=True)
    viewport().spaces.active.show_region_ui = True
    yield 1
    region("UI").active_panel_category = "Nervure"
    region("UI").tag_redraw()


def empty_scene():
    if bpy.context.mode != "OBJECT":
        with inside():
            bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.collections])
    bpy.context.scene.cursor.location = (0, 0, 0)
    with inside():
        bpy.ops.ed.undo_push(message="Empty")
    yield 0.5


def add_from_panel(kind, species="oak"):
    bpy.context.window_manager.nervure.tree = species
    region("UI").tag_redraw()
    yield 0.3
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


def on_screen(place):
    """Where a place in the world is in the window."""
    view = region("WINDOW")
    at = location_3d_to_region_2d(view, viewport().spaces.active.region_3d, place)
    return view.x + at.x, view.y + at.y


def look_from(eye, at):
    view = viewport().spaces.active.region_3d
    way = Vector(eye) - Vector(at)
    view.view_perspective, view.view_location, view.view_distance = "PERSP", at, way.length
    view.view_rotation = way.to_track_quat("Z", "Y")
    yield 1


def type_into(identifier, value):
    yield from type_at((yield from find(identifier, 0.55)), value)


def type_at(at, value):
    yield from press("RET", at)
    for letter in str(value):
        send("PERIOD" if letter == "." else _DIGITS[int(letter)], "PRESS", at, unicode=letter)
        yield 0.05
    yield from press("RET", at)


def choose_species(name):
    """For the next tree or forest, with the wheel over its menu."""
    session = bpy.context.window_manager.nervure
    names = [each[0] for each in module(".addon.ui.gallery").items("tree")]
    at = yield from find("tree", 0.5)
    while session.tree != name:
        is_later = names.index(name) > names.index(session.tree)
        yield from press("WHEELDOWNMOUSE" if is_later else "WHEELUPMOUSE", at, ctrl=True)


def choose_in_menu(at, number):
    yield from click(at)
    yield 0.5
    for _ in range(number + 1):
        send("DOWN_ARROW", "PRESS", at)
        yield 0.1
    yield from shot("open menu")
    send("RET", "PRESS", at)
    yield 0.5


def choose_file(path):
    """In the file browser that a button has opened."""
    windows = bpy.context.window_manager.windows
    yield from until(lambda: len(windows) > 1)
    yield 2
    [browser] = [each for each in windows if each.screen.areas[0].type == "FILE_BROWSER"]
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        params = browser.screen.areas[0].spaces.active.params
        params.directory, params.filename = bytes(path.parent), path.name
        bpy.ops.file.execute()


def toggle_panel(number):
    """Of those below the first screen, while all above it are closed."""
    x, y = yield from find("freeze", 0.2)
    yield from click((x, y - 30 - number * 25))
    yield 0.5


def select(obj):
    for other in bpy.context.view_layer.objects:
        other.select_set(other == obj)
    bpy.context.view_layer.objects.active = obj
    region("UI").tag_redraw()
    yield 0.5


def take_tool(name, across):
    """Gives the operator, once it is ready."""
    yield from click((yield from find(name, across)))
    yield from until(lambda: any(getattr(each, "overlay", None) for each in window().modal_operators))
    return next(each for each in window().modal_operators if hasattr(each, "overlay"))


def stroke(places, meanwhile=lambda: iter(())):
    """With the left button down, through these places in the world."""
    points = [on_screen(place) for place in places]
    yield from move((points[0][0] + 1, points[0][1]))
    yield from move(points[0])
    yield 0.5
    send("LEFTMOUSE", "PRESS", points[0])
    for point in points[1:]:
        yield from move(point)
        yield 0.1
    yield from meanwhile()
    send("LEFTMOUSE", "RELEASE", points[-1])
    yield from until(lambda: not any(hasattr(each, "overlay") for each in window().modal_operators))


def undo():
    yield from press("Z", ctrl=True)
    yield from rested()
