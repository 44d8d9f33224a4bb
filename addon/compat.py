"""What differs between Blender's versions."""

from typing import Any

import bpy


def node_tree_of(owner: Any) -> bpy.types.NodeTree:
    """The node tree of a material or a world."""
    if bpy.app.version < (5, 0, 0):
        owner.use_nodes = True
    return owner.node_tree
