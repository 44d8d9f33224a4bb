"""The settings that lay the leaflets of a model where those of a photo lie: a rule, and what each adds to it."""

import numpy as np

from ...arrays import Floats, lengths, unit
from ...geometry.curves import spread_over
from ...leaf.outline.compound import layout_of
from ...leaf.spec.outline import MAX_OWN_VALUES, EachLeaflet, Leaflets
from ...spec.base import replace_within_range
from ..anatomy import Anatomy

_FULLNESS = 0.68  # a leaflet's area, over its length times its width
_ALONG_THE_RACHIS = 0.3  # a sine: a leaflet that turns less than this has no clear place where it leaves the rachis
_LONGEST_STALK = 0.5  # in leaflet lengths


def arrange_leaflets(anatomy: Anatomy) -> tuple[Leaflets, float, tuple[float, ...]]:
    """With them come the usual width of a leaflet over its length, and the pose that lays the leaf on the photo."""
    found = anatomy.leaflets
    is_palmate = found.hub() is not None
    bases = anatomy.upright(found.bases)
    spans = anatomy.upright(found.apexes) - bases
    sizes = lengths(spans)
    angles = np.degrees(np.arctan2(*spans.T))
    stalks = lengths(bases) if is_palmate else _stalk_lengths(bases, unit(spans), sizes)
    heights = np.zeros(len(found)) if is_palmate else bases[:, 1] - stalks * unit(spans)[:, 1]
    # From the lowest on the left, around the apex, to the lowest on the right.
    order = np.argsort(angles if is_palmate else np.sign(angles) * (heights.max() + sizes.max() - heights))
    breadths = found.areas / _FULLNESS / sizes**2
    breadth = float(np.median(breadths))
    size = sizes.max()
    lowest = heights.min()

    rule = replace_within_range(
        Leaflets(count=len(found)), _rule(angles, np.ptp(heights) / size, np.median(stalks) / size, is_palmate)
    )
    own_angles, own_sizes, own_heights = _by_rule(rule)
    each = {
        "turns": (angles[order] - own_angles + 180) % 360 - 180,
        "sizes": sizes[order] / size / own_sizes,
        "widths": breadths[order] / breadth,
        "rises": (heights[order] - lowest) / size - own_heights,
        "stalks": stalks[order] / size - rule.stalk,
    }
    rows = {name: spread_over(tuple(row), min(len(row), MAX_OWN_VALUES)) for name, row in each.items()}
    leaflets = rule.replace(each=replace_within_range(EachLeaflet(), rows))
    length = lengths(anatomy.apex - anatomy.base)
    scale = size / lengths(layout_of(leaflets).axes[:, 1]).max() / length
    return leaflets, breadth, (0, float(lowest / length), 0, float(np.log(scale)))


def _stalk_lengths(bases: Floats, ways: Floats, sizes: Floats) -> Floats:
    """From each leaflet back to the rachis."""
    is_aside = np.abs(ways[:, 0]) > _ALONG_THE_RACHIS
    return np.asarray(np.clip(bases[:, 0] / np.where(is_aside, ways[:, 0], np.inf), 0, _LONGEST_STALK * sizes))


def _rule(angles: Floats, rachis: float, stalk: float, is_palmate: bool) -> dict[str, object]:
    if is_palmate:
        return {"layout": "palmate", "spread": np.ptp(angles), "stalk": stalk}
    gaps = max((len(angles) - 1) // 2, 1)
    return {"angle": np.median(np.abs(angles)), "spacing": rachis / gaps, "stalk": stalk}


def _by_rule(rule: Leaflets) -> tuple[Floats, Floats, Floats]:
    """Angles, sizes and heights on the rachis, from left to right, in lengths of a leaflet that has not shrunk."""
    layout = layout_of(rule)
    spans = layout.axes[np.argsort(layout.places), 1]
    heights = layout.feet[np.argsort(layout.places), 1]
    return np.degrees(np.arctan2(*spans.T)), lengths(spans) / layout.scale, heights / layout.scale
