"""No two lobes of a real leaf are alike. This finds how far each gap and each tip lies from where the rule puts it.

Points of the model's margin are paired with the nearest ones of the blade's that face the same way. The shifts that
bring them together are linear least squares, and then the pairs are made again. Sizes are in leaf lengths.
"""

import numpy as np
import shapely

from ...arrays import Floats, row_dot, unit
from ...geometry.curves import resample, turn_left
from ...geometry.polygons import rings_of
from ...geometry.proximity import quick_tree
from ...leaf.outline.lobes import shift_weights
from ...leaf.outline.outline import margin_of
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.outline import MAX_OWN_VALUES, LobeShifts, Teeth
from ...randomness import stream

_SHIFTS_PER_FLANK = 2  # at its ends, and one between for its fullness
_STEP = 0.006  # between the points of the blade's margin
_FACING_REACH = 3  # points each way, over which a margin's direction is taken
# For each round: the distance that opposite directions count as, and how much the shifts hold back.
_FACINGS = np.geomspace(0.16, 0.02, 10)
_STIFFNESSES = np.geomspace(0.05, 0.001, 10)
_SLIDING = 0.25  # the weight of a miss along the margin, beside one across it
_TOOTH_ALLOWANCE = 0.4  # of their height
_MOST_SHIFT = 0.5
_NO_CHANCE = stream(0, "unused")  # a fitted leaf has no variation


def lobe_shift_options(spec: LeafSpec, blade: shapely.Geometry) -> list[LeafSpec]:
    """`blade` is the photo's, in the frame of the spec.

    Teeth are cut inward, so the lobes must reach past them. A hole may be a gap that two lobes have closed over.
    """
    tooth_height = spec.teeth.depth * blade.length / max(2 * spec.teeth.count, 1) * (spec.teeth.count > 0)
    rings = [ring[::-1] for ring in rings_of(blade.buffer(_TOOTH_ALLOWANCE * tooth_height))]
    return [_fit_shifts(spec, each) for each in ([rings[:1], rings] if len(rings) > 1 else [rings])]


def _fit_shifts(spec: LeafSpec, rings: list[Floats]) -> LeafSpec:
    """The rings wind clockwise, as the model's margin does."""
    count = spec.lobes.count
    size = min(_SHIFTS_PER_FLANK * (count + 1) - 1, MAX_OWN_VALUES)
    by_rule = spec.lobes.replace(right=LobeShifts(), left=LobeShifts())
    regular = margin_of(spec.outline, by_rule, Teeth(), _NO_CHANCE)[0]
    side = shift_weights(count, size)
    weights = np.block([[side, 0 * side], [0 * side, side[::-1]]])
    closed = [resample(np.vstack([ring, ring[:1]]), _STEP)[:-1] for ring in rings]
    blade = np.vstack(closed)
    blade_normals = np.vstack([_normals(ring) for ring in closed])

    shifts: Floats = np.zeros((2 * size, 2))
    for facing, stiffness in zip(_FACINGS, _STIFFNESSES, strict=True):
        model = regular + weights @ shifts
        ours = np.hstack([model, facing / 2 * _normals(model)])
        theirs = np.hstack([blade, facing / 2 * blade_normals])
        # Pairs are sought from both margins, so that no lobe of either goes unanswered.
        own = np.append(np.arange(len(model)), quick_tree(ours).query(theirs)[1])
        partners = np.append(quick_tree(theirs).query(ours)[1], np.arange(len(blade)))
        shifts = _best_shifts(weights[own], blade[partners] - regular[own], blade_normals[partners], stiffness)
    right, left = np.split(shifts.clip(-_MOST_SHIFT, _MOST_SHIFT), 2)
    sides = {
        "right": {"across": right[:, 0], "along": right[:, 1]},
        "left": {"across": -left[:, 0], "along": left[:, 1]},
    }
    return spec.replace(lobes=sides)


def _normals(ring: Floats) -> Floats:
    return turn_left(unit(np.roll(ring, -_FACING_REACH, axis=0) - np.roll(ring, _FACING_REACH, axis=0)))


def _best_shifts(weights: Floats, misses: Floats, normals: Floats, stiffness: float) -> Floats:
    ways = np.vstack([normals, _SLIDING * turn_left(normals)])
    rows = (np.tile(weights, (2, 1))[:, :, None] * ways[:, None]).reshape(len(ways), -1)
    normal = rows.T @ rows
    normal += stiffness * np.diag(normal).mean() * np.eye(len(normal))
    return np.linalg.solve(normal, rows.T @ row_dot(np.tile(misses, (2, 1)), ways)).reshape(-1, 2)
