"""A tree's skeleton as an armature with a looping wind, and as curves."""

from typing import Any

import bpy
import numpy as np

from ...core.geometry.proximity import quick_tree
from ...core.tree.motion.bones import bones_of
from ...core.tree.stages import Tree
from ..scene.meshes import positions_of, values_of

LOOP_FRAMES = 96
_KEYS = 24


def rigged(tree: Tree, objects: list[Any]) -> Any:
    """A new armature that moves these baked copies of the tree."""
    bones, context = bones_of(tree.skeleton), bpy.context
    rig: Any = bpy.data.objects.new(f"{objects[0].name} rig", bpy.data.armatures.new("Rig"))
    context.scene.collection.objects.link(rig)
    context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        made: list[Any] = []
        for number, (head, tail, parent) in enumerate(zip(bones.heads, bones.tails, bones.parents, strict=True)):
            made.append(bone := rig.data.edit_bones.new(f"bone_{number}"))
            bone.head, bone.tail, bone.parent = head, tail + (0, 0, 1e-4), made[parent] if parent >= 0 else None
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")

    rig.scale, nodes = objects[0].scale, quick_tree(tree.skeleton.positions)
    for obj in objects:
        points, offsets = positions_of(obj.data), values_of(obj.data, "offset")
        owners = bones.of_nodes[nodes.query(points - offsets if len(offsets) else points)[1]]
        order = np.argsort(owners)
        for number, members in enumerate(
            np.split(order, np.searchsorted(owners[order], np.arange(1, len(bones.heads))))
        ):
            obj.vertex_groups.new(name=f"bone_{number}").add(members.tolist(), 1, "REPLACE")
        obj.parent, obj.scale = rig, (1, 1, 1)
        obj.modifiers.new("Rig", "ARMATURE").object = rig

    rng = np.random.default_rng(tree.spec.seed)
    turns = np.linspace(0, 2 * np.pi, _KEYS + 1)
    for number, flex in enumerate(bones.flex[1:], 1):
        bone, cycles = rig.pose.bones[f"bone_{number}"], 1 + round(2 * flex)
        bone.rotation_mode = "XYZ"
        angles = (0.003 + 0.016 * flex**2) * np.sin(cycles * turns[:, None] + rng.uniform(0, 2 * np.pi, 2))
        for key, (x, z) in enumerate(angles - angles[0]):
            bone.rotation_euler = (x, 0, z)
            bone.keyframe_insert("rotation_euler", frame=1 + key * LOOP_FRAMES / _KEYS)
    if rig.animation_data:
        rig.animation_data.action.name = "Wind"
    context.scene.frame_start, context.scene.frame_end = 1, 1 + LOOP_FRAMES
    return rig


def skeleton_curves(tree: Tree, name: str) -> Any:
    """Curves data with a curve for each branch, and the wood's radii."""
    curves: Any = bpy.data.hair_curves.new(name)
    curves.add_curves(tree.paths.sizes.tolist())
    radii = tree.skeleton.radii[tree.paths.nodes].astype(np.float32)
    radii[tree.paths.firsts] = radii[tree.paths.firsts + 1]
    curves.attributes["position"].data.foreach_set(
        "vector", tree.skeleton.positions[tree.paths.nodes].astype(np.float32).ravel()
    )
    (curves.attributes.get("radius") or curves.attributes.new("radius", "FLOAT", "POINT")).data.foreach_set(
        "value", radii
    )
    curves.set_types(type="POLY")
    return curves
