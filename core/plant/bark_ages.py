"""How bark looks at an age, and under moss or lichen. The shader and the exports both follow these rules.

The maps `ageing` and `cover` hold thresholds, so that a change spreads from pixel to pixel and does not fade in.
"""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats, smoothstep
from ..imaging.shading import to_linear, to_srgb

RELIEF = "relief"  # the attribute with the depth of the bark in metres, where that should show in a silhouette
RAISED = "raised"  # the same, on the fine faces that a modifier has made for it
# This attribute holds the UV of a collar's host, and how much of that bark shows, plus `HAS_BEARER`. So toward a vertex
# that has none, and holds 0, the share falls to nothing at once.
BEARER_BARK = "bearer_bark"
HAS_BEARER = 100

AGED_MAPS = ("color", "color_young", "color_twigs", "ageing", "cover", "normal")

YOUNG = 0.5  # the `youth` of young bark. That of twigs is 1, of mature bark 0, and of the oldest -1.
SOFT_AGE = 0.3  # how far past its threshold a pixel has changed in full
SOFT_FOOT = 0.08
SOFT_COVER = 0.14
OLDEST_SHARE = 0.96  # of the pixels that ever turn old
YOUNG_RELIEF = 0.3  # of the mature bark's normals

# Linear colours, which the blue of `cover` shades.
MOSS = (0.13, 0.18, 0.035)
LICHEN = (0.4, 0.44, 0.33)
BARE_WOOD = (0.3, 0.26, 0.21)

_FLAT_NORMAL = (0.5, 0.5, 1)


def bark_at(maps: Mapping[str, Floats], youth: float, cover: float, is_bare: bool) -> tuple[Floats, Floats]:
    """The colour and the normal map. All are (h, w, 3) of one size, as a PNG holds them."""
    mature, young, twigs, ageing, covers, normal = (maps[name] for name in AGED_MAPS)

    def mixed(first: Floats, second: Floats, shares: Floats | float) -> Floats:
        return np.asarray(first + shares * (second - first))

    def reached(amount: float, thresholds: Floats, softness: float) -> Floats:
        return smoothstep(0, softness, amount * (1 + softness) - thresholds)

    is_mature = reached(min(1 - youth / YOUNG, 1), ageing[..., :1], SOFT_AGE)
    color = mixed(mixed(to_linear(young), to_linear(twigs), max(youth / YOUNG - 1, 0)), to_linear(mature), is_mature)
    color *= mixed(
        np.ones(1, np.float32), ageing[..., 2:] ** 2, reached(-youth * OLDEST_SHARE, ageing[..., 1:2], SOFT_FOOT)
    )
    shades = covers[..., 2:]
    bare, lichen, moss, flat = np.array([BARE_WOOD, LICHEN, MOSS, _FLAT_NORMAL], np.float32)
    if is_bare:
        color = shades * bare
    if cover < 0:
        color = mixed(color, shades * lichen, reached(-cover, covers[..., :1], SOFT_COVER))
    if cover > 0:
        color = mixed(color, shades * moss, reached(cover, covers[..., 1:2], SOFT_COVER))
    strengths = YOUNG_RELIEF + (1 - YOUNG_RELIEF) * is_mature
    return to_srgb(color), mixed(flat, normal, strengths)
