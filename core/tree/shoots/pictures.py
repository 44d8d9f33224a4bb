"""A picture of each model from its upper side, for the cards that stand for it. They lie in a square grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...cache import StageCache
from ...digests import stable_digest
from ...geometry.mesh import Mesh
from ...imaging.scanning import scan_triangles
from ...imaging.shading import CUT_OUT_STEP, coarse_bytes, tint_colors
from ...plant.finished import MODEL
from ...plant.materials import Maps, Texture
from ...plant.request import Look
from ...plant.seasons import autumn_on_shoots
from ...steps import Progress, Steps

_TILE = 192  # pixels
_MARGIN = 0.01  # of a tile
_NARROWEST = 0.1  # a card's width, over its length
_SPRING_SIZE = 0.55
_TINT_SHADE = 0.2
_DEPTH_SHADE = 0.35  # for each length of the model that a leaf lies below its plane
_SHADES = (0.75, 1.15)
_MODELS_AT_ONCE = 2
_TRIANGLES_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Sitters:
    """What the pictures show."""

    meshes: Sequence[Mesh]
    looks: Sequence[Look]
    bounds: Floats  # (models, 2, 2): the low and the high corner of each card, in its model's plane


class Drawing(NamedTuple):
    """Each is (models, size, size), with the bottom row first."""

    colors: Floats  # and 4 channels, in sRGB
    heights: Floats
    ranks: Floats  # the `organ` of the leaf that a pixel shows


@dataclass(frozen=True)
class ShootPictures(Texture):
    name: ClassVar[str] = "shoot pictures"
    version: ClassVar[int] = 2

    models_key: str
    season: str
    sitters: Sitters = field(repr=False)

    @property
    def key(self) -> str:
        return stable_digest(self.name, self.version, self.models_key, self.season, list(self.sitters.looks))

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        tiles = (yield from draw_steps(self.sitters, self.season, _TILE)).colors
        yield Progress(1)
        side = grid_side(len(tiles))
        tiles = np.pad(tiles, ((0, side**2 - len(tiles)), (0, 0), (0, 0), (0, 0)))
        image = tiles.reshape(side, side, _TILE, _TILE, 4).transpose(0, 2, 1, 3, 4).reshape(side * _TILE, -1, 4)[::-1]
        yield Progress(1)
        is_clear = image[..., 3] == 0
        image[is_clear, :3] = image[~is_clear, :3].sum(axis=0) / max((~is_clear).sum(), 1)  # no dark fringe
        yield Progress(1)
        return {"color": coarse_bytes(image, CUT_OUT_STEP)}


def grid_side(count: int) -> int:
    return int(np.ceil(np.sqrt(count)))


def bounds_of(points: Floats, models: Ints, count: int) -> Floats:
    """The rectangle around each model's points."""
    lows = np.zeros((2, count), points.dtype)
    highs = np.zeros((2, count), points.dtype)
    for axis in range(2):
        np.minimum.at(lows[axis], models, points[:, axis])
        np.maximum.at(highs[axis], models, points[:, axis])
    sizes = highs - lows
    margins = np.maximum(_MARGIN * sizes, (_NARROWEST * sizes.max(axis=0) - sizes) / 2) + 1e-6
    return np.array([lows - margins, highs + margins]).transpose(2, 0, 1)


def card_bounds(meshes: Sequence[Mesh], count: int) -> Floats:
    meshes = [mesh for mesh in meshes if len(mesh.corners)]
    points = np.vstack([mesh.positions[mesh.corners] for mesh in meshes])
    models = np.concatenate([mesh.face_attributes[MODEL].repeat(mesh.face_sizes) for mesh in meshes])
    return bounds_of(points, models - 1, count)


def draw_steps(sitters: Sitters, season: str, size: int) -> Steps[Drawing]:
    """A pixel shows the uppermost face at its centre."""
    image = np.zeros((len(sitters.bounds) * size * size, 4), np.float32)
    tops = np.full(len(image), -np.inf, np.float32)
    ranks = np.zeros(len(image), np.float32)
    for index, (mesh, look) in enumerate(zip(sitters.meshes, sitters.looks, strict=True)):
        if not len(mesh.corners):
            continue
        models = mesh.face_attributes[MODEL].repeat(mesh.face_sizes - 2) - 1
        by_model = np.argsort(models, kind="stable")
        corners = mesh.fan_triangles()[by_model]
        models = models[by_model]
        borders = np.flatnonzero(np.diff(models // _MODELS_AT_ONCE + np.arange(len(models)) // _TRIANGLES_AT_ONCE)) + 1
        for batch in zip(np.split(corners, borders), np.split(models, borders), strict=True):
            yield Progress(index / len(sitters.meshes))
            pixels, heights, colors, organs = _hits(mesh, *batch, look, sitters.bounds, season, size)
            order = np.argsort(heights)
            order = order[heights[order] > tops[pixels[order]]]
            tops[pixels[order]] = heights[order]
            image[pixels[order]] = colors[order].clip(0, 1)
            ranks[pixels[order]] = organs[order]
    return Drawing(image.reshape(-1, size, size, 4), tops.reshape(-1, size, size), ranks.reshape(-1, size, size))


def _hits(
    mesh: Mesh, corners: Ints, models: Ints, look: Look, bounds: Floats, season: str, size: int
) -> tuple[Ints, Floats, Floats, Floats]:
    """The pixels that these triangles cover, with the height, the colour and the leaf's rank in each."""
    count = len(mesh.positions)
    ranks = mesh.attributes.get("organ", np.zeros(count))
    is_leaf = ranks > 0
    if season == "winter":
        stays = ~is_leaf[mesh.corners[corners[:, 0]]]
        corners = corners[stays]
        models = models[stays]
    vertices = mesh.corners[corners]
    points = mesh.positions[vertices]
    if season == "spring" and is_leaf.any():
        points = points - (1 - _SPRING_SIZE) * mesh.attributes["offset"][vertices]
    lows, highs = bounds[models].transpose(1, 0, 2)[:, :, None]
    triangles, x, y, weights = scan_triangles((points[..., :2] - lows) / (highs - lows) * size)

    rows, columns = look.pixels_at(np.einsum("ij,ijk->ik", weights, mesh.uvs[corners[triangles]]))
    colors = look.colors[rows, columns].astype(np.float32)
    turned = {"spring": -1, "autumn": 1}.get(season, 0) if is_leaf.any() else 0
    if turned:
        autumn = autumn_on_shoots(look.autumn[rows, columns], ranks[vertices[triangles, 0]])
        colors[:, :3] = tint_colors(colors[:, :3], autumn, turned, 0)
    heights = (weights * points[triangles, :, 2]).sum(axis=1)
    shades = 1 + _DEPTH_SHADE * heights / (highs - lows)[triangles, 0, 1]
    shades += _TINT_SHADE * mesh.attributes.get("tint", np.zeros(count))[vertices[triangles, 0]]
    colors[:, :3] *= shades.clip(*_SHADES)[:, None]
    is_opaque = colors[:, 3] > 0.5
    colors[:, 3] = 1
    pixels = (models[triangles] * size + y) * size + x
    return pixels[is_opaque], heights[is_opaque], colors[is_opaque], ranks[vertices[triangles[is_opaque], 0]]
