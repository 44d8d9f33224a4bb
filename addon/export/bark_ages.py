"""The ages of bark for programs that cannot mix them: one tall picture with a band for each, and UVs that pick one.

The picture repeats around the wood as the bark does. Along the wood, each face moves back by whole repeats.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.imaging.shading import resize
from ...core.io.jpeg import jpeg_bytes
from ...core.plant.bark_ages import AGED_MAPS, YOUNG, bark_at
from ..materials.changes import has_own_look
from ..materials.images import key_of, pixels_of
from ..materials.making import maps_of
from ..scene.meshes import face_sizes, face_starts, put, texture_uv_map, values_of, values_or_zeros


class _Band(NamedTuple):
    youth: float
    repeat: int  # rows of pixels
    rows: int  # more than one repeat, so that a face may run over the end of that
    moss: float = 0
    is_bare: bool = False


_BANDS = (
    _Band(0, 1024, 1536),
    _Band(-1, 640, 832),
    _Band(-0.5, 384, 500),
    _Band(YOUNG / 2, 224, 448),
    _Band(YOUNG, 160, 320),
    _Band(1, 16, 32),
    _Band(-0.5, 192, 268, moss=0.6),
    _Band(0, 80, 160, is_bare=True),
)
_MOSSY = 6
_BARE = 7
_WIDTH = 1024  # pixels
_MARGIN = 4  # rows at either end of a band
_COARSE_ROUGHNESS = 4  # it has one pixel in so many
_UV_STEPS = 2**17  # so that rounding errors do not split the vertices between faces
_LICHEN_STEP = 0.1
_REMEMBERED = 4  # barks, of about 4 MB each

_painted: dict[object, dict[str, bytes]] = {}  # the trees of a batch share their bark; the last used is last


def has_ages(material: Any, mesh: Any) -> bool:
    has_maps = {*AGED_MAPS, "roughness"} <= maps_of(material).keys()
    return has_maps and "youth" in mesh.attributes and texture_uv_map(mesh) in mesh.uv_layers


def move_to_bands(mesh: Any, faces: Mask) -> None:
    """Moves the UVs of these faces to the bands of their ages."""
    youth, shrunk, cover, bare = (_of_faces(mesh, name) for name in ("youth", "shrunk", "cover", "bare"))
    youth += (1 - youth) * shrunk**2
    bands = np.abs(youth[:, None] - [band.youth for band in _BANDS[:_MOSSY]]).argmin(axis=1)
    bands[cover > _BANDS[_MOSSY].moss / 2] = _MOSSY
    bands[bare > 0.5] = _BARE
    _move_uvs(mesh, faces, bands)


def banded_maps(material: Any, mesh: Any, faces: Mask) -> dict[str, bytes]:
    """The colour, normal and roughness maps as JPEG data, with as much lichen as these faces have."""
    lichens = (-_of_faces(mesh, "cover")[faces & (_of_faces(mesh, "youth") < YOUNG / 2)]).clip(0)
    lichen = _LICHEN_STEP * round(lichens.sum() / max(len(lichens), 1) / _LICHEN_STEP)
    maps = maps_of(material)
    if has_own_look(material):
        return _paint(maps, lichen)
    key = (key_of(maps["color"]), lichen)
    _painted[key] = _painted.pop(key) if key in _painted else _paint(maps, lichen)
    if len(_painted) > _REMEMBERED:
        del _painted[next(iter(_painted))]
    return _painted[key]


def _of_faces(mesh: Any, name: str) -> Floats:
    at_corners = values_or_zeros(mesh, name, len(mesh.vertices))[values_of(mesh, ".corner_vert")]
    return np.add.reduceat(at_corners, face_starts(mesh)) / face_sizes(mesh)


def _move_uvs(mesh: Any, faces: Mask, bands: Ints) -> None:
    """A face that is too long for its band, as on a twig, gets a stretched pattern."""
    uv_map = texture_uv_map(mesh)
    uvs = values_of(mesh, uv_map)
    lows, highs = (join.reduceat(uvs[:, 1], face_starts(mesh)) for join in (np.minimum, np.maximum))
    repeats, rows = np.array([(band.repeat, band.rows) for band in _BANDS]).T
    starts = lows % 1 * repeats[bands]
    scales = np.minimum(repeats[bands], (rows[bands] - 2 * _MARGIN - starts) / np.maximum(highs - lows, 1e-9))
    starts += (np.cumsum(rows) - rows)[bands] + _MARGIN
    face = np.repeat(np.arange(len(bands)), face_sizes(mesh))
    moved = (starts[face] + (uvs[:, 1] - lows[face]) * scales[face]) / rows.sum()
    uvs[:, 1] = np.where(faces[face], np.rint(moved * _UV_STEPS) / _UV_STEPS, uvs[:, 1])
    put(mesh, uv_map, "FLOAT2", "CORNER", uvs)


def _paint(maps: dict[str, Any], lichen: float) -> dict[str, bytes]:
    pixels = {name: pixels_of(maps[name])[..., :3] for name in (*AGED_MAPS, "roughness")}
    strips: dict[str, list[Floats]] = {"color": [], "normal": [], "roughness": []}
    for band in reversed(_BANDS):  # an image has its top row first
        fitted = {name: resize(image, (_WIDTH, band.repeat)) for name, image in pixels.items()}
        color, normal = bark_at(fitted, band.youth, band.moss or -lichen * (band.youth < 1), band.is_bare)
        rows = (np.arange(band.rows) - band.rows + _MARGIN) % band.repeat
        for name, image in (("color", color), ("normal", normal), ("roughness", fitted["roughness"])):
            strips[name].append(image[rows])
    pictures = {name: np.vstack(each) for name, each in strips.items()}
    pictures["roughness"] = pictures["roughness"][::_COARSE_ROUGHNESS, ::_COARSE_ROUGHNESS]
    return {name: jpeg_bytes(picture) for name, picture in pictures.items()}
