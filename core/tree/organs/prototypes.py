"""What one organ is. A prototype is 1 long, and points from the origin toward +y."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ...arrays import Floats
from ...geometry.mesh import Mesh
from ...plant.finished import Material
from ...plant.materials import Texture
from ...plant.request import Request
from ...steps import Steps
from .silhouettes import Silhouette, silhouette_of


@dataclass(frozen=True, eq=False)
class Piece:
    """The faces of a prototype that share a material."""

    mesh: Mesh  # its UVs are in the first variant
    material: Material
    variants: int = 1  # tiles that lie side by side in the material's maps
    card: Mesh | None = None  # a light stand-in, if the mesh is heavy


class Prototype(ABC):
    flutters: ClassVar[bool] = True

    @abstractmethod
    def pieces_steps(self, request: Request) -> Steps[list[Piece]]: ...

    def silhouettes_steps(self, request: Request) -> Steps[list[Silhouette]]:
        """Of its pieces, as the host shows them."""
        pieces = yield from self.pieces_steps(request)
        return [silhouette_of(piece.card or piece.mesh, request.host.look_of(piece.material)) for piece in pieces]


class GrownPrototype(Prototype):
    """One that comes from the settings, and not from the user's objects."""

    role: str  # of its material

    @property
    @abstractmethod
    def color(self) -> Floats:
        """sRGB."""

    @property
    @abstractmethod
    def texture(self) -> Texture: ...

    @abstractmethod
    def silhouette(self) -> Silhouette:
        """From the settings alone, with no texture painted."""

    def is_restyled(self, request: Request) -> bool:
        return request.host.restyles(self.role)

    def silhouettes_steps(self, request: Request) -> Steps[list[Silhouette]]:
        if self.is_restyled(request):
            return (yield from super().silhouettes_steps(request))
        return [request.cache.call(type(self).silhouette, self)]
