import numpy as np
import pytest
from small import small_tree

from nervure.core.cache import StageCache
from nervure.core.geometry.mesh import sphere
from nervure.core.kinds import finish_steps
from nervure.core.plant.finished import VARIANT, VARIANTS
from nervure.core.plant.request import OwnPiece, Request
from nervure.core.steps import complete

CACHE = StageCache()
COUNTS = {"leaves": 300, "blossom": 20, "fruit": 8}


def parts_of(own_organs=None, **counts):
    spec = small_tree(**{name: {"count": count} for name, count in (COUNTS | counts).items()})
    return complete(finish_steps(spec, Request(CACHE, own_organs=own_organs or {}))).parts


@pytest.mark.parametrize("changed", COUNTS)
def test_a_layer_does_not_depend_on_the_others(changed):
    before, after = (
        {part.material.role: part.geometry for part in parts} for parts in (parts_of(), parts_of(**{changed: 5}))
    )
    assert list(before) == ["Bark", "Leaves", "Blossom", "Fruit"]
    for role, mesh in before.items():
        is_same = all(np.array_equal(values, after[role].attributes[name]) for name, values in mesh.attributes.items())
        assert is_same == (role != changed.title())


def test_layers_do_not_share_their_random_numbers():
    _, _, blossom, fruit = parts_of(blossom=8)
    assert not set(blossom.geometry.attributes["organ"]) & set(fruit.geometry.attributes["organ"])


def test_a_bare_tree_keeps_the_slot_of_its_leaves():
    _, leaves, fruit = parts_of(leaves=0, blossom=0)
    assert (leaves.material.role, len(leaves.geometry.positions), fruit.material.role) == ("Leaves", 0, "Fruit")


def test_own_objects_take_turns_and_the_pieces_of_one_move_together():
    skin, stalk, other = (OwnPiece(sphere(4, 3), name, name) for name in ("skin", "stalk", "other"))
    parts = parts_of({"fruit": [[skin, stalk], [other]]}, fruit=9)
    assert [part.material.own or part.material.role for part in parts[1:]] == [
        "Leaves",
        "Blossom",
        "skin",
        "stalk",
        "other",
    ]
    skins, stalks, others = (part.geometry.attributes for part in parts[3:])
    assert (len(set(skins["organ"])), len(set(others["organ"]))) == (5, 4)
    assert all(np.array_equal(skins[name], stalks[name]) for name in ("shed", "times", "flutter"))


def test_each_face_names_the_variant_that_its_uvs_show():
    leaves = complete(finish_steps(small_tree(leaves={"variants": 3}), Request(CACHE))).parts[1].geometry
    middles = leaves.uvs[:, 0].reshape(-1, 4).mean(axis=1)
    assert set(leaves.face_attributes[VARIANTS]) == {3}
    assert np.array_equal(leaves.face_attributes[VARIANT], np.floor(3 * middles))
    assert set(leaves.face_attributes[VARIANT]) == {0, 1, 2}
