import numpy as np
from small import grow_preset, small_tree

from nervure import core
from nervure.core.plant.finished import BONE
from nervure.core.tree.motion.bones import MOST_BONES, add_wood_bones, rig_of, vertex_bones, wind_loop


def test_bones_follow_the_wood():
    skeleton = grow_preset("apple").skeleton
    rig = rig_of(skeleton)
    bones = rig.bones
    assert 100 < len(bones.parents) <= MOST_BONES
    np.testing.assert_allclose(bones.heads[bones.parents > 0], bones.tails[bones.parents[bones.parents > 0]])
    assert np.median(np.linalg.norm(bones.tails[rig.of_nodes] - skeleton.positions, axis=1)) < 0.6


def test_the_faces_tell_each_vertex_the_bone_of_its_node():
    tree = core.grow_tree(small_tree(wood={"weld": 10}))
    rig = rig_of(tree.skeleton)
    wood = add_wood_bones(tree.wood, rig)
    found = vertex_bones(wood.corners, wood.face_attributes[BONE].repeat(wood.face_sizes), len(wood.positions)) - 1
    own = rig.of_nodes[wood.nodes]
    # The first ring of a branch lies on its bearer's node, and goes with the branch's first bone.
    # Where forks crowd, a collar's rim may lie on another limb.
    assert ((found == own) | (rig.bones.parents[found] == own)).mean() > 0.99
    assert (found == own).mean() > 0.6


def test_the_wind_loops_and_moves_thin_bones_most():
    bones = rig_of(core.grow_tree(small_tree()).skeleton).bones
    turns = wind_loop(bones, seed=0, keys=24)
    swings = np.ptp(turns, axis=1).max(axis=1)
    np.testing.assert_allclose(turns[:, [0, -1]], 0, atol=1e-12)
    assert swings[0] == 0
    assert np.corrcoef(bones.flex[1:], swings[1:])[0, 1] > 0.9
