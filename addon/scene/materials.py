"""Materials and their images: made once, shared, and updated without losing a user's changes."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy

from ..compat import node_tree_of
from ..nodes.graph import Graph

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
    material: bpy.types.Material | None = None  # the user's material, which then stands in for all the rest

    @property
    def name(self) -> str:
        return f"{self.role}:{self.key}"


def look_key(*settings: object) -> str:
    return hashlib.sha256(repr(settings).encode()).hexdigest()[:12]


def images_of(key: str) -> dict[str, bpy.types.Image]:
    return {image[_MAP]: image for image in bpy.data.images if image.get(_KEY) == key and not image.library}


def map_node(graph: Graph, name: str, **properties: Any) -> Any:
    """An image node, which `dress` fills with the map of this name."""
    return graph.add("ShaderNodeTexImage", name=f"{_MAP}_{name}", label=name.title(), **properties)


def role_of(material: Any) -> str | None:
    """None for a user's own material."""
    return material.get(_ROLE)


def maps_of(material: Any) -> dict[str, Any]:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return {
        node.name.removeprefix(f"{_MAP}_"): node.image
        for node in nodes
        if node.name.startswith(_MAP) and getattr(node, "image", None)
    }


def image_worn(mesh: bpy.types.Mesh, roles: Sequence[str], name: str) -> Any:
    """A map of the mesh's material with one of these roles, if it still has one."""
    return next((maps_of(each).get(name) for each in mesh.materials if each and role_of(each) in roles), None)


def dress(mesh: bpy.types.Mesh, looks: Sequence[Look], worn: Sequence[str]) -> None:
    """Bring the slots up to date; `worn` holds the names of the looks that they had. A user's own material stays."""
    while len(looks) < len(mesh.materials) <= len(worn):
        _discard(mesh.materials.pop())
    for slot, look in enumerate(looks):
        if slot == len(mesh.materials):
            mesh.materials.append(None)
        material, was = mesh.materials[slot], "".join(worn[slot : slot + 1])
        if was == look.name and material:
            continue
        is_users = material and not role_of(material) and was.startswith(look.role + ":")
        if is_users and not look.material:
            continue
        if (
            look.material
            or not material
            or (role_of(material), material.get(_SHADER)) != (look.role, look.shader.__name__)
        ):
            mesh.materials[slot] = look.material
            _discard(material)
            if look.material:
                continue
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


def _discard(material: Any) -> None:
    """Remove a material that nothing uses now, and the images that were made for it alone."""
    if material and role_of(material) and not material.users:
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
    image = packed_image(f"{look.role.lower()}_{name}_{look.key[:6]}", look.pngs[name], name in _DATA_MAPS)
    image[_KEY], image[_MAP] = look.key, name
    return image


def packed_image(name: str, png: bytes, is_data: bool) -> Any:
    image: Any = bpy.data.images.new(name, 1, 1, alpha=True, is_data=is_data)
    image.filepath_raw = f"//textures/{name}.png"
    image.pack(data=png, data_len=len(png))
    image.source = "FILE"
    return image
