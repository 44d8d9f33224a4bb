"""Bark, as maps that tile: a pattern, with a grain, blotches and lichen over it. The wood runs up the image."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import smoothstep
from ...cache import StageCache
from ...imaging.shading import normal_map
from ...plant.materials import Maps, Texture
from ...randomness import stream
from ...steps import Progress, Steps
from ..spec.parts import Wood
from .bark_patterns import PATTERNS, Noise

_GRAIN = Noise(down=50, across=110)
_GRAIN_SHADE = 0.035
_GRAIN_RELIEF = 0.2  # pixels
_BLOTCHES = Noise(down=3, across=3, spread=0.04)  # of the shade

_LICHEN = Noise(down=4, across=4)
_LICHEN_GRAIN = 0.5
_LICHEN_LEVELS = (0.3, 2.2)  # of its noise: from none to full
_LICHEN_COLOR = np.array([0.01, 0.05, 0.025])  # added to the bark's

_DEEP_RELIEF = 1  # pixels of spread, above which a bark counts as rough
_ROUGH = 0.95
_SMOOTH = 0.72
_RIDGE_POLISH = 0.1  # the roughness that light bark loses
_GRAIN_ROUGHNESS = 0.03

_TWIG_BLOTCHES = Noise(down=6, across=6, spread=0.07)
_TWIG_STRIDE = 8  # young bark is plain, and needs one pixel in so many


@dataclass(frozen=True)
class BarkTexture(Texture):
    name: ClassVar[str] = "bark"
    version: ClassVar[int] = 1

    pattern: str
    color: tuple[float, ...]
    twig_color: tuple[float, ...]

    @classmethod
    def of(cls, wood: Wood) -> "BarkTexture":
        return cls(wood.bark, wood.color, wood.twig_color)

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        yield Progress(0)
        return bark_maps(self.pattern, self.color, self.twig_color)


def bark_maps(pattern: str, color: tuple[float, ...], twig_color: tuple[float, ...]) -> Maps:
    rng = stream(0, "bark")
    relief, shade = PATTERNS[pattern](rng)
    grain = _GRAIN.draw(rng)
    shade = shade + _GRAIN_SHADE * grain + _BLOTCHES.draw(rng)
    lichen = smoothstep(*_LICHEN_LEVELS, _LICHEN.draw(rng) + _LICHEN_GRAIN * grain) * shade.clip(0, 1)
    twig_shade = 1 + _TWIG_BLOTCHES.draw(rng)[::_TWIG_STRIDE, ::_TWIG_STRIDE]
    roughness = _ROUGH if relief.std() > _DEEP_RELIEF else _SMOOTH
    maps = {
        "color": shade[..., None] * np.array(color) + lichen[..., None] * _LICHEN_COLOR,
        "normal": normal_map(relief + _GRAIN_RELIEF * grain),
        "roughness": roughness - _RIDGE_POLISH * shade + _GRAIN_ROUGHNESS * grain,
        "color_twigs": twig_shade[..., None] * np.array(twig_color),
    }
    return {name: image.clip(0, 1).astype(np.float32) for name, image in maps.items()}
