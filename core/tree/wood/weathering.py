"""What makes old wood uneven: collars, lumps, buttresses, and stains on the bark. The model is our own."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, lengths, smoothstep
from ...geometry.mesh import Mesh
from ...geometry.noise import wavy_field
from ...geometry.paths import Paths
from ...geometry.skeleton import ThickSkeleton
from ...randomness import stream

_COLLAR = 0.5  # of a limb's radius, more where it leaves its bearer's bark
_COLLAR_LENGTH = 2.2  # in its radii, over which that falls to 1/e
_WIDEST_COLLAR = 0.92  # of the bearer's radius

_OLD_WOOD = (0.025, 0.08)  # metres of radius, from where wood begins to weather to where it fully does
_UPRIGHT_STRETCH = (1, 1, 0.45)  # lumps and stains run up the trunk
# By wavelength in metres: the spread of the lumps as a share of the radius, and that of the stains.
_WAVES = {1.7: (0.06, 0.24), 0.6: (0.05, 0.24), 0.22: (0.035, 0.26)}
_BUTTRESSES = 6
_BUTTRESS_SWELL = (0.25, 0.8)  # of the trunk's radius, at the ground
_BUTTRESS_HEIGHT = (0.7, 1.9)  # in its radii, over which that falls to 1/e
_BUTTRESS_SHARPNESS = 16
_BUTTRESS_JITTER = 0.6  # of the angle between two
_BUTTRESSED = (0.1, 0.35)  # metres of radius, from where a trunk begins to have them to where it fully does
_FOOT = 6  # radii
_DAMP_FOOT = 0.3  # how much darker the bark is at the ground,
_DAMP_HEIGHT = 0.7  # and the metres over which that falls to 1/e


def with_collars(radii: Floats, points: Floats, paths: Paths, bearer_radii: Floats, amount: float) -> Floats:
    """New radii for the points of the paths. `bearer_radii` has one for each path."""
    ways = np.cumsum(np.append(0, lengths(np.diff(points, axis=0))))
    bearers = np.repeat(bearer_radii, paths.sizes)
    outside = (ways - np.repeat(ways[paths.firsts], paths.sizes) - bearers).clip(0)
    swollen = radii * (1 + _COLLAR * amount * np.exp(-outside / (_COLLAR_LENGTH * radii)))
    return np.asarray(np.maximum(radii, np.minimum(swollen, _WIDEST_COLLAR * bearers)))


def weather(wood: Mesh, tree: ThickSkeleton, amount: float, seed: int) -> Mesh:
    """With lumps, and the attribute `stain`: below 0 where the bark is dark and damp, and above where it is pale."""
    old = np.flatnonzero((tree.radii > _OLD_WOOD[0]).take(wood.nodes))
    nodes = wood.nodes.take(old)
    places = wood.positions.take(old, axis=0)
    rng = stream(seed, "weathering")
    stretched = places * np.array(_UPRIGHT_STRETCH, np.float32)
    noise = sum(wavy_field(stretched, size, rng, 2) * np.array(spreads, np.float32) for size, spreads in _WAVES.items())
    lumps, stains = np.transpose(noise) * amount * smoothstep(*_OLD_WOOD, tree.radii.take(nodes))

    outward = places - tree.positions.take(nodes, axis=0)
    outward *= np.minimum(tree.radii.take(nodes) / (lengths(outward) + 1e-9), 1)[:, None]
    lumps += amount * _buttresses(places, outward, tree.radii[0], rng)
    positions = wood.positions.copy()
    positions[old] += lumps[:, None] * outward
    stain = np.zeros(len(positions), np.float32)
    stain[old] = (stains - amount * _DAMP_FOOT * np.exp(-places[:, 2].clip(0) / _DAMP_HEIGHT)).clip(-1, 1)
    return replace(wood, positions=positions, attributes={"stain": stain})


def _buttresses(places: Floats, outward: Floats, radius: float, rng: np.random.Generator) -> Floats:
    """How far each place swells toward a root, as a share of the trunk's radius. No two are alike."""
    bearings = (np.arange(_BUTTRESSES) + rng.uniform(0, _BUTTRESS_JITTER, _BUTTRESSES)) * 2 * np.pi / _BUTTRESSES
    sizes = rng.uniform(*_BUTTRESS_SWELL, _BUTTRESSES) * smoothstep(*_BUTTRESSED, np.array(radius))
    heights = radius * rng.uniform(*_BUTTRESS_HEIGHT, _BUTTRESSES)
    low = np.flatnonzero(lengths(places) < _FOOT * radius)
    toward = np.cos(np.arctan2(outward[low, 1], outward[low, 0])[:, None] - bearings) - 1
    swell = np.zeros(len(places), np.float32)
    swell[low] = (sizes * np.exp(_BUTTRESS_SHARPNESS * toward - places[low, 2:].clip(0) / heights)).max(axis=1)
    return swell
