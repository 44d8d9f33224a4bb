"""Small trees with shoots, and what a render is given of them."""

from typing import NamedTuple

import bpy
import numpy as np
from small import small_yearly

from nervure.addon.scene.meshes import positions_of, values_or_zeros
from nervure.addon.studio.rendering import quietly


class Shown(NamedTuple):
    """One instance in a render."""

    matrix: np.ndarray
    model: int  # from 1, or 0 for the wood
    points: np.ndarray  # in its own space
    is_leaf: np.ndarray
    materials: set[str]  # of its faces

    @property
    def in_world(self):
        return self.points @ self.matrix[:3, :3].T + self.matrix[:3, 3]


def small_oak(**changes):
    return small_yearly(age=8, **changes)


def in_render():
    """All that rays can see, as a render engine gets it. The instances of one mesh share their arrays."""
    found, meshes = [], {}

    def read(obj):
        mesh = obj.data
        slots = np.unique(values_or_zeros(mesh, "material_index", len(mesh.polygons), np.int32))
        return (
            int(values_or_zeros(mesh, "model", 1, np.int32)[0]),
            positions_of(mesh),
            values_or_zeros(mesh, "organ", len(mesh.vertices)) > 0,
            {obj.material_slots[slot].name for slot in slots if slot < len(mesh.materials)},
        )

    class Reader(bpy.types.RenderEngine):
        bl_idname = bl_label = "READER"

        def render(self, graph):
            for each in graph.object_instances:
                mesh = each.object.data
                if each.object.type == "MESH" and each.object.visible_camera and len(mesh.polygons):
                    key = mesh.as_pointer()
                    meshes[key] = meshes.get(key) or read(each.object)
                    found.append(Shown(np.array(each.matrix_world), *meshes[key]))

    scene = bpy.context.scene
    scene.camera = scene.camera or bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    engine = scene.render.engine
    bpy.utils.register_class(Reader)
    try:
        scene.render.engine = "READER"
        scene.render.resolution_x = scene.render.resolution_y = 4
        with quietly():
            bpy.ops.render.render()
    finally:
        scene.render.engine = engine
        bpy.utils.unregister_class(Reader)
    assert found
    return found


def shoots_in_render():
    return [each for each in in_render() if each.model]
