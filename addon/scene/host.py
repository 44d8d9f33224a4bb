"""Asks the core for a finished plant, and answers what the core needs to know of Blender."""

import functools
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core import kinds
from ...core.cache import StageCache
from ...core.errors import SpecError
from ...core.geometry.mesh import Mesh
from ...core.plant.finished import CARDS, FinishedPlant, Material
from ...core.plant.request import Host, Look, OwnImage, Request
from ...core.spec.base import PlantSpec
from ...core.steps import Steps, complete
from ...core.tree.bark.maps import bark_material_steps
from ..materials.changes import has_own_look
from ..materials.cutouts import as_leaf
from ..materials.images import images_of, is_missing, own_image
from ..materials.looks import look_of
from .meshes import positions_of, triangles_of
from .reading import NO_SCENE, Scene

CACHE = StageCache()
_DIGIT_SMOOTHNESS = 3  # segments in each curve of a digit
_DIGIT_BOLDNESS = 0.012  # of the font's size


class BlenderHost(Host):
    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def has_maps(self, key: str, names: Sequence[str], /) -> bool:
        images = images_of(key)
        return bool(images) and images.keys() >= set(names) and not any(map(is_missing, images.values()))

    def find_image(self, name: str, /) -> OwnImage:
        image = self._scene.images.get(name) or own_image(name)
        width, height = image.size
        if not width * height:
            raise SpecError(f"leaves.image: Blender cannot read {image.name!r} as an image. Has its file moved?")
        image, note = as_leaf(image)
        return OwnImage(image.name, image.size[0] / image.size[1], image, note)

    def restyles(self, role: str, /) -> bool:
        wardrobe = self._scene.wardrobe.items()
        return any(place[0] == role and place[1] != CARDS and has_own_look(each) for place, each in wardrobe)

    def look_of(self, material: Material, /) -> Look:
        return look_of(material, self._scene.wardrobe)

    def digits(self) -> list[Mesh]:
        return _digits()


def request_for(scene: Scene = NO_SCENE, is_preview: bool = False) -> Request:
    return Request(CACHE, BlenderHost(scene), is_preview, scene.around, scene.organs)


def finish_steps(spec: PlantSpec, scene: Scene = NO_SCENE, is_preview: bool = False) -> Steps[FinishedPlant]:
    """It changes no object."""
    return kinds.finish_steps(spec, request_for(scene, is_preview))


def bark_of(spec: Any) -> Material:
    """That of a tree, without growing it."""
    return complete(bark_material_steps(spec.wood, request_for()))


@functools.cache
def _digits() -> list[Mesh]:
    """In Blender's own font, each 1 high and upright around the origin."""
    text: Any = bpy.data.curves.new("Digit", "FONT")
    text.resolution_u = _DIGIT_SMOOTHNESS
    text.offset = _DIGIT_BOLDNESS
    obj = bpy.data.objects.new("Digit", text)
    digits = []
    try:
        for digit in "0123456789":
            text.body = digit
            mesh = obj.to_mesh()
            flat = positions_of(mesh)[:, :2]
            flat = (flat - (flat.min(axis=0) + flat.max(axis=0)) / 2) / np.ptp(flat[:, 1])
            digits.append(Mesh.of_faces(np.insert(flat, 1, 0, axis=1), triangles_of(mesh)[0], np.zeros_like(flat)))
    finally:
        bpy.data.batch_remove([obj, text])
    return digits
