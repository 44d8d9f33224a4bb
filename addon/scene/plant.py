"""A plant: one mesh that carries its own recipe.

The recipe is on the mesh, not the object, so a linked duplicate shares it and a full one copies it.
It is a plain custom property, which a Blender without the add-on keeps.
"""

import functools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ...core.digests import stable_digest
from ...core.errors import SpecError
from ...core.kinds import SPECS, Kind, kind_of
from ...core.plant.bark_ages import RELIEF
from ...core.plant.finished import FinishedPlant
from ...core.spec.base import PlantSpec
from ...core.spec.document import from_json, to_json
from ..materials import own_images
from ..materials.changes import has_lost_maps, users_images
from ..materials.slots import label_of, shelve, wardrobe_of
from ..nodes.catalogue import modifiers_of
from ..nodes.instances import INSTANCES
from ..nodes.relief import BARK_RELIEF
from ..versions import is_from_first_release, mark_as_current
from .applied import applied_to, grown_to_world
from .edits import attribute_names, fingerprint, matches
from .helpers import drop_stand_in, match_shoots, update_helpers
from .links import LINKS, ORGAN_ROLES, Links, links_of, loss_message, signature, store
from .migration import renew_texture_keys
from .parts import allow_for_cards, has_instances, write_plant
from .reading import NO_SCENE, Scene, fit_to_scene, read_scene

