"""The recipe that a plant's mesh carries.

It is on the mesh, not the object, so a linked duplicate shares it and a full one copies it.
It is a plain custom property, which a Blender without the add-on keeps.
"""

import functools
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.kinds import SPECS, Kind, kind_of
from ...core.spec.base import PlantSpec
from ...core.spec.document import from_json, to_json
from .links import LINKS

RECORD = "nervure_plant"
FROZEN = "nervure_frozen"  # the record of a plant that never regrows; its lighter levels are still made from it


class Recipe:
    def __init__(self, mesh: bpy.types.Mesh) -> None:
        self.mesh = mesh

    @property
    def spec(self) -> PlantSpec:
        """The settings, which the geometry may not show yet."""
        return self._read(self._record["recipe"])

    @spec.setter
    def spec(self, spec: PlantSpec) -> None:
        self._record["recipe"] = to_json(spec)

    @property
    def grown_spec(self) -> PlantSpec:
        """The settings that last grew in full."""
        return self._read(self._record["grown"] or self._record["recipe"])

    @property
    def kind(self) -> Kind:
        return kind_of(self.spec)

    @property
    def preset(self) -> str:
        """The preset that the settings began as."""
        return self._record["preset"]

    @preset.setter
    def preset(self, name: str) -> None:
        self._record["preset"] = name

    @property
    def summary(self) -> str:
        return self._record.get("summary", "")

    @property
    def has_grown(self) -> bool:
        return bool(self._record["grown"])

    @property
    def is_current(self) -> bool:
        """Whether the geometry is the full result of the settings."""
        return not self._record["preview"] and self._record["grown"] == self._record["recipe"]

    @property
    def triangles(self) -> int:
        """Its instanced leaves count too."""
        return int(self._record.get("triangles") or len(self.mesh.loops) - 2 * len(self.mesh.polygons))

    def problem(self) -> str | None:
        """Why the recipe cannot be read, as when a newer version saved it."""
        try:
            _parse(self._record["recipe"])
        except SpecError as error:
            return str(error)
        return None

    def obstacle(self) -> str | None:
        """Why the geometry cannot be replaced now, if it cannot."""
        if self.mesh.library or self.mesh.override_library:
            return "This plant is linked from another file. Make it local to change it."
        return "Leave Edit Mode to change this plant." if self.mesh.is_editmode else self.problem()

    def revert(self) -> bool:
        """Go back to the settings that last grew in full. False if it has those already."""
        record = self._record
        changed = record["recipe"] != record["grown"]
        record["recipe"] = record["grown"]
        if "grown_links" in record:
            self.mesh[LINKS] = record.pop("grown_links")
            changed = True
        return changed

    def freeze(self) -> None:
        self.mesh[FROZEN] = self.mesh.pop(RECORD)

    @property
    def _record(self) -> Any:
        return self.mesh.get(RECORD) or self.mesh[FROZEN]

    @property
    def _labels(self) -> list[str]:
        """What each material slot was last given."""
        return self._record.get("looks", "").split()

    def _read(self, recipe: str) -> PlantSpec:
        """In the first release, guides were a tree's only limbs. A tree that has stored some regrows as it was."""
        has_old_guides = "guides" in self.mesh.get(LINKS, {}) and '"guiding":' not in recipe
        return _parse(recipe).replace(guiding="alone") if has_old_guides else _parse(recipe)


def read_ahead(spec: PlantSpec) -> None:
    """A plant that gets these settings then has them at hand, without the time that reading a recipe takes."""
    _parse(to_json(spec))


@functools.lru_cache(maxsize=64)
def _parse(recipe: str) -> PlantSpec:
    return from_json(recipe, SPECS)
