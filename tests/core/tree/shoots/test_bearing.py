"""The shapes of fruit, their bunches, spikes of flowers, thorns, and combed needles."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from small import small_yearly

from nervure import core
from nervure.core.arrays import lengths
from nervure.core.kinds import finish_steps
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree.organs.fruit_shapes import bunch_layout
from nervure.core.tree.shoots.bearing import borne_fruit, pose_flowers
from nervure.core.tree.shoots.needles import needle_mesh
from nervure.core.tree.shoots.stems import bud_meshes
from nervure.core.tree.shoots.twigs import TwigPlan, grow_twigs
from nervure.core.tree.spec.organs import Blossom, Fruit

SHAPES = list(Fruit.settings()["shape"].options)


def pieces(mesh):
    starts = mesh.corners[mesh.face_starts].repeat(mesh.face_sizes)
    links = coo_array((np.ones(len(starts)), (starts, mesh.corners)), (len(mesh.positions),) * 2)
    return connected_components(links, directed=False)[0]


def test_each_shape_is_its_own_and_about_1_long():
    meshes = {shape: borne_fruit(Fruit(shape=shape, width=0.4)) for shape in SHAPES}
    assert len({mesh.positions.tobytes() for mesh in meshes.values()}) == len(SHAPES)
    assert all(0.9 < lengths(mesh.positions).max() < 1.25 for mesh in meshes.values())
    wing, keys, oval = (np.ptp(meshes[shape].positions, axis=0) for shape in ("wing", "keys", "oval"))
    assert wing[2] < 0.5 * oval[2]
    assert keys[0] > 3 * wing[0]


@pytest.mark.parametrize(("bunch", "stalk"), [(1, 3), (2, 0), (2, 1e-300), (7, 2), (300, 20)])
def test_a_bunch_has_its_count_of_fruit_at_the_end_of_its_stalk(bunch, stalk):
    fruit = Fruit(shape="oval", width=0.6, bunch=bunch, stalk=stalk)
    mesh = borne_fruit(fruit)
    assert np.isfinite(mesh.positions).all()
    assert bunch < pieces(mesh) <= bunch + 1 + len(bunch_layout(fruit).strand_ends)
    layout = bunch_layout(fruit)
    assert 0.6 * stalk - 1e-9 <= lengths(layout.fork) <= stalk + 1e-9
    assert (layout.feet[:, 1] >= layout.fork[1]).all()
    assert lengths(mesh.positions).min() < 0.3


def test_a_spike_is_long_and_tapers_and_a_cluster_is_not():
    cluster, spike = (pose_flowers(Blossom(whorl=8, spike=length)).origins for length in (0, 9))
    assert np.ptp(cluster[:, 1]) < 2 < 6 < np.ptp(spike[:, 1])
    assert np.corrcoef(spike[:, 1], np.hypot(spike[:, 0], spike[:, 2]))[0, 1] < -0.6


def test_candles_stand_upright_and_garlands_follow_their_twigs():
    def rise(to_light):
        spec = small_yearly(age=12, blossom={"count": 100_000, "spike": 5, "horizontal": to_light, "variation": 0})
        return core.grow_tree(spec).blossom.axes[:, 1, 2].mean()

    assert rise(0) < 0.6 < 0.99 < rise(1)


def test_thorns_stand_in_pairs_and_are_at_most_as_long_as_set():
    plain, thorny = (bud_meshes(grow_twigs(TwigPlan.of(small_yearly(shoots={"thorns": at})))) for at in (0, 0.05))
    [thorns] = thorny[len(plain) :]
    spans = np.array([np.ptp(thorns.positions[thorns.nodes == each], axis=0) for each in range(200)])
    assert 0.04 < lengths(spans).max() < 0.055
    np.testing.assert_allclose(lengths(spans)[::2], lengths(spans)[1::2], rtol=0.1)


def test_the_least_thorns_and_spikes_are_sound():
    spec = small_yearly(age=3, shoots={"thorns": 1e-300}, blossom={"count": 5000, "spike": 1e-300})
    assert all(np.isfinite(mesh.positions).all() for mesh in complete(finish_steps(spec, Request())).library.meshes)


def test_combed_needles_lie_in_the_plane_of_their_spray():
    def flatness(comb):
        spec = small_yearly("coast-redwood", needles={"comb": comb}, shoots={"flatness": 1, "rise": 0})
        areas = np.abs(needle_mesh(grow_twigs(TwigPlan.of(spec)), spec.leaves, spec.needles, 0.5).face_vectors())
        return areas[:, 2].sum() / lengths(areas).sum()

    assert flatness(0) < 0.65 < 0.75 < flatness(1)


def test_a_sapling_bears_far_less_fruit_for_its_twigs_than_a_grown_tree():
    def for_each_shoot(age):
        shoots, *_, fruit = core.grow_tree(small_yearly(age=age, fruit={"count": 20_000})).layers
        return len(fruit.placements) / len(shoots.placements)

    assert 0 < for_each_shoot(5) < for_each_shoot(18) / 8
