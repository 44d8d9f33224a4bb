"""Bends a skeleton of height 1: limbs sag, tips turn up, and all wood is gnarled.

This is our own model, and no beam is solved. Each segment turns down by the sum, from the foot to itself, of its
level length over its stiffness. Stiffness rises with the tips that a segment bears, as its thickness does.
"""

from dataclasses import replace

import numpy as np

from ...arrays import UP, Floats, lengths, smoothstep, unit
from ...geometry.noise import wavy_field
from ...geometry.proximity import quick_tree
from ...geometry.skeleton import Skeleton, main_children, nearest_marked, sum_from_root, sum_from_tips
from ...randomness import stream
from ..space.site import Site
from ..spec.parts import Shaping

# Lengths are in tree heights. A turn is what is added to the z of a unit direction.
_TWIG_STIFFNESS = 0.12  # the trunk's is 1 more
_STIFFNESS_EXPONENT = 0.45  # of the share of the tips
_MOST_DROOP = 2
_SAG_TURN = 0.8  # for a droop of 1
_UPTURN = 1.3  # at the very tip
_UPTURN_LENGTH = 0.045  # from the tip, over which that falls to 1/e
_GROUND_CLEARANCE = 0.025  # no limb sags lower

_COARSE_GNARL = 0.016  # how far the wood moves
_COARSE_WAVELENGTH = 0.27
_FINE_GNARL = 0.004
_FINE_WAVELENGTH = 0.1
_GNARL_HEIGHT = 0.4  # the gnarl sets in from the foot up to here

_HELD_WITHIN = 0.02  # of an obstacle or a guide, wood does not move
_FREE_BEYOND = 0.3


def bend(skeleton: Skeleton, shaping: Shaping, site: Site) -> Skeleton:
    positions = skeleton.positions
    bent = _sag(skeleton, shaping) if shaping.sag or shaping.upturn else positions
    if shaping.gnarl:
        bent = bent + _gnarl(positions, shaping.gnarl, stream(site.seed, "gnarl"))
    return replace(skeleton, positions=positions + (bent - positions) * _freedom(positions, site)[:, None])


def _sag(skeleton: Skeleton, shaping: Shaping) -> Floats:
    """Where the nodes are once the limbs sag and the tips turn up. Every segment keeps its length."""
    parents = skeleton.parents
    sizes = skeleton.segment_lengths()
    ways = unit(skeleton.segments())
    levelness = lengths(ways[:, :2])
    tips = sum_from_tips(parents, skeleton.child_counts() == 0)
    stiffness = _TWIG_STIFFNESS + (tips / tips.max()) ** _STIFFNESS_EXPONENT
    droop = np.minimum(sum_from_root(parents, sizes * levelness / stiffness), _MOST_DROOP)

    from_foot = sum_from_root(parents, sizes)
    branch_ends = nearest_marked(main_children(parents, tips), np.zeros(len(parents), bool))
    to_tip = from_foot[branch_ends] - from_foot
    upward = _UPTURN * shaping.upturn * np.exp(-to_tip / _UPTURN_LENGTH)
    downward = _SAG_TURN * shaping.sag * droop * levelness

    segments = unit(ways + (upward - downward)[:, None] * UP) * sizes[:, None]
    segments[parents < 0] = skeleton.positions[parents < 0]
    x, y, z = (sum_from_root(parents, axis) for axis in segments.T)
    old_z = skeleton.positions[:, 2]
    z = np.maximum(z, np.minimum(old_z, _GROUND_CLEARANCE))
    z *= old_z.max() / (z.max() or 1)  # the tree keeps its height
    return np.column_stack([x, y, z])


def _gnarl(positions: Floats, amount: float, rng: np.random.Generator) -> Floats:
    """How far each node moves. Space itself is bent, so that branches which were apart stay apart."""
    coarse = _COARSE_GNARL * wavy_field(positions, _COARSE_WAVELENGTH, rng, 3)
    fine = _FINE_GNARL * wavy_field(positions, _FINE_WAVELENGTH, rng, 3)
    onset = smoothstep(0, _GNARL_HEIGHT, np.abs(positions[:, 2]))
    return np.asarray(amount * onset[:, None] * (coarse + fine))


def _freedom(positions: Floats, site: Site) -> Floats:
    """From 0 beside an obstacle or on a guide, to 1 well away from both."""
    room = site.obstacles.room(positions) if site.obstacles else np.ones(len(positions))
    if site.guides:
        to_guide = quick_tree(np.vstack(site.guides)).query(positions, distance_upper_bound=_FREE_BEYOND)[0]
        room = np.minimum(room, to_guide)
    return smoothstep(_HELD_WITHIN, _FREE_BEYOND, room)
