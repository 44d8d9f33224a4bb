"""From the raw skeleton to the final one."""

import numpy as np

from ..arrays import smoothstep
from ..geometry.noise import wavy_field
from ..geometry.refine import decimated, relocated, subdivided
from ..geometry.skeleton import Skeleton
from ..randomness import stream
from .spec import Shaping


def shaped(raw: Skeleton, shaping: Shaping, seed: int) -> Skeleton:
    """`raw` is a tree of height 1."""
    skeleton = relocated(decimated(raw, shaping.decimation), shaping.relocation)
    for _ in range(shaping.subdivision):
        skeleton = subdivided(skeleton)
    return _gnarled(skeleton, shaping.gnarl, stream(seed, "gnarl")) if shaping.gnarl else skeleton


def _gnarled(skeleton: Skeleton, amount: float, rng: np.random.Generator) -> Skeleton:
    """Bend space itself, so that branches which were apart stay apart."""
    positions = skeleton.positions
    bends = 0.016 * wavy_field(positions, 0.27, rng, 3) + 0.0055 * wavy_field(positions, 0.1, rng, 3)
    free = smoothstep(0, 0.4, np.abs(positions[:, 2]))
    return Skeleton(positions + amount * free[:, None] * bends, skeleton.parents)
