"""A short way to build node trees."""

from typing import Any

import bpy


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
        for node, depth in depths.items():
            rows[depth] = rows.get(depth, -1) + 1
            node.location = (-300 * depth, -320 * rows[depth])


def socket(sockets: Any, key: str | int) -> Any:
    return sockets[key] if isinstance(key, int) else next(each for each in sockets if each.identifier == key)


def output(node: Any, key: str | None = None) -> Any:
    return socket(node.outputs, key) if key else next(each for each in node.outputs if each.enabled)
