"""Takes shoots and leaves out of a plain copy of a tree, as a few models and the places where each stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.geometry.mesh import Mesh
from ...core.plant.copies import Copies, find_copies, islands_of
from ...core.plant.finished import FALLEN, LIVING_LEAF, MODEL, ON_CARD, TWIG, VARIANTS
from ...core.plant.seasons import BARE_FROM, THINNED_FROM
from ...core.tree.spec.tree import TreeSpec
from ..materials.making import shader_name
from ..nodes.life import IN_BUD
from ..nodes.shoots import SLOT
from ..scene.meshes import MATERIAL_SLOT, main_uv_map, read_mesh, texture_uv_map, write_mesh
from .copies import WIND_WEIGHTS, remove_vertices
from .shoot_cards import find_cards

_AUTUMN_STAGES = 2  # after summer; each has a material of its own
_OF_CARDS = (ON_CARD, WIND_WEIGHTS, FALLEN, IN_BUD, "turned", "tint", "organ", "shed")


@dataclass(frozen=True, eq=False)
class Repeated:
    """One model, and its instances."""

    mesh: Any
    matrices: Floats  # (n, 4, 4)
    winds: Floats  # (n, 3): the two weights at the foot of each, and what the second gains to its tip
    tints: Floats | None = None  # unless they are in its texture


def take_shoots(copy: Any, library: Any, spec: TreeSpec) -> list[Repeated]:
    """In place of their cards. Each model comes once for each stage of the season that its shoots are in."""
    tree = read_mesh(copy.data, texture_uv_map(copy.data), _OF_CARDS, [TWIG])
    islands = islands_of(tree)
    faces, vertices, matrices = find_cards(tree, islands)
    if not len(faces):
        return []
    cards = {name: values[vertices[:, 0]] for name, values in tree.attributes.items()}
    numbers = cards[ON_CARD][:, 2].round()
    fallen = cards[FALLEN] * tree.face_attributes[TWIG][faces]
    kept = 1 - 0.5 * (fallen > THINNED_FROM) - 0.5 * (fallen > BARE_FROM)
    autumn = np.floor(cards["turned"] * _AUTUMN_STAGES + cards["organ"] % 1) / _AUTUMN_STAGES
    turned = np.where(cards["turned"] < 0, cards["turned"].min(), autumn) * (kept > 0)
    stages, of_cards = np.unique(np.column_stack([numbers, kept, turned]), axis=0, return_inverse=True)

    models = _models_in(library.data, cards[IN_BUD].max() * cards["shed"].any())
    materials = list(copy.data.materials)
    is_living = np.array([bool(each) and shader_name(each) == LIVING_LEAF for each in materials])
    models.face_attributes[VARIANTS] = np.int32(spec.leaves.variants) * is_living[models.face_attributes[MATERIAL_SLOT]]
    ranks = models.attributes.pop("organ")[models.corners[models.face_starts]]
    winds = _instance_winds(tree.attributes[WIND_WEIGHTS][vertices])
    count = models.face_attributes[MODEL].max()  # a tree that was joined to this one may have had more
    found = []
    for number, (model, most, turn) in enumerate(stages):
        own = of_cards.ravel() == number
        mesh = models.keeping((models.face_attributes[MODEL] == (model - 1) % count + 1) & (ranks <= most))
        if len(mesh.corners):
            ones = np.ones(len(mesh.positions), np.float32)
            mesh.attributes.update(youth=ones, turned=np.float32(turn) * ones)
            found.append(Repeated(_model_mesh(mesh, copy.data), matrices[own], winds[own], cards["tint"][own]))
    remove_vertices(copy, np.isin(islands, islands[vertices[:, 0]]))
    return found


def _models_in(library: Any, in_bud: float) -> Mesh:
    """Their leaves lack this share of their size."""
    models = read_mesh(library, main_uv_map(library), ("organ", "offset"), (MODEL, SLOT))
    offsets = models.attributes.pop("offset").reshape(len(models.positions), -1)
    models.face_attributes[MATERIAL_SLOT] = models.face_attributes.pop(SLOT)
    return replace(models, positions=(models.positions - in_bud * offsets).astype(np.float32))


def take_leaves(copy: Any, fewest: int) -> list[Repeated]:
    """And flowers and fruit, if there are so many in all. One that the user has reshaped stays in the mesh."""
    if WIND_WEIGHTS not in copy.data.attributes or not len(copy.data.polygons):
        return []
    tree = read_mesh(copy.data, texture_uv_map(copy.data), (WIND_WEIGHTS, "organ"), [MATERIAL_SLOT])
    is_organ = tree.attributes["organ"][tree.corners[tree.face_starts]] > 0
    groups = list(find_copies(tree, is_organ * (tree.face_attributes[MATERIAL_SLOT] + 1)))
    if sum(len(copies.corners) for copies in groups) < max(fewest, 1):
        return []
    found = list(_repeated_leaves(tree, groups, copy.data))
    is_taken = np.zeros(len(tree.positions), bool)
    for copies in groups:
        is_taken[tree.corners[copies.corners]] = True
    remove_vertices(copy, is_taken)
    return found


def _repeated_leaves(tree: Mesh, groups: Sequence[Copies], source: Any) -> Iterator[Repeated]:
    for copies in groups:
        vertices = tree.corners[copies.corners]
        winds = tree.attributes[WIND_WEIGHTS][vertices]
        to_foot = np.eye(4)
        to_foot[:3, 3] = tree.positions[vertices[0, winds[0, :, 1].argmin()]]
        model = tree.keeping(np.isin(tree.face_starts, copies.corners[0]))
        model = replace(model, positions=(model.positions - to_foot[:3, 3]).astype(np.float32), attributes={})
        yield Repeated(_model_mesh(model, source), copies.matrices @ to_foot, _instance_winds(winds))


def _instance_winds(winds: Floats) -> Floats:
    """From the (instances, k, 3) weights of their vertices."""
    return np.column_stack([winds.min(axis=1)[:, :2], np.ptp(winds[..., 1], axis=1)])


def _model_mesh(model: Mesh, source: Any) -> Any:
    mesh: Any = bpy.data.meshes.new("Model")
    mesh.attributes.new(texture_uv_map(source), "FLOAT2", "CORNER")  # the user's materials may name it
    for material in source.materials:
        mesh.materials.append(material)
    write_mesh(mesh, [model])
    return mesh
