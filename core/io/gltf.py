"""What a plant needs in a glTF document, and Blender's exporter does not write."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, lengths, row_cross, row_dot, unit
from ..geometry.paths import perpendiculars
from .glb import INSTANCING, Accessor, Document, primitives_of

_LOD = "MSFT_lod"
_QUANTIZATION = "KHR_mesh_quantization"
_TRANSMISSION = "KHR_materials_diffuse_transmission"

_SCREEN_COVERAGE = (0.9, 0.4, 0.15, 0.05, 0)  # of the screen's height, down to which each level shows
_PASSING_SHARE = 0.35  # of the light that a leaf scatters
_PASSING_TINT = (1, 1, 0.7)  # a leaf is yellower against the light


def add_tangents(document: Document) -> None:
    """Wherever there is a normal map. Blender's own fail on a face with five corners, or with no area."""
    for primitive in primitives_of(document):
        material = document["materials"][primitive["material"]] if "material" in primitive else {}
        attributes = primitive["attributes"]
        uvs = attributes.get(f"TEXCOORD_{material.get('normalTexture', {}).get('texCoord', 0)}")
        if "normalTexture" in material and uvs:
            arrays = (attributes["POSITION"].values, attributes["NORMAL"].values, uvs.values)
            attributes["TANGENT"] = Accessor(_tangents(*arrays, primitive["indices"].values.reshape(-1, 3)))


def _tangents(points: Floats, normals: Floats, uvs: Floats, triangles: Ints) -> Floats:
    """(n, 4): the way in which U grows, and on which side of that the picture's top lies."""
    first, second = (points[triangles[:, corner]] - points[triangles[:, 0]] for corner in (1, 2))
    (u1, v1), (u2, v2) = ((uvs[triangles[:, corner]] - uvs[triangles[:, 0]]).T[..., None] for corner in (1, 2))
    turn = np.sign(u1 * v2 - u2 * v1)

    def at_vertices(ways: Floats) -> Floats:
        sums = [np.bincount(triangles.ravel(), axis.repeat(3), len(points)) for axis in unit(ways * turn).T]
        return np.column_stack(sums)

    rights, downs = at_vertices(first * v2 - second * v1), at_vertices(second * u1 - first * u2)
    rights -= normals * row_dot(rights, normals)[:, None]
    rights = unit(np.where(lengths(rights)[:, None] > 1e-6, rights, perpendiculars(normals.T)[0].T))
    sides = np.where(row_dot(row_cross(normals, rights), downs) > 0, -1, 1)
    return np.column_stack([rights, sides]).astype(np.float32)


def let_light_through(document: Document, names: Collection[str]) -> None:
    for material in document.get("materials", ()):
        if material["name"] in names:
            passing = {
                "diffuseTransmissionFactor": _PASSING_SHARE,
                "diffuseTransmissionColorFactor": _PASSING_TINT,
                "diffuseTransmissionColorTexture": material["pbrMetallicRoughness"]["baseColorTexture"],
            }
            _extend(document, material, _TRANSMISSION, passing)


def add_instances(document: Document, by_mesh: Mapping[str, Mapping[str, Accessor]]) -> None:
    """A reader that does not know them must refuse the file, and not show a bare tree."""
    for node in document["nodes"]:
        if attributes := by_mesh.get(_mesh_name(document, node)):
            _extend(document, node, INSTANCING, {"attributes": dict(attributes)})
    _declare(document, INSTANCING, is_required=True)


def quantize(document: Document) -> None:
    """Whole numbers take a half to a third of the room. Positions and UVs that reach beyond 1 stay as they are."""
    for attributes in (primitive["attributes"] for primitive in primitives_of(document)):
        for name, array in attributes.items():
            if name in ("NORMAL", "TANGENT"):
                attributes[name] = Accessor.quantized(array.values, np.int8)
            elif name == "POSITION" and np.abs(array.values).max() <= 1:
                attributes[name] = Accessor.quantized(array.values, np.int16)
            elif name.startswith("TEXCOORD") and 0 <= array.values.min() <= array.values.max() <= 1:
                attributes[name] = Accessor.quantized(array.values, np.uint16)
    _declare(document, _QUANTIZATION, is_required=True)


def shorten_indices(document: Document) -> None:
    """A large primitive becomes several, each with so few vertices that two bytes can count them."""
    for mesh in document["meshes"]:
        mesh["primitives"] = [part for primitive in mesh["primitives"] for part in _short_parts(primitive)]


def _short_parts(primitive: Document) -> Iterator[Document]:
    indices = primitive["indices"].values.reshape(-1, 3)
    if indices.itemsize <= 2:
        yield primitive
        return
    for half in np.array_split(indices, 2):
        used, renumbered = np.unique(half, return_inverse=True)
        kind = np.uint16 if len(used) < np.iinfo(np.uint16).max else np.uint32
        attributes = {name: replace(each, values=each.values[used]) for name, each in primitive["attributes"].items()}
        part = {"indices": Accessor(renumbered.astype(kind).reshape(-1, 1)), "attributes": attributes}
        yield from _short_parts(primitive | part)


def link_levels(document: Document, level_of_mesh: Mapping[str, int]) -> None:
    """Of the levels under one parent, only the first stays in the scene. It names the others."""
    nodes = document["nodes"]
    for parent in nodes:
        children = parent.get("children", ())
        found = [(level_of_mesh.get(_mesh_name(document, nodes[child])), child) for child in children]
        levels = sorted((level, child) for level, child in found if level is not None)
        if len(levels) > 1:
            first, *others = (child for _, child in levels)
            parent["children"] = [child for child in children if child not in others]
            _extend(document, nodes[first], _LOD, {"ids": others})
            nodes[first]["extras"] = {"MSFT_screencoverage": [_SCREEN_COVERAGE[level] for level, _ in levels]}


def free_skinned_nodes(document: Document) -> None:
    """Only its bones move a skinned mesh, so the format wants it to have no parent."""
    nodes = document["nodes"]
    for parent in nodes:
        if skinned := [child for child in parent.get("children", ()) if "skin" in nodes[child]]:
            parent["children"] = [child for child in parent["children"] if child not in skinned]
            document["scenes"][0]["nodes"] += skinned


def _mesh_name(document: Document, node: Document) -> str:
    return str(document["meshes"][node["mesh"]]["name"]) if "mesh" in node else ""


def _extend(document: Document, holder: Document, extension: str, content: Document) -> None:
    holder.setdefault("extensions", {})[extension] = content
    _declare(document, extension)


def _declare(document: Document, extension: str, is_required: bool = False) -> None:
    for key in ("extensionsUsed", "extensionsRequired")[: 1 + is_required]:
        document[key] = sorted({*document.get(key, ()), extension})
