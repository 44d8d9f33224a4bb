"""A plant: one mesh that carries its own recipe, and shows what has grown from that."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ...core.digests import stable_digest
from ...core.errors import SpecError
from ...core.kinds import kind_of
from ...core.plant.bark_ages import RELIEF
from ...core.plant.finished import FinishedPlant
from ...core.spec.base import PlantSpec
from ...core.spec.document import to_json
from ...core.steps import Progress, Steps, complete
from ..materials import own_images
from ..materials.changes import has_lost_maps, users_images
from ..materials.slots import label_of, shelve, update_slots, wardrobe_of
from ..nodes.catalogue import modifiers_of
from ..nodes.instances import INSTANCES
from ..nodes.relief import BARK_RELIEF
from ..versions import is_from_first_release, mark_as_current
from .applied import applied_to, grown_to_world
from .edits import attribute_names, fingerprint, matches
from .helpers import drop_helpers, drop_wearers, library_steps, match_helpers, update_helpers
from .links import LINKS, ORGAN_ROLES, Links, links_of, loss_message, signature, store
from .meshes import Joined, join_steps
from .migration import renew_texture_keys
from .parts import as_meshes, has_instances, write_geometry_steps
from .reading import NO_SCENE, Scene, fit_to_scene, read_scene
from .recipe import FROZEN, RECORD, Recipe

PHOTO = "nervure_photo"  # the record of the photo that a leaf was fitted to
_ANY = "any"  # as a fingerprint


class Plant(Recipe):
    @classmethod
    def new(cls, name: str, spec: PlantSpec) -> "Plant":
        """A plant that has settings, but has not grown yet."""
        mesh = bpy.data.meshes.new(name)
        mesh[RECORD] = {"recipe": to_json(spec), "grown": "", "preview": False, "preset": name}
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
        plant = cls(mesh) if isinstance(mesh, bpy.types.Mesh) and mesh.get(FROZEN) else cls.of(obj)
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
        return cls(data) if isinstance(data, bpy.types.Mesh) and data.get(RECORD) else None

    @classmethod
    def all(cls) -> Iterator["Plant"]:
        return (cls(mesh) for mesh in bpy.data.meshes if mesh.get(RECORD))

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

    def take_preset(self, name: str) -> None:
        """Its mesh and its objects take the new name too, unless the user has given them another."""
        for block in (self.mesh, *self.objects()):
            if re.fullmatch(rf"{re.escape(self.preset)}(\.\d+)?", block.name) and not block.library:
                block.name = name
        self.preset = name
        self.mesh.pop(PHOTO, None)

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
        complete(self.show_steps(finished, scene))

    def show_steps(self, finished: FinishedPlant, scene: Scene, spares_edits: bool = False) -> Steps[None]:
        """If it is broken off, the mesh counts as a preview. One that `spares_edits` leaves an edited mesh as it is."""
        joined = yield from join_steps(as_meshes([part.geometry for part in finished.parts]))
        yield from library_steps(self.mesh, finished)
        yield Progress(1)
        if spares_edits and self.was_edited():
            return
        if reason := self.obstacle():
            raise SpecError(reason)
        try:
            yield from self._write_steps(finished, joined)
        except Exception:
            self.accept_loss_of_edits()  # a half-written mesh must regrow, and not pass for the user's work
            raise
        for obj in self.objects():
            self.match_modifiers(obj)

        record = self._record
        record["preview"] = finished.is_preview
        record["summary"] = finished.summary
        record["triangles"] = finished.triangle_count() if has_instances(self.mesh) else 0
        record["signature"] = scene.signature
        if not finished.is_preview:
            self._note_crown(finished.spec)
            record["recipe"] = record["grown"] = to_json(finished.spec)
            record.pop("grown_links", None)
            own_images.remember(self.mesh, _image_name(finished.spec), scene.images)

    def _write_steps(self, finished: FinishedPlant, joined: Joined) -> Steps[None]:
        self._record["preview"] = True
        for obj in self.objects():
            obj.shape_key_clear()
            obj.vertex_groups.clear()
        drop_wearers(self.mesh, self.objects())
        labels = [label_of(part.material) for part in finished.parts]
        has_new_looks = labels != self._labels
        update_slots(self.mesh, [part.material for part in finished.parts], self._labels)
        self._record["looks"] = " ".join(labels)
        if has_new_looks:
            self.take_as_grown()
            yield Progress(1)
        for progress in write_geometry_steps(self.mesh, finished, joined, applied_to(self.mesh)):
            self.take_as_grown()
            yield progress
        update_helpers(self.mesh, self.objects(), finished)
        self.take_as_grown()

    def take_as_grown(self) -> None:
        """The mesh as it is now holds no edit of the user's."""
        self._record["fingerprint"] = fingerprint(self.mesh)
        self._record["attributes"] = " ".join(attribute_names(self.mesh))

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
        match_helpers(obj)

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

    def remove(self) -> None:
        drop_helpers(self.mesh, self.objects())
        bpy.data.batch_remove([*self.objects(), self.mesh])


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
