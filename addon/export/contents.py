"""What an export is asked for, and what its file is to hold."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.arrays import Floats
from .instances import Repeated

ALL_LEVELS = "all"
# How shoots, and many single leaves, go out.
INSTANCES = "instances"
CARDS = "cards"


@dataclass(frozen=True)
class Options:
    lod: int | str | None = None  # None is the level that the scene shows
    armature: bool = False
    shoots: str | None = None  # None is what suits the format


@dataclass(frozen=True, eq=False)
class Staged:
    """The objects of one plant."""

    root: Any
    levels: list[Any]
    models: dict[Any, Repeated]  # they share a parent, which is a child of the first level
    rig: Any
    places: Sequence[Floats] = ()  # the matrix of each of its trees in a forest

    @property
    def foliage(self) -> Any:
        return next((model.parent for model in self.models), None)

    def objects(self) -> list[Any]:
        """Parents come first."""
        return list(dict.fromkeys(filter(None, [self.rig, self.root, *self.levels, self.foliage, *self.models])))


@dataclass(frozen=True, eq=False)
class Contents:
    plants: list[Staged]
    translucent: Collection[str]  # the names of the materials that let light through

    @property
    def is_rigged(self) -> bool:
        return any(plant.rig for plant in self.plants)

    @property
    def is_forest(self) -> bool:
        return any(plant.places for plant in self.plants)

    def objects(self) -> list[Any]:
        return [obj for plant in self.plants for obj in plant.objects()]
