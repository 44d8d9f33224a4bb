"""Where the trees of a forest stand, and which variant each is."""

from collections import defaultdict
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import SpecError
from ..nodes.forests.wind import FOREST_WIND
from ..scene.forests.forest import Forest, as_blender_sorts

MOST_TREES = 20_000


def places_of_variants(forest: Forest) -> dict[Any, list[Floats]]:
    """Matrices in the world, for each that has any. These are the trees of a render, without wind."""
    if not forest.collection:
        raise SpecError(f"The variants of {forest.obj.name!r} have been deleted. There is nothing to export.")
    variants = sorted([*forest.collection.children, *forest.collection.objects], key=as_blender_sorts)
    # With empty objects in their stead, Blender need not list every leaf of every tree.
    markers = bpy.data.collections.new("Markers")
    of_markers: dict[Any, Any] = {
        bpy.data.objects.new(f"Marker {number}", None): each for number, each in enumerate(variants)
    }
    for marker in of_markers:
        markers.objects.link(marker)
    posed = _showing_all(forest, markers)
    places = defaultdict(list)
    count = 0
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.is_instance and instance.parent.original == posed and instance.object.original in of_markers:
            places[of_markers[instance.object.original]].append(np.array(instance.matrix_world))
            if (count := count + 1) > MOST_TREES:
                raise SpecError(f"A file may hold {MOST_TREES:,} trees, and {forest.obj.name!r} has more.")
    bpy.data.objects.remove(posed)
    if not places:
        raise SpecError(f"{forest.obj.name!r} has no trees. There is nothing to export.")
    return {each: places[each] for each in variants if each in places}


def _showing_all(forest: Forest, variants: Any) -> Any:
    """A copy of its object, which shows these variants, and as many in the viewport as in a render."""
    posed = forest.obj.copy()
    posed.make_local(clear_liboverride=True)
    posed.hide_viewport = False
    FOREST_WIND.detach(posed)
    modifier = forest.nodes.find(posed)
    modifier.show_viewport = True
    modifier.node_group = modifier.node_group.copy()
    for node in list(modifier.node_group.nodes):
        for socket in (each for each in node.inputs if each.type == "COLLECTION"):
            socket.default_value = variants
        if node.type == "IS_VIEWPORT":
            for reader in [link.to_socket for link in node.outputs[0].links]:
                reader.default_value = 0
            modifier.node_group.nodes.remove(node)
    bpy.context.scene.collection.objects.link(posed)
    return posed
