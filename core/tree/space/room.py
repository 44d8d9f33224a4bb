"""Which shoots share a place. Cells are hashed into a table, so the crown needs no bounds."""

import numpy as np

from ...arrays import Floats, Ints

_SLOTS = 2**18
_PRIMES = (73_856_093, 19_349_663, 83_492_791)
_SHIFTS = np.array([[0.7549], [0.5698], [0.6180]])  # in cells a year, so that no wall between cells stays in place


class Cells:
    def __init__(self, size: float, year: int) -> None:
        self._size = size
        self._shift = year * _SHIFTS % 1

    def counts(self, points: Floats, places: Floats) -> Ints:
        """How many of the points are in the cell of each place."""
        return np.bincount(self._slots(points), minlength=_SLOTS).take(self._slots(places))

    def greatest(self, points: Floats, values: Floats, places: Floats) -> Floats:
        """The greatest value of the points in the cell of each place, or 0."""
        table = np.zeros(_SLOTS)
        np.maximum.at(table, self._slots(points), values)
        return table.take(self._slots(places))

    def _slots(self, points: Floats) -> Ints:
        x, y, z = np.floor(points / self._size + self._shift).astype(np.int64)
        return np.asarray((x * _PRIMES[0] + y * _PRIMES[1] + z * _PRIMES[2]) & (_SLOTS - 1), np.intp)
