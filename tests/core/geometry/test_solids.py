import numpy as np
import pytest
from shapes import box

from nervure import core
from nervure.core.geometry.solids import Solid

HIGH = 0.7  # float32 rounds this down, into the bounds
TOO_HIGH = 0.6  # and this up, out of them


def solid_of(low, high):
    return Solid.of(box(low, high), np.array([low, high]))


def test_a_box_holds_its_middle_though_rounding_puts_all_its_faces_out_of_bounds():
    solid = solid_of([-TOO_HIGH] * 3, [TOO_HIGH] * 3).patch_holes()
    assert solid.contains(np.array([(0, 0, 0), (0.55, 0.55, 0.55), (0.65, 0, 0)])).tolist() == [True, True, False]


def test_a_box_that_holds_space_without_its_lost_face_is_patched_as_an_open_one():
    low = [-HIGH] * 3
    high = [HIGH, HIGH, TOO_HIGH]
    triangles = box(low, high)
    without_lid = triangles[(triangles[..., 2] < TOO_HIGH).any(axis=1)]
    open_box = Solid.of(without_lid, np.array([low, high]))
    assert np.array_equal(solid_of(low, high).patch_holes().skin, open_box.patch_holes().skin)


def test_a_tree_fills_a_box_of_float64_but_not_a_flat_one():
    spec = core.preset("tree", "oak").replace(height=10, twigs={"points": 300})
    tree = core.grow_tree(spec, core.Surroundings(crown=[box((-3, -3, 3.5), (3, 3, 6))]))
    assert np.ptp(tree.skeleton.positions[:, :2], axis=0) == pytest.approx([6, 6], rel=0.15)
    with pytest.raises(core.SpecError, match="flat or too thin"):
        core.grow_tree(spec, core.Surroundings(crown=[box((-3, -3, 6), (3, 3, 6))]))
