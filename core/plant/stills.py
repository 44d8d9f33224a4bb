"""What the shaders work out at each frame, painted into a colour map for programs that have no such shaders.

Images are (h, w, 4) floats, and are changed in place.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..arrays import Floats, Ints, Mask, smoothstep
from ..imaging.shading import CUT_OUT_STEP, coarse_bytes, tint_colors
from .seasons import AS_GROWN, FRESH_UNTIL, HALF_A_LEVEL, LATEST_FALL, TURNING, autumn_on_shoots

_TINT_WEIGHT = 0.3  # beside how far a leaf has turned, in sorting the leaves by colour
_FIRST_RANK = 0.37  # in tiles; with a half, all tiles might have the same wear
_BLOCK = 4  # pixels
_PATCH = 32  # pixels
_LEAST_ALPHA = 8  # of 255; the colour of a fainter patch is too coarse to use


def paint_age(color: Floats, births: Floats, bare: Floats, age: float) -> None:
    """Veins that are not yet born take the colour of the `bare` blade, and tissue that is not is cut away."""
    vein_births, tissue_births, is_vein, _ = np.moveaxis(births, -1, 0)
    hidden = np.where(vein_births > age, is_vein, 0)
    color[..., :3] += (bare[..., :3] - color[..., :3]) * hidden[..., None]
    color[tissue_births > age, 3] = 0


def sort_into_tiles(count: int, turned: Floats, tints: Floats) -> tuple[Ints, Floats]:
    """Each of so many tiles takes one share of the faces: the tile of each face, and the two means of each tile."""
    ranks = turned + _TINT_WEIGHT * tints
    tiles = np.searchsorted(np.quantile(ranks, np.arange(1, count) / count), ranks)
    sums = np.column_stack([np.bincount(tiles, values, count) for values in (turned, tints)])
    return tiles, sums / np.bincount(tiles, minlength=count).clip(1)[:, None]


def paint_tiles(color: Floats, autumn: Floats, tiles: Floats, is_on_shoots: bool) -> None:
    """They lie side by side. For each, `tiles` says how far it has turned, and its tint."""
    nows, laters = (np.array_split(each[..., :3], len(tiles), axis=1) for each in (color, autumn))
    for number, (now, later, (turned, tint)) in enumerate(zip(nows, laters, tiles.tolist(), strict=True)):
        if is_on_shoots and turned > 0:
            later = autumn_on_shoots(later, np.array((number + _FIRST_RANK) / len(tiles), np.float32))
        now[:] = tint_colors(now, later, turned, tint)


def clear_all_but(color: Floats, rectangles: Floats) -> None:
    """Each is a least U and V, and a greatest. What no face shows then takes no room in a file."""
    height, width = color.shape[:2]
    blocks = np.array([width, height]) // _BLOCK
    left, bottom = np.floor(rectangles[:, :2] * blocks - 1).astype(int).clip(0, blocks).T
    right, top = np.ceil(rectangles[:, 2:] * blocks + 1).astype(int).clip(0, blocks).T
    steps = np.zeros(blocks[::-1] + 1, np.int32)
    for rows, columns, step in ((bottom, left, 1), (bottom, right, -1), (top, left, -1), (top, right, 1)):
        np.add.at(steps, (rows, columns), step)
    is_shown = steps.cumsum(axis=0).cumsum(axis=1)[-2::-1, :-1] > 0
    color[..., 3] *= _stretched(is_shown, color)


def paint_cards(color: Floats, autumn: Floats, timing: Floats, season: float) -> None:
    """As the shader of a lighter level shows them. The other two maps may be smaller."""
    is_leaf = color[..., 3] > 0
    opens, turns, falls = _stretched(timing, color)[is_leaf, :3].T
    now = color[is_leaf, :3]
    freshness = float(np.interp(season, (FRESH_UNTIL, AS_GROWN), (1, 0)))
    turned = smoothstep(-TURNING, TURNING, season - turns)[:, None]
    later = tint_colors(now, now, -freshness, 0) + turned * (_stretched(autumn, color)[is_leaf, :3] - now)
    color[is_leaf, :3] = np.where(falls[:, None] < LATEST_FALL + HALF_A_LEVEL, later, now).clip(0, 1)
    color[is_leaf, 3] *= (season >= opens) & (season <= falls + HALF_A_LEVEL)


def cut_out(color: Floats) -> Floats:
    """As bytes, with each pixel clear or solid. A block keeps its cover, so that twigs thinner than a pixel stay."""
    height, width = np.array(color.shape[:2]) // _BLOCK * _BLOCK
    alpha = color[:height, :width, 3]
    blocks = alpha.reshape(height // _BLOCK, _BLOCK, -1, _BLOCK).transpose(0, 2, 1, 3).reshape(-1, _BLOCK**2)
    soft = np.flatnonzero(((blocks > 0) & (blocks < 1)).any(axis=1))
    ranks = np.argsort(np.argsort(-blocks[soft], axis=1, kind="stable"), axis=1)
    blocks[soft] = ranks + 1 <= (blocks[soft].sum(axis=1) + np.random.default_rng(0).random(len(soft)))[:, None]
    alpha[:] = blocks.reshape(height // _BLOCK, -1, _BLOCK, _BLOCK).transpose(0, 2, 1, 3).reshape(height, width)
    pixels = coarse_bytes(color, CUT_OUT_STEP)
    is_clear = pixels[..., 3] == 0
    pixels[is_clear, :3] = _mean_nearby(pixels, ~is_clear)[is_clear]
    return pixels


def _mean_nearby(pixels: Floats, is_solid: Mask) -> Floats:
    """Of the solid pixels in a coarse patch. A game blurs a far texture, and clear pixels then lend it their colour."""
    picture = Image.fromarray(pixels).convert("RGBa").reduce(_PATCH).convert("RGBA")
    patches = np.array(picture)
    patches[patches[..., 3] < _LEAST_ALPHA, :3] = pixels[is_solid, :3].sum(axis=0) / max(is_solid.sum(), 1)
    return _stretched(patches[..., :3], pixels)


def _stretched(image: NDArray[Any], like: Floats) -> NDArray[Any]:
    rows, columns = (
        np.arange(wanted) * own // wanted for wanted, own in zip(like.shape[:2], image.shape, strict=False)
    )
    return np.asarray(image.take(rows, axis=0).take(columns, axis=1))
