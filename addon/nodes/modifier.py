"""What can be keyframed on a plant: a geometry-nodes modifier, which plays without the add-on.

Files store a node group with its name and its version. A plant keeps the group that was made for its mesh, and gets
the newest when it regrows. So raise the version with each change to the nodes, and add new controls only at the end.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import bpy

from ...core.errors import SpecError, unknown_name
from ...core.spec.settings import DEGREES, METRES, Number, SettingError
from ..compat import modifier_input, read_input, write_input
from ..versions import mesh_version
from .formulas import Value
from .graph import Graph

_NAME = "nervure_motion"
_VERSION = "nervure_version"
_RANK = "nervure_rank"
_MOST_AS_A_BAR = 3  # a control that goes no higher is a bar, which moves at a better rate than a number
LAST = 1000  # as a rank: after the user's modifiers too


@dataclass(frozen=True)
class Modifier:
    name: str
    controls: Mapping[str, tuple[Number, float]]  # each with its default
    build: Callable[..., Any]  # given a graph, the geometry, and each control by name: the new geometry
    _: KW_ONLY
    version: int
    oldest_mesh: int = 1  # the oldest version of a mesh that has the attributes which it reads
    rank: int = 0  # its place among the plant's modifiers
    on_demand: bool = False  # a new plant does not have it
    is_shared: bool = True  # all objects use one node group
    is_pinned: bool = False  # it stays after all others, also when the user adds one
    is_rendered: bool = True  # or else it acts only in the viewport
    objects: tuple[str, ...] = ()  # inputs that are no controls, and come after those

    def find(self, obj: Any) -> Any:
        """The object's modifier, of any version, if it still has one."""
        for modifier in obj.modifiers:
            group = getattr(modifier, "node_group", None)
            if group and group.get(_NAME) == self.name:
                return modifier
        return None

    def attach(self, obj: Any) -> Any:
        if existing := self.find(obj):
            return existing
        if mesh_version(obj.data) < self.oldest_mesh:
            raise SpecError(f"{obj.name!r} was grown by an older Nervure. Regrow it, and then add {self.name}.")
        modifier = obj.modifiers.new(self.name, "NODES")
        modifier.node_group = self.group()
        modifier.use_pin_to_last = self.is_pinned
        modifier.show_render = self.is_rendered
        # It goes first, since it reads attributes that other modifiers may drop. An override keeps the library's first.
        if self.rank != LAST and not obj.override_library:
            groups = [each.node_group for each in obj.modifiers if getattr(each, "node_group", None)]
            place = sum(group.get(_RANK, LAST) < self.rank for group in groups)
            obj.modifiers.move(obj.modifiers.find(modifier.name), place)  # a pinned one may still come after it
        return modifier

    def detach(self, obj: Any) -> None:
        if modifier := self.find(obj):
            obj.modifiers.remove(modifier)

    def renew(self, obj: Any) -> None:
        """Give the object's modifier this file's newest nodes. Its values and keyframes stay."""
        modifier = self.find(obj)
        if modifier is None or (_version_of(modifier.node_group) == self.version and not modifier.node_group.library):
            return
        values = {name: read_input(*place) for name, place in self.inputs(modifier).items()}
        earlier = modifier.node_group
        modifier.node_group = self.group()
        if not earlier.library:
            earlier.use_fake_user = True  # the user may have worked on it
        for name, place in self.inputs(modifier).items():
            if name in values:
                write_input(*place, values[name])

    def inputs(self, modifier: Any) -> dict[str, tuple[Any, str]]:
        """For each control that its nodes have, the owner and the name of its property."""
        sockets = [item for item in modifier.node_group.interface.items_tree if getattr(item, "in_out", "") == "INPUT"]
        return {
            name: modifier_input(modifier, socket.identifier)
            for name, socket in zip(self.controls, sockets[1:], strict=False)
        }

    def set_objects(self, obj: Any, objects: Sequence[Any]) -> None:
        """In the order of its `objects`."""
        modifier = self.find(obj)
        items = modifier.node_group.interface.items_tree if modifier else ()
        sockets = [item for item in items if getattr(item, "socket_type", "") == "NodeSocketObject"]
        for socket, value in zip(sockets, objects, strict=False):
            write_input(*modifier_input(modifier, socket.identifier), value)
        obj.update_tag()

    def validate(self, values: Mapping[str, object]) -> dict[str, float]:
        checked = {}
        for name, value in values.items():
            if name not in self.controls:
                raise SpecError(unknown_name("control", name, self.controls))
            setting, _ = self.controls[name]
            try:
                checked[name] = _in_blender_units(setting, setting.validate(value))
            except SettingError as error:
                raise error.within(name) from None
        return checked

    def set(self, obj: Any, values: Mapping[str, object], frame: float | None = None) -> None:
        """With a `frame`, the values are keyframed there."""
        checked = self.validate(values)
        if obj.library:
            raise SpecError(f"{obj.name!r} is linked from another file. Make a library override of it to animate it.")
        inputs = self.inputs(self.attach(obj))
        if missing := sorted(checked.keys() - inputs.keys()):
            raise SpecError(f"The nodes of {self.name} on {obj.name!r} have no {missing[0]}. Regrow the plant first.")
        for name, value in checked.items():
            owner, key = inputs[name]
            write_input(owner, key, value)
            if frame is not None:
                owner.keyframe_insert(key, frame=frame)
        obj.update_tag()

    def group(self) -> Any:
        for group in bpy.data.node_groups if self.is_shared else ():
            if group.get(_NAME) == self.name and _version_of(group) == self.version and not group.library:
                return group
        return self._new_group()

    def _new_group(self) -> Any:
        group: Any = bpy.data.node_groups.new(self.name, "GeometryNodeTree")
        group.is_modifier = True
        group[_NAME] = self.name
        group[_VERSION] = self.version
        group[_RANK] = self.rank
        for way in ("INPUT", "OUTPUT"):
            group.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
        for setting, default in self.controls.values():
            _add_socket(group, setting, default)
        for name in self.objects:
            group.interface.new_socket(
                name.replace("_", " ").capitalize(), socket_type="NodeSocketObject"
            ).hide_in_modifier = True
        graph = Graph(group)
        geometry, *sockets = graph.add("NodeGroupInput").outputs
        values = {
            name: Value(graph, socket) for name, socket in zip([*self.controls, *self.objects], sockets, strict=False)
        }
        graph.add("NodeGroupOutput", {0: self.build(graph, geometry, **values)})
        graph.arrange()
        return group


def _version_of(group: Any) -> int:
    return group.get(_VERSION, 1)


def _add_socket(group: Any, setting: Number, default: float) -> None:
    socket = group.interface.new_socket(setting.label, description=setting.tip, socket_type="NodeSocketFloat")
    if setting.unit == DEGREES:
        socket.subtype = "ANGLE"
    elif setting.unit == METRES:
        socket.subtype = "DISTANCE"
    elif setting.high <= _MOST_AS_A_BAR:
        socket.subtype = "FACTOR"
    socket.min_value = _in_blender_units(setting, setting.low)
    socket.max_value = _in_blender_units(setting, setting.high)
    socket.default_value = _in_blender_units(setting, default)


def _in_blender_units(setting: Number, value: float) -> float:
    return math.radians(value) if setting.unit == DEGREES else float(value)
