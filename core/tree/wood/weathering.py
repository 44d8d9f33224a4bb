"""What the bark's shader needs to know of each place: how old its bark is, how stained, and what grows on it.

The model is our own. docs/animation.md lists the attributes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, row_dot, smoothstep, unit
from ...geometry.mesh import Mesh
from ...geometry.noise import wavy_field
from ...geometry.skeleton import ThickSkeleton
from ...plant.bark_ages import RELIEF, YOUNG
from ...randomness import stream
from ..bark.kinds import BARKS
from ..spec.parts import Wood
from .faces import DAMP, RADIUS, ROUGH

# In the radius below which bark is young.
_MATURING = (0.5, 1.6)
_AGEING = (1.5, 4)  # from where a foot begins to have the oldest bark to where it fully does

_TWIGS = (0.006, 0.02)  # metres of radius in a tree of full size, from where bark is a twig's to where it is young
_OLD_FOOT = (1.3, 6)  # the oldness at the ground, and the radii of the trunk over which that falls to 1/e
_UNEVEN_AGE = (0.7, 0.13)  # of young bark, by its streaks and by its patches
_UNEVEN_FOOT = 1.3

# In sizes of the bark.
_UPRIGHT_STRETCH = (1, 1, 0.4)  # stains run up the trunk
_STREAKS = {2.6: 0.19, 0.9: 0.15, 0.35: 0.11}  # their spread, by their wavelength
_YOUNG_PATCHES = 0.3  # their wavelength
_PATCHES = (1.5, 0.5)  # wavelengths of moss and lichen
_DAMP_FOOT = (0.25, 1)  # how much darker the bark is at the ground, and the height over which that falls to 1/e
_MOSSY_FOOT = 1.1  # likewise

_YOUNG_STAINS = 0.25
_DARK_RIDGES = 0.35
_DARK_STREAKS = 0.6
_DARK_DEAD_WOOD = 0.2
_DEEPEST_STAIN = 0.66  # several together would else be black
_PALE_TOPS = 0.18  # the upper sides bleach
_MOSS = (0.75, 0.6, 0.22, 0.2)  # what the foot, the upper side, the north and chance add to it
_LICHEN = (0.22, 0.18, 0.15)  # what the foot, the upper side and chance add to it
# Values of the settings, and what each adds everywhere.
_MOSS_LIFT = ((0, 0.1, 1), (-3, -0.6, 0.35))
_LICHEN_LIFT = ((0, 0.1, 1), (-2, -0.12, 0.42))
_MOST_LICHEN = 0.7
_CROWDED_OUT = 0.3  # the moss that leaves no room for lichen

_RELIEF_TOP = (13, 9)  # in radii of the trunk: from the height at which the relief begins to where it is whole
_RELIEF_FROM = (0.16, 0.3)  # shares of the trunk's radius, likewise


def youth_of(radii: Floats, wood: Wood, scale: float) -> Floats:
    """`scale` is that of the tree, against one of full size."""
    young = _MATURING[0] * wood.young_bark / 2
    twig, branch = np.multiply(_TWIGS, min(scale, young / _TWIGS[1]))
    marks = np.log([twig, branch, young * 1.001, _MATURING[1] * wood.young_bark / 2])
    return np.asarray(np.interp(np.log(radii), marks, (1, YOUNG, YOUNG, 0)), np.float32)


class _Blotches(NamedTuple):
    streaks: Floats
    young_patches: Floats


@dataclass(frozen=True, eq=False)
class _Spots:
    """The vertices that are on more than a twig."""

    places: Floats  # in sizes of the bark
    outward: Floats
    heights: Floats  # in radii of the trunk
    thickness: Floats  # likewise
    youth: Floats  # by that thickness alone
    rough: Floats
    damp: Floats
    bare: Floats

    @property
    def is_old(self) -> Floats:
        """0 on a twig."""
        return smoothstep(1, YOUNG, self.youth)

    @property
    def is_young(self) -> Floats:
        return smoothstep(0, YOUNG / 2, self.youth) * self.is_old

    def blotches(self, count: int, rng: np.random.Generator) -> list[_Blotches]:
        """Several sets take hardly longer than one."""
        stretched = self.places * np.array(_UPRIGHT_STRETCH, np.float32)
        streaks = np.sum([spread * wavy_field(stretched, size, rng, count) for size, spread in _STREAKS.items()], 0)
        patches = wavy_field(self.places, _YOUNG_PATCHES, rng, count)
        return list(map(_Blotches, streaks.T * self.is_old, patches.T * self.is_young))

    def near_the_ground(self, reach: float) -> Floats:
        """It falls to 1/e over so many sizes of the bark."""
        return np.asarray(np.exp(-self.places[:, 2].clip(0) / reach))


def weather(mesh: Mesh, tree: ThickSkeleton, wood: Wood, scale: float, seed: int) -> Mesh:
    attributes = dict(mesh.attributes)
    radii = attributes.pop(RADIUS)
    youth = youth_of(radii, wood, scale)
    old = np.flatnonzero(youth < 1)
    points = mesh.positions.take(old, axis=0)
    radius = tree.radii.max()
    spots = _Spots(
        places=points / wood.bark_size,
        outward=unit(points - _beside(points, tree, mesh.nodes[old])),
        heights=points[:, 2].clip(0) / radius,
        thickness=radii[old] / radius,
        youth=youth[old],
        rough=attributes.pop(ROUGH)[old],
        damp=attributes.pop(DAMP)[old],
        bare=attributes["bare"][old],
    )
    rng = stream(seed, "weathering")
    of_age, of_stains = spots.blotches(2, rng)
    youth[old] = _uneven_youth(spots, 2 * radius / wood.young_bark, of_age)
    found = {
        "tint": _stains(spots, wood.weathering, of_stains),
        RELIEF: _relief(spots, youth[old], wood, radius),
        "cover": _cover(spots, wood, rng),
    }
    for name, values in found.items():
        attributes[name] = np.zeros(len(youth), np.float32)
        attributes[name][old] = values
    return replace(mesh, attributes=attributes | {"youth": youth})


def _beside(points: Floats, tree: ThickSkeleton, nodes: Ints) -> Floats:
    """On the skeleton's lines through these nodes."""
    anchors = tree.positions[nodes]
    ways = unit(anchors - tree.positions[tree.parents_or_self()[nodes]])
    return np.asarray(anchors + ways * row_dot(points - anchors, ways)[:, None])


