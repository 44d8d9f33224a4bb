"""A finished plant: all that a scene or a file needs, with nothing left to work out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats, Ints
from ..geometry.mesh import Mesh
from ..spec.base import PlantSpec

# The attributes of faces by which an exporter knows what they are. On a face that has no such fact, each is 0.
BONE = "bone"  # the bone that moves it, counted from 1
VARIANT = "variant"  # which tile of its maps it shows, counted from 0
VARIANTS = "variants"  # how many tiles lie side by side in those maps

# Of a tree with shoots. Each card in its mesh stands for one model of its library.
ON_CARD = "on_card"  # of a card's vertices: x and y in the space of its model, and the model's number, counted from 1
TWIG = "twig"  # 1 on the card of a shoot, which stays when its leaves fall
FALLEN = "fallen"  # the share of a shoot's leaves that are gone
MODEL = "model"  # of the library's faces, counted from 1
LIVING_LEAF = "living_leaf"  # the shader of the leaves in the library
SHOOT_CARD = "shoot_card"  # the shader of those cards
# The slots of the cards' materials follow each other in this order. An evergreen has only the first.
CARD_SEASONS = ("summer", "spring", "autumn", "winter")

UNSAGGED_AT = 0.3  # the growth up to which a tree with lost branches has all of its `lift`

CARDS = "cards"  # the shader of a lighter level, whose maps are pictures of the other materials
ABSENT = "absent"  # of its cards' vertices: from which season, and to which, the modifier takes them away
SINCE_GROWN = "since_grown"  # set on those by the modifier: the season, less that in which the tree is as it grew
FROM_ABOVE = "from_above"  # 1 on the level card of a billboard, which shows only its upper side
OWN_ORGAN = "Organ"  # the role of the materials of the user's objects


@dataclass(frozen=True, eq=False)
class Material:
    role: str  # "Bark", "Leaves"...
    shader: str  # the name of the node tree that shows it
    color: tuple[float, ...]  # linear, for a viewport without textures
    key: str  # the same for the same maps
    pngs: Mapping[str, bytes] = field(default_factory=dict)  # by map name; empty if the host has them already
    own_maps: Mapping[str, Any] = field(default_factory=dict)  # the user's images by map name, as the host gave them
    own: Any = None  # the user's material, which then stands in for all the rest


@dataclass(frozen=True, eq=False)
class Instances:
    """One prototype that is shown in many places."""

    prototype: Mesh
    card: Mesh | None  # a light stand-in for a heavy prototype, where each instance must become real mesh
    positions: Floats  # (n, 3)
    turns: Floats  # (n, 3) rotation vectors
    sizes: Floats  # (n,)
    bones: Ints  # (n,), counted from 1
    attributes: dict[str, Floats]  # a value of each for each instance


@dataclass(frozen=True, eq=False)
class Part:
    geometry: Mesh | Instances
    material: Material


@dataclass(frozen=True, eq=False)
class Bones:
    """Bone 0 is the ground, which stays still."""

    heads: Floats  # (k, 3)
    tails: Floats  # (k, 3)
    parents: Ints  # (k,); parents come first
    flex: Floats  # (k,): from 0 in the trunk to 1 in the thinnest


@dataclass(frozen=True, eq=False)
class Library:
    """The models that a tree's cards stand for."""

    key: str  # the same for the same meshes
    meshes: list[Mesh]  # one for each material slot


@dataclass(frozen=True, eq=False)
class FinishedPlant:
    spec: PlantSpec
    parts: list[Part]  # one for each material slot
    is_preview: bool
    summary: str = ""  # what the user should know of the result
    bones: Bones | None = None
    library: Library | None = None
    stand_in: list[Mesh] | None = None  # with a library: light wood and the cards, by slot, for what reads no instances
    sketch: list[Mesh | Instances] | None = None  # by slot: what the viewport shows, if the parts are too heavy for it

    def triangle_count(self) -> int:
        return sum(triangles_in(part.geometry) for part in self.parts)


def triangles_in(geometry: Mesh | Instances) -> int:
    if isinstance(geometry, Instances):
        return geometry.prototype.triangle_count() * len(geometry.sizes)
    return geometry.triangle_count()
