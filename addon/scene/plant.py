"""A plant: one mesh that carries its own recipe.

The recipe is on the mesh, not the object, so a linked duplicate shares it and a full one copies it.
It is a plain custom property, which a Blender without the add-on keeps.
"""

import functools
from collections.abc import Iterator
from typing import Any

import bpy
from mathutils import Matrix

from ...core.digests import stable_digest
from ...core.errors import SpecError
from ...core.kinds import SPECS, Kind, kind_of
from ...core.plant.finished import FinishedPlant
from ...core.spec.base import PlantSpec
from ...core.spec.document import from_json, to_json
from ..nodes.catalogue import modifiers_of
from ..nodes.instances import INSTANCES
from ..versions import is_from_first_release, mark_as_current
from .links import LINKS, Links, links_of, loss_message, signature, store
from .materials import label_of
from .meshes import fingerprint
from .migration import renew_texture_keys
from .parts import allow_for_cards, has_instances, write_plant
from .reading import NO_SCENE, Scene, fit_to_scene, read_scene

_RECORD = "nervure_plant"
_ANY = "any"  # as a fingerprint


class Plant:
    def __init__(self, mesh: bpy.types.Mesh) -> None:
        self.mesh = mesh

    @classmethod
    def new(cls, name: str, spec: PlantSpec) -> "Plant":
        """A plant that has settings, but has not grown yet."""
        mesh = bpy.data.meshes.new(name)
        mesh[_RECORD] = {"recipe": to_json(spec), "grown": "", "preview": False, "preset": name}
        mark_as_current(mesh)
        return cls(mesh)

    @classmethod
    def of(cls, obj: object) -> "Plant | None":
        return cls.of_mesh(getattr(obj, "data", None))

    @classmethod
    def readable(cls, obj: object) -> "Plant | None":
        """Like `of`, but None for a plant whose recipe cannot be read."""
        plant = cls.of(obj)
        return plant if plant and not plant.problem() else None

    @classmethod
    def tree(cls, obj: object) -> "Plant | None":
        """Like `readable`, but None for a plant without a skeleton."""
        plant = cls.readable(obj)
        return plant if plant and plant.kind.has_skeleton else None

    @classmethod
    def active(cls, context: Any) -> "Plant":
        """For code whose poll has found that the active object is a plant."""
        return cls(context.active_object.data)

    @classmethod
    def of_mesh(cls, data: object) -> "Plant | None":
        return cls(data) if isinstance(data, bpy.types.Mesh) and data.get(_RECORD) else None

    @classmethod
    def all(cls) -> Iterator["Plant"]:
        return (cls(mesh) for mesh in bpy.data.meshes if mesh.get(_RECORD))

    @property
    def spec(self) -> PlantSpec:
        """The settings, which the geometry may not show yet."""
        return _parse(self._record["recipe"])

    @spec.setter
    def spec(self, spec: PlantSpec) -> None:
        self._record["recipe"] = to_json(spec)

    @property
    def grown_spec(self) -> PlantSpec:
        """The settings that last grew in full."""
        return _parse(self._record["grown"] or self._record["recipe"])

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

    def objects(self) -> list[bpy.types.Object]:
        return [obj for obj in bpy.data.objects if obj.data == self.mesh]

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

    def was_edited(self) -> bool:
        """Whether the mesh holds work that regrowing would erase."""
        if not self.has_grown or self._record["fingerprint"] == _ANY:
            return False
        if self.mesh.shape_keys or any(obj.vertex_groups for obj in self.objects()):
            return True
        return fingerprint(self.mesh) != self._record["fingerprint"]

    def upgrade(self) -> None:
        """Call this before it regrows. What an earlier release has stored is then not made a second time."""
        record = self._record
        if is_from_first_release(self.mesh) and self.has_grown and not record["preview"] and not self.obstacle():
            textures = self.kind.textures(self.grown_spec)
            record["looks"] = " ".join(renew_texture_keys(self.mesh, record["looks"].split(), textures))

    def show(self, finished: FinishedPlant, scene: Scene = NO_SCENE) -> None:
        """Replace the geometry with a plant that has grown in this scene."""
        if reason := self.obstacle():
            raise SpecError(reason)
        record = self._record
        for obj in self.objects():
            obj.shape_key_clear()
            obj.vertex_groups.clear()
        write_plant(self.mesh, finished, record.get("looks", "").split())
        for obj in self.objects():
            self.match_modifiers(obj)
        allow_for_cards(finished)

        record["looks"] = " ".join(label_of(part.material) for part in finished.parts)
        record["fingerprint"] = fingerprint(self.mesh)
        record["preview"] = finished.is_preview
        record["summary"] = finished.summary
        record["signature"] = scene.signature
        if not finished.is_preview:
            self._note_crown(finished.spec)
            record["recipe"] = record["grown"] = to_json(finished.spec)
            record.pop("grown_links", None)

    def match_modifiers(self, obj: Any) -> None:
        """Give one of its objects the nodes that fit a mesh which has just grown."""
        if has_instances(self.mesh):
            INSTANCES.attach(obj)
        else:
            INSTANCES.detach(obj)
        for modifier in (*modifiers_of(self.kind), INSTANCES):
            modifier.renew(obj)

    def _note_crown(self, spec: PlantSpec) -> None:
        """Its neighbours offer to regrow when this note changes."""
        if self.kind.has_skeleton and (not self.has_grown or _crown_digest(spec) != _crown_digest(self.grown_spec)):
            self._record["crown"] = _crown_digest(spec)

    @property
    def links(self) -> Links:
        """The objects that shape it, by role."""
        return links_of(self.mesh)

    def scene(self, other_links: Links | None = None) -> Scene:
        chosen = self.links if other_links is None else other_links
        if chosen:
            bpy.context.view_layer.update()  # a script may have moved the tree just now
        return read_scene(chosen, self._matrix(), neighbour_spec) if chosen else NO_SCENE

    def relink(self, changes: Links) -> PlantSpec:
        """Take up these objects, and return the settings to grow with them."""
        spec = fit_to_scene(self.spec, self.scene(self.links | changes), changes)
        self._record["grown_links"] = self._record.get("grown_links", self.mesh.get(LINKS, {}))
        store(self.mesh, self.links | changes)
        self.mark_outdated()
        return spec

    def scene_news(self) -> str | None:
        """What has happened to the objects that shape it, since it grew."""
        if (message := loss_message(self.links)) or not self.links:
            return message
        has_moved = signature(self.links, self._matrix()) != self._record.get("signature")
        return "The objects that shape this tree have changed." if has_moved else None

    def mark_outdated(self) -> None:
        self.upgrade()
        self._record["preview"] = True

    def _matrix(self) -> Any:
        return next((obj.matrix_world for obj in self.objects()), Matrix())

    def accept_loss_of_edits(self) -> None:
        """Let the next growth replace the mesh as it is now."""
        self.mark_outdated()
        self._record["fingerprint"] = _ANY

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
        del self.mesh[_RECORD]
        self.mesh.pop(LINKS, None)

    def remove(self) -> None:
        bpy.data.batch_remove([*self.objects(), self.mesh])

    @property
    def _record(self) -> Any:
        return self.mesh[_RECORD]


def neighbour_spec(obj: Any) -> PlantSpec:
    plant = Plant.of(obj)
    if plant is None or not plant.kind.has_skeleton:
        raise SpecError(f"{obj.name!r} is among the neighbours, but is not a Nervure tree. Remove it there.")
    return plant.spec


def _crown_digest(spec: Any) -> str:
    return stable_digest(spec.seed, spec.height, spec.crown)


@functools.lru_cache(maxsize=32)
def _parse(recipe: str) -> PlantSpec:
    return from_json(recipe, SPECS)
