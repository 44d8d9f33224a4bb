"""Which material each slot of a plant gets.

A material belongs to a role, such as the leaves, in whichever slot those are. One that holds the user's work waits on
the mesh's shelf while the plant has no use for it, as at a lighter level, and returns from there.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy

from ...core.plant.finished import CARDS, OWN_ORGAN, Material
from .changes import holds_work
from .images import restore_missing
from .making import discard, dress, needs_new_nodes, role_of, shader_name

_SHELF = "nervure_shelf"
USERS = "own"  # in place of a shader, for a material that the user has made
# Materials by their role and their shader.
Wardrobe = Mapping[tuple[str, str], Any]


def label_of(material: Material) -> str:
    """What a plant notes of each slot, to know later what it is for, and whether it is out of date."""
    return f"{material.role}:{material.key}" + (f":{CARDS}" if material.shader == CARDS else "")


def wardrobe_of(mesh: Any, labels: Sequence[str], worn: Sequence[Any]) -> dict[tuple[str, str], Any]:
    """What is on its shelf, and what is `worn` in the slots of these labels."""
    shelf = mesh.get(_SHELF, {})
    wardrobe = {(name.partition(":")[0], name.partition(":")[2]): each for name, each in shelf.items() if each}
    for label, material in zip(labels, worn, strict=False):
        if material:
            wardrobe[_place_of(material, label)] = material
    wardrobe.pop((OWN_ORGAN, USERS), None)  # that belongs to the object, and comes with it
    return wardrobe


def shelved(mesh: Any) -> list[Any]:
    return list(mesh.get(_SHELF, {}).values())


def shelve(mesh: Any, wardrobe: Wardrobe) -> None:
    """Keep for later those that hold the user's work."""
    if kept := {":".join(place): material for place, material in wardrobe.items() if holds_work(material)}:
        mesh[_SHELF] = kept


def update_slots(mesh: bpy.types.Mesh, wanted: Sequence[Material], labels: Sequence[str]) -> None:
    """`labels` says what the slots were last given. Slots that the user has added stay, after ours."""
    for want in wanted:
        restore_missing(want)
    present: list[Any] = list(mesh.materials)
    kept = {
        slot: material
        for slot, (material, label, want) in enumerate(zip(present, labels, wanted, strict=False))
        if material and label == label_of(want) and not needs_new_nodes(material)
    }
    free = [None if slot in kept else material for slot, material in enumerate(present[: len(labels)])]
    wardrobe = wardrobe_of(mesh, labels, free)
    # Once this mesh has let go of them, any user that is left is another.
    mesh.pop(_SHELF, None)
    _fill(mesh, [kept.get(slot) for slot in range(len(present))])
    try:
        chosen = [kept.get(slot) or _choose(want, wardrobe) for slot, want in enumerate(wanted)]
    except BaseException:
        _fill(mesh, present)
        raise
    finally:
        shelve(mesh, wardrobe)
    _fill(mesh, chosen + present[len(labels) :])
    for material in dict.fromkeys(filter(None, [*free, *wardrobe.values()])):
        if not material.users and holds_work(material):
            material.use_fake_user = True  # another has taken its place on the shelf
        discard(material)
    for material in chosen:
        if role_of(material) and material not in present and material.name.split(".")[0] == role_of(material):
            material.name = role_of(material)  # the name may be free only now


def _place_of(material: Any, label: str) -> tuple[str, str]:
    role = label.partition(":")[0]
    if role_of(material) == role:
        return role, shader_name(material)
    return role, CARDS if label.endswith(f":{CARDS}") else USERS


def _choose(wanted: Material, wardrobe: dict[tuple[str, str], Any]) -> Any:
    """Takes it out of the wardrobe. Cards have a picture of the user's material in their own."""
    if wanted.own:
        return wanted.own
    if wanted.shader != CARDS and (wanted.role, USERS) in wardrobe:
        return wardrobe.pop((wanted.role, USERS))
    earlier = wardrobe.pop((wanted.role, wanted.shader), None)
    return earlier if earlier and role_of(earlier) != wanted.role else dress(earlier, wanted)


def _fill(mesh: Any, materials: Sequence[Any]) -> None:
    """Slots are changed and not cleared, since an object may have a material of its own in one."""
    while len(mesh.materials) > len(materials):
        mesh.materials.pop()
    for slot, material in enumerate(materials):
        if slot == len(mesh.materials):
            mesh.materials.append(material)
        elif mesh.materials[slot] != material:
            mesh.materials[slot] = material
