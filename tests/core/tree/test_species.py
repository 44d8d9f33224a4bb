"""The species that grow by the year: that each stays as it is, and has the form that marks it."""

import ast
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from stored_skeletons import assert_same_as_released
from yearly import living_tips

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.plant.surroundings import NOTHING
from nervure.core.steps import complete
from nervure.core.tree.metrics import size_figures
from nervure.core.tree.yearly.stages import Form, life_steps, skeleton_steps

ROOT = Path(__file__).parents[3]
SPECIES = {name: spec for name in core.presets("tree") if (spec := core.preset("tree", name)).is_yearly}
NODES = {
    "american-elm": 171_138,
    "coast-redwood": 123_126,
    "coconut-palm": 80,
    "date-palm": 83,
    "douglas-fir": 114_232,
    "english-oak": 195_439,
    "european-beech": 205_925,
    "european-larch": 91_995,
    "horse-chestnut": 150_767,
    "italian-cypress": 62_671,
    "japanese-cherry": 28_485,
    "japanese-maple": 70_748,
    "live-oak": 181_784,
    "lombardy-poplar": 44_677,
    "london-plane": 190_989,
    "maidenhair-tree": 53_604,
    "norway-maple": 109_643,
    "norway-spruce": 79_265,
    "olive": 81_932,
    "orchard-apple": 57_965,
    "ponderosa-pine": 52_113,
    "red-oak": 144_052,
    "scots-pine": 82_202,
    "silver-birch": 43_541,
    "small-leaved-lime": 154_758,
    "stone-pine": 104_205,
    "sugar-maple": 91_235,
    "umbrella-thorn": 52_274,
    "weeping-willow": 43_500,
    "white-ash": 87_268,
}


class Figures(NamedTuple):
    """In shares of the tree's height, but for the count of stems."""

    width: float
    base: float  # below which it has hardly a twig
    widest: float  # the height at which it is
    stems: int  # at half its height, of those that are at least half as thick as the thickest there


# A mark of each form, and a species that lacks it.
MARKS = {
    "live-oak": (lambda tree: tree.width > 1.25 and tree.stems > 2, "red-oak"),
    "american-elm": (lambda tree: tree.widest > 0.5 and tree.base > 0.25 and tree.stems > 2, "small-leaved-lime"),
    "small-leaved-lime": (lambda tree: tree.base < 0.2 and tree.width < 0.8, "american-elm"),
    "lombardy-poplar": (lambda tree: tree.width < 0.25 and tree.base < 0.2, "silver-birch"),
    "umbrella-thorn": (lambda tree: tree.base > 0.6 and tree.width > 1.15, "orchard-apple"),
    "stone-pine": (lambda tree: tree.base > 0.55 and tree.stems > 1, "ponderosa-pine"),
    "scots-pine": (lambda tree: tree.base > 0.33, "norway-spruce"),
    "norway-spruce": (lambda tree: tree.widest < 0.3 and tree.stems == 1, "scots-pine"),
    "italian-cypress": (lambda tree: tree.width < 0.17, "coast-redwood"),
}


def grown(spec):
    cache = StageCache()
    return complete(skeleton_steps(complete(life_steps(spec, NOTHING, cache)), spec.age, Form.of(spec), cache))


def figures_of(skeleton):
    size = size_figures(skeleton)
    x, y, z = living_tips(skeleton).T / size.height
    bands = np.minimum(10 * z, 9).astype(int)
    spreads = [np.hypot(x[bands == band].std(), y[bands == band].std()) for band in np.unique(bands)]
    heights = skeleton.positions[:, 2] / size.height
    halfway = skeleton.radii[(heights >= 0.5) & (heights[skeleton.parents_or_self()] < 0.5)]
    widest = (np.unique(bands)[np.argmax(spreads)] + 0.5) / 10
    return Figures(size.width / size.height, np.percentile(z, 3), widest, (halfway >= halfway.max() / 2).sum())


@functools.cache
def of_another_seed(name):
    return figures_of(grown(SPECIES[name].replace(seed=77, age=min(SPECIES[name].age, 70))))


@pytest.mark.parametrize("name", SPECIES)
def test_each_grows_the_same_on_every_machine_and_in_every_release(name):
    """Growth is chaotic, so the count of nodes shows any difference. Once a tree is released, its count must stay."""
    spec = SPECIES[name]
    skeleton = grown(spec)
    assert len(skeleton) == NODES[name]
    assert skeleton.positions[:, 2].max() == pytest.approx(spec.stature.woody_height(spec.age), rel=0.13)
    if spec.habit.branches:
        assert size_figures(skeleton).width == pytest.approx(spec.crown.width, rel=0.3)
    assert_same_as_released(name, skeleton)


@pytest.mark.sweep
@pytest.mark.parametrize("name", MARKS)
def test_a_species_has_the_form_that_marks_it_and_another_has_not(name):
    has_mark, other = MARKS[name]
    assert has_mark(of_another_seed(name))
    assert not has_mark(of_another_seed(other))


@pytest.mark.parametrize("part", ["botanical_name", "habit", "wood", "leaves"])
def test_no_two_share_a_part(part):
    assert len({getattr(spec, part) for spec in SPECIES.values()} - {""}) == 30


def test_no_code_names_a_species():
    paths = [*(ROOT / "core").rglob("*.py"), *(ROOT / "addon").rglob("*.py")]
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert "oak" in texts  # the preset that add_tree() gives
    assert not texts & {*SPECIES, *(spec.botanical_name for spec in SPECIES.values())}
