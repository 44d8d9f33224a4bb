"""Looking into Blender's data."""

import zlib

import bmesh
import bpy
import numpy as np

from nervure.addon.materials.images import pixels_of
from nervure.addon.scene.edits import fingerprint
from nervure.addon.scene.meshes import positions_of, triangles_of


def census():
    kinds = ("objects", "meshes", "materials", "images", "scenes", "collections", "node_groups")
    return {kind: len(getattr(bpy.data, kind)) for kind in kinds}


def shape(obj):
    return fingerprint(obj.data), zlib.crc32(positions_of(obj.data))


def evaluated(obj):
    """Its vertices, after the modifiers."""
    return positions_of(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data)


def in_world(obj):
    """The vertices that it shows, with those of its instances."""
    graph = bpy.context.evaluated_depsgraph_get()
    parts = []
    for each in graph.object_instances:
        if (each.parent or each.object).original == obj and each.object.type == "MESH":
            matrix = np.array(each.matrix_world)
            parts.append(positions_of(each.object.data) @ matrix[:3, :3].T + matrix[:3, 3])
    return np.vstack(parts)


def bounds(points):
    return np.array([points.min(axis=0), points.max(axis=0)])


def select_only(obj):
    for other in bpy.context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj


def apply_transform(obj):
    select_only(obj)
    bpy.ops.object.transform_apply(location=True, rotation=True, scale=True)


def edit(obj, change):
    mesh = bmesh.new()
    mesh.from_mesh(obj.data)
    change(mesh)
    mesh.to_mesh(obj.data)
    mesh.free()


def principled(material):
    return [node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED"][-1]


def seen_colors(obj, slot=-1):
    """(n, 4): what an imported material shows at points all over its faces."""
    socket = principled(obj.data.materials[slot]).inputs["Base Color"]
    if not socket.links:
        return np.array([socket.default_value])
    pixels = pixels_of(socket.links[0].from_node.image)
    obj.data.uv_layers.active_index = 0
    _, uvs, slots = triangles_of(obj.data)
    uvs = uvs[slots == slot % len(obj.data.materials)]
    rng = np.random.default_rng(0)
    u, v = (rng.dirichlet((1, 1, 1), 50_000)[..., None] * rng.choice(uvs, 50_000)).sum(axis=1).T % 1
    return pixels[((1 - v) * (len(pixels) - 1)).astype(int), (u * (pixels.shape[1] - 1)).astype(int)]


def mean_color(obj, slot=-1):
    colors = seen_colors(obj, slot)
    return colors[colors[:, 3] > 0.5, :3].mean(axis=0)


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
