import shutil

import bpy
import pytest
from small import PLANTS, TREES, small_leaf, small_tree

import nervure
from nervure.addon import presets
from nervure.addon.export import staging


@pytest.fixture(scope="session")
def add_on():
    yield
    nervure.unregister()


@pytest.fixture(autouse=True)
def blender(add_on):
    """An empty file. The add-on stays on from test to test, so its cache spares them the same bark and leaves."""
    bpy.ops.wm.read_homefile(use_empty=True)
    nervure.register()
    yield
    shutil.rmtree(presets.user_folder("tree").parent, ignore_errors=True)


@pytest.fixture
def tree():
    return nervure.add_tree(small_tree())


@pytest.fixture
def leaf():
    return nervure.add_leaf(small_leaf())


@pytest.fixture
def single_cards(monkeypatch):
    """An export then has the cards of the viewport and no others, so the two can be compared point by point."""
    monkeypatch.setattr(staging, "cross_cards", lambda _: None)


@pytest.fixture(params=TREES)
def any_tree(request):
    return nervure.add_tree(TREES[request.param])


@pytest.fixture(params=PLANTS)
def any_plant(request):
    spec = PLANTS[request.param]
    return getattr(nervure, f"add_{spec.kind}")(spec)
