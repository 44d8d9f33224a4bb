"""Looking into Blender's data."""

import bpy

from nervure.addon.scene.meshes import fingerprint, positions_of


def census():
    kinds = ("objects", "meshes", "materials", "images", "scenes", "collections", "node_groups")
    return {kind: len(getattr(bpy.data, kind)) for kind in kinds}


def shape(obj):
    return fingerprint(obj.data)


def evaluated(obj):
    """Its vertices, after the modifiers."""
    return positions_of(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data)


def images_in(material):
    return {node.image for node in material.node_tree.nodes if node.type == "TEX_IMAGE" and node.image}


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.open_mainfile(filepath=str(path))
