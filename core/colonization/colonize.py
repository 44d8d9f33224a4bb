"""The public door to the engine: checks the input, and runs a colony to its end."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, lengths
from ..errors import SpecError
from ..geometry.skeleton import Skeleton
from ..steps import Progress, Steps, complete
from .colony import MAX_NODES, Colony

MAX_ATTRACTORS = 2_000_000
MAX_SPAN = 100_000  # steps from the first root to the farthest point
_MOST_ROUNDING = 1e-4  # of a coordinate, in steps

# For the estimate of the work.
_WOOD_PER_ATTRACTOR = 0.6  # the length that each adds, in spacings between them
_SAMPLE_SIZE = 5000  # about
_BULK = (1, 99)  # the percentiles that bound the attractors, so that a few strays do not count


def colonize(
    attractors: ArrayLike,
    roots: ArrayLike | Skeleton,
    step: float = 0.01,
    kill_distance: float = 0.02,
    influence: float = math.inf,
    bias: ArrayLike = (0, 0, 0),
    max_steps: int | None = None,
) -> Skeleton:
    """Grow a skeleton toward (n, 2) or (n, 3) `attractors`.

    `roots` is one point, several that compete, or a skeleton to grow onward from. In each step, a
    node that is the nearest to some attractors, and within `influence` of them, makes a child one
    `step` toward them, turned by `bias`. An attractor within `kill_distance` of a node is removed.
    """
    start = _read_start(roots)
    dimensions = start.positions.shape[1]
    points = _read_attractors(attractors, dimensions)
    _check_distances(step, kill_distance, influence)
    if max_steps is not None and (not isinstance(max_steps, Integral) or max_steps < 0):
        raise SpecError(f"max_steps must be None or a whole number from 0 up, not {max_steps!r}.")
    _check_precision(np.vstack([start.positions, points]), step)
    if max_steps is None:
        _check_workload(points, step, kill_distance)
    colony = Colony(start, step, kill_distance, influence, _read_bias(bias, dimensions))
    colony.attract(points)
    return complete(colonize_steps(colony, max_steps))


def colonize_steps(colony: Colony, max_steps: int | None = None) -> Steps[Skeleton]:
    """Run the colony until nothing grows."""
    total = colony.attractor_count
    taken = 0
    while (max_steps is None or taken < max_steps) and colony.grow():
        taken += 1
        yield Progress(1 - colony.attractor_count / total)
    return colony.skeleton()


def expected_nodes(count: int, extent: Floats, step: float, kill_distance: float) -> float:
    """Roughly how many nodes it takes to reach `count` attractors that fill a box of this extent."""
    sides = np.sort(extent)[::-1]
    # The points may fill a line, a sheet or a volume: the widest of these spacings is the true one.
    spacing = max((sides[:rank].prod() / count) ** (1 / rank) for rank in range(1, len(sides) + 1))
    crowding = min(1.0, spacing / (2 * kill_distance)) ** (len(sides) - 1)
    return float(_WOOD_PER_ATTRACTOR * count * spacing * crowding / step)


def _check_workload(attractors: Floats, step: float, kill_distance: float) -> None:
    """Refuse growth that would pass the limit on nodes, before it starts."""
    if len(attractors) < 2:
        return
    sample = attractors[:: max(1, len(attractors) // _SAMPLE_SIZE)]
    low, high = np.percentile(sample, _BULK, axis=0)
    nodes = expected_nodes(len(attractors), high - low, step, kill_distance)
    if nodes > MAX_NODES:
        raise SpecError(
            f"This would grow about {nodes:,.0f} nodes, and the limit is {MAX_NODES:,}. "
            "Use a longer step or fewer attractors."
        )


def _as_floats(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise SpecError(f"{name} must be an array of numbers: {error}") from error
    if not np.isfinite(array).all():
        raise SpecError(f"{name} must be finite, but holds NaN or infinity.")
    return array


def _check_shape(name: str, points: Floats) -> None:
    if points.ndim != 2 or not len(points) or points.shape[1] not in (2, 3):
        raise SpecError(f"{name} must have the shape (n, 2) or (n, 3), not {points.shape}.")


def _read_attractors(values: ArrayLike, dimensions: int) -> Floats:
    points = np.atleast_2d(_as_floats("attractors", values))
    if not points.size:
        return np.empty((0, dimensions))
    _check_shape("attractors", points)
    if points.shape[1] != dimensions:
        raise SpecError(f"The attractors have {points.shape[1]} coordinates, but the roots have {dimensions}.")
    if len(points) > MAX_ATTRACTORS:
        raise SpecError(f"There are {len(points):,} attractors, and the limit is {MAX_ATTRACTORS:,}.")
    return points


def _read_start(roots: ArrayLike | Skeleton) -> Skeleton:
    points = np.atleast_2d(_as_floats("roots", roots.positions if isinstance(roots, Skeleton) else roots))
    _check_shape("roots", points)
    if not isinstance(roots, Skeleton):
        _, firsts = np.unique(points, axis=0, return_index=True)
        return Skeleton.of_roots(points[np.sort(firsts)])
    parents = np.asarray(roots.parents)
    fits = parents.shape == (len(points),) and parents.dtype.kind == "i"
    if not fits or (parents < -1).any() or (parents >= np.arange(len(points))).any():
        raise SpecError("Each node of the skeleton needs a parent that comes before it, or -1.")
    return Skeleton(points, parents)


def _read_bias(bias: ArrayLike, dimensions: int) -> Floats:
    vector = _as_floats("bias", bias)
    if vector.ndim != 1 or not dimensions <= len(vector) <= 3 or vector[dimensions:].any():
        raise SpecError(f"bias must be a vector of {dimensions} numbers, not {bias!r}.")
    return vector[:dimensions]


def _check_distances(step: float, kill_distance: float, influence: float) -> None:
    for name, value in (("step", step), ("kill_distance", kill_distance), ("influence", influence)):
        if not isinstance(value, Real) or not value > 0 or (math.isinf(value) and name != "influence"):
            raise SpecError(f"{name} must be a number above 0, not {value!r}.")
    if kill_distance <= step / 2:
        raise SpecError(
            f"kill_distance ({kill_distance:g}) must be more than half the step ({step:g}), "
            "or growth can step over an attractor and never reach it."
        )


def _check_precision(points: Floats, step: float) -> None:
    span = lengths(points - points[0]).max() / step
    if span > MAX_SPAN:
        raise SpecError(f"The points span {span:,.0f} steps, and the limit is {MAX_SPAN:,}. Use a longer step.")
    if np.spacing(np.abs(points).max()) > _MOST_ROUNDING * step:
        raise SpecError(f"A step of {step:g} is lost in the rounding of coordinates this large.")
