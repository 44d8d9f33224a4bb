"""The user's objects as prototypes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...digests import stable_digest
from ...errors import SpecError
from ...plant.finished import OWN_ORGAN
from ...plant.materials import plain_material
from ...plant.request import OwnPiece, Request
from ...steps import Progress, Steps
from .prototypes import Piece, Prototype

MAX_VERTICES = 20_000_000
_GREY = (0.5, 0.5, 0.5)  # for an object without a material


@dataclass(frozen=True, eq=False)
class OwnPrototype(Prototype):
    pieces: Sequence[OwnPiece]

    def pieces_steps(self, _request: Request) -> Steps[list[Piece]]:
        yield Progress(0)
        grey = plain_material(OWN_ORGAN, _GREY)
        return [
            Piece(piece.mesh, replace(grey, key=stable_digest(piece.material_name), own=piece.material))
            for piece in self.pieces
        ]


def own_prototypes(objects: Sequence[Sequence[OwnPiece]], count: int) -> list[OwnPrototype]:
    """For so many organs, among which they take turns."""
    vertices = count * sum(len(piece.mesh.positions) for pieces in objects for piece in pieces) // len(objects)
    if vertices > MAX_VERTICES:
        raise SpecError(
            f"These objects as organs would have {vertices:,} vertices, and the limit is "
            f"{MAX_VERTICES:,}. Lower their count."
        )
    return [OwnPrototype(pieces) for pieces in objects]
