"""Growth that fills a crown: a scaffold, and then up to three waves of space colonization, each onward from the last.

Each node has the attribute `wave`: 0 in the scaffold, and 1, 2 or 3 in the limbs, the branches or the twigs.
"""

from dataclasses import replace

import numpy as np

from ...cache import StageCache
from ...errors import SpecError
from ...geometry.skeleton import Skeleton
from ...steps import Steps, complete, sub_steps
from ..space.site import Site
from ..spec.growth import Growth
from ..spec.tree import WAVES, TreeSpec
from .budget import check_size
from .scaffold import lay_scaffold
from .waves import Wave, grow_wave_steps

_FORM_CLEARANCE = 0.015  # in tree heights: the most at which branches still show the detail of a given form
_LEAST_CLEARANCE = 0.51  # in steps; at half a step, a shoot could circle a point for ever


def fill_crown_steps(spec: TreeSpec, site: Site, cache: StageCache) -> Steps[Skeleton]:
    """`spec` and the result are of height 1."""
    waves = _waves_of(spec, site)
    if not waves:
        raise SpecError("Nothing can grow: give limbs, branches or twigs a density (points) above 0.")
    check_size(waves, spec.shaping)

    skeleton = _scaffold(spec, waves[0], cache)
    for index, wave in enumerate(waves):
        work = cache.run_steps(_add_wave_steps, skeleton, wave)
        skeleton = yield from sub_steps(work, index / len(waves), (index + 1) / len(waves), wave.name.title())
        cache.prefer(skeleton)
    if (skeleton.parents < 0).all():
        raise SpecError(
            "Nothing grew: the whole crown lies within the clearance (kill_distance) of the root, "
            "or the pull (bias) cancels all growth."
        )
    return skeleton


def has_filled(spec: TreeSpec, site: Site, cache: StageCache) -> bool:
    """Whether the cache holds all of that growth."""
    waves = _waves_of(spec, site)
    if not waves:
        return False
    skeleton = _scaffold(spec, waves[0], cache)
    for wave in waves:
        if not cache.holds(_add_wave_steps, skeleton, wave):
            return False
        skeleton = complete(cache.run_steps(_add_wave_steps, skeleton, wave))
    return True


def _waves_of(spec: TreeSpec, site: Site) -> list[Wave]:
    growths = _fit_to_form(spec.waves()) if site.is_given else spec.waves()
    return [Wave(name, growth, site, is_first=index == 0) for index, (name, growth) in enumerate(growths.items())]


def _scaffold(spec: TreeSpec, first: Wave, cache: StageCache) -> Skeleton:
    trunk = spec.trunk.replace(diameter=1)  # its thickness comes later, and must not make it grow again
    return cache.call(lay_scaffold, trunk, spec.scaffold, first.site, first.growth.step)


def _add_wave_steps(start: Skeleton, wave: Wave) -> Steps[Skeleton]:
    grown = yield from grow_wave_steps(start, wave)
    numbers = np.full(len(grown), 1 + WAVES.index(wave.name), np.int8)
    numbers[: len(start)] = start.attributes.get("wave", 0)
    return replace(grown, attributes={"wave": numbers})


def _fit_to_form(growths: dict[str, Growth]) -> dict[str, Growth]:
    """To fill a form that the scene gives, the first two waves reach everywhere, and nothing pulls any aside."""
    fitted = {name: growth.replace(bias=(0, 0, 0)) for name, growth in growths.items()}
    coarse = list(fitted)[:2]
    for name in coarse:
        growth = fitted[name].replace(influence=0, max_steps=0)
        if name == coarse[-1]:
            clearance = max(min(growth.kill_distance, _FORM_CLEARANCE), _LEAST_CLEARANCE * growth.step)
            growth = growth.replace(kill_distance=clearance)
        fitted[name] = growth
    return fitted
