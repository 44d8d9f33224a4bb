"""A short way to build node trees."""

import functools
from typing import Any

import bpy

from ...core.digests import stable_digest

_COLUMN_WIDTH = 300
_ROW_HEIGHT = 320
_SIMPLE_TYPES = ("BOOLEAN", "INT", "FLOAT", "STRING", "ENUM")


class Graph:
    """Nodes are found by type and sockets by identifier, which stay the same in every language."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self._tree = tree
        tree.nodes.clear()

    def add(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        """A new node. Each input is a value, a socket, or a node, which stands for its first output."""
        node = self._tree.nodes.new(kind)
        for name, value in properties.items():
            setattr(node, name, value)
        for key, value in (inputs or {}).items():
            self.connect(value, node, key)
        return node

    def connect(self, value: Any, node: Any, key: str | int) -> None:
        source = output(value) if isinstance(value, bpy.types.Node) else getattr(value, "socket", value)
        if isinstance(source, bpy.types.NodeSocket):
            self._tree.links.new(source, socket(node.inputs, key))
        else:
            socket(node.inputs, key).default_value = source

    def math(self, operation: str, *operands: Any) -> Any:
        return self.add("ShaderNodeMath", dict(enumerate(operands)), operation=operation)

    def mix(self, share: Any, a: Any, b: Any, blend: str = "MIX") -> Any:
        """Of two colours."""
        inputs: dict[Any, Any] = {"Factor_Float": share, "A_Color": a, "B_Color": b}
        return self.add("ShaderNodeMix", inputs, data_type="RGBA", blend_type=blend)

    def arrange(self) -> None:
        """Lay the nodes out in columns, for whoever opens the tree."""
        depths = dict.fromkeys(self._tree.nodes, 0)
        feeds: dict[Any, list[Any]] = {node: [] for node in depths}
        for link in self._tree.links:
            feeds[link.from_node].append(link.to_node)
        for node in reversed(list(depths)):  # each was made after those that feed it
            depths[node] = max((depths[to] + 1 for to in feeds[node]), default=0)
        rows: dict[int, int] = {}
        places: list[float] = []
        for depth in depths.values():
            rows[depth] = rows.get(depth, -1) + 1
            places += (-_COLUMN_WIDTH * depth, -_ROW_HEIGHT * rows[depth])
        self._tree.nodes.foreach_set("location", places)  # one at a time, each would update the whole tree


def socket(sockets: Any, key: str | int) -> Any:
    return sockets[key] if isinstance(key, int) else next(each for each in sockets if each.identifier == key)


def output(node: Any, key: str | None = None) -> Any:
    return socket(node.outputs, key) if key else next(each for each in node.outputs if each.enabled)


def digest_of(tree: Any) -> str:
    """Changes when a node, a link or a value does. Images, and where the nodes lie, do not count."""
    nodes = [(node.name, node.mute, _values_in_effect(node)) for node in tree.nodes]
    links = [
        (link.from_node.name, link.from_socket.identifier, link.to_node.name, link.to_socket.identifier, link.is_muted)
        for link in tree.links
    ]
    return stable_digest(sorted(nodes), sorted(links))


def _values_in_effect(node: Any) -> list[Any]:
    """The others have defaults that differ between versions of Blender, and would pass for edits."""
    values = {name: getattr(node, name) for name in _setting_names(node.__class__, bpy.types.Node)}
    values |= {each.identifier: getattr(each, "default_value", None) for each in node.inputs if not each.is_linked}
    if values.get("Subsurface Weight") == 0:
        values = {name: value for name, value in values.items() if not name.lower().startswith("subsurface")}
    return [_as_plain(value) for value in values.values()]


def settings_of(struct: Any, base: Any) -> list[Any]:
    """The numbers, switches and choices that it has beyond those of its `base` type."""
    return [_as_plain(getattr(struct, name)) for name in _setting_names(struct.__class__, base)]


@functools.cache
def _setting_names(kind: Any, base: Any) -> list[str]:
    common = base.bl_rna.properties
    simple = [each.identifier for each in kind.bl_rna.properties if each.type in _SIMPLE_TYPES]
    return [name for name in simple if name not in common]


def _as_plain(value: Any) -> Any:
    return tuple(value) if hasattr(value, "__len__") and not isinstance(value, str) else value
