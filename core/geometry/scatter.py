"""Random points in a volume: uniform, near its surface, or with a least spacing.

Points are drawn in the bounding box and rejected if outside or too close, as in Runions 2008, section 3.2.2.
"""

import itertools
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..arrays import Floats, Mask, unit
from ..errors import SpecError
from ..steps import Progress, Steps, complete
from .proximity import GrowingIndex, space_out
from .volumes import Volume

LEAST_FILL = 0.002  # the share of its bounding box that a volume must fill
_BATCH = 16_384  # points that are drawn at once
_LEAST_EXTENT = 1e-6  # so that flat points still have a box
# Toward the faces and the corners of a cube.
_PROBES = unit(np.array([way for way in itertools.product((-1.0, 0, 1), repeat=3) if np.count_nonzero(way) % 2]))

_DARTS_PER_POINT = 3  # in one throw, for each point that is still wanted
_FEWEST_DARTS = 64
_MOST_DARTS = 50_000
_FULL = 0.03  # the volume is full once a smaller share of a throw lands free


class Source(Protocol):
    extent: Floats  # of a box about as large as what the points fill

    def scatter_steps(self, count: int, spacing: float) -> Steps[Floats]: ...


class Stock:
    """Given points, in a random order. Each is handed out once."""

    def __init__(self, points: Floats, rng: np.random.Generator) -> None:
        self._left = points[rng.permutation(len(points))]
        self.extent: Floats = np.ptp(points, axis=0) + _LEAST_EXTENT

    def scatter_steps(self, count: int, spacing: float) -> Steps[Floats]:
        yield Progress(0)
        points = self._left[:count]
        self._left = self._left[count:]
        return points


class Scatter:
    """One endless random sequence of points, so that asking for more keeps the first ones."""

    def __init__(
        self, volume: Volume, rng: np.random.Generator, shell: float = 0, sieve: Callable[[Floats], Mask] | None = None
    ) -> None:
        self._volume = volume
        self._rng = rng
        self._shell = shell
        self._sieve = sieve
        self._low, self._high = volume.bounds()
        self._stock = self._batch()
        fill = len(self._stock) / _BATCH
        if fill < LEAST_FILL:
            where = "within the shell at its surface" if shell else "inside it"
            raise SpecError(f"The crown is empty, or nearly: under {LEAST_FILL:.1%} of its bounds lies {where}.")
        self.extent: Floats = (self._high - self._low) * fill ** (1 / 3)  # of a box of the same volume
        self._placed = GrowingIndex(np.empty((0, 3)))

    def uniform_steps(self, count: int) -> Steps[Floats]:
        batches = [self._stock]
        total = len(self._stock)
        while total < count:
            yield Progress(total / count)
            batches.append(self._batch())
            total += len(batches[-1])
        points = np.concatenate(batches) if len(batches) > 1 else self._stock
        self._stock = points[count:]
        return points[:count]

    def scatter_steps(self, count: int, spacing: float) -> Steps[Floats]:
        """Up to `count` points, over `spacing` from each other and from all that this gave before."""
        if not spacing:
            return (yield from self.uniform_steps(count))
        before = len(self._placed)
        # Darts in one throw are compared pair by pair, so a throw must not be much denser than the spacing.
        room = int(np.prod(self.extent / spacing + 1))
        while (wanted := before + count - len(self._placed)) > 0:
            throw = min(_DARTS_PER_POINT * wanted, room, _MOST_DARTS)
            darts = complete(self.uniform_steps(max(throw, _FEWEST_DARTS)))
            free = darts[np.isinf(self._placed.nearest(darts, spacing)[0])]
            self._placed.add(free[space_out(free, spacing)][:wanted])
            if len(free) < _FULL * len(darts):
                break
            yield Progress(1 - wanted / count)
        return self._placed.points[before:]

    def _batch(self) -> Floats:
        points = self._rng.uniform(self._low, self._high, (_BATCH, 3))
        points = points[self._volume.contains(points)]
        if self._sieve:
            points = points[self._sieve(points)]
        if self._shell:
            points = points[self._near_surface(points)]
        return points

    def _near_surface(self, points: Floats) -> Mask:
        deep = np.arange(len(points))
        for direction in _PROBES:
            deep = deep[self._volume.contains(points[deep] + self._shell * direction)]
        near = np.ones(len(points), bool)
        near[deep] = False
        return near
