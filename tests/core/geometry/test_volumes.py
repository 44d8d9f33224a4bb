import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from nervure.core import SpecError
from nervure.core.geometry.proximity import space_out
from nervure.core.geometry.scatter import Scatter
from nervure.core.geometry.volumes import catmull_rom_around
from nervure.core.steps import complete
from nervure.core.tree.space.crown import crown_volume
from nervure.core.tree.spec.crown import Crown

CAN = {"shape": "cylinder", "width": 2}


def volume_of(**crown):
    return crown_volume(Crown().replace(**CAN | {"base": 0} | crown), 2, 0)


def scatter(shell=0, **crown):
    return Scatter(volume_of(**crown), np.random.default_rng(0), shell)


def test_catmull_rom_passes_through_its_values_with_their_neighbours_slope():
    angles = np.arange(4) * np.pi / 2 + 0.3
    values = np.array([[1.0], [3], [2], [5]])
    np.testing.assert_allclose(catmull_rom_around(angles, values, angles), values)
    before, after = catmull_rom_around(angles, values, angles[0] + np.array([-1e-6, 1e-6]))[:, 0]
    assert (after - before) / 2e-6 * np.pi / 2 == pytest.approx((3 - 5) / 2, rel=1e-4)


def test_profiles_set_the_radius_at_their_own_angles():
    profiles = [{"angle": 0, "radii": [1, 1]}, {"angle": 180, "radii": [0.4, 0.4]}]
    volume = volume_of(shape="custom", profiles=profiles)
    probes = np.array([(0.98, 0, 1), (1.02, 0, 1), (-0.38, 0, 1), (-0.42, 0, 1), (0, 0.68, 1), (0, 0.72, 1)])
    assert volume.contains(probes).tolist() == [True, False] * 3


def test_a_crown_moves_and_turns():
    volume = volume_of(width=1, rotation=(0, 90, 0), offset=(0, 5, 0))
    np.testing.assert_allclose(volume.bounds(), [(0, 4.5, -0.5), (2, 5.5, 0.5)], atol=1e-9)
    assert volume.contains(np.array([(1.9, 5, 0), (0, 5, 1.9)])).tolist() == [True, False]


@pytest.mark.parametrize(("operation", "height"), [("union", 3.5), ("intersection", 0.5), ("difference", 1.5)])
def test_joined_crowns_have_the_right_volume(operation, height):
    part = CAN | {"height": 2, "offset": (0, 0, 1.5), "operation": operation}
    assert scatter(parts=[part]).extent.prod() == pytest.approx(np.pi * height, rel=0.02)
    assert len(volume_of(parts=[part]).cage())


def test_an_empty_crown_is_refused():
    with pytest.raises(SpecError, match="crown is empty"):
        scatter(parts=[CAN | {"offset": (9, 0, 0), "operation": "intersection"}])


def test_uniform_points_fill_the_crown_and_more_keep_the_first():
    points = complete(scatter().uniform_steps(40_000))
    assert (np.hypot(*points.T[:2]) < np.sqrt(0.5)).mean() == pytest.approx(0.5, abs=0.01)
    assert np.array_equal(complete(scatter().uniform_steps(100)), points[:100])


def test_shell_points_keep_to_the_surface():
    x, y, z = complete(scatter(0.2).uniform_steps(5000)).T
    assert 0.19 < np.minimum(1 - np.hypot(x, y), 1 - np.abs(z - 1)).max() <= 0.2


def test_spaced_points_keep_their_distance_as_it_shrinks():
    source = scatter()
    first = complete(source.scatter_steps(100_000, 0.4))
    second = complete(source.scatter_steps(500, 0.1))
    assert 60 < len(first) < 140
    assert len(second) == 500
    assert not cKDTree(first).query_pairs(0.4)
    assert not cKDTree(np.vstack([first, second])).query_pairs(0.1)


def test_dart_throwing_matches_one_dart_at_a_time():
    darts = np.random.default_rng(1).random((600, 2))
    kept = [0]
    for index in range(1, 600):
        if cdist(darts[[index]], darts[kept]).min() > 0.07:
            kept.append(index)
    assert np.flatnonzero(space_out(darts, 0.07)).tolist() == kept
