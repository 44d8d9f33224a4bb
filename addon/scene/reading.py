"""Reads the objects that shape a tree into arrays, in the tree's own space."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import SpecError
from ...core.geometry.mesh import Mesh
from ...core.kinds import kind_of
from ...core.plant.applied import transform_points
from ...core.plant.request import OwnPiece
from ...core.plant.surroundings import NOTHING, Surroundings
from ...core.spec.base import PlantSpec
from ..materials.slots import Wardrobe
from . import curves
from .links import ORGAN_ROLES, ROLES, Links, loss_message, place_of, signature
from .meshes import positions_of, triangles_of

_FORM_ROLES = ("crown", "supports", "cloud")  # these give the tree its form
_FIRST_FRUIT = 200
_OVERGROWTH = 1.5  # times as high as its shears a tree must be able to grow, to fill their top
_OLDEST_FOR_A_FORM = 150  # years


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a plant takes from the scene."""

    around: Surroundings = NOTHING
    organs: Mapping[str, Sequence[Sequence[OwnPiece]]] = field(default_factory=dict)
    signature: str = ""
    wardrobe: Wardrobe = field(default_factory=dict)  # the materials that the plant has
    images: Mapping[str, Any] = field(default_factory=dict)  # the user's, by what the settings call them


NO_SCENE = Scene()


def read_scene(links: Links, matrix: Any, spec_of: Callable[[Any], PlantSpec]) -> Scene:
    """`matrix` places the tree, and `spec_of` gives a neighbour's settings."""
    if not any(links.values()):
        return NO_SCENE
    if message := loss_message(links):
        raise SpecError(message)
    graph = bpy.context.evaluated_depsgraph_get()
    items: dict[str, Any] = {role: [] for role in ROLES if role in links}
    for role, found in items.items():
        for obj in links[role]:
            evaluated = obj.evaluated_get(graph)
            place = place_of(obj if role == "neighbours" else evaluated, role, matrix)
            if role == "neighbours":
                found.append((spec_of(obj), place))
            elif role in ORGAN_ROLES:
                found.append(_own_pieces(obj, evaluated, role))
            else:
                found += _shapes(obj, evaluated, role, place)
    organs = {role: items.pop(role) for role in ORGAN_ROLES if role in items}
    return Scene(Surroundings(**items), organs, signature(links, matrix))


def fit_to_scene(spec: Any, scene: Scene, new_links: Links) -> PlantSpec:
    """A tree takes the height of a form to fill, and bears the fruit or the shoots that it is given."""
    if new_links and not kind_of(spec).has_skeleton:
        raise SpecError(f"Only a tree can be shaped by objects, not a {spec.kind}.")
    if any(new_links.get(role) for role in _FORM_ROLES):
        if (top := scene.around.top()) <= 0:
            raise SpecError("What the tree is to fill lies below its foot. Move the tree to the foot of it.")
        spec = _old_enough(spec, top) if spec.is_yearly else spec.replace(height=float(f"{top:.4g}"))
    if new_links.get("fruit") and not spec.fruit.count:
        spec = spec.replace(fruit={"count": _FIRST_FRUIT})
    if new_links.get("shoots"):
        spec = spec.replace(leaves={"form": "shoots"})
    return spec


def _old_enough(spec: Any, top: float) -> PlantSpec:
    """To fill the top of its shears, if it can. It is never made younger."""
    return spec.replace(age=max(spec.age, min(spec.stature.nearest_age(_OVERGROWTH * top), _OLDEST_FOR_A_FORM)))


def _shapes(obj: Any, evaluated: Any, role: str, place: Floats) -> list[Floats]:
    """Lines, points or triangles, as the role takes them."""

    def to_tree(points: Floats) -> Floats:
        return transform_points(place, points).astype(np.float32)

    if role == "guides":
        return [to_tree(line) for line in curves.polylines(obj)]
    if obj.type == "POINTCLOUD":
        return [to_tree(positions_of(evaluated.data))]
    points, triangles, _, _ = _read_mesh(evaluated, role)
    return [to_tree(points) if role == "cloud" else to_tree(points)[triangles]]


def _own_pieces(obj: Any, evaluated: Any, role: str) -> list[OwnPiece]:
    """The object at size 1, in a piece for each of its materials."""
    points, triangles, uvs, slots = _read_mesh(evaluated, role)
    points = points / (np.ptp(points, axis=0).max() or 1)
    materials = [slot.material for slot in obj.material_slots] or [None]
    slots = slots.clip(0, len(materials) - 1)
    pieces = []
    for slot in np.unique(slots):
        used, corners = np.unique(triangles[slots == slot], return_inverse=True)
        sizes = np.full(corners.size // 3, 3, np.int32)
        mesh = Mesh(points[used], corners.ravel().astype(np.int32), sizes, uvs[slots == slot].reshape(-1, 2))
        material = materials[slot]
        pieces.append(OwnPiece(mesh, material.name if material else "", material))
    return pieces


def _read_mesh(evaluated: Any, role: str) -> tuple[Floats, Ints, Floats, Ints]:
    """Its vertices, and for each triangle its vertices, its UVs and its material slot."""
    mesh = evaluated.to_mesh()
    try:
        points = positions_of(mesh)
        triangles, uvs, slots = triangles_of(mesh)
    finally:
        evaluated.to_mesh_clear()
    needed, found = ("vertices", points) if role == "cloud" else ("faces", triangles)
    if not len(found):
        raise SpecError(f"{evaluated.name!r} has no {needed}, so it cannot serve under {ROLES[role][0]}.")
    return points, triangles, uvs, slots
