"""Whether a setting changes a plant: it is moved, and the finished plants are compared, maps and all."""

import contextlib
import functools

from nervure.core.cache import StageCache, key_of
from nervure.core.errors import SpecError
from nervure.core.geometry.mesh import sphere
from nervure.core.kinds import finish_steps
from nervure.core.leaf.stages import grow_leaf_steps
from nervure.core.plant.request import Host, Request
from nervure.core.spec.base import change_at, length_kind
from nervure.core.spec.labels import setting_at
from nervure.core.spec.settings import Choice, Count, Number, Numbers, Switch
from nervure.core.steps import complete
from nervure.core.tree.shoots.pictures import ShootPictures
from nervure.core.tree.skeletons import whole_steps

_OF_THE_SKELETON = (
    "habit",
    "trunk",
    "scaffold",
    "limbs",
    "branches",
    "twigs",
    "shaping",
    "crown",
    "seed",
    "age",
    "growth",
)


_OF_THE_VEINS = ("outline", "lobes", "teeth", "leaflets", "ribs", "veins", "lsystem", "transport", "development")


class _Cache(StageCache):
    """The pictures of shoots take long, and only show what is compared anyway."""

    def run_steps(self, stage, *arguments):
        if isinstance(arguments[0], ShootPictures):
            return {}
        return (yield from super().run_steps(stage, *arguments))

    def holds(self, stage, *arguments):
        return not isinstance(arguments[0], ShootPictures) and super().holds(stage, *arguments)


class _Host(Host):
    def digits(self):
        return [sphere(3, 2)] * 10


_CACHE = _Cache()


def shown_paths(spec):
    """An own image needs Blender, and has tests of its own."""
    return [path for path in (*spec.main_paths(), *spec.plain_paths()) if path != ("leaves", "image")]


def has_effect(spec, path):
    """It is tried on a light version of the plant first. A switch that brings other settings has an effect by those."""
    is_switch = isinstance(setting_at(type(spec), path), Switch)
    if is_switch and shown_paths(spec.replace(**change_at(path, not spec.at(path)))) != shown_paths(spec):
        return True
    for plant in _versions(spec):
        for look in (*_early_looks(spec, path), _look):
            for value in _other_values(plant, path):
                with contextlib.suppress(SpecError):  # the light version or this value may not grow
                    if look(plant.replace(**change_at(path, value))) != look(plant):
                        return True
    return False


def _early_looks(spec, path):
    """A change in a skeleton or in a leaf's veins needs no finishing to be sure of."""
    if spec.kind == "tree" and path[0] in _OF_THE_SKELETON:
        return [_skeleton]
    leaf = next(
        (path[:depth] for depth in range(len(path)) if getattr(spec.at(path[:depth]), "kind", "") == "leaf"), None
    )
    if leaf is None or path[len(leaf)] not in _OF_THE_VEINS:
        return []
    return [lambda plant: _veins(plant.at(leaf))]


def _versions(spec):
    if spec.kind == "tree":
        light = spec.replace(
            leaves={"variants": 1, "resolution": 256, "count": min(spec.leaves.count, 8000)},
            shoots={"variants": 1},
            leaf=_light_leaf(spec.leaf),
            blossom={"flower": _light_leaf(spec.blossom.flower), "count": min(spec.blossom.count, 2000)},
        )
        if spec.is_yearly:
            return [light.replace(age=spec.age // 7), light.replace(age=spec.age // 2), spec]
        return [light.replace(**{name: {"points": min(wave.points, 200)} for name, wave in spec.waves().items()}), spec]
    if spec.kind == "leaf":
        return [_light_leaf(spec), spec.replace(resolution=512)]
    return [spec.replace(radius=12, primordia=6), spec]


def _light_leaf(leaf):
    return leaf.replace(
        resolution=256,
        veins={"density": min(leaf.veins.density, 14)},
        blade={"detail": 12},
        transport={"most_cells": 100},
        development={"spacing": 0.12, "moments": 15},
    )


def _other_values(spec, path):
    setting = setting_at(type(spec), path)
    value = spec.at(path)
    if isinstance(setting, Switch):
        return [not value]
    if isinstance(setting, Choice):
        return [option for option in setting.options if option != value]
    if isinstance(setting, Numbers):
        by_place = [_other_numbers(spec, setting.each, each, path) for each in value]
        rows = [[others[turn % len(others)] for others in by_place] for turn in range(3)]
        return [*rows, [*value, *rows[0]]] if len(value) == 1 else rows  # one for all may only change the scale
    assert isinstance(setting, Number), path
    return _other_numbers(spec, setting, value, path)


def _other_numbers(spec, kind, value, path):
    """Within what its slider covers, from near to far."""
    low, high = kind.soft or (kind.low, kind.high)
    if length_kind(kind):
        plant = next(each for depth in range(len(path))[::-1] if hasattr(each := spec.at(path[:depth]), "scale_of"))
        low, high = (limit * plant.scale_of(kind) for limit in (low, high))
    near = [0.7 * value, 1.4 * value] if value else [0.02 * high, 0.002 * high]
    numbers = [min(max(each, low), high) for each in (*near, low, (low + high) / 2, high, low + (high - low) / 8)]
    numbers = [round(each) for each in numbers] if isinstance(kind, Count) else numbers
    return [each for each in dict.fromkeys(numbers) if each != value]


@functools.lru_cache(maxsize=16)
def _skeleton(spec):
    skeleton = complete(whole_steps(spec, _CACHE)).skeleton
    return key_of([skeleton.positions, skeleton.radii])


@functools.lru_cache(maxsize=16)
def _look(spec):
    plant = complete(finish_steps(spec, Request(_CACHE, _Host())))
    geometries = [part.geometry for part in plant.parts] + (plant.sketch or []) + getattr(plant.library, "meshes", [])
    materials = [(each.shader, each.color, dict(each.pngs)) for each in (part.material for part in plant.parts)]
    return key_of([[_contents(each) for each in geometries], materials])


@functools.lru_cache(maxsize=1000)
def _veins(spec):
    leaf = complete(grow_leaf_steps(spec, _CACHE))
    return key_of([leaf.outline.points(), leaf.veins.positions, leaf.veins.widths])


def _contents(value):
    """The cache would name a result by the call that made it, and not by what it holds."""
    return [_contents(each) for each in vars(value).values()] if hasattr(value, "positions") else value
