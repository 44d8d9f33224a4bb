"""The Blender that a command works in, which is the same whatever the user has saved as their own."""

from pathlib import Path

import addon_utils
import bpy

from ...core.errors import SpecError

_RENDERER = "cycles"
_EXPORTERS = {".glb": "io_scene_gltf2", ".fbx": "io_scene_fbx"}  # the others are not add-ons


def start_afresh(outputs: list[Path]) -> None:
    """The preferences are not reset, since that would unload an installed Nervure. They are not saved either."""
    exporters = {_EXPORTERS.get(path.suffix.lower()) for path in outputs}
    for name in (_RENDERER, *filter(None, exporters)):
        _enable(name)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def _enable(name: str) -> None:
    if all(addon_utils.check(name)):
        return
    bpy.context.preferences.use_preferences_save = False
    if not addon_utils.enable(name, default_set=True):  # an add-on looks for its own entry in the preferences
        raise SpecError(f"This Blender cannot load its own add-on {name}. Install Blender again.")
