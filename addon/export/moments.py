"""The age, the season and the tints that some faces show, painted into the colour map of their material."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.imaging.shading import resize
from ...core.plant import stills
from ...core.plant.finished import LIVING_LEAF, SINCE_GROWN, VARIANT, VARIANTS
from ...core.plant.seasons import AS_GROWN
from ..materials.changes import has_own_nodes
from ..materials.images import pixels_of
from ..materials.looks import autumn_of, colors_of, has_seasons
from ..materials.making import maps_of, shader_name
from ..scene.meshes import face_sizes, first_vertices, put, read_mesh, texture_uv_map, values_of, values_or_zeros


@dataclass(frozen=True)
class Moment:
    """Faces with the same one can share a material."""

    youth: float = 0  # of a leaf
    tiles: tuple[tuple[float, float], ...] = ()  # of leaves on a tree: how far each has turned, and its tint
    season: float | None = None  # of the cards of a lighter level
    shown: tuple[tuple[float, ...], ...] = ()  # the rectangles of UVs which those take up


def moment_of(material: Any, mesh: Any, faces: Mask) -> Moment:
    """Each leaf moves to the tile that will have its colour."""
    maps = maps_of(material)
    vertices = first_vertices(mesh)[faces]
    youth, tints, turned, since_grown = (
        values_or_zeros(mesh, name, len(mesh.vertices))[vertices] for name in ("youth", "tint", "turned", SINCE_GROWN)
    )
    if "timing" in maps:
        cards = read_mesh(mesh, texture_uv_map(mesh)).keeping(faces)
        corners = [join.reduceat(cards.uvs, cards.face_starts) for join in (np.minimum, np.maximum)]
        return Moment(season=AS_GROWN + float(since_grown.mean()), shown=tuple(map(tuple, np.hstack(corners).tolist())))
    if {"age", "color_bare"} <= maps.keys():
        return Moment(youth=float(youth.max()))
    if not (has_seasons(material) and (tints.any() or turned.any())):
        return Moment()
    counts = values_or_zeros(mesh, VARIANTS, len(faces), np.int32)[faces]
    count = max(int(counts.max()), 1)
    if shader_name(material) == LIVING_LEAF:  # a blade has the outline of its own tile
        return Moment(tiles=((float(turned.max()), 0),) * count)
    tiles, means = stills.sort_into_tiles(count, turned, tints)
    _move_to_tiles(mesh, np.flatnonzero(faces)[counts > 1], tiles[counts > 1], counts[counts > 1])
    return Moment(tiles=tuple(map(tuple, means.tolist())))


def colors_at(material: Any, moment: Moment) -> Floats | None:
    """None if its map shows them as it is."""
    if moment == Moment() and not has_own_nodes(material):
        return None
    maps = maps_of(material)
    size = tuple(maps["color"].size)
    colors = colors_of(material, size)
    if moment.youth:
        births, bare = (resize(pixels_of(maps[name]), size) for name in ("age", "color_bare"))
        stills.paint_age(colors, births, bare, age=1 - moment.youth)
    if moment.tiles:
        has_turned = any(turned > 0 for turned, _ in moment.tiles)
        autumn = autumn_of(material, colors) if has_turned else colors
        stills.paint_tiles(colors, autumn, np.array(moment.tiles), shader_name(material) == LIVING_LEAF)
    if moment.season is not None:
        stills.clear_all_but(colors, np.array(moment.shown))
        if not math.isclose(moment.season, AS_GROWN, abs_tol=1e-4):
            autumn = colors if has_own_nodes(material) else pixels_of(maps["color_autumn"])
            stills.paint_cards(colors, autumn, pixels_of(maps["timing"]), moment.season)
        return stills.cut_out(colors)
    return colors


def _move_to_tiles(mesh: Any, faces: Ints, tiles: Ints, counts: Ints) -> None:
    uv_map = texture_uv_map(mesh)
    if uv_map not in mesh.uv_layers:
        return
    shifts = np.zeros(len(mesh.polygons), np.float32)
    shifts[faces] = (tiles - values_or_zeros(mesh, VARIANT, len(shifts), np.int32)[faces]) / counts
    uvs = values_of(mesh, uv_map)
    uvs[:, 0] += np.repeat(shifts, face_sizes(mesh))
    put(mesh, uv_map, "FLOAT2", "CORNER", uvs)
