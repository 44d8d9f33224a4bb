"""What can be keyframed on a plant: a geometry-nodes modifier, which plays without the add-on."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import bpy

from ...core.errors import SpecError, unknown_name
from ...core.spec.settings import DEGREES, Number, SettingError
from ..compat import modifier_input
from .formulas import Value
from .graph import Graph

_MARK, _RANK = "nervure_motion", "nervure_rank"


@dataclass(frozen=True)
class Modifier:
    name: str
    controls: Mapping[str, tuple[Number, float]]  # each with its default
    build: Callable[..., Any]  # given a graph, the geometry, and each control by name: the new geometry
    rank: int = 0  # its place among the plant's modifiers
    on_demand: bool = False  # a new plant does not have it
    is_shared: bool = True  # all objects use one node group

    def modifier(self, obj: Any) -> Any:
        """The object's modifier, if it still has one."""
        groups = ((each, getattr(each, "node_group", None)) for each in obj.modifiers)
        return next((each for each, group in groups if group and group.get(_MARK) == self.name), None)

    def attach(self, obj: Any) -> Any:
        if existing := self.modifier(obj):
            return existing
        modifier = obj.modifiers.new(self.name, "NODES")
        modifier.node_group = self._group()
        ranks = [each.node_group.get(_RANK, math.inf) for each in obj.modifiers if getattr(each, "node_group", None)]
        # It goes first, since it reads attributes that other modifiers may drop.
        obj.modifiers.move(len(obj.modifiers) - 1, sum(rank < self.rank for rank in ranks))
        return modifier

    def inputs(self, modifier: Any) -> dict[str, tuple[Any, str]]:
        """For each control, the owner and the name of its property."""
        sockets = [item for item in modifier.node_group.interface.items_tree if getattr(item, "in_out", "") == "INPUT"]
        return {
            name: modifier_input(modifier, socket.identifier)
            for name, socket in zip(self.controls, sockets[1:], strict=False)
        }

    def validate(self, values: Mapping[str, object]) -> dict[str, float]:
        checked = {}
        for name, value in values.items():
            if name not in self.controls:
                raise SpecError(unknown_name("control", name, self.controls))
            try:
                checked[name] = _stored(self.controls[name][0], self.controls[name][0].validate(value))
            except SettingError as error:
                raise error.within(name) from None
        return checked

    def set(self, obj: Any, values: Mapping[str, object], frame: float | None = None) -> None:
        """With a `frame`, the values are keyframed there."""
        checked = self.validate(values)
        inputs = self.inputs(self.attach(obj))
        for name, value in checked.items():
            owner, key = inputs[name]
            if key.startswith("["):
                owner[key[2:-2]] = value
            else:
                setattr(owner, key, value)
            if frame is not None:
                owner.keyframe_insert(key, frame=frame)
        obj.update_tag()

    def _group(self) -> Any:
        found = [each for each in bpy.data.node_groups if each.get(_MARK) == self.name and not each.library]
        if found and self.is_shared:
            return found[0]
        group: Any = bpy.data.node_groups.new(self.name, "GeometryNodeTree")
        group[_MARK], group[_RANK], group.is_modifier = self.name, self.rank, True
        for way in ("INPUT", "OUTPUT"):
            group.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
        for setting, default in self.controls.values():
            socket = group.interface.new_socket(setting.label, description=setting.tip, socket_type="NodeSocketFloat")
            socket.subtype = "ANGLE" if setting.unit == DEGREES else "FACTOR" if setting.high == 1 else "NONE"
            limits = (_stored(setting, each) for each in (setting.low, setting.high, default))
            socket.min_value, socket.max_value, socket.default_value = limits
        graph = Graph(group)
        geometry, *sockets = graph.add("NodeGroupInput").outputs
        values = {name: Value(graph, socket) for name, socket in zip(self.controls, sockets, strict=False)}
        graph.add("NodeGroupOutput", {0: self.build(graph, geometry, **values)})
        graph.arrange()
        return group


def _stored(setting: Number, value: float) -> float:
    return math.radians(value) if setting.unit == DEGREES else float(value)
