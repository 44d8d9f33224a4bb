"""Needles all around their twigs: single, in bundles or in rosettes, from several years' growth.

A needle is a narrow strip, which its normal map rounds.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...arrays import Floats, Ints, ranks_in_runs, row_dot, smoothstep, unit
from ...cache import StageCache
from ...geometry.mesh import Mesh, grid_faces
from ...geometry.paths import perpendiculars
from ...imaging.shading import to_linear, to_srgb
from ...plant.materials import Maps, Texture
from ...randomness import stream
from ...steps import Progress, Steps
from ..spec.organs import NEEDLES_IN_A_COUNT, Leaves
from ..spec.shoots import Needles
from .poses import leafy_lengths, light_for
from .stems import mark_models
from .twigs import Twigs

GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_SEGMENT = 0.025  # metres of a needle's length
_MOST_SEGMENTS = 4
_WIDTHS = {0: 0.9, 0.7: 1.1, 1: 0.6}  # along a needle
_SEAT = 0.7  # of the twig's radius
_FLATNESS = 1.3  # a strip must be so much wider than a round needle, to show as much from all sides
_BARE_YEAR_FOOT = 0.1  # the share of each year's growth that has no bundles
_OLDEST_KEPT = 0.45  # the share of the oldest needles that is left
_THINNING_YEARS = 1.5
_SPLAYS = (0.1, 1.4)  # the squares of the shares of the setting
_TIP_LENGTH = 0.6  # in needles, over which they close up around the end bud
_TIP_ANGLE = 0.5  # of the usual one
_OPENING = 0.25  # how much further the oldest stand off
_ANGLE_VARIATION = 0.55  # radians, at a variation of 1
_SIZE_VARIATION = 0.3
_YEAR_VARIATION = 0.25  # needles of one year's twig are alike
_MOST_COMBED = 0.97
_FEATHERED = 0.6  # how much shorter combed needles are at the ends of each year's growth
_CURVE = 0.3  # of the length, at the tip
_TWIST = 2.5  # radians
_TO_LIGHT = 0.9
_WITHERED = 0.22  # the share of the oldest needles, at a wear of 1
_YOUNG_WITHERED = 0.02  # beside that
_TINT_SPREAD = 0.22

# The texture has a column for each age: new, two older ones, and withered.
AGES = 4
WITHERED = AGES - 1
_PIXELS = (32, 16)  # of a column
_OLD_SHADE = 0.88
_SHEATH = (0.03, 0.12)  # along a needle
_SHEATH_COLOR = (0.42, 0.36, 0.18)
_TIP_YELLOWING = 0.3
_ROUNDNESS = 0.75  # the sine of the slope at a needle's edge
_ROUGHNESS = 0.4
_PASSING = 0.55  # light through a needle, beside what it reflects


@dataclass(frozen=True)
class NeedleTexture(Texture):
    name: ClassVar[str] = "needles"
    version: ClassVar[int] = 2

    color: tuple[float, ...]
    tip_color: tuple[float, ...]
    old_color: tuple[float, ...]
    has_sheaths: bool

    def colors(self) -> Floats:
        ages = np.array([self.tip_color, self.color, _OLD_SHADE * np.array(self.color), self.old_color])
        along = np.linspace(1, 0, _PIXELS[0])[:, None, None]
        colors = ages.repeat(_PIXELS[1], axis=0)[None]
        colors = colors + _TIP_YELLOWING * along**8 * (self.old_color - colors)
        return np.asarray(colors + self.has_sheaths * smoothstep(*_SHEATH[::-1], along) * (_SHEATH_COLOR - colors))

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        yield Progress(0)
        colors = self.colors()
        slopes = np.tile(np.linspace(-_ROUNDNESS, _ROUNDNESS, _PIXELS[1]), (_PIXELS[0], AGES))
        return {
            "color": colors,
            "underside": colors,
            "translucency": to_srgb(_PASSING * to_linear(colors) * (1, 1, 0.4)),
            "color_autumn": np.broadcast_to(self.old_color, colors.shape),
            "normal": np.dstack([slopes, 0 * slopes, np.sqrt(1 - slopes**2)]) / 2 + 0.5,
            "roughness": np.full(slopes.shape, _ROUGHNESS),
            "wear": np.zeros(slopes.shape),
        }


def column_uvs(ages: Ints, across: Floats, along: Floats) -> Floats:
    """In the texture, clear of the next column."""
    u, v = np.broadcast_arrays((ages + 0.1 + 0.8 * across) / AGES, 0.03 + 0.94 * along)
    return np.stack([u, v], axis=-1)


def needle_mesh(twigs: Twigs, leaves: Leaves, needles: Needles, per_twig: float) -> Mesh:
    rng = stream(0, "needles")
    owners, from_tip, around = _bundles(twigs, leaves, needles, per_twig, rng)
    years = np.where(twigs.is_sleeve[owners], 0, from_tip / leaves.shoot_length * needles.years)
    age = years.astype(int) / max(needles.years - 1, 1)  # from 0 to 1
    places = twigs.at(owners, from_tip)
    outward = places.outward(around, _MOST_COMBED * needles.comb)
    closing = np.where(twigs.is_sleeve[owners], 1, smoothstep(0, _TIP_LENGTH * needles.length, from_tip))
    angles = np.radians(leaves.angle) * (_TIP_ANGLE + (1 - _TIP_ANGLE) * closing) * (1 + _OPENING * age)
    angles += _ANGLE_VARIATION * leaves.variation * rng.normal(0, 0.5, len(owners))
    ways = np.cos(angles)[:, None] * places.along + np.sin(angles)[:, None] * outward
    # Those underneath part to the sides, and all lean toward the light.
    ups = twigs.ups[owners]
    light = light_for(ups, leaves.outward)
    ways -= _TO_LIGHT * leaves.horizontal * row_dot(outward, light).clip(None, 0)[:, None] * light
    ways = unit(ways - leaves.droop * ups)

    by_year = rng.uniform(-1, 1, (len(twigs), needles.years + 1))[owners, years.astype(int)]
    sizes = 1 + leaves.variation * (_YEAR_VARIATION * by_year + _SIZE_VARIATION * rng.uniform(-1, 1, len(owners)))
    sizes *= 1 - _FEATHERED * needles.comb * (2 * (years % 1) - 1) ** 4 * ~twigs.is_sleeve[owners]
    is_withered = rng.random(len(owners)) < _WITHERED * leaves.wear * (age**3 + _YOUNG_WITHERED)
    columns = np.where(is_withered, WITHERED, np.minimum(years.astype(int), WITHERED - 1))
    bundles = np.arange(len(owners)).repeat(needles.bundle)
    feet = (places.positions + _SEAT * places.radii[:, None] * outward)[bundles]
    mesh = _strips(feet, _splay(ways, needles, rng), sizes[bundles], columns[bundles], ups[bundles], needles, rng)

    tints = _TINT_SPREAD * (rng.normal(size=len(owners)) + by_year)
    attributes = {"tint": np.asarray(tints, np.float32)[bundles[mesh.nodes]]}
    if not leaves.evergreen:
        attributes["offset"] = np.asarray(mesh.positions - feet[mesh.nodes], np.float32)
        attributes["organ"] = 1 - rng.random(len(owners), np.float32)[bundles[mesh.nodes]]
    return mark_models(replace(mesh, attributes=attributes), twigs.models[owners[bundles]])


def vertices_in_a_count(needles: Needles) -> int:
    return NEEDLES_IN_A_COUNT * 2 * (_segments(needles) + 1)


def _segments(needles: Needles) -> int:
    return int(np.clip(np.ceil(needles.length / _SEGMENT), 1, _MOST_SEGMENTS))


def _bundles(
    twigs: Twigs, leaves: Leaves, needles: Needles, per_twig: float, rng: np.random.Generator
) -> tuple[Ints, Floats, Floats]:
    """For each: its twig, how far from the tip of that it is, and its angle around it."""
    leafy = leafy_lengths(twigs, leaves.shoot_length)
    wanted = per_twig * NEEDLES_IN_A_COUNT / needles.bundle * leafy / leafy[~twigs.is_sleeve].mean()
    counts = (wanted + rng.random(len(twigs))).astype(int)
    owners = np.repeat(np.arange(len(twigs)), counts)
    ranks = ranks_in_runs(counts)
    from_tip = leafy[owners] * (ranks + rng.random(len(ranks))) / counts[owners]
    years = from_tip / leaves.shoot_length * needles.years
    thinning = smoothstep(needles.years - _THINNING_YEARS, needles.years, years) * (years > 1)
    kept = rng.random(len(ranks)) > (1 - _OLDEST_KEPT) * thinning
    if needles.bundle > 1:
        kept &= years % 1 < 1 - _BARE_YEAR_FOOT
    kept |= twigs.is_sleeve[owners]
    return owners[kept], from_tip[kept], (GOLDEN_ANGLE * ranks + owners)[kept]


def _splay(ways: Floats, needles: Needles, rng: np.random.Generator) -> Floats:
    """From the way of each bundle to those of its needles."""
    size = needles.bundle
    if size == 1:
        return ways
    first, second = (each.T.repeat(size, axis=0) for each in perpendiculars(ways.T))
    around = (rng.random((len(ways), 1)) + np.arange(size) / size).reshape(-1, 1) * 2 * np.pi
    angles = np.radians(needles.splay) * np.sqrt(rng.uniform(*_SPLAYS, (len(around), 1)))
    aside = np.cos(around) * first + np.sin(around) * second
    return np.asarray(np.cos(angles) * ways.repeat(size, axis=0) + np.sin(angles) * aside)


def _strips(
    feet: Floats, ways: Floats, sizes: Floats, columns: Ints, ups: Floats, needles: Needles, rng: np.random.Generator
) -> Mesh:
    """Its `nodes` say which needle each vertex is of."""
    count = len(feet)
    along = np.linspace(0, 1, _segments(needles) + 1)
    across = unit(np.cross(ways, ups + (1 - _MOST_COMBED * needles.comb) ** 0.5 * rng.normal(size=ups.shape)))
    over = np.cross(across, ways)
    bends = _CURVE * needles.curve * rng.normal(size=(count, 1, 3)) * along[:, None] ** 2
    middles = feet[:, None] + (needles.length * sizes)[:, None, None] * (along[:, None] * ways[:, None] + bends)
    twists = (_TWIST * needles.curve * rng.uniform(-1, 1, (count, 1)) * along * (len(along) > 2))[..., None]
    widths = (
        _FLATNESS ** (1 - needles.comb)
        * needles.width
        * np.interp(along, list(_WIDTHS), list(_WIDTHS.values()))[:, None]
    )
    halves = widths / 2 * (np.cos(twists) * across[:, None] + np.sin(twists) * over[:, None])
    points = np.stack([middles - halves, middles + halves], axis=2)
    uvs = column_uvs(columns[:, None, None], np.array([0, 1.0]), along[:, None])
    size = 2 * len(along)
    faces = (size * np.arange(count)[:, None, None] + grid_faces(len(along), 2)).reshape(-1, 4)
    mesh = Mesh.of_faces(points.reshape(-1, 3), faces, uvs.reshape(-1, 2))
    return replace(mesh, nodes=np.arange(count).repeat(size))
