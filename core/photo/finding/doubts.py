"""Says what may be wrong with a cutout, and what to change about the photo. Sizes are in pixels of the cutout."""

import numpy as np

from ...arrays import Floats, Mask
from .ground import opponent_colors
from .masks import fill_holes, rim_of, share_in, thick_parts, widen
from .segmenting import Cutout
from .tones import leaf_colored, sharp_share, two_colors_of

_THICK_REACH = 2  # a part that counts is more than twice this wide
_TOUCHING = 4
_LEAST_EDGE_REACH = 3
_EDGE_BLUR = 2  # pixels of the photo
_LEAST_STEP = 0.04  # in colour, across the outline
_GREY_SPREAD = 0.2  # the most by which the channels of a grey ground differ, from 0 to 1
_FEWEST_PIXELS = 120  # of the photo, along the leaf

# As shares of the blade's area.
_MOST_UNSURE = 0.08
_MOST_HOLES = 0.04
_MOST_GREY = 0.06
# As shares of an edge.
_LEAST_SHARP = 0.7
_LEAST_GREY_ON_MARGIN = 0.2
_MOST_ON_RIM = 0.02


def doubts_about(cutout: Cutout, blade: Mask) -> list[str]:
    area = blade.sum()
    solid = fill_holes(blade)
    margin = rim_of(solid)
    colors = opponent_colors(cutout.pixels)
    reach = max(_LEAST_EDGE_REACH, round(_EDGE_BLUR / cutout.scale.max()))
    doubts = {
        f"There seem to be {cutout.leaves} leaves; this is the largest.": cutout.leaves > 1,
        "What was measured is as regular as a coin or a ruler. Check that it is the leaf.": cutout.looks_made,
        "The leaf touches something, and its outline may be off there. Lay it apart.": (
            widen(cutout.others, _TOUCHING) & blade
        ).any(),
        "A part beside the outline was left out, and may be leaf. Lay a pale leaf on a dark ground.": (
            thick_parts(cutout.unsure, _THICK_REACH).sum() > _MOST_UNSURE * area
        ),
        "Patches with the ground's colour were taken for holes. If they are leaf, use another ground.": (
            not cutout.is_on_canvas and (solid & ~cutout.mask).sum() > _MOST_HOLES * area
        ),
        "A grey or white part was taken for leaf, and may be a shadow or another thing. Check the outline.": (
            _has_grey_part(blade, margin, colors, reach)
        ),
        "The leaf shows no colour, so a shadow may have been taken for a part of it. Check the outline.": (
            not cutout.is_on_canvas and np.ptp(cutout.ground) < _GREY_SPREAD and _is_grey(colors[blade])
        ),
        "The outline is unclear in places. Use a plainer ground of another colour, in even light.": (
            not cutout.is_on_canvas and sharp_share(colors, margin, reach, _LEAST_STEP) < _LEAST_SHARP
        ),
        "The leaf touches the edge of the canvas, and may be cut off.": share_in(margin, cutout.rim()) > _MOST_ON_RIM,
        "The sheet is seen at a slant, which distorts the leaf. Take it from straight above.": cutout.is_slanted,
        "The leaf is too small in the photo to show its teeth. Take it from closer by.": (
            max(cutout.scale * blade.shape[::-1]) < _FEWEST_PIXELS
        ),
    }
    return [doubt for doubt, holds in doubts.items() if holds]


def _is_grey(colors: Floats) -> bool:
    return bool(leaf_colored(np.median(colors, axis=0)) < 0.5)


def _has_grey_part(blade: Mask, margin: Mask, colors: Floats, reach: int) -> bool:
    """One without a leaf's colour, that lies along the margin and is sharply set off from the rest."""
    sides = [thick_parts(side, _THICK_REACH) for side in two_colors_of(blade, colors)]
    if not sides or min(side.sum() for side in sides) < _MOST_GREY * blade.sum():
        return False
    if sharp_share(colors, sides[0] & widen(sides[1], _THICK_REACH), reach) < _LEAST_SHARP:
        return False
    return any(
        _is_grey(colors[side]) and share_in(margin, widen(side, reach)) > _LEAST_GREY_ON_MARGIN for side in sides
    )
