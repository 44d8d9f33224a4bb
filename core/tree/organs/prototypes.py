"""What one organ is. A prototype is 1 long, and points from the origin toward +y."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats, Mask
from ...geometry.mesh import Mesh
from ...plant.finished import Material
from ...plant.materials import Texture
from ...plant.request import Request
from ...steps import Steps

STENCIL_SIZE = 128


@dataclass(frozen=True, eq=False)
class Piece:
    """The faces of a prototype that share a material."""

    mesh: Mesh  # its UVs are in the first variant
    material: Material
    variants: int = 1  # tiles that lie side by side in the material's maps
    card: Mesh | None = None  # a light stand-in, if the mesh is heavy


@dataclass(frozen=True, eq=False)
class Silhouette:
    """A prototype as a flat cut-out in one colour, for the lighter levels."""

    frame: Floats  # (3, 3): the middle and the two sides of its rectangle
    stencil: Mask  # (STENCIL_SIZE, STENCIL_SIZE)
    curl: float  # the share of its area that still shows from the side
    colors: Floats  # (6,): now, and in autumn


class Prototype(ABC):
    flutters: ClassVar[bool] = True

    @abstractmethod
    def pieces_steps(self, request: Request) -> Steps[list[Piece]]: ...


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
    def silhouette(self) -> Silhouette: ...


def stencil_cells() -> Floats:
    """The middle of each cell of a stencil, from -0.5 to 0.5."""
    steps = (np.arange(STENCIL_SIZE) + 0.5) / STENCIL_SIZE - 0.5
    return np.stack(np.meshgrid(steps, steps), axis=2)
