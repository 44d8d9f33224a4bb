from collections import Counter

import numpy as np
import pytest

from nervure.core.geometry.paths import Paths, transport_frames
from nervure.core.geometry.tubes import circle, sweep


def one_path(count):
    return Paths(np.arange(count), np.array([count]))


def helix(count=400):
    t = np.linspace(0, 14, count)
    return t, np.column_stack([np.cos(t), np.sin(t), 0.5 * t])


def faces(mesh):
    return np.split(np.arange(len(mesh.corners)), mesh.face_starts[1:])


def test_frames_are_orthonormal_and_lag_a_helix_by_its_torsion():
    t, points = helix(3000)
    frames = transport_frames(points.T.copy(), one_path(len(t)))
    axes = np.array([frames.normals, frames.binormals, frames.tangents]).transpose(2, 0, 1)
    np.testing.assert_allclose(axes @ axes.transpose(0, 2, 1), np.broadcast_to(np.eye(3), axes.shape), atol=1e-9)
    np.testing.assert_allclose(np.linalg.det(axes), 1)
    inward = -np.array([np.cos(t), np.sin(t), 0 * t])
    turned = np.unwrap(np.arctan2((inward * frames.binormals).sum(0), (inward * frames.normals).sum(0)))
    assert turned[-2] - turned[1] == pytest.approx(0.5 / np.sqrt(1.25) * (t[-2] - t[1]), rel=1e-4)


def test_frames_do_not_twist_through_an_inflection_or_a_turn_downward():
    t = np.linspace(0, 9, 200)
    points = np.array([t, 0 * t, 3 * np.sin(t)])
    frames = transport_frames(points, one_path(200))
    assert np.ptp(frames.normals[1]) < 1e-9
    assert np.ptp(frames.binormals[1]) < 1e-9


def test_a_tube_is_closed_but_for_its_start_and_faces_outward():
    points = np.outer(np.arange(5), (0.0, 0, 1))
    both = Paths(np.arange(10), np.array([5, 5]))
    mesh = sweep(np.vstack([points, points]), np.full(10, 0.2), both, np.array([8, 3]), 1)
    edges = Counter()
    for face in faces(mesh):
        ring = mesh.corners[face]
        edges.update(zip(ring, np.roll(ring, -1), strict=True))
        a, b, c = mesh.positions[ring[:3]]
        assert np.cross(b - a, c - a)[:2] @ a[:2] > 0
    assert max(edges.values()) == 1
    open_ends = [start for start, end in edges if (end, start) not in edges]
    assert len(open_ends) == 8 + 3
    assert not mesh.positions[open_ends, 2].any()


@pytest.mark.parametrize("squeeze", [1, 0.4])
def test_uvs_neither_stretch_nor_twist_on_a_tapering_helix(squeeze):
    _, points = helix()
    radii = np.linspace(0.1, 0.02, 400)
    mesh = sweep(points, radii, one_path(400), np.array([16]), 0.2, lambda sides: circle(sides) * (1, squeeze))
    quads = np.array([face for face in faces(mesh) if len(face) == 4])
    space = mesh.positions[mesh.corners[quads]]
    uv = mesh.uvs[quads]
    across = space[:, 1] - space[:, 0]
    along = space[:, 3] - space[:, 0]
    width = np.linalg.norm(across, axis=1)
    length = np.linalg.norm(along, axis=1)
    stretch = (length / (uv[:, 3, 1] - uv[:, 0, 1])) / (width / (uv[:, 1, 0] - uv[:, 0, 0]))
    assert 0.9 < stretch.min() < stretch.max() < 1.1
    assert np.abs((across * along).sum(axis=1) / width / length)[16:].max() < 0.02
    assert uv[..., 0].max() == pytest.approx(3)
