"""From the raw skeleton to the final one, with its radii.

Decimation, relocation, subdivision and the pipe model follow Runions (2008), section 3.2.3. The rest is our own.
"""

import numpy as np

from ...arrays import lengths
from ...errors import SpecError
from ...geometry.refine import decimate, pipe_radii, relocate, subdivide
from ...geometry.skeleton import Skeleton, ThickSkeleton, drop_branches, sum_from_root
from ...geometry.solids import Solid
from ...randomness import stream
from ..space.site import Site
from ..spec.parts import Shaping
from .bending import bend
from .shedding import shed
from .tips import add_hanging_shoots, add_sprigs

_SPRIG_SHORTENING = 0.75  # from one round to the next
_FOOT = 0.07  # of the height: up to here, a trunk may stand in an obstacle, as it does in the ground
_FOOT_CELLS = 3  # and this many cells of the obstacles' grid more
_GRAZE = 0.1  # in such cells: how deep wood may cut into an obstacle
_LEAST_LEFT = 0.05  # of the nodes; with fewer, it was the trunk that met the obstacle


def shape_skeleton(raw: Skeleton, shaping: Shaping, site: Site) -> Skeleton:
    """`raw` is of height 1. A form that the scene gives is not bent, and wood on a support or on points stays there."""
    skeleton = decimate(raw, shaping.decimation) if site.is_filled else raw
    if shaping.shed and not site.is_given:
        skeleton = shed(skeleton, shaping.shed, stream(site.seed, "shed"))
    if site.is_filled:
        skeleton = relocate(skeleton, shaping.relocation)
        for number in range(shaping.sprigs):
            length = shaping.sprig_length * _SPRIG_SHORTENING**number
            skeleton = add_sprigs(skeleton, length, stream(site.seed, f"sprigs {number}"))
    for _ in range(shaping.subdivision):
        skeleton = subdivide(skeleton)
    if not site.is_given:
        skeleton = bend(skeleton, shaping, site)
        if shaping.hang:
            skeleton = add_hanging_shoots(skeleton, shaping.hang, shaping.hanging, stream(site.seed, "hang"))
    return _cut_at_obstacles(skeleton, site.obstacles) if site.obstacles else skeleton


def thicken(thin: Skeleton, height: float, diameter: float, pipe_exponent: float) -> ThickSkeleton:
    """From height 1 to metres, with radii."""
    radii = pipe_radii(thin, pipe_exponent, diameter / 2)
    return ThickSkeleton(thin.positions * height, thin.parents, radii, attributes=thin.attributes)


def _cut_at_obstacles(skeleton: Skeleton, obstacles: Solid) -> Skeleton:
    segments = skeleton.segments()
    sizes = lengths(segments)
    shares = np.linspace(0, 1, 2 + int(sizes.max() / obstacles.cell))
    room = np.min([obstacles.room(skeleton.positions - share * segments) for share in shares], axis=0)
    is_above_foot = sum_from_root(skeleton.parents, sizes) > _FOOT + _FOOT_CELLS * obstacles.cell
    left = drop_branches(skeleton, (room < -_GRAZE * obstacles.cell) & is_above_foot)
    if len(left) < _LEAST_LEFT * len(skeleton):
        raise SpecError("An obstacle stands in the way of the trunk. Move the tree or the obstacle.")
    return left
