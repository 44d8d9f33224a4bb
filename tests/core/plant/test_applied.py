import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from nervure.core.plant.applied import applied_matrix, follows, transform_points, upright


def random_matrix(rng):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.random(random_state=rng).as_matrix() * rng.uniform(0.2, 5, 3) * rng.choice((-1, 1), 3)
    matrix[:3, 3] = rng.uniform(-50, 50, 3)
    return matrix


@pytest.mark.parametrize("seed", range(20))
def test_a_transform_is_found_under_edits_and_additions(seed):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng)
    grown = rng.normal(size=(3000, 3)).astype(np.float32)
    now = transform_points(matrix, grown).astype(np.float32)
    assert follows(applied_matrix(grown, now), grown, now)
    now[:600] += rng.normal(size=3).astype(np.float32)
    grown[-300:] = 0
    assert applied_matrix(grown, now) == pytest.approx(matrix, abs=1e-3)
    assert not follows(matrix, grown, now)


def test_edits_alone_are_no_transform():
    rng = np.random.default_rng(0)
    grown = rng.normal(size=(1000, 3))
    mostly_moved = grown + (np.arange(1000) > 200)[:, None]
    bent = grown + 0.1 * grown[:, ::-1] ** 2
    assert all(np.array_equal(applied_matrix(grown, now), np.eye(4)) for now in (mostly_moved, bent, grown * (1, 0, 1)))
    assert np.array_equal(applied_matrix(grown[:0], grown[:0]), np.eye(4))


def test_a_flat_leaf_keeps_its_third_axis():
    grown = np.random.default_rng(0).normal(size=(500, 3)) * (1, 1, 0)
    matrix = np.eye(4)
    matrix[:3, :3] = 3 * Rotation.from_rotvec((1, 0.2, 0.5)).as_matrix()
    assert applied_matrix(grown, transform_points(matrix, grown)) == pytest.approx(matrix, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_upright_keeps_sizes_and_handedness_and_the_top_on_top(seed):
    matrix = random_matrix(np.random.default_rng(seed))
    result = upright(matrix)
    assert result[:3, :3].T @ result[:3, :3] == pytest.approx(matrix[:3, :3].T @ matrix[:3, :3])
    assert np.linalg.det(result) == pytest.approx(np.linalg.det(matrix))
    assert result[:3, 2] == pytest.approx((0, 0, np.linalg.norm(matrix[:3, 2])))
