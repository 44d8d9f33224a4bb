"""The models of shoots as flat silhouettes, for the lighter levels. A long one, such as a frond, has several."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.mesh import Mesh
from ...plant.finished import MODEL
from ...steps import Progress, Steps
from ..clusters import group_means, halve_groups, principal_axes
from ..organs.silhouettes import STENCIL_SIZE, Silhouette
from .pictures import Drawing, Sitters, card_bounds, draw_steps

_LONGEST_PIECE = 0.025  # of the tree's height
_HALVINGS = 3
_EVEN_SPREAD = 12**0.5  # the length of an even row of points, over their standard deviation
_SIDE_SIZE = 40  # pixels, of the views that only measure an area


def longest_piece(height: float, sizes: Floats) -> float:
    """In the space of models that stand at these sizes. It is rounded, so that like trees share their silhouettes."""
    scale = float(np.median(sizes)) if len(sizes) else 1
    return float(2 ** (np.round(2 * np.log2(_LONGEST_PIECE * height / scale)) / 2))


def silhouettes_steps(sitters: Sitters, longest: float, with_twigs: int) -> Steps[list[list[Silhouette]]]:
    """The pieces of each model. So many of the first models also have pieces for what stays in winter."""
    found: list[list[Silhouette]] = [[] for _ in sitters.bounds]
    yield Progress(0)
    pieces, models, frames = _in_pieces(sitters, longest)
    for seasons in (("summer", "autumn"), ("winter", "winter"))[: 2 if with_twigs else 1]:
        is_bare = seasons[0] == "winter"
        now = yield from draw_steps(pieces, seasons[0], STENCIL_SIZE)
        autumn = now if is_bare else (yield from draw_steps(pieces, seasons[1], STENCIL_SIZE))
        sides = []
        for order in ((2, 1, 0), (0, 2, 1)):
            side = _turned(pieces, order)
            sides.append(_areas(side, (yield from draw_steps(side, seasons[0], _SIDE_SIZE))))
        areas = _areas(pieces, now)
        for piece in np.flatnonzero((areas > 0) & (models < (with_twigs if is_bare else len(found)))):
            low, high = pieces.bounds[piece]
            stencil = now.colors[piece, ..., 3] > 0
            flat = np.insert(np.vstack([(low + high) / 2, np.diag(high - low)]), 2, 0, axis=1)
            silhouette = Silhouette(
                frame=flat @ frames[piece, 1:] + [[1], [0], [0]] * frames[piece, 0],
                stencil=stencil,
                curl=np.array([side[piece] for side in sides]) / areas[piece],
                colors=np.dstack([now.colors[piece, ..., :3], autumn.colors[piece, ..., :3]]).astype(np.float16),
                ranks=now.ranks[piece].astype(np.float16),
                heights=(np.where(stencil, now.heights[piece], 0) / (high - low)[1]).astype(np.float16),
                is_bare=is_bare,
            )
            found[models[piece]].append(silhouette)
    return found


def _in_pieces(sitters: Sitters, longest: float) -> tuple[Sitters, Ints, Floats]:
    """Sitters whose models are the pieces, each turned to lie flat. With each one's model, and its origin and axes."""
    meshes = [mesh for mesh in sitters.meshes if len(mesh.corners)]
    looks = [look for mesh, look in zip(sitters.meshes, sitters.looks, strict=True) if len(mesh.corners)]
    feet = np.vstack([_feet(mesh) for mesh in meshes])
    of_faces = np.concatenate([mesh.face_attributes[MODEL] for mesh in meshes]) - 1
    labels = np.unique(of_faces, return_inverse=True)[1]
    for _ in range(_HALVINGS):
        labels = halve_groups(feet, labels, least_spread=longest / _EVEN_SPREAD)
    models = np.zeros(labels.max() + 1, int)
    models[labels] = of_faces

    points = np.vstack([mesh.positions[mesh.corners[mesh.face_starts]] for mesh in meshes])
    thinnest, _, longest_axis = principal_axes(points, labels).transpose(1, 0, 2)
    upper = thinnest * np.where(thinnest[:, 2:] < 0, -1, 1)
    frames = np.stack([group_means(points, labels), np.cross(longest_axis, upper), longest_axis, upper], axis=1)
    by_mesh = np.split(labels, np.cumsum([len(mesh.face_sizes) for mesh in meshes])[:-1])
    flat = [_laid_flat(mesh, own, frames) for mesh, own in zip(meshes, by_mesh, strict=True)]
    return Sitters(flat, looks, card_bounds(flat, len(models))), models, frames


def _feet(mesh: Mesh) -> Floats:
    """For each face, where its leaf is attached, so that no leaf is cut in two."""
    vertices = mesh.corners[mesh.face_starts]
    return mesh.positions[vertices] - (mesh.attributes["offset"][vertices] if "offset" in mesh.attributes else 0)


def _laid_flat(mesh: Mesh, pieces: Ints, frames: Floats) -> Mesh:
    """Each corner gets a vertex of its own, since faces that meet may go to different pieces."""
    own = frames.astype(np.float32)[pieces.repeat(mesh.face_sizes)]
    positions = np.einsum("ij,ikj->ik", mesh.positions[mesh.corners] - own[:, 0], own[:, 1:])
    attributes = {name: values[mesh.corners] for name, values in mesh.attributes.items() if name in ("organ", "tint")}
    corners = np.arange(len(positions), dtype=np.int32)
    return Mesh(positions, corners, mesh.face_sizes, mesh.uvs, attributes, face_attributes={MODEL: pieces + 1})


def _turned(sitters: Sitters, order: Sequence[int]) -> Sitters:
    meshes = [replace(mesh, positions=mesh.positions[:, order]) for mesh in sitters.meshes]
    return Sitters(meshes, sitters.looks, card_bounds(meshes, len(sitters.bounds)))


def _areas(sitters: Sitters, drawing: Drawing) -> Floats:
    return np.asarray(drawing.colors[..., 3].mean(axis=(1, 2)) * np.diff(sitters.bounds, axis=1).prod(axis=(1, 2)))
