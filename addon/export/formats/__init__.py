"""The formats of 3D files. Blender's exporters write them, and we add what those leave out."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import bpy

from ....core.errors import SpecError
from ..contents import Contents
from .gltf import write_gltf
from .plain import write_fbx, write_obj
from .usd import write_usd, write_usdz


@dataclass(frozen=True, kw_only=True)
class Format:
    write: Callable[[Contents, Path], None]
    holds_bones: bool = False
    holds_instances: bool = False  # by the thousand, as shoots are
    holds_forests: bool = True
    cuts_out: bool = True  # it can say that alpha cuts, and does not blend
    flips_v: bool = False
    skins_under_rig: bool = False  # Blender's exporter wants an armature to be the parent of its meshes
    add_on: str = ""  # that gives the exporter; its operator in `export_scene` has this name
    is_built: bool = True  # a Linux distribution's Blender may lack it

    def check(self) -> None:
        if not self.is_built:
            raise SpecError("This Blender was built without that format. Choose another, or use blender.org's build.")
        if self.add_on and self.add_on.lower() not in dir(bpy.ops.export_scene):
            raise SpecError(f"Blender's {self.add_on} exporter is switched off. Enable it in Preferences > Add-ons.")


FORMATS = {
    ".glb": Format(
        write=write_gltf, holds_bones=True, holds_instances=True, flips_v=True, skins_under_rig=True, add_on="glTF"
    ),
    ".fbx": Format(write=write_fbx, holds_bones=True, cuts_out=False, add_on="FBX"),
    ".usdz": Format(write=write_usdz, is_built=bpy.app.build_options.usd),  # ARKit allows no point instancer
    ".usdc": Format(write=write_usd, holds_instances=True, is_built=bpy.app.build_options.usd),
    ".obj": Format(write=write_obj, holds_forests=False, cuts_out=False),
}