def _uneven_youth(spots: _Spots, girth: float, blotches: _Blotches) -> Floats:
    """Bark is oldest at the foot and where it is rough. `girth` is the trunk's, over that of young bark."""
    streaks, young_patches = blotches
    at_ground, reach = _OLD_FOOT
    at_foot = np.minimum(at_ground * np.exp(_UNEVEN_FOOT * streaks - spots.heights / reach), 1)
    at_foot *= smoothstep(*_AGEING, np.array(girth))
    oldness = np.maximum(at_foot, spots.rough) * smoothstep(YOUNG, 0, spots.youth)
    youth = spots.youth * (1 - spots.bare * spots.is_young)  # dead wood has lost its fresh colour
    youth += _UNEVEN_AGE[0] * streaks * spots.is_young + _UNEVEN_AGE[1] * young_patches
    return np.asarray((youth - oldness * (1 + youth)).clip(-1, 1))


def _stains(spots: _Spots, weathering: float, blotches: _Blotches) -> Floats:
    damp, reach = _DAMP_FOOT
    by_chance = blotches.streaks + _YOUNG_STAINS * blotches.young_patches
    by_place = _PALE_TOPS * spots.outward[:, 2] - damp * spots.near_the_ground(reach) - _DARK_STREAKS * spots.damp
    by_kind = np.maximum(_DARK_RIDGES * spots.rough * (1 - spots.bare), _DARK_DEAD_WOOD * spots.bare)
    return np.asarray(_DEEPEST_STAIN * np.tanh((weathering * (by_chance + by_place) - by_kind) / _DEEPEST_STAIN))


def _relief(spots: _Spots, youth: Floats, wood: Wood, radius: float) -> Floats:
    """It shrinks with the pattern, of which one repeat at least goes around."""
    sizes = min(wood.bark_size, 2 * np.pi * radius) * np.minimum(spots.thickness, 1)
    is_near = smoothstep(*_RELIEF_TOP, spots.heights) * smoothstep(*_RELIEF_FROM, spots.thickness)
    return np.asarray(wood.bark_relief * BARKS[wood.bark].depths(youth) * sizes * is_near * (1 - spots.bare))


def _cover(spots: _Spots, wood: Wood, rng: np.random.Generator) -> Floats:
    """Above 0 for moss, and below for lichen."""
    if not (wood.moss or wood.lichen):
        return np.zeros(len(spots.places))
    patches = sum(wavy_field(spots.places, size, rng, 2) for size in _PATCHES) / np.sqrt(len(_PATCHES))
    foot = spots.near_the_ground(_MOSSY_FOOT)
    _, north, up = spots.outward.T
    moss = (np.dot(_MOSS, [foot, up, north, patches[:, 0]]) + np.interp(wood.moss, *_MOSS_LIFT)).clip(0, 1)
    lichen = np.dot(_LICHEN, [np.sqrt(foot), up, patches[:, 1]]) + np.interp(wood.lichen, *_LICHEN_LIFT)
    return np.asarray((moss - lichen.clip(0, _MOST_LICHEN) * smoothstep(_CROWDED_OUT, 0, moss)) * spots.is_old)
