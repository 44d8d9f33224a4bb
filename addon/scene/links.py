"""The objects of the scene that shape a tree. Its mesh points to them, so that they may be renamed."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import SpecError, unknown_name
from . import curves
from .applied import grown_to_world

ROLES = {
    "crown": (
        "Crown",
        "Meshes that shape the crown. A yearly tree is clipped to them like a hedge, and others fill them",
    ),
    "cutouts": ("Cut-outs", "Meshes that are taken out of the crown"),
    "obstacles": ("Obstacles", "Meshes that no branch passes through: a wall, a roof, the ground"),
    "guides": ("Guides", "Curves that the trunk and the limbs follow"),
    "supports": ("Climbs over", "Meshes that the plant spreads over"),
    "cloud": ("Points", "Vertices or point clouds that the branches grow to"),
    "neighbours": ("Neighbours", "Trees that it shares the space with"),
    "leaves": ("As leaves", "Objects to bear in place of the leaves, each from its origin toward +Y"),
    "shoots": ("As shoots", "Twigs to bear in place of the shoots, each from its origin toward +Y with +Z up"),
    "fruit": ("As fruit", "Objects to bear in place of the fruit, each from its origin toward +Y"),
}
ORGAN_ROLES = ("leaves", "shoots", "fruit")
LINKS = "nervure_links"
_WITH_FACES = ("MESH", "CURVE", "FONT", "SURFACE", "META")
_TYPES = {"guides": curves.TYPES, "cloud": (*_WITH_FACES, "POINTCLOUD")}  # the other roles take what has faces
_DECIMALS = 3  # a smaller move is no change
Links = dict[str, list[Any]]


def links_of(mesh: Any) -> Links:
    return {role: list(objects.values()) for role, objects in mesh.get(LINKS, {}).items()}


def store(mesh: Any, links: Links) -> None:
    mesh[LINKS] = {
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
        links[role] = _objects_in(value)
        types = _TYPES.get(role, _WITH_FACES)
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


def place_of(obj: Any, role: str, matrix: Any) -> Floats:
    """In the space of the tree that `matrix` places."""
    return np.array(matrix.inverted_safe() @ (grown_to_world(obj) if role == "neighbours" else obj.matrix_world))


def signature(links: Links, matrix: Any) -> str:
    """Changes when one of the objects moves against the tree, or changes its size. It is quick enough for a panel."""
    facts: list[object] = []
    for role, objects in sorted(links.items()):
        for obj in objects:
            place = np.zeros((4, 4)) if role in ORGAN_ROLES else place_of(obj, role, matrix)
            if role == "neighbours":
                size = obj.data.get("nervure_plant", {}).get("crown", "")
            else:
                size = np.round(obj.bound_box, _DECIMALS).tolist()
            facts.append((role, (place.round(_DECIMALS) + 0).tolist(), size))  # adding 0 turns -0.0 into 0.0
    return f"{zlib.crc32(repr(facts).encode()):08x}" if facts else ""


def _objects_in(value: Any) -> list[Any]:
    if value is None:
        return []
    items = value if isinstance(value, list | tuple) else [value]
    return list(dict.fromkeys(obj for item in items for obj in getattr(item, "all_objects", [item])))
