"""From a pattern of bark to its maps: the mature bark in full, and smaller ones for its other ages and its cover."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats, smoothstep
from ...cache import StageCache
from ...imaging.shading import coarse_bytes, normal_map
from ...plant.bark_ages import AGED_MAPS
from ...plant.finished import Material
from ...plant.materials import Maps, Texture, textured_material_steps
from ...plant.request import Request
from ...randomness import stream
from ...steps import Progress, Steps, sub_steps
from ..spec.parts import Wood
from .canvas import Canvas, halved, hollows, ranks
from .kinds import BARKS, Bark, Painter
from .patterns import Pattern

BARK = "Bark"  # the role of its material
SIZE = 1024  # pixels
_HALF = SIZE // 2
_TWIG_SIZE = 64
# Levels of 255 that each map is rounded to. Finer ones do not show, and the packed file is far smaller.
_STEPS = {"color": 5, "normal": 8, "height": 3, "roughness": 4, "color_young": 4, "ageing": 8, "cover": 15}

_WARMTH = np.array([0.1, 0, -0.11], np.float32)  # on red, green and blue
_CREVICES = (0.008, 1.5)  # the reach of the shade in a hollow, as a share of the size, and its strength
_DEEP = 0.02  # a bark of this depth has all of that shade
_POLISH = 0.12  # the roughness that the ridges lose
_TWIG_BLOTCHES = (6, 0.07)  # how many, and their spread
_OLD_SHADE = (0.88, 0.05)  # of the oldest bark, and its spread
_UNEVEN_OPENING = 0.22


@dataclass(frozen=True)
class BarkTexture(Texture):
    name: ClassVar[str] = "bark"
    version: ClassVar[int] = 2
    needed_maps: ClassVar[tuple[str, ...]] = (*AGED_MAPS, "height", "roughness")

    pattern: str
    color: tuple[float, ...]
    twig_color: tuple[float, ...]
    young_color: tuple[float, ...]

    @classmethod
    def of(cls, wood: Wood) -> "BarkTexture":
        return cls(wood.bark, wood.color, wood.twig_color, wood.young_color)

    def paint_steps(self, cache: StageCache) -> Steps[Maps]:
        """A change of colour keeps the patterns."""
        yield Progress(0)
        bark = BARKS[self.pattern]
        mature = yield from cache.run_steps(_paint_steps, self.pattern, "mature", SIZE)
        yield Progress(0.55)
        young = yield from cache.run_steps(_paint_steps, self.pattern, "young", _HALF)
        yield Progress(0.65)
        foot = (yield from cache.run_steps(_paint_steps, self.pattern, "foot", _HALF)) if bark.foot else None
        yield Progress(0.7)
        color = _colors(mature, self.color, bark.depth)
        yield Progress(0.8)
        blotches, spread = _TWIG_BLOTCHES
        twig_shades = 1 + spread * Canvas(_TWIG_SIZE, stream(0, "twig bark")).noise(blotches, blotches)
        colors = {
            "color": color,
            "color_young": _colors(young, self.young_color, 0),
            "color_twigs": twig_shades[..., None] * np.array(self.twig_color),
        }
        maps = colors | (yield from sub_steps(relief_maps_steps(mature.heights, bark, foot), 0.85, 0.95))
        yield Progress(0.95)
        return rounded(maps)


def bark_material_steps(wood: Wood, request: Request) -> Steps[Material]:
    return textured_material_steps(BARK, "bark", wood.color, BarkTexture.of(wood), request)


def relief_maps_steps(heights: Floats, bark: Bark, foot: Pattern | None = None) -> Steps[Maps]:
    """All but the colours."""
    canvas = Canvas(_HALF, stream(0, "bark ages"))
    half = halved(heights)
    opening = ranks(bark.opening * half + _UNEVEN_OPENING * canvas.noise(3, 9, detail=0.4))
    if foot:
        oldest = [ranks(foot.heights + _UNEVEN_OPENING * canvas.noise(4, 5)), foot.shades]
    else:
        oldest = [opening, _OLD_SHADE[0] + _OLD_SHADE[1] * (half - half.mean()) / (half.std() + 1e-9)]
    yield Progress(0.3)
    normals = normal_map(heights * np.float32(bark.depth * len(heights)))
    yield Progress(0.6)
    return {
        "normal": normals,
        "height": foot.heights if foot else half,
        "roughness": bark.roughness - _POLISH * (halved(half) - 0.5),
        "ageing": np.dstack([opening, *oldest]),
        "cover": _cover(canvas, half),
    }


def rounded(maps: Maps) -> Maps:
    return {name: coarse_bytes(image, _STEPS.get(name, 1)) for name, image in maps.items()}


def _paint_steps(kind: str, age: str, size: int) -> Steps[Pattern]:
    painter: Painter = getattr(BARKS[kind], age)
    work = painter(Canvas(size, stream(0, f"{age} bark")))
    return work if isinstance(work, Pattern) else (yield from work)


def _colors(pattern: Pattern, color: tuple[float, ...], depth: float) -> Floats:
    """`color` is that of most of it."""
    reach, strength = _CREVICES
    shades = pattern.shades * (1 - strength * min(depth / _DEEP, 1) * hollows(pattern.heights, reach)).clip(0.4, 1.15)
    shades /= np.median(shades[::4, ::4])
    warmth = pattern.warmth - np.median(pattern.warmth[::4, ::4])
    return np.dstack([shades * (level + level * more * warmth) for level, more in zip(color, _WARMTH, strict=True)])


def _cover(canvas: Canvas, heights: Floats) -> Floats:
    """Lichen spreads in rosettes on the ridges, and moss in cushions from the furrows. The blue is their shade."""
    crumbs = canvas.noise(90, 90, detail=0.8)
    lichen = ranks(0.5 * crumbs - canvas.noise(11, 13, detail=0.45) - 2.2 * heights)
    moss = ranks(0.35 * crumbs + canvas.noise(4, 7, detail=0.5) + 0.8 * heights)
    return np.dstack([lichen, moss, 0.25 + 0.5 * smoothstep(0, 1, heights) - 0.1 * crumbs])
