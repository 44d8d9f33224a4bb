"""The maps of a blade that grows on a shoot: an atlas with quieter veins, and a map of where it wears first."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, smoothstep
from ...cache import StageCache
from ...geometry.noise import tiling_noise
from ...imaging.shading import coarse_bytes
from ...plant.materials import Maps
from ...randomness import stream
from ...steps import Steps
from ..spec.leaf import LeafSpec
from ..stages import one_blade
from .atlas import Atlas

_VEIN_FADING = 0.5  # toward the colour of the blade
_WEAR_SIZE = 384  # pixels, at the most
# In the blade's height.
_EDGE_DEPTH = 0.045
_EDGE_PATCHES = 5
_EDGE_LEVELS = (0.4, 3)  # of their noise
_STEPS = {
    "color": 3,
    "color_autumn": 4,
    "underside": 3,
    "translucency": 4,
    "normal": 4,
    "roughness": 6,
}  # of 255 levels
_SPOTS = 26
_SPOT_LEVELS = (1.2, 3.1)  # of their noise, from none to the heart of a spot
_SPOTTY_PATCHES = 3
_SPOT_CLUSTERING = 0.4


@dataclass(frozen=True)
class LivingAtlas(Atlas):
    """Of one blade, without a stalk. It has no alpha, since the mesh is cut to the outline."""

    name: ClassVar[str] = "living"
    version: ClassVar[int] = 1

    @classmethod
    def of(cls, spec: LeafSpec, count: int, size: int) -> Self:
        surface = spec.surface
        veins = np.add(surface.vein_color, _VEIN_FADING * np.subtract(surface.color, surface.vein_color))
        quiet = {"vein_color": veins.round(4).tolist(), "spots": 0}
        return super().of(one_blade(spec).replace(stalk={"length": 0}, surface=quiet), count, size)

    def paint_steps(self, cache: StageCache) -> Steps[Maps]:
        maps = yield from super().paint_steps(cache)
        stride = -(-self.size // _WEAR_SIZE)
        wear = _wear_map(maps["color"][::stride, ::stride, 3] > 0, self.count, stream(self.leaf.seed, "wear"))
        maps |= {"color": maps["color"][..., :3], "wear": wear}
        return maps | {name: coarse_bytes(maps[name], step) for name, step in _STEPS.items()}


def _wear_map(is_blade: Mask, tiles: int, rng: np.random.Generator) -> Floats:
    """1 where the blade browns first: in spots, and along some stretches of its margin."""
    height, width = is_blade.shape

    def noise(cycles: float) -> Floats:
        return tiling_noise((height, width), (cycles, max(cycles * width / height, tiles)), rng)

    depth = ndimage.distance_transform_edt(is_blade) / (_EDGE_DEPTH * height)
    toward_apex = np.linspace(1, 0, height)[:, None]
    edges = smoothstep(*_EDGE_LEVELS, noise(_EDGE_PATCHES) + toward_apex + noise(_SPOTS) / 3) * np.exp(-depth)
    spots = smoothstep(*_SPOT_LEVELS, noise(_SPOTS) + _SPOT_CLUSTERING * noise(_SPOTTY_PATCHES))
    return np.asarray(np.maximum(edges, spots), np.float32)
