"""A finished plant as a Blender mesh, with the facts that an exporter will need stored on it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.geometry.mesh import Mesh, join_meshes
from ...core.plant.finished import VARIANTS, Bones, FinishedPlant, Instances
from ...core.steps import Steps, complete
from ..materials.slots import update_slots
from ..nodes.instances import FIRST_OF_PROTOTYPE, INSTANCE_BONE, INSTANCE_SIZE, INSTANCE_TURN, PROTOTYPE
from ..versions import mark_as_current
from .applied import note_and_apply
from .meshes import Joined, join_steps, write_attributes_steps, write_faces

_BONES = "nervure_bones"
_CARD = "nervure_card"


def write_plant(mesh: bpy.types.Mesh, plant: FinishedPlant, applied: Floats) -> None:
    """Into a new mesh, all at once."""
    update_slots(mesh, [part.material for part in plant.parts], ())
    joined = complete(join_steps(as_meshes([part.geometry for part in plant.parts])))
    complete(write_geometry_steps(mesh, plant, joined, applied))


def write_geometry_steps(mesh: bpy.types.Mesh, plant: FinishedPlant, joined: Joined, applied: Floats) -> Steps[None]:
    """After each step the mesh is sound, though it may lack some attributes."""
    write_faces(mesh, joined)
    note_and_apply(mesh, applied)
    store_bones(mesh, plant.bones)
    geometries = (part.geometry for part in plant.parts)
    store_card(mesh, next((each.card for each in geometries if isinstance(each, Instances)), None))
    mark_as_current(mesh)
    yield from write_attributes_steps(mesh, joined)


def as_meshes(geometries: Sequence[Mesh | Instances]) -> list[Mesh]:
    return [_as_points(each) if isinstance(each, Instances) else each for each in geometries]


def has_instances(mesh: Any) -> bool:
    return PROTOTYPE in mesh.attributes


def store_bones(mesh: Any, bones: Bones | None) -> None:
    mesh.pop(_BONES, None)
    if bones:
        mesh[_BONES] = {name: values.ravel().tolist() for name, values in vars(bones).items()}


def has_bones(mesh: Any) -> bool:
    return _BONES in mesh


def bones_of(mesh: Any) -> Bones:
    """Those that the mesh's faces name."""
    stored = mesh[_BONES]
    heads = np.reshape(stored["heads"], (-1, 3))
    tails = np.reshape(stored["tails"], (-1, 3))
    return Bones(heads, tails, np.array(stored["parents"]), np.array(stored["flex"]))


def store_card(mesh: Any, card: Mesh | None) -> None:
    mesh.pop(_CARD, None)
    if card:
        arrays = {name: getattr(card, name) for name in ("positions", "corners", "face_sizes", "uvs")}
        arrays[VARIANTS] = card.face_attributes[VARIANTS]
        mesh[_CARD] = {name: values.ravel().tolist() for name, values in arrays.items()}


def card_of(mesh: Any) -> Mesh | None:
    """What stands in for the mesh's prototype in a file, if that is too heavy to copy."""
    stored = mesh.get(_CARD)
    if stored is None:
        return None
    return Mesh(
        np.array(stored["positions"], np.float32).reshape(-1, 3),
        np.array(stored["corners"], np.int32),
        np.array(stored["face_sizes"], np.int32),
        np.array(stored["uvs"], np.float32).reshape(-1, 2),
        face_attributes={VARIANTS: np.array(stored[VARIANTS], np.int32)},
    )


def _as_points(instances: Instances) -> Mesh:
    """The prototype, and a loose vertex for each instance, where a modifier puts it."""
    model = instances.prototype
    placing = {INSTANCE_TURN: instances.turns, INSTANCE_SIZE: instances.sizes, INSTANCE_BONE: instances.bones}
    points = replace(
        Mesh.empty(),
        positions=instances.positions.astype(np.float32),
        attributes={name: values.astype(np.float32) for name, values in (instances.attributes | placing).items()},
    )
    marks = np.ones(len(model.positions), np.float32)
    marks[0] = FIRST_OF_PROTOTYPE
    return join_meshes([replace(model, attributes={PROTOTYPE: marks}), points])
