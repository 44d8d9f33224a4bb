"""Work is done in short steps, and none of it twice. How long a step takes is for the benchmark."""

import math
from types import SimpleNamespace

import pytest
from scene import shape
from small import small_tree, small_yearly

import nervure
from nervure.addon.scene import meshes
from nervure.addon.scene.host import CACHE
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import job, live
from nervure.core.geometry import mesh
from nervure.core.tree.growth import fill_crown
from nervure.core.tree.yearly.life import Life

WITH_TWIGS = small_tree(twigs={"points": 3500, "step": 0.15, "kill_distance": 0.3})


@pytest.fixture(autouse=True)
def window(monkeypatch):
    monkeypatch.setattr(live, "has_window", lambda: True)
    monkeypatch.setattr(job, "REST", 1000)


@pytest.mark.parametrize("spec", [WITH_TWIGS, small_yearly()], ids=["filled", "yearly"])
def test_foliage_wood_and_quality_grow_nothing_again_not_even_for_a_preview(spec, monkeypatch):
    CACHE.clear()
    monkeypatch.setattr(CACHE, "_capacity", 8_000_000)  # so that these changes push most else out
    tree = nervure.add_tree(spec)
    monkeypatch.setattr(fill_crown, "grow_wave_steps", None)
    monkeypatch.setattr(Life, "grow_year", None)
    own = tree.data.nervure.tree
    for owner, name, value in ((own.leaves, "size", 0.1), (own.wood, "sides", 5), (own.detail, "level", 4)):
        setattr(owner, name, value)
        live.work(math.inf)
        assert not Plant.of(tree).is_current
        live.settle()
        assert Plant.of(tree).is_current
        assert getattr(owner, name) == pytest.approx(value)


def test_a_heavy_mesh_is_sound_after_each_step_and_the_same_in_the_end(tree, monkeypatch):
    at_once = nervure.add_tree(small_tree(seed=3))
    monkeypatch.setattr(meshes, "_HEAVY", 1000)
    monkeypatch.setattr(meshes, "_BYTES_IN_A_STEP", 200_000)
    monkeypatch.setattr(mesh, "_EDGE_PIECE", 500)
    plant = Plant.of(tree)
    live.change(plant, small_tree(seed=3))
    counts = set()
    while live.is_busy():
        live.work(0)
        counts.add(len(tree.data.attributes))
        assert not plant.was_edited()
        assert not tree.data.copy().validate()
    assert len(counts) > 3
    assert shape(tree) == shape(at_once)


def test_a_preview_comes_to_its_end_though_the_slider_keeps_moving_on_a_slow_screen(tree, monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(job, "time", clock)
    before = shape(tree)
    for _ in range(2000):
        tree.data.nervure.tree.crown.width += 0.001
        live.work(0)
        clock.now += 2  # Blender draws
        if shape(tree) != before:
            break
    assert shape(tree) != before
