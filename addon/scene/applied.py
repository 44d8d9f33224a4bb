"""A plant whose transform has been applied, as by Ctrl+A. It keeps that transform in its mesh when it regrows."""

from typing import Any

import numpy as np
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.plant.applied import GROWN_AT, applied_matrix
from .meshes import positions_of, put, values_of


def applied_to(mesh: Any) -> Floats:
    """From the space in which the plant grew, to that of its object."""
    if GROWN_AT not in getattr(mesh, "attributes", ()):
        return np.eye(4)
    return applied_matrix(values_of(mesh, GROWN_AT), positions_of(mesh))


def grown_to_world(obj: Any) -> Matrix:
    """Use this in place of a plant's `matrix_world`."""
    return obj.matrix_world @ Matrix(applied_to(obj.data).tolist())


def note_and_apply(mesh: Any, matrix: Floats) -> None:
    """For a mesh that has just grown."""
    put(mesh, GROWN_AT, "FLOAT_VECTOR", "POINT", positions_of(mesh))
    transform_mesh(mesh, matrix)


def transform_mesh(mesh: Any, matrix: Floats) -> None:
    """Its faces keep their outside, also in a mirror."""
    if not np.array_equal(matrix, np.eye(4)):
        mesh.transform(Matrix(matrix.tolist()))
    if np.linalg.det(matrix) < 0:
        mesh.flip_normals()
