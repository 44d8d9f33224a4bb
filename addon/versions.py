"""The version of the attributes on a plant's mesh, which its modifiers and the exporters read."""

from typing import Any

# 1: what moves a plant. 2: also the facts for export, which are bones and variants. 3: also where it grew.
# 4: also the cards of shoots. 5: also the age, the relief and the cover of the bark. 6: also the seasons of cards.
MESH_VERSION = 6
_VERSION = "nervure_mesh_version"


def mesh_version(mesh: Any) -> int:
    return mesh.get(_VERSION, 1)


def is_from_first_release(mesh: Any) -> bool:
    """Then it has no facts for export, and its textures may still have their old keys."""
    return mesh_version(mesh) == 1


def mark_as_current(mesh: Any) -> None:
    mesh[_VERSION] = MESH_VERSION
