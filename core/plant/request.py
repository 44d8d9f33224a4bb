"""All that goes into a finished plant, beside its spec."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh
from .finished import Material
from .surroundings import NOTHING, Surroundings


@dataclass(frozen=True, eq=False)
class OwnImage:
    name: str
    aspect: float  # its width over its height
    image: Any  # the host's
    note: str = ""  # what the user should know of it


@dataclass(frozen=True, eq=False)
class OwnPiece:
    """The faces of a user's object that share a material."""

    mesh: Mesh
    material_name: str
    material: Any  # the host's, or None


@dataclass(frozen=True, eq=False)
class Look:
    """A material as the host shows it: pictures of its UV square in sRGB, with the top row first."""

    colors: Floats  # (h, w, 4)
    autumn: Floats  # (h, w, 3)

    @classmethod
    def opaque(cls, colors: ArrayLike, autumn: ArrayLike) -> "Look":
        """From two pictures, rows of colours, or single colours."""
        return cls(np.insert(np.array(colors, float, ndmin=3), 3, 1, axis=2), np.array(autumn, float, ndmin=3))

    def shaded(self, factor: float) -> "Look":
        return Look(self.colors * np.array([factor, factor, factor, 1], self.colors.dtype), self.autumn * factor)

    def pixels_at(self, uvs: Floats) -> tuple[Ints, Ints]:
        """Rows and columns."""
        height, width = self.colors.shape[:2]
        rows = ((1 - uvs[:, 1]) % 1 * height).astype(int).clip(0, height - 1)
        return rows, (uvs[:, 0] % 1 * width).astype(int).clip(0, width - 1)


class Host:
    """The program that will show the plant. This one has nothing to offer, and the add-on's asks Blender."""

    def has_maps(self, _key: str, _names: Sequence[str], /) -> bool:
        """Whether it holds the maps of this key, with these among them, which then need no painting."""
        return False

    def find_image(self, name: str, /) -> OwnImage:
        raise SpecError(f"leaves.image: there is no image named {name!r}.")

    def restyles(self, _role: str, /) -> bool:
        """Whether the user has changed how the material of this role looks."""
        return False

    def look_of(self, material: Material, /) -> Look:
        """With all that the user has put in it, or in its place."""
        raise SpecError(f"Only Blender can tell how the material for {material.role} looks.")

    def digits(self) -> Sequence[Mesh]:
        """The shapes of 0 to 9. Without them, nothing is numbered."""
        return ()


@dataclass(frozen=True, eq=False)
class Request:
    cache: StageCache = field(default_factory=StageCache)
    host: Host = field(default_factory=Host)
    is_preview: bool = False  # a light plant will do, if it is quick
    around: Surroundings = NOTHING
    # By the name of a layer of organs: the user's objects that take its place, each as its pieces.
    own_organs: Mapping[str, Sequence[Sequence[OwnPiece]]] = field(default_factory=dict)
