"""A plain copy of a plant as it looks now, for other programs: real mesh, and no modifier.

It is made from the plant's own mesh and the facts on it, so it has the user's edits and modifiers in it.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Mask
from ...core.errors import SpecError
from ...core.geometry.mesh import Mesh
from ...core.plant.finished import BONE, VARIANT, VARIANTS
from ...core.tree.motion.wind_weights import wind_weights
from ...core.tree.spec.organs import MOST_CARDS
from ..nodes.instances import INSTANCE_SIZE, INSTANCES, PROTOTYPE, real_copies
from ..nodes.life import LIFE
from ..nodes.wind import WIND
from ..scene.meshes import face_sizes, first_vertices, positions_of, put, values_of, values_or_zeros, write_mesh
from ..scene.parts import card_of, has_instances

WIND_UV = "Wind"
_SCRATCH_DATA = ("objects", "meshes", "materials", "images", "armatures", "actions", "node_groups")


@contextlib.contextmanager
def scratch() -> Iterator[None]:
    """All data that is made meanwhile is removed at the end, and the selection is put back."""
    scene = bpy.context.scene
    objects = bpy.context.view_layer.objects
    before = set(_all_data())
    selected = list(objects.selected)
    active = objects.active
    frames = (scene.frame_start, scene.frame_end, scene.frame_current)
    try:
        for obj in selected:
            obj.select_set(False)
        yield
    finally:
        bpy.data.batch_remove([each for each in _all_data() if each not in before])
        for obj in selected:
            obj.select_set(True)
        objects.active = active
        scene.frame_start, scene.frame_end, scene.frame_current = frames


def plain_copy(source: Any, mesh: Any, name: str) -> Any:
    """`mesh`, under the modifiers of `source` but without wind, as a new object at the origin."""
    posed = source.copy()
    posed.data = mesh
    posed.parent = None
    posed.hide_viewport = False
    posed.constraints.clear()
    posed.animation_data_clear()
    bpy.context.scene.collection.objects.link(posed)
    WIND.detach(posed)
    if LIFE.find(posed):
        LIFE.set(posed, {"viewport_leaves": 1})
    INSTANCES.detach(posed)
    if has_instances(mesh):
        real_copies(_card_object(mesh)).attach(posed)

    graph = bpy.context.evaluated_depsgraph_get()
    plain = bpy.data.meshes.new_from_object(posed.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph)
    bpy.data.objects.remove(posed)
    plain.name = name
    copy = bpy.data.objects.new(name, plain)
    copy.scale = source.matrix_world.to_scale()
    bpy.context.scene.collection.objects.link(copy)
    return copy


def add_wind_weights(mesh: Any) -> None:
    """As a second UV map, which every format keeps."""
    if "sway_limbs" not in mesh.attributes or not len(mesh.loops):
        return
    points = positions_of(mesh)
    sways = (values_or_zeros(mesh, name, points.shape) for name in ("sway_limbs", "sway_twigs", "flutter"))
    weights = wind_weights(points[:, 2], *sways)
    put(mesh, WIND_UV, "FLOAT2", "CORNER", weights[values_of(mesh, ".corner_vert")])


def strip_facts(mesh: Any) -> None:
    """Other programs would take them for colours or custom data."""
    numbers = [each.name for each in mesh.attributes if each.data_type in ("FLOAT", "FLOAT_VECTOR")]
    for name in (*numbers, BONE, VARIANT, VARIANTS):
        if name != "position" and name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    for key in list(mesh.keys()):
        del mesh[key]


def texture_uv_map(mesh: Any) -> str | None:
    """The name of the one that materials read."""
    return next((layer.name for layer in mesh.uv_layers if layer.active_render), None)


def _card_object(mesh: Any) -> Any:
    """What each instance becomes. It has no attribute of its own, which would hide those of the instances."""
    count = np.count_nonzero(values_of(mesh, INSTANCE_SIZE))
    if count > MOST_CARDS:
        raise SpecError(f"Export makes a card of each of the {count:,} leaves, and the limit is {MOST_CARDS:,}.")
    faces = values_of(mesh, PROTOTYPE)[first_vertices(mesh)] > 0
    card = card_of(mesh) or _read_faces(mesh, faces)
    data = bpy.data.meshes.new("Card")
    write_mesh(data, [card])
    data.uv_layers[0].name = texture_uv_map(mesh) or data.uv_layers[0].name
    for material in mesh.materials:
        data.materials.append(material)
    slot = values_or_zeros(mesh, "material_index", len(faces), np.int32)[faces].max(initial=0)
    put(data, "material_index", "INT", "FACE", np.full(len(card.face_sizes), slot, np.int32))
    return bpy.data.objects.new("Card", data)


def _read_faces(mesh: Any, faces: Mask) -> Mesh:
    sizes = face_sizes(mesh)
    corners = np.repeat(faces, sizes)
    vertices, renumbered = np.unique(values_of(mesh, ".corner_vert")[corners], return_inverse=True)
    return Mesh(
        positions_of(mesh)[vertices],
        renumbered.astype(np.int32),
        sizes[faces],
        values_or_zeros(mesh, texture_uv_map(mesh) or "", (len(corners), 2))[corners],
        face_attributes={VARIANTS: values_or_zeros(mesh, VARIANTS, len(faces), np.int32)[faces]},
    )


def _all_data() -> list[Any]:
    return [each for collection in _SCRATCH_DATA for each in getattr(bpy.data, collection)]
