"""The benchmark's part on the panel: the longest that any one piece of its work keeps Blender from its events.

The timer is fired by hand, and each piece ends with the scene's evaluation. Blender's own drawing is not in it.
"""

import math
import time
from collections.abc import Callable, Iterator
from unittest import mock

import bpy
import numpy as np
from bench_trees import start_afresh
from timing import best, in_y, row

import nervure
from nervure import core
from nervure.addon.scene.forests import planting
from nervure.addon.scene.plant import Plant
from nervure.addon.scene.skeletons import workpiece_steps
from nervure.addon.ui import live
from nervure.addon.ui.adding import start_plant
from nervure.addon.ui.hand.dragging import HeldLimb
from nervure.core.steps import complete
from nervure.core.tree.growth import fill_crown
from nervure.core.tree.yearly.life import Life

_HOLD = 0.25  # Y
_RUNS = 3
_MOVES = 12  # of a drag
_BETWEEN_MOVES = 3  # ticks of the timer
_PRESETS = ("red-oak", "coast-redwood", "umbrella-thorn", "date-palm", "oak", "willow")
_MIX = ("scots-pine", "silver-birch", "red-oak")
Work = Callable[[], Iterator[object]]  # it yields after each piece


def interface(y: float) -> None:
    nervure.register()
    with mock.patch.object(live, "has_window", return_value=True), mock.patch.object(live, "_watch_for_escape"):
        for name in _PRESETS:
            in_y(f"longest hold: add {name}", _longest(lambda name=name: _add(name), start_afresh), y, _HOLD)
        _changes(y)
        in_y("longest hold: a forest of three species", _longest(_forest, _ground, runs=2), y, _HOLD)
        _hectare()
    _bend(y)
    _regrowths()
    nervure.unregister()


def _longest(work: Work, before: Callable[[], object], runs: int = _RUNS) -> float:
    """Of the run in which it was shortest."""
    longest = []
    for _ in range(runs):
        before()
        bpy.context.view_layer.update()
        times = [time.perf_counter()]
        for _ in work():
            bpy.context.view_layer.update()
            times.append(time.perf_counter())
        longest.append(np.diff(times).max())
    return float(min(longest))


def _ticks(most: float = math.inf) -> Iterator[None]:
    yield
    while most > 0 and live._tick() is not None:
        most -= 1
        yield
    yield


def _add(name: str) -> Iterator[None]:
    start_plant(name, core.preset("tree", name), (0, 0, 0))
    yield from _ticks()


def _changes(y: float) -> None:
    def own() -> object:
        return bpy.context.active_object.data.nervure.tree

    def click(owner: Callable[[], object], name: str, value: object) -> Iterator[None]:
        setattr(owner(), name, value)
        yield from _ticks()

    def drag(owner: Callable[[], object], name: str, share: float) -> Iterator[None]:
        first = getattr(owner(), name)
        for value in np.linspace(first, share * first, _MOVES + 1)[1:]:
            setattr(owner(), name, type(first)(value))
            yield from _ticks(_BETWEEN_MOVES)
        yield from _ticks()

    cases: list[tuple[str, str, Work]] = [
        ("red-oak", "drag Age", lambda: drag(own, "age", 1.3)),
        ("red-oak", "drag Width", lambda: drag(lambda: own().crown, "width", 0.8)),
        ("red-oak", "drag Leaf size", lambda: drag(lambda: own().leaves, "size", 1.3)),
        ("red-oak", "Quality High", lambda: click(lambda: own().detail, "level_name", "HIGH")),
        ("red-oak", "to scots-pine", lambda: click(own, "preset", "scots-pine")),
        ("oak", "drag Width", lambda: drag(lambda: own().crown, "width", 0.8)),
    ]
    for name, what, work in cases:
        seconds = _longest(work, lambda name=name: (start_afresh(), nervure.add_tree(name)))
        in_y(f"longest hold: {name}, {what}", seconds, y, _HOLD)


def _ground() -> None:
    start_afresh()
    bpy.ops.mesh.primitive_plane_add(size=100)


def _forest() -> Iterator[object]:
    first, *others = (planting.Species(name, core.preset("tree", name)) for name in _MIX)
    forest = yield from planting.plant_forest_steps([first], bpy.context.active_object, 5, (0, 0), {}, live.grow_all)
    for species in others:
        yield
        planting.add_species(forest, species, live.grow_all)
    yield from _ticks()


def _hectare() -> None:
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    counts = [len(each.object.data.loop_triangles) for each in instances if each.is_instance]
    row(f"its hectare, {len(counts)} trees: in the viewport", "", "", sum(counts) / 1e6, "M", 10, at_least=False)


def _bend(y: float) -> None:
    """The limb is the largest that leaves the trunk, and carries less than half of the tree."""
    for name in ("red-oak", "coast-redwood", "oak"):
        start_afresh()
        plant = Plant.of(nervure.add_tree(name))
        tree = complete(workpiece_steps(plant))
        carried = tree.limbs.carried
        is_side = tree.limbs.main[tree.whole.parents] != np.arange(len(carried))
        line = tree.limbs.on_to_tip(int((carried * is_side * (tree.whole.parents >= 0)).argmax()))
        held = HeldLimb(plant, tree, line[min(len(line) // 4, 5)])
        held.take_vertices()
        nodes = np.flatnonzero(held.anchors >= 0)[:8000]
        targets = iter(tree.whole.positions[held.line[-1]] + np.linspace(0, 0.5, 30)[:, None])

        def move(held: HeldLimb = held, targets: Iterator[np.ndarray] = targets, nodes: np.ndarray = nodes) -> None:
            held.move(next(targets), nodes)
            bpy.context.view_layer.update()

        share = carried[held.line[0]] / carried[0]
        in_y(
            f"a move of a bend: {name}, {share:.0%} of it",
            float(np.median([best(move, 1) for _ in range(30)])),
            y,
            0.05,
        )


def _regrowths() -> None:
    changes = (
        {"leaves": {"size": 0.1}},
        {"wood": {"sides": 16, "bark": "plated"}},
        *({"detail": {"level": level}} for level in (1, 4, 0)),
    )
    steps = 0
    for name in ("red-oak", "coast-redwood", "oak"):
        start_afresh()
        tree = nervure.add_tree(name)
        with (
            mock.patch.object(Life, "grow_year", autospec=True, side_effect=Life.grow_year) as years,
            mock.patch.object(fill_crown, "grow_wave_steps", side_effect=fill_crown.grow_wave_steps) as waves,
        ):
            for change in changes:
                nervure.regrow(tree, **change)
            nervure.animate(tree, season=1)
            steps += years.call_count + waves.call_count
    row("growth after season, foliage, wood, quality", "", "", steps, "steps", 0, at_least=False)
