"""The stages of a leaf, in order."""

from dataclasses import dataclass

from ..arrays import Floats
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.graph import VeinGraph
from ..geometry.raster import Window
from ..steps import Steps, finish
from .maps import checked_size, painting
from .outline import Outline, outline_of
from .spec import LeafSpec
from .venation import growing_veins

PADDING = 0.015


@dataclass(frozen=True, eq=False)
class Leaf:
    spec: LeafSpec
    outline: Outline
    veins: VeinGraph

    @property
    def window(self) -> Window:
        """The square of the plane that the maps show."""
        return frame_of(self.outline).squared()

    def maps(self, size: int | None = None) -> dict[str, Floats]:
        """Square images, top row first, as floats in 0..1.

        `color` has alpha. `underside` and `translucency` are sRGB like it, `normal` has green up, and `height` and
        `roughness` are grey.
        """
        size = checked_size(self.spec.resolution if size is None else size)
        return finish(painting(self.spec, self.outline, self.veins, self.window, size))


def frame_of(outline: Outline) -> Window:
    return Window.around(outline.points(), PADDING)


def grow_leaf(spec: LeafSpec) -> Leaf:
    """The leaf of a spec, in metres, with its base at the origin and its apex toward +y."""
    if not isinstance(spec, LeafSpec):
        raise SpecError(f'grow_leaf takes a leaf spec, such as preset("leaf", "poplar"), not {spec!r:.60}.')
    return finish(growing_leaf(spec, StageCache()))


def growing_leaf(spec: LeafSpec, cache: StageCache) -> Steps[Leaf]:
    outline = unit_outline(spec, cache)
    veins = yield from cache.run(vein_key(spec), lambda: growing_veins(spec, outline))
    return Leaf(spec, outline.scaled(spec.length), veins.scaled(spec.length))


def drafted(spec: LeafSpec) -> LeafSpec:
    """A leaf that is quick to grow: its ribs alone, or failing those a few open veins."""
    if spec.ribs.primaries:
        return spec.replace(veins={"pattern": "none"})
    veins = {"pattern": "open", "density": 14, "steps": 2, "kill_distance": 0, "clearance": 0.6, "growth": "none"}
    return spec.replace(veins=veins | {"darts": 1})


def unit_outline(spec: LeafSpec, cache: StageCache) -> Outline:
    return cache.call(_outline_key(spec), lambda: outline_of(spec))


def vein_key(spec: LeafSpec) -> tuple[object, ...]:
    """All that the veins depend on."""
    return (*_outline_key(spec), spec.ribs, spec.veins)


def _outline_key(spec: LeafSpec) -> tuple[object, ...]:
    return spec.seed, spec.outline, spec.lobes, spec.teeth, spec.stalk
