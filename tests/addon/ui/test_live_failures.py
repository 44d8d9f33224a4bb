"""What a failure in a live update or an operator leaves behind. The timer is fired by hand."""

import threading

import bpy
import numpy as np
import pytest
from scene import census, shape
from small import small_tree

import nervure
from nervure.addon import scripting
from nervure.addon.export import files
from nervure.addon.scene import meshes
from nervure.addon.scene.host import finish_steps
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import job, live


def run_out_of_memory(*_arguments, **_options):
    np.empty(2**60, np.uint8)


def hit_a_bug(*_):
    raise KeyError("a bug")


@pytest.fixture(autouse=True)
def window(monkeypatch):
    monkeypatch.setattr(live, "has_window", lambda: True)
    monkeypatch.setattr(live, "_watch_for_escape", lambda: None)
    monkeypatch.setattr(job, "REST", 1000)  # so only a waiting render or a save ends a preview


def preview_and_then(fail, trees, monkeypatch):
    """Each tree shows a preview of a wider crown, whose full plant will fail."""

    def failing(spec, scene, is_preview):
        if spec != small_tree() and not is_preview:
            fail()
        return (yield from finish_steps(spec, scene, is_preview))

    monkeypatch.setattr(job, "finish_steps", failing)
    for tree in trees:
        tree.data.nervure.tree.crown.width *= 1.2
    live.work(1000)
    assert not any(Plant.of(tree).is_current for tree in trees)


def start_interactive_render(tree):
    """Call the handlers from another thread, as F12 does. Gives the shape that the render then finds."""
    found = []

    def render():
        for handler in bpy.app.handlers.render_init:
            handler(None)
        found.append(shape(tree))

    thread = threading.Thread(target=render, daemon=True)
    thread.start()
    while live._tick() is not None and thread.is_alive():
        pass
    thread.join(60)  # only a render that hangs takes this long
    return found


@pytest.mark.parametrize(("fail", "told"), [(hit_a_bug, "a bug"), (run_out_of_memory, "not enough memory")])
def test_a_render_after_a_failure_gets_the_earlier_plant(tree, monkeypatch, capsys, fail, told):
    before = shape(tree)
    preview_and_then(fail, [tree], monkeypatch)
    assert start_interactive_render(tree) == [before]
    assert told in live.message_for(Plant.of(tree))
    assert ("Traceback" in capsys.readouterr().err) == (fail is hit_a_bug)


def test_a_render_does_not_wait_for_a_job_that_has_failed(tree, monkeypatch):
    monkeypatch.setattr(job, "finish_steps", hit_a_bug)
    live.change(Plant.of(tree), small_tree(seed=7))
    with pytest.raises(KeyError):
        live.work(1000)
    monkeypatch.setattr(live, "_tick", lambda: None)  # with no job, there is no timer
    assert start_interactive_render(tree) == [shape(tree)]


def test_a_save_holds_no_preview_though_several_plants_fail(tree, monkeypatch, tmp_path):
    trees = [tree, nervure.add_tree(small_tree())]
    before = shape(tree)
    preview_and_then(hit_a_bug, trees, monkeypatch)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    assert [shape(each) for each in trees] == [before, before]


def test_a_fault_in_drawing_the_progress_does_not_stop_the_timer(tree, monkeypatch, capsys):
    monkeypatch.setattr(live, "_redraw", hit_a_bug)
    tree.data.nervure.tree.crown.width *= 1.2
    assert live._tick() is not None
    assert "a bug" in capsys.readouterr().err


def test_a_mesh_that_was_half_written_grows_back(tree, monkeypatch):
    def fail_once(_parts):
        monkeypatch.setattr(meshes, "join_attributes", join_attributes)
        run_out_of_memory()

    before = shape(tree)
    join_attributes = meshes.join_attributes
    monkeypatch.setattr(meshes, "join_attributes", fail_once)
    bpy.ops.nervure.new_seed()
    live.work(1000)
    live.settle()
    assert (nervure.spec_of(tree), shape(tree), Plant.of(tree).was_edited()) == (small_tree(), before, False)
    assert "not enough memory" in live.message_for(Plant.of(tree))


@pytest.mark.parametrize("name", ["add_tree", "export", "leaf_from_photo"])
def test_an_operator_that_runs_out_of_memory_says_so_and_changes_nothing(tree, monkeypatch, tmp_path, name):
    monkeypatch.setattr(scripting, "finish_steps", run_out_of_memory)
    monkeypatch.setattr(files.Baker, "bake", run_out_of_memory)
    monkeypatch.setattr("nervure.addon.ui.tools.photos.measure_photo", run_out_of_memory)
    before = (census(), shape(tree))
    options = {} if name == "add_tree" else {"filepath": str(tmp_path / "a.glb")}
    with pytest.raises(RuntimeError, match=r"^Error: There is not enough memory"):
        getattr(bpy.ops.nervure, name)(**options)
    assert (census(), shape(tree)) == before
    assert list(tmp_path.iterdir()) == []
