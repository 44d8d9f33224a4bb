"""The ages of bark for programs that cannot mix them: each face takes the nearest of a few plain materials."""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.imaging.shading import resize
from ...core.plant.bark_ages import AGED_MAPS, YOUNG, bark_at
from ..materials.images import pixels_of
from ..scene.meshes import face_sizes, face_starts, values_of, values_or_zeros


class Age(NamedTuple):
    name: str
    youth: float
    shrinking: int  # its maps have one pixel in so many
    moss: float = 0
    is_bare: bool = False


AGES = (
    Age("", 0, 1),
    Age("old", -1, 1),
    Age("ageing", -0.5, 2),
    Age("maturing", YOUNG / 2, 2),
    Age("young", YOUNG, 2),
    Age("twigs", 1, 16),
    Age("mossy", -0.5, 2, moss=0.6),
    Age("bare", 0, 4, is_bare=True),
)
_MOSSY = 6
_BARE = 7
_LICHEN_STEP = 0.05


def has_ages(maps: dict[str, Any], mesh: Any) -> bool:
    return set(AGED_MAPS) <= maps.keys() and "youth" in mesh.attributes


def ages_of_faces(mesh: Any) -> tuple[Ints, Floats]:
    """The number of each one's age, and how much lichen it has."""
    corners = values_of(mesh, ".corner_vert")
    youth, shrunk, cover, bare = (
        np.add.reduceat(values_or_zeros(mesh, name, len(mesh.vertices))[corners], face_starts(mesh)) / face_sizes(mesh)
        for name in ("youth", "shrunk", "cover", "bare")
    )
    youth += (1 - youth) * shrunk**2
    numbers = np.abs(youth[:, None] - [age.youth for age in AGES[:_MOSSY]]).argmin(axis=1)
    numbers[cover > AGES[_MOSSY].moss / 2] = _MOSSY
    numbers[bare > 0.5] = _BARE
    return numbers, (-cover).clip(0)


def pictures_at(maps: dict[str, Any], age: Age, lichen: float) -> tuple[Floats, Floats]:
    """The colour and the normal map."""
    size = (max(1, maps["color"].size[0] // age.shrinking), max(1, maps["color"].size[1] // age.shrinking))
    pixels = {name: resize(pixels_of(maps[name])[..., :3], size) for name in AGED_MAPS}
    return bark_at(pixels, age.youth, age.moss or -_LICHEN_STEP * round(lichen / _LICHEN_STEP), age.is_bare)
