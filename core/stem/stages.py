"""The stages of a stem, in order."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Ints
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.graph import VeinGraph
from ..spec.base import keep_only
from ..steps import Steps, complete
from .connectivity import Reading, read_connections
from .spec import StemSpec
from .vasculature import grow_bundles_steps, ring_size

_BUNDLE_SETTINGS = ("primordia", "angle", "radius", "rise", "whorl", "plastochron")  # all that the bundles depend on
_DRAFT_RADIUS = 16  # steps of growth
_LEAST_RISE = 1.001  # steps; just over what the setting allows, for rounding
_DRAFT_PRIMORDIA = 60


@dataclass(frozen=True, eq=False)
class Stem:
    spec: StemSpec
    veins: VeinGraph
    primordia: Ints  # their nodes, from the oldest
    reading: Reading

    @property
    def connectivity(self) -> tuple[int, int]:
        """The offsets at which primordia commonly connect: (1, 1) for a single chain, and (0, 0) if none connect."""
        return self.reading.connectivity

    @property
    def regularity(self) -> float:
        """The share of the primordia above the base that follow the connectivity exactly."""
        return self.reading.regularity

    @property
    def connections(self) -> list[list[int]]:
        """For each primordium, the others that it is connected to. -1 stands for the hypocotyl."""
        both = np.unique(np.vstack([self.reading.links, self.reading.links[:, ::-1]]), axis=0)
        starts = np.searchsorted(both[:, 0], np.arange(len(self.primordia)))
        return [others.tolist() for others in np.split(both[:, 1], starts)[1:]]


def grow_stem(spec: StemSpec) -> Stem:
    """The stem of a spec, in steps of growth, with the middle of its base at the origin and z up."""
    if not isinstance(spec, StemSpec):
        raise SpecError(f'grow_stem takes a stem spec, such as preset("stem", "arabidopsis"), not {spec!r:.60}.')
    return complete(grow_stem_steps(spec, StageCache()))


def grow_stem_steps(spec: StemSpec, cache: StageCache) -> Steps[Stem]:
    graph, primordia, reading = yield from cache.run_steps(_vasculature_steps, keep_only(spec, *_BUNDLE_SETTINGS))
    heights = graph.positions[graph.edges, 2].mean(axis=1) / graph.positions[:, 2].max()
    widths = spec.display.thickness * spec.radius * (1 - spec.display.taper * heights)
    return Stem(spec, replace(graph, widths=widths), primordia, reading)


def has_grown_bundles(spec: StemSpec, cache: StageCache) -> bool:
    return cache.holds(_vasculature_steps, keep_only(spec, *_BUNDLE_SETTINGS))


def draft_stem_spec(spec: StemSpec) -> StemSpec:
    """The same stem in longer steps, which is quick to grow."""
    scale = min(1, max(_DRAFT_RADIUS / spec.radius, _LEAST_RISE / spec.rise))
    primordia = min(spec.primordia, _DRAFT_PRIMORDIA)
    return spec.replace(radius=spec.radius * scale, rise=spec.rise * scale, primordia=primordia)


def _vasculature_steps(spec: StemSpec) -> Steps[tuple[VeinGraph, Ints, Reading]]:
    graph, primordia = yield from grow_bundles_steps(spec)
    return graph, primordia, read_connections(graph, primordia, ring_size(spec), spec.whorl)
