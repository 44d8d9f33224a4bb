"""FBX and OBJ, which hold what Blender's exporters write and no more."""

import contextlib
import io
from pathlib import Path

import bpy

from ..contents import Contents
from ..rigging import CLIP
from ..scratch import borrow_name
from .exporters import objects_in_place, run_exporter


def write_fbx(contents: Contents, path: Path) -> None:
    if contents.is_rigged and not bpy.context.scene.library:
        borrow_name(bpy.context.scene, CLIP)  # the clip takes the name of the scene
    with contextlib.redirect_stdout(io.StringIO()):  # it prints the path, which a Windows code page may not hold
        run_exporter(
            bpy.ops.export_scene.fbx,
            objects_in_place(contents),
            path,
            use_selection=True,
            use_mesh_modifiers=False,
            path_mode="COPY",
            embed_textures=True,
            apply_scale_options="FBX_SCALE_ALL",
            add_leaf_bones=False,
            bake_anim=contents.is_rigged,
            bake_anim_use_all_actions=False,
            bake_anim_use_nla_strips=False,
            bake_anim_simplify_factor=0,
        )


def write_obj(contents: Contents, path: Path) -> None:
    """OBJ cannot hold images, so they go beside it."""
    objects = contents.objects()
    run_exporter(bpy.ops.wm.obj_export, objects, path, export_selected_objects=True, path_mode="STRIP")
    materials = [slot.material for obj in objects for slot in obj.material_slots]
    nodes = [node for material in materials if material and material.node_tree for node in material.node_tree.nodes]
    for image in {node.image for node in nodes if getattr(node, "image", None)}:
        if image.packed_file:
            path.with_name(bpy.path.basename(image.filepath_raw)).write_bytes(image.packed_file.data)
