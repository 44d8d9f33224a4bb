"""From a layer's prototypes and placements to the parts of a finished plant: real copies, or instances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Ints, lengths
from ...geometry.mesh import Mesh, place_copies, place_points
from ...plant.finished import BONE, VARIANT, VARIANTS, Instances, Part
from ...plant.request import Request
from ...steps import Progress, Steps
from .placement import Organs
from .prototypes import Piece, Prototype


@dataclass(frozen=True, eq=False)
class MovingOrgans:
    """Placements, with all that moves each of them."""

    placements: Organs
    attributes: dict[str, Floats]
    flutter: Floats
    bones: Ints  # counted from 1

    @classmethod
    def joined(cls, first: "MovingOrgans", second: "MovingOrgans") -> "MovingOrgans":
        attributes = {name: np.concatenate([each, second.attributes[name]]) for name, each in first.attributes.items()}
        placements = Organs.joined([first.placements, second.placements])
        return cls(
            placements, attributes, np.vstack([first.flutter, second.flutter]), np.append(first.bones, second.bones)
        )

    def keeping(self, chosen: slice) -> "MovingOrgans":
        attributes = {name: values[chosen] for name, values in self.attributes.items()}
        return MovingOrgans(self.placements.keeping(chosen), attributes, self.flutter[chosen], self.bones[chosen])


def organ_parts_steps(
    organs: MovingOrgans, prototypes: Sequence[Prototype], is_instanced: bool, request: Request
) -> Steps[list[Part]]:
    """The prototypes take turns."""
    parts = []
    for turn, prototype in enumerate(prototypes):
        own = organs.keeping(slice(turn, None, len(prototypes)))
        if not prototype.flutters:
            own = replace(own, flutter=np.zeros_like(own.flutter))
        for piece in (yield from prototype.pieces_steps(request)):
            yield Progress(1)
            geometry = _instances(own, piece) if is_instanced else (yield from _copies_steps(own, piece))
            parts.append(Part(geometry, piece.material))
    return parts


def _copies_steps(organs: MovingOrgans, piece: Piece) -> Steps[Mesh]:
    placements = organs.placements
    model = piece.mesh
    count = len(placements)
    axes = placements.axes * placements.sizes[:, None, None]
    mesh = place_copies(model, placements.positions, axes, {})
    for name, values in organs.attributes.items():
        yield Progress(1)
        mesh.attributes[name] = np.repeat(values.astype(np.float32), len(model.positions), axis=0)
    yield Progress(1)
    mesh.attributes["offset"] = place_points(model.positions, np.zeros((count, 3), np.float32), axes)
    mesh.attributes["flutter"] = (organs.flutter[:, None] * lengths(model.positions)[:, None]).reshape(-1, 3)

    yield Progress(1)
    variants = np.arange(count, dtype=np.int32) % piece.variants
    mesh.uvs.reshape(count, len(model.uvs), 2)[..., 0] += (variants / piece.variants).astype(np.float32)[:, None]
    facts = {BONE: organs.bones, VARIANT: variants, VARIANTS: np.full(count, piece.variants, np.int32)}
    return replace(mesh, face_attributes={name: each.repeat(len(model.face_sizes)) for name, each in facts.items()})


def _instances(organs: MovingOrgans, piece: Piece) -> Instances:
    placements = organs.placements

    def count_variants(mesh: Mesh) -> Mesh:
        return replace(mesh, face_attributes={VARIANTS: np.full(len(mesh.face_sizes), piece.variants, np.int32)})

    return Instances(
        prototype=count_variants(piece.mesh),
        card=count_variants(piece.card) if piece.card else None,
        positions=placements.positions,
        turns=Rotation.from_matrix(placements.axes.transpose(0, 2, 1)).as_rotvec(),
        sizes=placements.sizes,
        bones=organs.bones,
        attributes=organs.attributes,
    )
