"""A binary glTF file in memory. Its arrays and images stand in the document, in place of their numbers."""

import hashlib
import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Document = dict[str, Any]
INSTANCING = "EXT_mesh_gpu_instancing"

_HEADER = struct.Struct("<4sII")
_CHUNK = struct.Struct("<I4s")
_NUMBERS = {5120: "i1", 5121: "u1", 5122: "i2", 5123: "u2", 5125: "u4", 5126: "f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_VERTICES = 34962
_INDICES = 34963
_BOUNDED = ("POSITION", "input")  # the format wants their least and their greatest values


@dataclass(frozen=True, eq=False)
class Accessor:
    values: NDArray[Any]  # (n, width)
    is_normalized: bool = False  # its whole numbers stand for shares of their greatest

    @classmethod
    def quantized(cls, shares: NDArray[Any], kind: type[np.integer[Any]]) -> "Accessor":
        return cls(np.rint(shares * np.iinfo(kind).max).astype(kind), is_normalized=True)


def read_glb(data: bytes) -> Document:
    """One that Blender has written, and so has no sparse or interleaved arrays."""
    start = _HEADER.size + _CHUNK.size
    length, _ = _CHUNK.unpack_from(data, _HEADER.size)
    document: Document = json.loads(data[start : start + length])
    binary = memoryview(data)[start + length + _CHUNK.size :]
    views = [binary[view.get("byteOffset", 0) :][: view["byteLength"]] for view in document.pop("bufferViews")]
    accessors = []
    for each in document.pop("accessors"):
        width = _WIDTHS[each["type"]]
        view = views[each["bufferView"]][each.get("byteOffset", 0) :]
        values = np.frombuffer(view, _NUMBERS[each["componentType"]], each["count"] * width)
        accessors.append(Accessor(values.reshape(-1, width), each.get("normalized", False)))
    for holder, key, _ in _places_of_arrays(document):
        holder[key] = accessors[holder[key]]
    for image in document.get("images", ()):
        image["bufferView"] = bytes(views[image["bufferView"]])
    return document


def glb_bytes(document: Document) -> bytes:
    """This uses up the document. Arrays that are alike are written once."""
    pieces: list[bytes] = []
    views = document["bufferViews"] = []
    accessors = document["accessors"] = []

    def add_view(data: bytes, **facts: int) -> int:
        start = views[-1]["byteOffset"] + len(pieces[-1]) if views else 0
        views.append({"buffer": 0, "byteOffset": start, "byteLength": len(data), **facts})
        pieces.append(data + bytes(-len(data) % 4))
        return len(views) - 1

    by_content: dict[object, int] = {}
    by_identity: dict[Accessor, int] = {}
    for holder, key, target in _places_of_arrays(document):
        array = holder[key]
        if array not in by_identity:
            data, facts = _packed(array.values, target)
            content = (hashlib.sha256(data).digest(), array.values.dtype, array.values.shape, key)
            if content not in by_content:
                by_content[content] = len(accessors)
                accessors.append({"bufferView": add_view(data, **facts), **_described(array, key in _BOUNDED)})
            by_identity[array] = by_content[content]
        holder[key] = by_identity[array]
    for image in document.get("images", ()):
        image["bufferView"] = add_view(image["bufferView"])

    binary = b"".join(pieces)
    document["buffers"] = [{"byteLength": len(binary)}]
    text = json.dumps(document, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % 4)
    body = b"".join([_CHUNK.pack(len(text), b"JSON"), text, _CHUNK.pack(len(binary), b"BIN\0"), binary])
    return _HEADER.pack(b"glTF", 2, _HEADER.size + len(body)) + body


def primitives_of(document: Document) -> list[Document]:
    return [primitive for mesh in document["meshes"] for primitive in mesh["primitives"]]


def _places_of_arrays(document: Document) -> Iterator[tuple[Document, str, int | None]]:
    """What holds each, under which key, and the kind of buffer that a GPU takes it in."""
    for primitive in primitives_of(document):
        yield primitive, "indices", _INDICES
        yield from ((primitive["attributes"], name, _VERTICES) for name in primitive["attributes"])
    for node in document["nodes"]:
        attributes = node.get("extensions", {}).get(INSTANCING, {}).get("attributes", {})
        yield from ((attributes, name, None) for name in attributes)
    yield from ((skin, "inverseBindMatrices", None) for skin in document.get("skins", ()))
    for clip in document.get("animations", ()):
        yield from ((sampler, key, None) for sampler in clip["samplers"] for key in ("input", "output"))


def _packed(values: NDArray[Any], target: int | None) -> tuple[bytes, dict[str, int]]:
    """Each vertex must begin at a multiple of four bytes."""
    facts = {"target": target} if target else {}
    if target == _VERTICES and (missing := -values[0].nbytes % 4):
        values = np.pad(values, ((0, 0), (0, missing // values.itemsize)))
        facts["byteStride"] = values[0].nbytes
    return values.tobytes(), facts


def _described(array: Accessor, is_bounded: bool) -> Document:
    values = array.values
    described = {
        "componentType": next(code for code, kind in _NUMBERS.items() if values.dtype == kind),
        "type": next(name for name, width in _WIDTHS.items() if width == values.shape[1]),
        "count": len(values),
    }
    if array.is_normalized:
        described["normalized"] = True
    if is_bounded:
        described |= {"min": values.min(axis=0).tolist(), "max": values.max(axis=0).tolist()}
    return described
