"""What the viewport shows of a tree that must be light there: its thickest wood, and fewer, larger leaves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...geometry.mesh import Mesh
from ...plant.finished import Instances, triangles_in

WOOD_SHARE = 0.3  # of the triangles
_MOST_ENLARGEMENT = 2.2


def thin_organs(geometries: Sequence[Mesh | Instances], triangles: int) -> list[Mesh | Instances]:
    """The same share of each. Together they have at most so many triangles."""
    share = min(triangles / max(sum(map(triangles_in, geometries)), 1), 1)
    enlargement = min(max(share, 1e-9) ** -0.5, _MOST_ENLARGEMENT)
    return [
        _thin_instances(each, share, enlargement)
        if isinstance(each, Instances)
        else _thin_mesh(each, share, enlargement)
        for each in geometries
    ]


def _thin_instances(instances: Instances, share: float, enlargement: float) -> Instances:
    chosen = np.argsort(instances.attributes["organ"])[: int(share * len(instances.sizes))]
    arrays = {name: getattr(instances, name)[chosen] for name in ("positions", "turns", "bones")}
    attributes = {name: values[chosen] for name, values in instances.attributes.items()}
    return replace(instances, sizes=enlargement * instances.sizes[chosen], attributes=attributes, **arrays)


def _thin_mesh(mesh: Mesh, share: float, enlargement: float) -> Mesh:
    if share == 1 or not len(mesh.corners):
        return mesh
    ranks = mesh.attributes["organ"]
    of_faces = ranks[mesh.corners[mesh.face_starts]]
    limit = np.quantile(of_faces.repeat(mesh.face_sizes - 2), share, method="lower")
    is_kept = ranks < limit
    is_face_kept = of_faces < limit
    is_corner_kept = is_face_kept.repeat(mesh.face_sizes)
    attributes = {name: values[is_kept] for name, values in mesh.attributes.items()}
    growth = (enlargement - 1) * _from_middles(mesh.positions[is_kept], attributes["organ"])
    attributes["offset"] = attributes["offset"] + growth
    return Mesh(
        mesh.positions[is_kept] + growth,
        (np.cumsum(is_kept, dtype=np.int32) - 1)[mesh.corners[is_corner_kept]],
        mesh.face_sizes[is_face_kept],
        mesh.uvs[is_corner_kept],
        attributes,
        face_attributes={name: values[is_face_kept] for name, values in mesh.face_attributes.items()},
    )


def _from_middles(points: Floats, ranks: Floats) -> Floats:
    """The vertices of one organ follow each other, and share its rank."""
    organs = np.cumsum(np.diff(ranks, prepend=ranks[:1]) != 0)
    middles = np.column_stack([np.bincount(organs, axis) for axis in points.T]) / np.bincount(organs)[:, None]
    return np.asarray(points - middles[organs], np.float32)
