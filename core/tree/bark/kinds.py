"""The kinds of bark: the patterns that each has at its ages, and how deep and how rough it is."""

from collections.abc import Callable
from dataclasses import dataclass

from ...arrays import Floats, smoothstep
from ...plant.bark_ages import YOUNG
from ...steps import Steps
from . import patterns
from .canvas import Canvas
from .patterns import Pattern

Painter = Callable[[Canvas], Pattern | Steps[Pattern]]  # one of cells takes long


@dataclass(frozen=True)
class Bark:
    mature: Painter
    young: Painter
    depth: float  # of its relief, as a share of its size
    roughness: float
    foot: Painter | None = None  # another pattern, which takes over on the oldest bark
    foot_depth: float = 0
    opening: float = 1  # at 1 the mature bark first shows in its furrows, and below 0 on its plates

    @property
    def has_relief(self) -> bool:
        return bool(self.foot) or self.depth > _FLAT

    def depths(self, youth: Floats) -> Floats:
        """Of the relief that moves the surface."""
        if self.foot:
            return self.foot_depth * smoothstep(0, -1, youth)
        return self.depth * smoothstep(YOUNG / 2, 0, youth) * self.has_relief


_FLAT = 0.005  # a normal map is enough for a bark that is no deeper

BARKS = {
    "furrowed": Bark(patterns.furrowed_steps, patterns.smooth, depth=0.028, roughness=0.9),
    "interlaced": Bark(patterns.interlaced_steps, patterns.smooth, depth=0.026, roughness=0.9),
    "plated": Bark(patterns.plated_steps, patterns.thin_flakes, depth=0.032, roughness=0.85, opening=-0.35),
    "scaly": Bark(patterns.scaly_steps, patterns.thin_flakes, depth=0.012, roughness=0.85, opening=-0.35),
    "fibrous": Bark(patterns.fibrous_steps, patterns.thin_flakes, depth=0.04, roughness=0.95),
    "smooth": Bark(patterns.smooth, patterns.smooth, depth=0.004, roughness=0.66),
    "papery": Bark(
        patterns.papery, patterns.banded, depth=0.005, roughness=0.6, foot=patterns.black_crust_steps, foot_depth=0.03
    ),
    "banded": Bark(patterns.banded, patterns.banded, depth=0.005, roughness=0.45),
    "flaking": Bark(patterns.flaking, patterns.smooth, depth=0.005, roughness=0.72),
    "ringed": Bark(patterns.ringed, patterns.ringed, depth=0.016, roughness=0.85),
    "studded": Bark(patterns.studded, patterns.studded, depth=0.075, roughness=0.9),
}
