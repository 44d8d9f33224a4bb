"""What is around a tree and shapes it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arrays import Floats, lengths
from ..digests import stable_digest
from ..errors import SpecError

MAX_FACES = 5_000_000
MAX_CLOUD = 2_000_000
_LIMITS = {"cloud": MAX_CLOUD} | dict.fromkeys(("crown", "cutouts", "obstacles", "supports"), MAX_FACES)
_ITEM_SHAPES = {"guides": (3,), "cloud": (3,), "neighbours": (4,)}  # all others are triangles


@dataclass(frozen=True, eq=False)
class Surroundings:
    """In metres, with the tree's foot at the origin. A mesh is its triangles, (m, 3, 3)."""

    crown: Sequence[Floats] = ()  # meshes that the tree fills, in place of its own crown
    cutouts: Sequence[Floats] = ()  # meshes that are taken out of the crown
    obstacles: Sequence[Floats] = ()  # meshes that no branch passes through
    supports: Sequence[Floats] = ()  # meshes that the plant climbs over
    guides: Sequence[Floats] = ()  # (n, 3) lines that the trunk and the limbs follow
    cloud: Sequence[Floats] = ()  # (n, 3) points that the branches grow to
    neighbours: Sequence[tuple[Any, Floats]] = ()  # tree specs, each with the 4 by 4 matrix that places it

    def __post_init__(self) -> None:
        for name, array in self._arrays():
            shape = _ITEM_SHAPES.get(name, (3, 3))
            has_shape = isinstance(array, np.ndarray) and array.shape[1:] == shape
            if not (has_shape and len(array) and np.isfinite(array).all()):
                raise SpecError(f"Each of the {name} must be finite numbers, in an array of the shape {('n', *shape)}.")
        for name, limit in _LIMITS.items():
            count = sum(len(array) for array in getattr(self, name))
            if count > limit:
                raise SpecError(f"There are {count:,} points or triangles in the {name}, and the limit is {limit:,}.")
        if any(not lengths(np.diff(line, axis=0)).sum() for line in self.guides):
            raise SpecError("One of the guides has no length.")

    @property
    def key(self) -> str:
        """A text that differs between surroundings that differ."""
        return stable_digest(self)

    @property
    def is_empty(self) -> bool:
        return not any(len(getattr(self, field.name)) for field in fields(self))

    @property
    def gives_the_crown(self) -> bool:
        return bool(self.crown or self.supports or self.cloud)

    def top(self) -> float:
        """The height of what the tree is to fill."""
        return max(float(array[..., 2].max()) for array in (*self.crown, *self.supports, *self.cloud))

    def _arrays(self) -> Iterator[tuple[str, Any]]:
        for field in fields(self):
            for item in getattr(self, field.name):
                yield field.name, item[1] if field.name == "neighbours" else item


NOTHING = Surroundings()
