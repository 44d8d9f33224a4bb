"""A plain copy of a plant as it looks now, for other programs: real mesh, and no modifier.

It is made from the plant's own mesh and the facts on it, so it has the user's edits and modifiers in it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, Mask
from ...core.errors import SpecError
from ...core.geometry.mesh import Mesh, single_quad
from ...core.plant.applied import transform_points
from ...core.plant.finished import BONE, MODEL, ON_CARD, TWIG, VARIANT, VARIANTS
from ...core.tree.motion.wind_weights import wind_weights
from ..nodes.formulas import attribute, delete_points
from ..nodes.instances import FIRST_OF_PROTOTYPE, INSTANCE_SIZE, INSTANCES, PROTOTYPE, REAL_COPIES, card_instances
from ..nodes.life import LIFE
from ..nodes.modifier import LAST, Modifier
from ..nodes.shoot_cards import CARDS_IN_SEASON
from ..nodes.shoots import SHOOTS
from ..nodes.sketch import SKETCH
from ..nodes.wind import WIND
from ..scene.applied import applied_to, transform_mesh
from ..scene.meshes import (
    MATERIAL_SLOT,
    first_vertices,
    main_uv_map,
    positions_of,
    put,
    read_mesh,
    texture_uv_map,
    values_of,
    values_or_zeros,
    write_mesh,
)
from ..scene.parts import card_of, has_instances
from .scratch import borrow_name, new_object

WIND_UV = "Wind"
MOST_VERTICES = 9_000_000  # of the leaves that instances become
WIND_WEIGHTS = "wind_weights"  # of the vertices: U, V and 0

_UNWANTED = "unwanted"
_WITHOUT = Modifier(
    "Nervure Without",
    {},
    lambda graph, mesh: delete_points(graph, mesh, attribute(graph, _UNWANTED)),
    version=1,
    rank=LAST,
)


def plain_copy(source: Any, mesh: Any, name: str) -> tuple[Any, Floats]:
    """`mesh`, under the modifiers of `source` but without wind, as a new object in the space in which it grew.

    With it comes the matrix that leads from that space to the world.
    """
    if mesh == source.data:
        mesh = mesh.copy().make_local(clear_liboverride=True)
        for slot, worn in enumerate(source.material_slots):
            mesh.materials[slot] = worn.material  # which may be the object's own
    posed = _stand_in(source, mesh)
    WIND.detach(posed)
    SKETCH.detach(posed)
    if LIFE.find(posed):
        LIFE.set(posed, {"viewport_leaves": 1})
    INSTANCES.detach(posed)
    SHOOTS.detach(posed)
    if ON_CARD in mesh.attributes:
        CARDS_IN_SEASON.attach(posed)
    if has_instances(mesh):
        card_instances(_card_object(mesh)).attach(posed)
    REAL_COPIES.attach(posed)

    plain = _evaluated_mesh(posed)
    applied = applied_to(mesh)
    to_world = np.array(posed.evaluated_get(bpy.context.evaluated_depsgraph_get()).matrix_world) @ applied
    bpy.data.objects.remove(posed)
    transform_mesh(plain, np.linalg.inv(applied))
    return new_object(name, plain), to_world


def add_wind_weights(meshes: Sequence[Any]) -> None:
    """From 0 to 1, on one scale for all, so that the levels of a tree sway alike."""
    weights = {}
    for mesh in (each for each in meshes if "sway_limbs" in each.attributes):
        points = positions_of(mesh)
        sways = (values_or_zeros(mesh, name, points.shape) for name in ("sway_limbs", "sway_twigs", "flutter"))
        weights[mesh] = wind_weights(points[:, 2], *sways)
    greatest = np.max([(1e-9, 1e-9), *(each.max(axis=0, initial=0) for each in weights.values())], axis=0)
    for mesh, each in weights.items():
        put(mesh, WIND_WEIGHTS, "FLOAT_VECTOR", "POINT", np.insert(each / greatest, 2, 0, axis=1).astype(np.float32))


def remove_vertices(copy: Any, chosen: Mask) -> None:
    """By nodes, which keep all that is on the mesh, and are quick."""
    put(copy.data, _UNWANTED, "FLOAT", "POINT", chosen.astype(np.float32))
    apply_modifier(_WITHOUT, copy)


def apply_modifier(modifier: Modifier, copy: Any) -> None:
    modifier.attach(copy)
    name = copy.data.name
    copy.data = _evaluated_mesh(copy)
    modifier.detach(copy)
    borrow_name(copy.data, name)


def _evaluated_mesh(obj: Any) -> Any:
    graph = bpy.context.evaluated_depsgraph_get()
    return bpy.data.meshes.new_from_object(obj.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph)


def arrange_uv_maps(mesh: Any, flips_v: bool) -> None:
    """Other programs go by their order: first that of the textures, then the wind's weights, and then the user's.

    A format that `flips_v` does so for pictures, and must not for weights.
    """
    if not len(mesh.loops):
        return
    first = texture_uv_map(mesh)
    maps = {first: values_or_zeros(mesh, first, (len(mesh.loops), 2))}
    if WIND_WEIGHTS in mesh.attributes:
        slow, quick, _ = values_of(mesh, WIND_WEIGHTS)[values_of(mesh, ".corner_vert")].T
        maps[WIND_UV] = np.column_stack([slow, 1 - quick if flips_v else quick])
    maps |= {layer.name: values_of(mesh, layer.name) for layer in mesh.uv_layers if layer.name not in maps}
    while mesh.uv_layers:
        mesh.uv_layers.remove(mesh.uv_layers[0])
    for name, uvs in maps.items():
        put(mesh, name, "FLOAT2", "CORNER", uvs)
    mesh.uv_layers.active_index = 0
    mesh.uv_layers[0].active_render = True


def strip_facts(mesh: Any) -> None:
    """Other programs would take them for colours or custom data."""
    numbers = [each.name for each in mesh.attributes if each.data_type in ("FLOAT", "FLOAT_VECTOR")]
    for name in (*numbers, BONE, MODEL, TWIG, VARIANT, VARIANTS):
        if name != "position" and name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    for key in list(mesh.keys()):
        del mesh[key]


def _stand_in(source: Any, mesh: Any) -> Any:
    """It stands where the source does, since a modifier such as a boolean depends on that."""
    posed = source.copy()
    posed.make_local(clear_liboverride=True)
    posed.data = mesh
    posed.hide_viewport = False
    posed.animation_data_clear()
    for slot in posed.material_slots:
        slot.link = "DATA"
    bpy.context.scene.collection.objects.link(posed)
    return posed


def _card_object(mesh: Any) -> Any:
    """What each instance becomes. It has no attribute of its own, which would hide those of the instances."""
    count = np.count_nonzero(values_of(mesh, INSTANCE_SIZE))
    marks = values_of(mesh, PROTOTYPE)
    faces = ((marks > 0) & (np.cumsum(marks == FIRST_OF_PROTOTYPE) <= 1))[first_vertices(mesh)]
    card = card_of(mesh) or _read_faces(mesh, faces)
    if count * len(card.positions) > MOST_VERTICES:
        card = single_quad(card)
    if count * len(card.positions) > MOST_VERTICES:
        most = MOST_VERTICES // len(card.positions)
        raise SpecError(f"Export makes a card of each of the {count:,} leaves, and the limit is {most:,}.")
    data = bpy.data.meshes.new("Card")
    write_mesh(data, [card])
    data.uv_layers[0].name = main_uv_map(mesh)
    for material in mesh.materials:
        data.materials.append(material)
    slot = values_or_zeros(mesh, MATERIAL_SLOT, len(faces), np.int32)[faces].max(initial=0)
    put(data, MATERIAL_SLOT, "INT", "FACE", np.full(len(card.face_sizes), slot, np.int32))
    return bpy.data.objects.new("Card", data)


def _read_faces(mesh: Any, faces: Mask) -> Mesh:
    card = read_mesh(mesh, main_uv_map(mesh), of_faces=[VARIANTS]).keeping(faces)
    return replace(card, positions=transform_points(np.linalg.inv(applied_to(mesh)), card.positions).astype(np.float32))
