"""Reading a .glb file, with none of the code that wrote it."""

import json
import struct

import numpy as np
from scipy.spatial.transform import Rotation

INSTANCING = "EXT_mesh_gpu_instancing"
_NUMBERS = {5120: np.int8, 5121: np.uint8, 5122: np.int16, 5123: np.uint16, 5125: np.uint32, 5126: np.float32}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}


class Glb(dict):
    def __init__(self, path):
        data = path.read_bytes()
        [length] = struct.unpack_from("<I", data, 12)
        super().__init__(json.loads(data[20 : 20 + length]))
        self.binary = data[28 + length :]

    def array(self, number):
        accessor = self["accessors"][number]
        view = self["bufferViews"][accessor["bufferView"]]
        kind, width = np.dtype(_NUMBERS[accessor["componentType"]]), _WIDTHS[accessor["type"]]
        strides = (view.get("byteStride", width * kind.itemsize), kind.itemsize)
        values = np.ndarray((accessor["count"], width), kind, self.binary, view.get("byteOffset", 0), strides)
        return values / np.iinfo(kind).max if accessor.get("normalized") else values

    def primitives(self):
        return [primitive for mesh in self["meshes"] for primitive in mesh["primitives"]]

    def of_vertices(self, mesh, name):
        return np.vstack([self.array(each["attributes"][name]) for each in self["meshes"][mesh]["primitives"]])

    def instanced(self):
        """The mesh of each such node, and its arrays by name."""
        nodes = [node for node in self["nodes"] if INSTANCING in node.get("extensions", ())]
        arrays = [node["extensions"][INSTANCING]["attributes"] for node in nodes]
        return [
            (node["mesh"], {name: self.array(number) for name, number in each.items()})
            for node, each in zip(nodes, arrays, strict=True)
        ]

    def points(self):
        """Of a single tree, with all its instances, and with Z up."""
        instanced = dict(self.instanced())
        parts = [self.of_vertices(mesh, "POSITION") for mesh in range(len(self["meshes"])) if mesh not in instanced]
        for mesh, arrays in instanced.items():
            axes = Rotation.from_quat(arrays["ROTATION"]).as_matrix() * arrays["SCALE"][:, None]
            placed = self.of_vertices(mesh, "POSITION") @ axes.transpose(0, 2, 1) + arrays["TRANSLATION"][:, None]
            parts.append(placed.reshape(-1, 3))
        return np.vstack(parts)[:, [0, 2, 1]] * (1, -1, 1)
