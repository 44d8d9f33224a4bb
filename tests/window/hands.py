"""A user's hands, for a Blender started with --enable-event-simulate. Each action yields its waits."""

import shutil
import subprocess
import time

import bpy


def window():
    return bpy.context.window_manager.windows[0]


def viewport():
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def region(kind):
    return next(each for each in viewport().regions if each.type == kind)


def inside(kind="WINDOW"):
    return bpy.context.temp_override(window=window(), area=viewport(), region=region(kind))


def middle():
    view = region("WINDOW")
    return view.x + view.width // 3, view.y + view.height // 2


def send(kind, value, at, **more):
    window().event_simulate(kind, value, x=int(at[0]), y=int(at[1]), **more)


def move(at):
    send("MOUSEMOVE", "NOTHING", at)
    yield 0.03


def press(key, at=None, **more):
    at = at or middle()
    yield from move(at)
    send(key, "PRESS", at, **more)
    yield 0.05
    send(key, "RELEASE", at)
    yield 0.2


def click(at):
    yield from move((at[0] + 1, at[1]))
    yield from press("LEFTMOUSE", at)


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        yield 0.02


def hovered():
    """The name of the property under the pointer, or the call of the operator."""
    with inside("UI"):
        if bpy.context.property:
            return bpy.context.property[1].split(".")[-1]
        if bpy.ops.ui.copy_python_command_button.poll():
            bpy.ops.ui.copy_python_command_button()
            return bpy.context.window_manager.clipboard.split("(")[0].split(".")[-1]
    return None


def find(name, across=0.7):
    """Move down the sidebar until the pointer is over this property or operator, and return the place."""
    sidebar = region("UI")
    for y in range(sidebar.y + sidebar.height - 30, sidebar.y, -12):
        at = (sidebar.x + sidebar.width * across, y)
        yield from move(at)
        if hovered() != name:
            continue
        for back in (-3, 9, 21):  # while Blender draws a large tree, it answers for an earlier place
            yield from move((at[0], y + back))
            yield 0.4
            if hovered() == name:
                return at[0], y + back
    raise AssertionError(f"the sidebar shows no {name}")


def screenshot(path):
    yield 0.6
    if shutil.which("scrot"):
        subprocess.run(["scrot", "-o", str(path)], check=True)
