"""What the bark's shader needs to know of each place: how old its bark is, how stained, and what grows on it.

The model is our own. docs/animation.md lists the attributes.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, row_dot, smoothstep, unit
from ...geometry.mesh import Mesh
from ...geometry.noise import wavy_field
from ...geometry.skeleton import ThickSkeleton
from ...plant.bark_ages import RELIEF, YOUNG
from ...randomness import stream
from ..bark.kinds import BARKS
from ..spec.parts import Wood
from .faces import RADIUS, ROUGH

# In the radius below which bark is young.
_MATURING = (0.5, 1.6)
_AGEING = (1.5, 4)  # from where a foot begins to have the oldest bark to where it fully does
_TWIGS = (0.006, 0.02)  # metres of radius in a tree of full size, from where bark is a twig's to where it is young
_OLD_FOOT = (1.3, 6)  # the oldness at the ground, and the radii of the trunk over which that falls to 1/e
_UNEVEN_AGE = 0.13
_UNEVEN_FOOT = 1.3

# In sizes of the bark.
_UPRIGHT_STRETCH = (1, 1, 0.4)  # stains run up the trunk
_STAINS = {2.6: 0.19, 0.9: 0.15, 0.35: 0.11}  # their spread, by their wavelength
_YOUNG_PATCHES = (0.3, 0.25)  # their wavelength, and the spread of their stain
_PATCHES = (1.5, 0.5)  # wavelengths of moss and lichen
_DAMP_FOOT = (0.25, 1)  # how much darker the bark is at the ground, and the height over which that falls to 1/e
_MOSSY_FOOT = 1.1  # likewise

_DARK_RIDGES = 0.25
_DARK_DEAD_WOOD = 0.3
_PALE_TOPS = 0.18  # the upper sides bleach
_MOSS = (0.75, 0.6, 0.22, 0.2)  # what the foot, the upper side, the north and chance add to it
_LICHEN = (0.22, 0.14, 0.15)  # what the foot, the upper side and chance add to it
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


def weather(mesh: Mesh, tree: ThickSkeleton, wood: Wood, scale: float, seed: int) -> Mesh:
    attributes = dict(mesh.attributes)
    radii = attributes.pop(RADIUS)
    youth = youth_of(radii, wood, scale)
    old = np.flatnonzero(youth < 1)
    radii = radii[old]
    rough = attributes.pop(ROUGH)[old]
    places = mesh.positions.take(old, axis=0)
    outward = unit(places - _beside(places, tree, mesh.nodes[old]))
    heights = places[:, 2].clip(0)
    radius = tree.radii.max()
    rng = stream(seed, "weathering")
    stretched = places * np.array(_UPRIGHT_STRETCH, np.float32) / wood.bark_size
    noise = sum(spread * wavy_field(stretched, size, rng, 2) for size, spread in _STAINS.items())
    stains, ages = np.transpose(noise) * smoothstep(1, YOUNG, youth[old])

    is_aged = smoothstep(*_AGEING, 2 * radius / wood.young_bark)
    at_foot = np.minimum(_OLD_FOOT[0] * np.exp(-heights / radius / _OLD_FOOT[1] + _UNEVEN_FOOT * ages), 1)
    oldness = np.maximum(is_aged * at_foot * smoothstep(YOUNG, 0, youth[old]), rough)
    bare = attributes["bare"][old]
    is_young = smoothstep(0, YOUNG / 2, youth[old]) * smoothstep(1, YOUNG, youth[old])
    patches = wavy_field(places / wood.bark_size, _YOUNG_PATCHES[0], rng, 2).T * is_young
    youth[old] += _UNEVEN_AGE * (ages * is_young / max(_STAINS.values()) + patches[0]) - bare * is_young * youth[old]
    stains += _YOUNG_PATCHES[1] * patches[1]
    youth[old] -= oldness * (1 + youth[old])
    damp, damp_height = _DAMP_FOOT
    stains += _PALE_TOPS * outward[:, 2] - damp * np.exp(-heights / (damp_height * wood.bark_size))

    is_near = smoothstep(*_RELIEF_TOP, heights / radius) * smoothstep(*_RELIEF_FROM, radii / radius)
    depths = (
        BARKS[wood.bark].depths(youth[old])
        * wood.bark_size
        * wood.bark_relief
        * np.minimum(radii / max(radius, wood.bark_size / (2 * np.pi)), 1)
    )
    for name, values in {
        "stain": (wood.weathering * stains - _DARK_RIDGES * rough - _DARK_DEAD_WOOD * bare).clip(-1, 1),
        RELIEF: depths * is_near * (1 - bare),
        "cover": _cover(places / wood.bark_size, outward, wood, rng) * smoothstep(1, YOUNG, youth[old]),
    }.items():
        attributes[name] = np.zeros(len(youth), np.float32)
        attributes[name][old] = values
    return replace(mesh, attributes=attributes | {"youth": youth.clip(-1, 1)})


def _beside(places: Floats, tree: ThickSkeleton, nodes: Ints) -> Floats:
    """The points on the skeleton's lines through these nodes."""
    anchors = tree.positions[nodes]
    ways = unit(anchors - tree.positions[tree.parents_or_self()[nodes]])
    return np.asarray(anchors + ways * row_dot(places - anchors, ways)[:, None])


def _cover(places: Floats, outward: Floats, wood: Wood, rng: np.random.Generator) -> Floats:
    """Above 0 for moss, and below for lichen."""
    if not (wood.moss or wood.lichen):
        return np.zeros(len(places))
    patches = sum(wavy_field(places, size, rng, 2) for size in _PATCHES) / np.sqrt(len(_PATCHES))
    foot = np.exp(-places[:, 2].clip(0) / _MOSSY_FOOT)
    moss = np.dot(_MOSS, [foot, outward[:, 2], outward[:, 1], patches[:, 0]])
    lichen = np.dot(_LICHEN, [np.sqrt(foot), outward[:, 2], patches[:, 1]])
    moss = (moss + np.interp(wood.moss, *_MOSS_LIFT)).clip(0, 1)
    lichen = (lichen + np.interp(wood.lichen, *_LICHEN_LIFT)).clip(0, _MOST_LICHEN)
    return np.asarray(moss - lichen * smoothstep(_CROWDED_OUT, 0, moss))
