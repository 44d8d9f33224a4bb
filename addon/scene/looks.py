"""Materials and their images: made once, shared, and updated without losing a user's changes."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import bpy

from ..compat import node_tree_of
from .nodes import Graph

_ROLE, _KEY, _MAP = "nervure_role", "nervure_key", "nervure_map"


@dataclass(frozen=True)
class Look:
    """What one material slot of a plant should hold."""

    role: str  # "Bark", "Leaves"...
    key: str  # the same for the same images
    color: tuple[float, ...]  # linear, for the solid viewport
    shader: Callable[[Graph], None]
    pngs: Mapping[str, bytes]  # by map name


def look_key(*settings: object) -> str:
    return hashlib.sha256(repr(settings).encode()).hexdigest()[:12]


def images_of(key: str) -> dict[str, bpy.types.Image]:
    return {image[_MAP]: image for image in bpy.data.images if image.get(_KEY) == key and not image.library}


def map_node(graph: Graph, name: str, **properties: Any) -> Any:
    """An image node, which `dress` fills with the map of this name."""
    return graph.add("ShaderNodeTexImage", name=f"{_MAP}_{name}", label=name.title(), **properties)


def dress(mesh: bpy.types.Mesh, looks: Sequence[Look], worn: Sequence[str]) -> None:
    """Bring the slots up to date; `worn` holds the keys that they had. A user's own material stays."""
    for slot, look in enumerate(looks):
        if slot == len(mesh.materials):
            mesh.materials.append(None)
        material = mesh.materials[slot]
        if material is None:
            material = _new_material(look)
        elif material.get(_ROLE) != look.role or list(worn[slot : slot + 1]) == [look.key]:
            continue
        elif material.users > 1 or material.library:
            material = material.copy()
        mesh.materials[slot] = material
        _show(material, look)


def _new_material(look: Look) -> bpy.types.Material:
    material = bpy.data.materials.new(look.role)
    material[_ROLE] = look.role
    material.roughness = 0.8
    graph = Graph(node_tree_of(material))
    look.shader(graph)
    graph.arrange()
    return material


def _show(material: bpy.types.Material, look: Look) -> None:
    images = images_of(look.key)
    images |= {name: _new_image(look, name) for name in look.pngs if name not in images}
    material.diffuse_color = (*look.color, 1)
    for name, image in images.items():
        node: Any = material.node_tree.nodes.get(f"{_MAP}_{name}")
        if node is None or (node.image and _KEY not in node.image):
            continue
        earlier, node.image = node.image, image
        if earlier and not earlier.users:
            bpy.data.images.remove(earlier)
    for image in images.values():
        if not image.users:
            bpy.data.images.remove(image)


def _new_image(look: Look, name: str) -> bpy.types.Image:
    stem = f"{look.role.lower()}_{name}_{look.key[:6]}"
    image: Any = bpy.data.images.new(stem, 1, 1, alpha=True, is_data=not name.startswith("color"))
    image.filepath_raw = f"//textures/{stem}.png"
    image.pack(data=look.pngs[name], data_len=len(look.pngs[name]))
    image.source = "FILE"
    image[_KEY], image[_MAP] = look.key, name
    return image
