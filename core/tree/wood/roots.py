"""Surface roots: colonization on the ground around each trunk."""

import numpy as np

from ...arrays import lengths
from ...colonization.colonize import colonize
from ...geometry.curves import compass
from ...geometry.refine import decimate, pipe_radii, relocate, subdivide
from ...geometry.skeleton import Skeleton, ThickSkeleton, sum_from_root
from ..space.site import Site
from ..spec.tree import Wood


def surface_roots(
    foot: np.ndarray, radius: float, wood: Wood, site: Site, height: float, rng: np.random.Generator
) -> ThickSkeleton:
    """Of a trunk of this radius, in metres. The first node is the trunk's foot."""
    reach = 1.5 * radius + wood.root_length
    around = (np.arange(wood.roots) + rng.uniform(-0.3, 0.3, wood.roots)) * 2 * np.pi / wood.roots + rng.uniform(0, 7)
    start = Skeleton(np.vstack([(0, 0), 1.3 * radius * compass(around)]), np.append(-1, np.zeros(wood.roots, int)))
    step, count = (reach - 1.3 * radius) / 14, 9 * wood.roots
    points = compass(rng.uniform(0, 2 * np.pi, count)) * rng.uniform(0.5 * reach + 0.7 * radius, reach, (count, 1))
    flat = subdivide(relocate(decimate(colonize(points, start, step, 2.2 * step, max_steps=40), 3), 0.2))
    out = lengths(flat.positions) / reach
    radii = pipe_radii(flat, 2.4, 0.8 * radius) * (1.1 - out).clip(0.1) * np.where(flat.parents < 0, 1, 1.15)
    radii = np.minimum(radii, 0.55 * radius)
    # A root comes down off the trunk, runs half buried, and dives at its end.
    gone = sum_from_root(flat.parents, flat.segment_lengths())
    lift = (
        0.75 * radius * np.exp(-gone / radius) - radii * (0.1 + 1.3 * out**3) + 0.25 * radii * np.sin(9 * gone / reach)
    )
    places = flat.positions + foot[:2]
    return ThickSkeleton(np.column_stack([places, height * site.ground(places / height) + lift]), flat.parents, radii)
