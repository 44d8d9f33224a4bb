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


def cube(**options):
    bpy.ops.mesh.primitive_cube_add(**options)
    return bpy.context.active_object


def at_frame(obj, frame):
    bpy.context.scene.frame_set(frame)
    return evaluated(obj)


IMPORT = {
    ".glb": "import_scene.gltf",
    ".fbx": "import_scene.fbx",
    ".usdz": "wm.usd_import",
    ".usdc": "wm.usd_import",
    ".obj": "wm.obj_import",
}


def call_operator(name, path):
    group, operator = name.split(".")
    getattr(getattr(bpy.ops, group), operator)(filepath=str(path))


def import_meshes(path):
    bpy.ops.wm.read_homefile(use_empty=True)
    call_operator(IMPORT[path.suffix], path)
    return sorted(
        (obj for obj in bpy.context.scene.objects if obj.type == "MESH" and obj.data.materials),
        key=lambda obj: obj.name,
    )
