"""What is around a tree and shapes it."""

import functools
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...arrays import Floats, lengths
from ...errors import SpecError
from ..spec.tree import TreeSpec

MAX_FACES = 5_000_000
MAX_CLOUD = 2_000_000


@dataclass(frozen=True, eq=False)
class Surroundings:
    """In metres, with the tree's foot at the origin. A mesh is its triangles, (m, 3, 3)."""

    crown: Sequence[Floats] = ()  # meshes that the tree fills, in place of its own crown
    cutouts: Sequence[Floats] = ()  # meshes that are taken out of the crown
    obstacles: Sequence[Floats] = ()  # meshes that no branch passes through
    supports: Sequence[Floats] = ()  # meshes that the plant climbs over
    guides: Sequence[Floats] = ()  # (n, 3) lines that the trunk and the limbs follow
    cloud: Sequence[Floats] = ()  # (n, 3) points that the branches grow to
    neighbours: Sequence[tuple[TreeSpec, Floats]] = ()  # each with the 4 by 4 matrix that puts it in its place

    def __post_init__(self) -> None:
        for name, array in self._arrays():
            shape = {"guides": (3,), "cloud": (3,), "neighbours": (4,)}.get(name, (3, 3))
            if (
                not isinstance(array, np.ndarray)
                or array.shape[1:] != shape
                or not len(array)
                or not np.isfinite(array).all()
            ):
                raise SpecError(f"Each of the {name} must be finite numbers, in an array of the shape {('n', *shape)}.")
        for name, limit in (
            ("cloud", MAX_CLOUD),
            *((name, MAX_FACES) for name in ("crown", "cutouts", "obstacles", "supports")),
        ):
            if (count := sum(map(len, getattr(self, name)))) > limit:
                raise SpecError(f"There are {count:,} points or triangles in the {name}, and the limit is {limit:,}.")
        if any(not lengths(np.diff(line, axis=0)).sum() for line in self.guides):
            raise SpecError("One of the guides has no length.")

    @functools.cached_property
    def key(self) -> str:
        digest = hashlib.sha1(usedforsecurity=False)
        for name, array in self._arrays():
            digest.update(name.encode())
            digest.update(np.ascontiguousarray(array).data)
        digest.update(repr([(spec.seed, spec.height, spec.crown) for spec, _ in self.neighbours]).encode())
        return digest.hexdigest()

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
