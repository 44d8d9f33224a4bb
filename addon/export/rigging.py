"""A tree's bones as an armature with a looping wind."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.plant.applied import transform_points
from ...core.plant.finished import BONE, Bones
from ...core.tree.motion.bones import nearest_bones, vertex_bones, wind_loop
from ..scene.meshes import face_sizes, positions_of, values_of, values_or_zeros
from .scratch import new_object

CLIP = "Wind"
_FRAME_RATE = 24
_LOOP_FRAMES = 96
_KEYS = 24
_KEYS_BEYOND = 3
_LEAST_LENGTH = (0, 0, 1e-4)  # Blender drops a bone that has none


def add_armature(grown: Bones, shape: Floats, objects: list[Any], seed: int) -> Any:
    """A new armature that moves these plain copies of a tree, which the matrix `shape` has scaled."""
    bones = replace(grown, heads=transform_points(shape, grown.heads), tails=transform_points(shape, grown.tails))
    rig = _new_armature(f"{objects[0].name} rig", bones)
    for obj in objects:
        _bind(obj, rig, _bones_of_vertices(obj.data, bones))
    _animate(rig, bones, seed)
    return rig


def _bone_name(number: int) -> str:
    return f"bone_{number}"


def _new_armature(name: str, bones: Bones) -> Any:
    rig = new_object(name, bpy.data.armatures.new(name))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        for number, (head, tail, parent) in enumerate(zip(bones.heads, bones.tails, bones.parents, strict=True)):
            bone = rig.data.edit_bones.new(_bone_name(number))
            bone.head = head
            bone.tail = tail + _LEAST_LENGTH
            bone.parent = rig.data.edit_bones.get(_bone_name(parent))
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def _bones_of_vertices(mesh: Any, bones: Bones) -> Ints:
    """Counted from 0."""
    of_faces = values_or_zeros(mesh, BONE, len(mesh.polygons), np.int32)
    numbers = vertex_bones(values_of(mesh, ".corner_vert"), np.repeat(of_faces, face_sizes(mesh)), len(mesh.vertices))
    is_foreign = (numbers == 0) | (numbers > len(bones.heads))
    numbers[is_foreign] = nearest_bones(positions_of(mesh)[is_foreign], bones)
    return numbers - 1


def _bind(obj: Any, rig: Any, bones: Ints) -> None:
    order = np.argsort(bones)
    borders = np.searchsorted(bones[order], np.arange(1, len(rig.data.bones)))
    for number, members in enumerate(np.split(order, borders)):
        obj.vertex_groups.new(name=_bone_name(number)).add(members.tolist(), 1, "REPLACE")
    obj.parent = rig
    obj.modifiers.new("Rig", "ARMATURE").object = rig


def _animate(rig: Any, bones: Bones, seed: int) -> None:
    """With keys beyond each end of the loop, where Blender would else ease in and out."""
    turns = wind_loop(bones, seed, _KEYS)
    for number in range(1, len(turns)):
        bone = rig.pose.bones[_bone_name(number)]
        bone.rotation_mode = "XYZ"
        for key in range(-_KEYS_BEYOND, _KEYS + _KEYS_BEYOND + 1):
            x, z = turns[number, key % _KEYS]
            bone.rotation_euler = (x, 0, z)
            bone.keyframe_insert("rotation_euler", frame=key * _LOOP_FRAMES / _KEYS)
    if rig.animation_data:
        rig.animation_data.action.name = CLIP
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end = 0, _LOOP_FRAMES
    scene.render.fps, scene.render.fps_base = _FRAME_RATE, 1
