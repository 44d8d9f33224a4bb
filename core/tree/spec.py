"""The settings of a tree."""

from dataclasses import dataclass
from typing import ClassVar

from ..leaf.spec import MAP_SIZES, LeafSpec
from ..spec.base import Group, PlantSpec, Spec
from ..spec.built_in import Nested
from ..spec.settings import DEGREES, METRES, Color, Count, Length, Number, SettingError, Text
from .crown_spec import Crown
from .growth_spec import Growth

_WIDEST_ATLAS = 8192


@dataclass(frozen=True, kw_only=True)
class Trunk(Spec):
    diameter: float = Length("Diameter", "The thickness of the trunk", 0.0005, 0.5, main="Trunk").default(0.35)
    height: float = Length(
        "Upright to", "How far the trunk rises before the crown steers it. 0 leaves it all to the crown", 0, 1
    ).default(0)
    count: int = Count("Trunks", "Trunks in a row, which compete for the crown", 1, 100, soft=(1, 12)).default(1)
    spacing: float = Length(
        "Spacing", "The distance between trunks", 0.001, 2, when=lambda trunk: trunk.count > 1
    ).default(2)


@dataclass(frozen=True, kw_only=True)
class Shaping(Spec):
    decimation: int = Count(
        "Simplify", "Keeps one node in this many along a branch, and drops shorter stubs", 1, 50, soft=(1, 10)
    ).default(2)
    relocation: float = Number("Narrow forks", "Moves each node this share of the way toward the base", 0, 0.9).default(
        0.5
    )
    subdivision: int = Count("Smooth", "Rounds of subdivision; each doubles the wood's faces", 0, 4).default(0)
    gnarl: float = Number("Gnarl", "Bends the limbs this way and that", 0, 1).default(0)
    pipe_exponent: float = Number(
        "Twig thickness", "The pipe model's exponent (n). Larger leaves the twigs thicker", 1, 5, soft=(1.5, 3)
    ).default(2.3)


@dataclass(frozen=True, kw_only=True)
class Wood(Spec):
    sides: int = Count("Sides", "Faces around the trunk. Thinner wood gets fewer", 3, 128, soft=(3, 48)).default(24)
    flare: float = Number("Flare", "How much the trunk widens at the ground", 0, 2).default(0.4)
    flatten: float = Number("Flatten", "Makes the cross-section oval", 0, 0.8).default(0)
    ridges: int = Count("Ridges", "Ridges that run along the wood", 0, 16).default(0)
    ridge_depth: float = Number(
        "Ridge depth", "As a share of the radius", 0, 0.6, when=lambda wood: wood.ridges
    ).default(0.1)
    bark_size: float = Length("Bark size", "The size of one repeat of the bark", 0.001, 1).default(0.5)
    color: tuple[float, ...] = Color("Colour", "The colour of the bark").default((0.42, 0.37, 0.31))


def _leafy(leaves: "Leaves") -> bool:
    return leaves.count > 0


def _grown(leaves: "Leaves") -> bool:
    return _leafy(leaves) and not leaves.image


@dataclass(frozen=True, kw_only=True)
class Leaves(Spec):
    count: int = Count(
        "Count", "The number of leaves. 0 is a bare tree", 0, 2_000_000, soft=(0, 200_000), main="Leaves"
    ).default(20_000)
    size: float = Length("Size", "The length of a blade", 0.0001, 0.5, when=_leafy, main="Leaf size").default(0.16)
    variation: float = Number("Variation", "How much leaves differ in size and angle", 0, 1, when=_leafy).default(0.4)
    shoot_length: float = Length(
        "Leafy length", "How far back from the tips the leaves go", 0.001, 2, when=_leafy
    ).default(0.8)
    angle: float = Number("Angle", "Between a leaf and its shoot", 0, 180, DEGREES, when=_leafy).default(55)
    divergence: float = Number(
        "Spiral", "The turn around the shoot from one leaf to the next", 0, 360, DEGREES, when=_leafy
    ).default(137.5)
    horizontal: float = Number("Level", "Turns the blades toward the horizontal", 0, 1, when=_leafy).default(0.5)
    tint: float = Number("Tint", "How much leaves differ in colour", 0, 1, when=_leafy).default(0.6)
    image: str = Text(
        "Own image", "An image to use in place of the grown leaf: its name in this file, or its path", when=_leafy
    ).default("")
    variants: int = Count("Variants", "Different leaves to grow", 1, 8, when=_grown).default(3)
    resolution: int = Count(
        "Resolution", "The size of each variant's textures, in pixels", *MAP_SIZES, soft=(256, 2048), when=_grown
    ).default(1024)

    def check(self) -> None:
        if self.variants * self.resolution > _WIDEST_ATLAS:
            raise SettingError(f"times the variants must be at most {_WIDEST_ATLAS:,} pixels.", "resolution")


@dataclass(frozen=True, kw_only=True)
class TreeSpec(PlantSpec):
    kind: ClassVar[str] = "tree"
    size_setting: ClassVar[str] = "height"
    first_preset: ClassVar[str] = "oak"

    seed: int = Count("Seed", "Each seed gives another tree of the same kind", 0, 999_999, main="Seed").default(0)
    height: float = Number(
        "Height", "From the ground to the top of the crown. All other lengths follow it",
        0.01, 200, METRES, soft=(0.2, 50), main="Height",
    ).default(10)  # fmt: skip
    crown: Crown = Group("Crown", "The space that the branches fill", Crown).default(Crown())
    trunk: Trunk = Group("Trunk", "Where growth begins", Trunk).default(Trunk())
    limbs: Growth = Group("Limbs", "The first growth: a few large limbs", Growth).default(Growth())
    branches: Growth = Group("Branches", "The main growth", Growth).default(Growth(points=3000))
    twigs: Growth = Group("Twigs", "The last growth: fine shoots on all the rest", Growth).default(Growth())
    shaping: Shaping = Group("Shaping", "What is done to the skeleton after growth", Shaping).default(Shaping())
    wood: Wood = Group("Wood", "The surface of the trunk and branches", Wood).default(Wood())
    leaves: Leaves = Group("Leaves", "The foliage", Leaves).default(Leaves())
    leaf: LeafSpec = Nested(
        "Leaf", "The leaf that the tree wears", LeafSpec, ("length", "resolution", "form", "detail", "ripple", "ripples"),
        when=lambda tree: _grown(tree.leaves),
    ).default(LeafSpec())  # fmt: skip
