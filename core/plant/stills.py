"""What the shaders work out at each frame, painted into a colour map for programs that have no such shaders.

Images are (h, w, 4) floats, and are changed in place.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..imaging.shading import tint_colors

_TINT_WEIGHT = 0.3  # beside how far a leaf has turned, in sorting the leaves by colour


def paint_age(color: Floats, births: Floats, bare: Floats, age: float) -> None:
    """Veins that are not yet born take the colour of the `bare` blade, and tissue that is not is cut away."""
    vein_births, tissue_births, is_vein, _ = np.moveaxis(births, -1, 0)
    hidden = np.where(vein_births > age, is_vein, 0)
    color[..., :3] += (bare[..., :3] - color[..., :3]) * hidden[..., None]
    color[tissue_births > age, 3] = 0


def paint_season(color: Floats, autumn: Floats, tiles: int, turned: Floats, tints: Floats) -> Ints:
    """Each tile takes on the colour of one share of the faces. The result is the tile that each face must move to."""
    ranks = turned + _TINT_WEIGHT * tints
    chosen_tiles = np.searchsorted(np.quantile(ranks, np.arange(1, tiles) / tiles), ranks)
    now_tiles = np.array_split(color[..., :3], tiles, axis=1)
    autumn_tiles = np.array_split(autumn[..., :3], tiles, axis=1)
    for tile in np.unique(chosen_tiles):
        faces = chosen_tiles == tile
        now_tiles[tile][:] = tint_colors(now_tiles[tile], autumn_tiles[tile], turned[faces].mean(), tints[faces].mean())
    return chosen_tiles
