"""The cards that stand for a tree's shoots, in a plain copy of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints, row_cross
from ...core.geometry.mesh import Mesh
from ...core.plant.copies import islands_of, matrices_between
from ...core.plant.finished import ON_CARD, SHOOT_CARD
from ...core.steps import complete
from ..materials.changes import has_own_look
from ..materials.making import dress, role_of, shader_name
from ..nodes.formulas import delete_points, join, move_to, vector_attribute
from ..nodes.graph import Graph
from ..nodes.modifier import LAST, Modifier
from ..scene.host import finish_steps
from ..scene.meshes import put, read_mesh, texture_uv_map
from ..scene.plant import Plant
from .copies import apply_modifier

_CROSSING = "crossing"  # of a card's vertex: its place on the second card


def _with_crossing_cards(graph: Graph, mesh: Any) -> Any:
    cards = delete_points(graph, mesh, vector_attribute(graph, ON_CARD).xyz()[2] < 0.5)
    return join(graph, mesh, move_to(graph, cards, vector_attribute(graph, _CROSSING)))


_CROSSED = Modifier("Nervure Crossed", {}, _with_crossing_cards, version=1, rank=LAST)


def find_cards(tree: Mesh, islands: Ints) -> tuple[Ints, Ints, Floats]:
    """One face of each, though a modifier may have cut it into several, and three vertices of that face.

    With them comes the matrix that leads from the space of its model into the tree.
    """
    vertices = tree.corners[tree.face_starts[:, None] + np.arange(3)]
    flat = tree.attributes[ON_CARD][vertices]
    origins, first, second = flat.transpose(1, 0, 2)
    faces = np.flatnonzero((origins[:, 2] > 0.5) & (row_cross(first - origins, second - origins)[:, 2] != 0))
    faces = faces[np.unique(islands[vertices[faces, 0]], return_index=True)[1]]
    return faces, vertices[faces], matrices_between(flat[faces] * (1, 1, 0), tree.positions[vertices[faces]])


def cross_cards(copy: Any) -> None:
    """Each gets a second one, turned by a right angle about its twig. One alone vanishes when seen from its edge."""
    tree = read_mesh(copy.data, texture_uv_map(copy.data), [ON_CARD])
    islands = islands_of(tree)
    _, vertices, matrices = find_cards(tree, islands)
    turning = np.zeros((len(islands), 3))
    turning[islands[vertices[:, 0]]] = matrices[:, :3, 2] - matrices[:, :3, 0]
    places = tree.positions + tree.attributes[ON_CARD][:, :1] * turning[islands]
    put(copy.data, _CROSSING, "FLOAT_VECTOR", "POINT", places.astype(np.float32))
    apply_modifier(_CROSSED, copy)


def repaint_cards(obj: Any, copies: Sequence[Any]) -> None:
    """They hold pictures of the tree's materials, which the user may have changed. Cards that they changed stay."""
    plant = Plant.grown(obj)
    if plant is None or ON_CARD not in obj.data.attributes:
        return
    worn = [slot.material for slot in obj.material_slots if slot.material]
    if not any(shader_name(each) != SHOOT_CARD and has_own_look(each) for each in worn):
        return
    finished = complete(finish_steps(plant.grown_spec, plant.scene(wearer=obj)))
    wanted = {part.material.role: part.material for part in finished.parts if part.material.shader == SHOOT_CARD}
    for copy in copies:
        for slot, material in enumerate(copy.data.materials):
            role = role_of(material) if material else None
            if role in wanted and not has_own_look(material):
                copy.data.materials[slot] = dress(None, wanted[role])
