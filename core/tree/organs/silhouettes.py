"""An organ as a flat cut-out, for the lighter levels."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Mask, lengths, unit
from ...geometry.mesh import Mesh
from ...plant.request import Look
from ...randomness import stream

STENCIL_SIZE = 80
_SAMPLES = 8 * STENCIL_SIZE**2  # so many that hardly a cell is left empty by chance
_FEWEST_SAMPLES = 16  # that are opaque; with fewer, nothing shows


@dataclass(frozen=True, eq=False)
class Silhouette:
    frame: Floats  # (3, 3): the middle and the two sides of its rectangle
    stencil: Mask  # (STENCIL_SIZE, STENCIL_SIZE)
    curl: float | Floats  # the share of its area that still shows from the side, or from each of its two sides
    colors: Floats  # (6,), or that for each cell: now, and in autumn
    # A piece of a shoot has many leaves, which do not lie in one plane.
    ranks: Floats = field(default_factory=lambda: np.zeros(1))  # for each cell, the `organ` of its leaf
    heights: Floats = field(
        default_factory=lambda: np.zeros(1)
    )  # for each cell, above the plane, over the length of the rectangle
    is_bare: bool = False  # it is what stays of a shoot in winter


def stencil_cells() -> Floats:
    """The middle of each cell of a stencil, from -0.5 to 0.5."""
    steps = (np.arange(STENCIL_SIZE) + 0.5) / STENCIL_SIZE - 0.5
    return np.stack(np.meshgrid(steps, steps), axis=2)


def silhouette_of(mesh: Mesh, look: Look) -> Silhouette:
    """The opaque part of any mesh, as seen from the side on which it is broadest."""
    points, uvs = _sample_surface(mesh)
    rows, columns = look.pixels_at(uvs)
    is_opaque = look.colors[rows, columns, 3] > 0.5
    stencil = np.zeros((STENCIL_SIZE, STENCIL_SIZE), bool)
    if is_opaque.sum() < _FEWEST_SAMPLES:
        return Silhouette(np.array([(0, 0.5, 0), (1, 0, 0), (0, 1, 0)]), stencil, 0, np.zeros(6))
    points = points[is_opaque]
    pixels = (rows[is_opaque], columns[is_opaque])
    colors = np.append(look.colors[pixels][:, :3].mean(axis=0), look.autumn[pixels].mean(axis=0))

    centre = points.mean(axis=0)
    variances, axes = np.linalg.eigh(np.cov(points.T))
    sides = unit(axes.T[1:])  # across, and along
    flat = (points - centre) @ sides.T
    low = flat.min(axis=0)
    span = np.maximum(np.ptp(flat, axis=0), 1e-9)
    across, along = ((flat - low) / span * STENCIL_SIZE).astype(int).clip(0, STENCIL_SIZE - 1).T
    stencil[along, across] = True
    frame = np.vstack([centre + (low + span / 2) @ sides, span[:, None] * sides])
    return Silhouette(frame, stencil, float(np.sqrt(max(variances[0], 0) / max(variances[1], 1e-18))), colors)


def _sample_surface(mesh: Mesh) -> tuple[Floats, Floats]:
    """Points spread evenly over its faces, and their UVs."""
    corners = mesh.fan_triangles()
    triangles = mesh.positions[mesh.corners[corners]].astype(float)
    areas = lengths(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])) + 1e-30
    rng = stream(0, "silhouette")
    chosen = rng.choice(len(areas), _SAMPLES, p=areas / areas.sum())
    weights = rng.dirichlet(np.ones(3), _SAMPLES)[..., None]
    return (weights * triangles[chosen]).sum(axis=1), (weights * mesh.uvs[corners[chosen]]).sum(axis=1)
