"""The objects of the scene that shape a tree. Its mesh points to them, so that they may be renamed."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...core.errors import SpecError, unknown_name
from ...core.geometry.mesh import Mesh
from ...core.tree.space.surroundings import NOTHING, Surroundings
from . import curves
from .meshes import positions_of, triangles_of

ROLES = {
    "crown": ("Crown", "Meshes that the tree fills, in place of its own crown"),
    "cutouts": ("Cut-outs", "Meshes that are taken out of the crown"),
    "obstacles": ("Obstacles", "Meshes that no branch passes through: a wall, a roof, the ground"),
    "guides": ("Guides", "Curves that the trunk and the limbs follow"),
    "supports": ("Climbs over", "Meshes that the plant spreads over"),
    "cloud": ("Points", "Vertices or point clouds that the branches grow to"),
    "neighbours": ("Neighbours", "Trees that it shares the space with"),
    "leaves": ("As leaves", "Objects to bear in place of the leaves, each from its origin toward +Y"),
    "fruit": ("As fruit", "Objects to bear in place of the fruit, each from its origin toward +Y"),
}
MAX_ORGAN_VERTICES = 20_000_000
_LINKS = "nervure_links"
_WITH_FACES = ("MESH", "CURVE", "FONT", "SURFACE", "META")
Links = dict[str, list[Any]]


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a tree takes from the scene, as arrays."""

    around: Surroundings = NOTHING
    # For each object: its parts and their materials.
    organs: Mapping[str, Sequence[Sequence[tuple[Mesh, Any]]]] = field(default_factory=dict)
    signature: str = ""


NO_SCENE = Scene()


def links_of(mesh: Any) -> Links:
    return {role: list(objects.values()) for role, objects in mesh.get(_LINKS, {}).items()}


def store(mesh: Any, links: Links) -> None:
    mesh[_LINKS] = {
        role: {str(at): obj for at, obj in enumerate(objects) if obj} for role, objects in links.items() if objects
    }


def validate(given: Mapping[str, Any]) -> Links:
    """Each role takes an object, a collection, a list of those, or None."""
    if not isinstance(given, Mapping):
        raise SpecError(f'using must be a dict such as {{"obstacles": [wall]}}, not {given!r:.60}.')
    links: Links = {}
    for role, value in given.items():
        if role not in ROLES:
            raise SpecError(unknown_name("role", role, ROLES))
        items = [] if value is None else value if isinstance(value, list | tuple) else [value]
        links[role] = list(dict.fromkeys(obj for item in items for obj in getattr(item, "all_objects", [item])))
        types = {"guides": curves.TYPES, "cloud": (*_WITH_FACES, "POINTCLOUD")}.get(role, _WITH_FACES)
        for obj in links[role]:
            if getattr(obj, "type", None) not in types:
                raise SpecError(
                    f"{getattr(obj, 'name', obj)!r:.60} cannot serve under {role}, which takes a "
                    f"{types[0].lower()} object."
                )
    return links


def loss_message(links: Links) -> str | None:
    for role, objects in links.items():
        for obj in objects:
            if obj is None or not obj.users_collection:
                name = repr(obj.name) if obj else "An object"
                return f"{name} was deleted, and the tree needs it under {ROLES[role][0]}. Remove it there to regrow."
    return None


def signature(links: Links, matrix: Any) -> str:
    """Changes when one of the objects moves against the tree, or changes its size. It is quick enough for a panel."""
    facts: list[object] = []
    for role, objects in sorted(links.items()):
        for obj in objects:
            place = np.array(matrix.inverted_safe() @ obj.matrix_world) * (role not in ("leaves", "fruit"))
            size = (
                obj.data.get("nervure_plant", {}).get("crown", "")
                if role == "neighbours"
                else np.round(obj.bound_box, 3).tolist()
            )
            facts.append((role, (place.round(3) + 0).tolist(), size))
    return f"{zlib.crc32(repr(facts).encode()):08x}" if facts else ""


def scene_of(links: Links, matrix: Any, spec_of: Any) -> Scene:
    """`matrix` places the tree, and `spec_of` gives a neighbour's settings."""
    if not any(links.values()):
        return NO_SCENE
    if message := loss_message(links):
        raise SpecError(message)
    graph, arrays = bpy.context.evaluated_depsgraph_get(), dict[str, Any]()
    for role in ROLES.keys() & links.keys():
        arrays[role] = [
            each
            for obj in links[role]
            for each in _arrays(role, obj.evaluated_get(graph), obj, matrix.inverted_safe(), spec_of)
        ]
    organs: dict[str, Any] = {role: arrays.pop(role) for role in ("leaves", "fruit") if role in arrays}
    return Scene(Surroundings(**arrays), organs, signature(links, matrix))


def _arrays(role: str, evaluated: Any, obj: Any, inverse: Any, spec_of: Any) -> Iterator[Any]:
    place = np.array(inverse @ evaluated.matrix_world)

    def placed(points: np.ndarray) -> np.ndarray:
        return (points @ place[:3, :3].T + place[:3, 3]).astype(np.float32)

    if role == "neighbours":
        yield spec_of(obj), place
    elif role == "guides":
        yield from map(placed, curves.polylines(obj))
    elif obj.type == "POINTCLOUD":
        yield placed(positions_of(evaluated.data))
    else:
        mesh = evaluated.to_mesh()
        try:
            points, (triangles, uvs, slots) = positions_of(mesh), triangles_of(mesh)
        finally:
            evaluated.to_mesh_clear()
        if not len(points if role == "cloud" else triangles):
            raise SpecError(
                f"{obj.name!r} has no {'vertices' if role == 'cloud' else 'faces'}, so it cannot serve "
                f"under {ROLES[role][0]}."
            )
        if role in ("leaves", "fruit"):
            materials = [slot.material for slot in obj.material_slots] or [None]
            yield list(
                _organ_parts(
                    points / (np.ptp(points, axis=0).max() or 1),
                    triangles,
                    uvs,
                    slots.clip(0, len(materials) - 1),
                    materials,
                )
            )
        else:
            yield placed(points) if role == "cloud" else placed(points)[triangles]


def _organ_parts(
    points: np.ndarray, triangles: np.ndarray, uvs: np.ndarray, slots: np.ndarray, materials: list[Any]
) -> Iterator[tuple[Mesh, Any]]:
    for slot in np.unique(slots):
        used, corners = np.unique(triangles[slots == slot], return_inverse=True)
        sizes = np.full(corners.size // 3, 3, np.int32)
        yield (
            Mesh(points[used], corners.ravel().astype(np.int32), sizes, uvs[slots == slot].reshape(-1, 2)),
            materials[slot],
        )
