"""A plant: one mesh that carries its own recipe.

The recipe is on the mesh, not the object, so a linked duplicate shares it and a full one copies it.
It is a plain custom property, which a Blender without the add-on keeps.
"""

import functools
from collections.abc import Iterator
from typing import Any

import bpy
from mathutils import Matrix

from ...core.errors import SpecError
from ...core.library import KINDS
from ...core.spec.base import PlantSpec
from ...core.spec.document import from_json, to_json
from ..nodes.tree_modifiers import INSTANCES
from .links import NO_SCENE, Links, Scene, links_of, loss_message, scene_of, signature, store
from .materials import dress, look_key
from .meshes import fingerprint, write_mesh
from .model import Model
from .models import MOTIONS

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
        return cls(mesh)

    @classmethod
    def of(cls, obj: object) -> "Plant | None":
        return cls.of_mesh(getattr(obj, "data", None))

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
        return _parsed(self._record["recipe"])

    @spec.setter
    def spec(self, spec: PlantSpec) -> None:
        self._record["recipe"] = to_json(spec)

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
            _parsed(self._record["recipe"])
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

    def show(self, model: Model) -> None:
        """Replace the geometry with a finished model."""
        if reason := self.obstacle():
            raise SpecError(reason)
        record = self._record
        dress(self.mesh, model.looks, record.get("looks", "").split())
        record["looks"] = " ".join(look.name for look in model.looks)
        for obj in self.objects():
            obj.shape_key_clear()
            obj.vertex_groups.clear()
        write_mesh(self.mesh, model.parts)
        record["fingerprint"], record["preview"] = fingerprint(self.mesh), model.is_preview
        record["summary"], record["signature"] = model.summary, model.signature
        spec: Any = model.spec
        if spec.kind == "tree":
            # Tells its neighbours when to offer a regrow.
            record["crown"] = look_key(spec.seed, spec.height, spec.crown)
            for obj in self.objects():
                _match_instances(obj)
                _allow_for_cards(spec)
        if not model.is_preview:
            record["recipe"] = record["grown"] = to_json(model.spec)
            record.pop("grown_links", None)

    @property
    def links(self) -> Links:
        """The objects that shape it, by role."""
        return links_of(self.mesh)

    def scene(self, other_links: Links | None = None) -> Scene:
        chosen = self.links if other_links is None else other_links
        if chosen:
            bpy.context.view_layer.update()  # a script may have moved the tree just now
        return scene_of(chosen, self._matrix(), neighbour_spec) if chosen else NO_SCENE

    def relink(self, changes: Links) -> PlantSpec:
        """Take up these objects, and return the settings to grow with them."""
        spec = fitted_to_scene(self.spec, self.scene(self.links | changes), changes)
        self._record["grown_links"] = self._record.get("grown_links", self.mesh.get("nervure_links", {}))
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
        self._record["preview"] = True

    def _matrix(self) -> Any:
        return next((obj.matrix_world for obj in self.objects()), Matrix())

    def accept_loss_of_edits(self) -> None:
        """Let the next growth replace the mesh as it is now."""
        self._record["fingerprint"], self._record["preview"] = _ANY, True

    def revert(self) -> bool:
        """Go back to the settings that last grew in full. False if it has those already."""
        record = self._record
        changed = record["recipe"] != record["grown"]
        record["recipe"] = record["grown"]
        if "grown_links" in record:
            self.mesh["nervure_links"], changed = record.pop("grown_links"), True
        return changed

    def freeze(self) -> None:
        del self.mesh[_RECORD]
        self.mesh.pop("nervure_links", None)

    def remove(self) -> None:
        bpy.data.batch_remove([*self.objects(), self.mesh])

    @property
    def _record(self) -> Any:
        return self.mesh[_RECORD]


def link_object(plant: Plant, location: Any) -> bpy.types.Object:
    """Put the plant in the active collection, or where it can be seen if that is hidden, and select it."""
    context: Any = bpy.context
    active = context.view_layer.active_layer_collection
    usable = active.visible_get() and not (active.collection.library or active.collection.override_library)
    obj = bpy.data.objects.new(plant.mesh.name, plant.mesh)
    obj.location = location
    for motion in MOTIONS[plant.spec.kind]:
        if not motion.on_demand:
            motion.attach(obj)
    _match_instances(obj)
    _allow_for_cards(plant.spec)
    (active.collection if usable else context.scene.collection).objects.link(obj)
    if context.mode == "OBJECT":
        for other in list(context.view_layer.objects.selected):
            other.select_set(False)
        obj.select_set(True)
        context.view_layer.objects.active = obj
    return obj


def neighbour_spec(obj: Any) -> PlantSpec:
    plant = Plant.of(obj)
    if plant is None or plant.spec.kind != "tree":
        raise SpecError(f"{obj.name!r} is among the neighbours, but is not a Nervure tree. Remove it there.")
    return plant.spec


def fitted_to_scene(spec: Any, scene: Scene, new_links: Links) -> PlantSpec:
    """A tree that is given a form to fill takes that form's height, and one that is given fruit bears some."""
    if new_links and spec.kind != "tree":
        raise SpecError(f"Only a tree can be shaped by objects, not a {spec.kind}.")
    if any(new_links.get(role) for role in ("crown", "supports", "cloud")):
        if (top := scene.around.top()) <= 0:
            raise SpecError("What the tree is to fill lies below its foot. Move the tree to the foot of it.")
        spec = spec.replace(height=float(f"{top:.4g}"))
    return spec.replace(fruit={"count": 200}) if new_links.get("fruit") and not spec.fruit.count else spec


def _match_instances(obj: Any) -> None:
    if "prototype" in obj.data.attributes:
        INSTANCES.attach(obj)
    elif modifier := INSTANCES.modifier(obj):
        obj.modifiers.remove(modifier)


def _allow_for_cards(spec: Any) -> None:
    """A ray crosses dozens of cards in a light tree. At Cycles' default limit, the crown would have black patches."""
    cycles = getattr(bpy.context.scene, "cycles", None)  # it is an add-on, and may be off
    if cycles and spec.kind == "tree" and spec.detail.level:
        cycles.transparent_max_bounces = max(cycles.transparent_max_bounces, 128)


@functools.lru_cache(maxsize=32)
def _parsed(recipe: str) -> PlantSpec:
    return from_json(recipe, KINDS)
