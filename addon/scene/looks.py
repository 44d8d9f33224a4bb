"""Materials and their images: made once, shared, and updated without losing a user's changes."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy

from ..compat import node_tree_of
from .nodes import Graph

_ROLE, _SHADER, _KEY, _MAP = "nervure_role", "nervure_shader", "nervure_key", "nervure_map"
_DATA_MAPS = ("normal", "roughness", "height", "age")


@dataclass(frozen=True)
class Look:
    """What one material slot of a plant should hold."""

    role: str  # "Bark", "Leaves"...
    key: str  # the same for the same images
    color: tuple[float, ...]  # linear, for the solid viewport
    shader: Callable[[Graph], None]
    pngs: Mapping[str, bytes]  # by map name; may be empty if the file has the images already
    own: Mapping[str, bpy.types.Image] = field(default_factory=dict)  # the user's images, by map name


def look_key(*settings: object) -> str:
    return hashlib.sha256(repr(settings).encode()).hexdigest()[:12]


def images_of(key: str) -> dict[str, bpy.types.Image]:
    return {image[_MAP]: image for image in bpy.data.images if image.get(_KEY) == key and not image.library}


def map_node(graph: Graph, name: str, **properties: Any) -> Any:
    """An image node, which `dress` fills with the map of this name."""
    return graph.add("ShaderNodeTexImage", name=f"{_MAP}_{name}", label=name.title(), **properties)


def image_worn(mesh: bpy.types.Mesh, roles: Sequence[str], name: str) -> Any:
    """A map of the mesh's material with one of these roles, if it still has one."""
    nodes = (each.node_tree.nodes.get(f"{_MAP}_{name}") for each in mesh.materials if each and each.get(_ROLE) in roles)
    return getattr(next(nodes, None), "image", None)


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
        elif material.get(_SHADER) != look.shader.__name__:
            mesh.materials[slot] = None
            _discard(material)
            material = _new_material(look)
        elif material.users > 1 or material.library:
            material = material.copy()
        mesh.materials[slot] = material
        _show(material, look)


def _new_material(look: Look) -> bpy.types.Material:
    material = bpy.data.materials.new(look.role)
    material[_ROLE], material[_SHADER] = look.role, look.shader.__name__
    material.roughness = 0.8
    graph = Graph(node_tree_of(material))
    look.shader(graph)
    graph.arrange()
    material.node_tree.nodes.active = material.node_tree.nodes.get(f"{_MAP}_color")  # for the solid viewport
    return material


def _discard(material: bpy.types.Material) -> None:
    """Remove a material that nothing uses now, and the images that were made for it alone."""
    if not material.users:
        images = {getattr(node, "image", None) for node in material.node_tree.nodes}
        bpy.data.materials.remove(material)
        bpy.data.batch_remove([image for image in images if image and _KEY in image and not image.users])


def _show(material: bpy.types.Material, look: Look) -> None:
    images = images_of(look.key)
    images |= {name: _new_image(look, name) for name in look.pngs if name not in images}
    material.diffuse_color = (*look.color, 1)[:4]
    for name, image in (images | dict(look.own)).items():
        node: Any = material.node_tree.nodes.get(f"{_MAP}_{name}")
        if node is None or (node.image and _KEY not in node.image and name not in look.own):
            continue
        earlier, node.image = node.image, image
        if earlier and _KEY in earlier and not earlier.users:
            bpy.data.images.remove(earlier)
    for image in images.values():
        if not image.users:
            bpy.data.images.remove(image)


def _new_image(look: Look, name: str) -> bpy.types.Image:
    stem = f"{look.role.lower()}_{name}_{look.key[:6]}"
    image: Any = bpy.data.images.new(stem, 1, 1, alpha=True, is_data=name in _DATA_MAPS)
    image.filepath_raw = f"//textures/{stem}.png"
    image.pack(data=look.pngs[name], data_len=len(look.pngs[name]))
    image.source = "FILE"
    image[_KEY], image[_MAP] = look.key, name
    return image