_RECORD = "nervure_plant"
_FROZEN = "nervure_frozen"  # the record of a plant that never regrows; its lighter levels are still made from it
PHOTO = "nervure_photo"  # the record of the photo that a leaf was fitted to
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
    def grown(cls, obj: object) -> "Plant | None":
        """Like `readable`, but also for a frozen plant, which must only be read."""
        mesh = getattr(obj, "data", None)
        plant = cls(mesh) if isinstance(mesh, bpy.types.Mesh) and mesh.get(_FROZEN) else cls.of(obj)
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

    @property
    def is_whole(self) -> bool:
        """Whether it is current, and no file of its textures is missing."""
        return self.is_current and not any(has_lost_maps(each) for each in self.mesh.materials if each)

    def source_files(self) -> list[Path]:
        """The user's files that it was made from: its photo, and the images of its materials."""
        names = [image.filepath_raw for each in self.mesh.materials if each for image in users_images(each)]
        names.append(self.mesh.get(PHOTO, {}).get("filepath", ""))
        return [Path(bpy.path.abspath(name)) for name in names if name]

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
        return not matches(self.mesh, self._record["fingerprint"], attribute_names(self.mesh))

    def was_reshaped(self) -> bool:
        """Whether its faces are other than they grew. Weights, colours and further UV maps do not count."""
        if any(key.value and not key.mute for key in getattr(self.mesh.shape_keys, "key_blocks", [])[1:]):
            return True
        names = self._record.get("attributes", "").split() or attribute_names(self.mesh)
        return not matches(self.mesh, self._record["fingerprint"], names)

    def upgrade(self) -> None:
        """Call this before it regrows. What an earlier release has stored is then not made a second time."""
        record = self._record
        if is_from_first_release(self.mesh) and self.has_grown and not record["preview"] and not self.obstacle():
            textures = self.kind.textures(self.grown_spec)
            record["looks"] = " ".join(renew_texture_keys(self.mesh, self._labels, textures))

    def show(self, finished: FinishedPlant, scene: Scene = NO_SCENE) -> None:
        """Replace the geometry with a plant that has grown in this scene."""
        if reason := self.obstacle():
            raise SpecError(reason)
        record = self._record
        for obj in self.objects():
            obj.shape_key_clear()
            obj.vertex_groups.clear()
        try:
            drop_stand_in(self.mesh, self.objects())
            write_plant(self.mesh, finished, applied_to(self.mesh), self._labels)
            update_helpers(self.mesh, self.objects(), finished)
        except Exception:
            self.accept_loss_of_edits()  # a half-written mesh must regrow, and not pass for the user's work
            raise
        for obj in self.objects():
            self.match_modifiers(obj)
        allow_for_cards(finished)

        record["looks"] = " ".join(label_of(part.material) for part in finished.parts)
        record["fingerprint"] = fingerprint(self.mesh)
        record["attributes"] = " ".join(attribute_names(self.mesh))
        record["preview"] = finished.is_preview
        record["summary"] = finished.summary
        record["signature"] = scene.signature
        if not finished.is_preview:
            self._note_crown(finished.spec)
            record["recipe"] = record["grown"] = to_json(finished.spec)
            record.pop("grown_links", None)
            own_images.remember(self.mesh, _image_name(finished.spec), scene.images)

    def match_modifiers(self, obj: Any) -> None:
        """Give one of its objects the nodes that fit a mesh which has just grown."""
        if has_instances(self.mesh):
            INSTANCES.attach(obj)
        else:
            INSTANCES.detach(obj)
        if RELIEF in self.mesh.attributes:
            BARK_RELIEF.attach(obj)
        for modifier in (*modifiers_of(self.kind), BARK_RELIEF, INSTANCES):
            modifier.renew(obj)
        match_shoots(obj)

    def _note_crown(self, spec: PlantSpec) -> None:
        """Its neighbours offer to regrow when this note changes."""
        if self.kind.has_skeleton and (not self.has_grown or _crown_digest(spec) != _crown_digest(self.grown_spec)):
            self._record["crown"] = _crown_digest(spec)

    @property
    def links(self) -> Links:
        """The objects that shape it, by role."""
        return links_of(self.mesh)

    def scene(self, other_links: Links | None = None, wearer: Any = None) -> Scene:
        """`wearer` is one of its objects, which may have materials of its own. Without it, the first."""
        chosen = self.links if other_links is None else other_links
        if chosen:
            bpy.context.view_layer.update()  # a script may have moved the tree just now
        scene = read_scene(chosen, self._matrix(), neighbour_spec) if chosen else NO_SCENE
        wearer = wearer or next(iter(self.objects()), None)
        worn = [slot.material for slot in wearer.material_slots] if wearer else list(self.mesh.materials)
        images = own_images.recall(self.mesh, _image_name(self.grown_spec))
        return replace(scene, wardrobe=wardrobe_of(self.mesh, self._labels, worn), images=images)

    def dress_like(self, model: "Plant") -> None:
        """Before it first grows: take the model's own materials, its image, and the objects that it bears."""
        scene = model.scene({})
        shelve(self.mesh, scene.wardrobe)
        own_images.remember(self.mesh, _image_name(self.spec), scene.images)
        if organs := {role: objects for role, objects in model.links.items() if role in ORGAN_ROLES}:
            store(self.mesh, organs)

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
        return next((grown_to_world(obj) for obj in self.objects()), Matrix())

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
        self.mesh[_FROZEN] = self.mesh.pop(_RECORD)

    def remove(self) -> None:
        bpy.data.batch_remove([*self.objects(), self.mesh])

    @property
    def _record(self) -> Any:
        return self.mesh.get(_RECORD) or self.mesh[_FROZEN]

    @property
    def _labels(self) -> list[str]:
        """What each material slot was last given."""
        return self._record.get("looks", "").split()


def neighbour_spec(obj: Any) -> PlantSpec:
    plant = Plant.of(obj)
    if plant is None or not plant.kind.has_skeleton:
        raise SpecError(f"{obj.name!r} is among the neighbours, but is not a Nervure tree. Remove it there.")
    return plant.spec


def _image_name(spec: PlantSpec) -> str:
    path = kind_of(spec).image_path
    return spec.at(path) if path else ""


def _crown_digest(spec: Any) -> str:
    if spec.is_yearly:
        return stable_digest(spec.seed, spec.age, spec.stature, spec.crown)
    return stable_digest(spec.seed, spec.height, spec.crown)


@functools.lru_cache(maxsize=32)
def _parse(recipe: str) -> PlantSpec:
    return from_json(recipe, SPECS)
