"""Meshes as triangles."""

import numpy as np

from nervure.core.geometry.mesh import sphere


def box(low, high):
    corners = np.array(np.meshgrid(*zip(low, high, strict=True), indexing="ij")).reshape(3, -1).T.astype(float)
    quads = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
    return corners[np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])]


def ball(centre, radius, sides=24):
    mesh = sphere(sides, sides)
    return mesh.positions[mesh.corners.reshape(-1, 3)] * radius + np.array(centre)
