"""The settings of what a tree bears: leaves, blossom and fruit."""

from dataclasses import dataclass
from typing import Any

from ...leaf.spec.leaf import MAP_SIZES, LeafSpec
from ...spec.base import Spec
from ...spec.built_in import Nested, built_in
from ...spec.settings import DEGREES, Choice, Color, Count, Length, Number, SettingError, Switch, Text

_WIDEST_ATLAS = 8192
MOST_CARDS = 1_000_000
MATURE_TWIGS = 40_000  # a tree that grows by the year bears its counts of organs for each so many twigs
_BY_TWIGS = f"A tree that grows by the year has this many for each {MATURE_TWIGS:,} twigs, as on a mature oak"
NEEDLES_IN_A_COUNT = 100
FRUIT_STALK_COLOR = (0.25, 0.18, 0.1)


def _has_any(organs: "Placing") -> bool:
    return organs.count > 0


def _is_on_twigs(organs: "Placing") -> bool:
    return _has_any(organs) and not organs.has_fronds


def _has_any_on_shoots(leaves: "Leaves") -> bool:
    return _has_any(leaves) and leaves.is_on_shoots


def _has_blade(leaves: "Leaves") -> bool:
    return _has_any(leaves) and not (leaves.has_needles or leaves.has_fronds)


def _can_wear(leaves: "Leaves") -> bool:
    return _has_any_on_shoots(leaves) and not (_has_blade(leaves) and leaves.image)


def _has_grown_leaf(leaves: "Leaves") -> bool:
    return _has_blade(leaves) and not leaves.image


@dataclass(frozen=True, kw_only=True)
class Placing(Spec):
    count: int = Count("Count", f"How many flowers the tree bears. {_BY_TWIGS}", 0, 500_000, soft=(0, 50_000)).default(
        0
    )
    size: float = Length(
        "Size", "The length of one flower or one fruit", 0.0001, 0.5, is_true_size=True, when=_has_any
    ).default(0.06)
    variation: float = Number(
        "Variation", "How much the leaves, flowers or fruit differ in size and angle", 0, 1, when=_has_any
    ).default(0.4)
    shoot_length: float = Length(
        "Zone",
        "How far back from the tips of the twigs the leaves, flowers or fruit go",
        0.001,
        2,
        is_true_size=True,
        when=_is_on_twigs,
    ).default(0.8)

    @property
    def has_fronds(self) -> bool:
        return False

    def most(self) -> int:
        """The greatest count that these settings allow."""
        count: Any = self.settings()["count"]
        return int(count.high)


@dataclass(frozen=True, kw_only=True)
class Facing(Placing):
    angle: float = Number(
        "Angle", "The angle between a leaf or a flower and its shoot", 0, 180, DEGREES, when=_is_on_twigs
    ).default(55)
    whorl: int = Count(
        "Whorl",
        "The leaves or flowers at each node: 1 is a spiral, 2 is opposite, and more are whorls",
        1,
        12,
        when=_is_on_twigs,
    ).default(1)
    divergence: float = Number(
        "Spiral",
        "The turn around the shoot from one node of leaves or flowers to the next",
        0,
        360,
        DEGREES,
        when=_is_on_twigs,
    ).default(137.5)
    horizontal: float = Number(
        "Turn to light", "Turns the leaves or flowers to face the light", 0, 1, when=_is_on_twigs
    ).default(0.5)
    outward: float = Number(
        "Side light",
        "How much of the light that leaves or flowers turn to comes from outside the crown, and not from above",
        0,
        1,
        when=_is_on_twigs,
    ).default(0)
    droop: float = Number("Droop", "Lets the leaves or flowers hang", 0, 1, when=_is_on_twigs).default(0)
    tint: float = Number("Tint", "How much the leaves or flowers differ in colour", 0, 1, when=_has_any).default(0.6)


@dataclass(frozen=True, kw_only=True)
class Leaves(Facing):
    count: int = Count(
        "Count",
        "The number of leaves, of sprays, of hundreds of needles, or of the leaflets in a head of fronds. "
        f"0 is a bare tree. {_BY_TWIGS}",
        0,
        2_000_000,
        soft=(0, 200_000),
    ).default(20_000)
    size: float = Length(
        "Size", "The length of one leaf's blade", 0.0001, 0.5, is_true_size=True, when=_has_blade
    ).default(0.16)
    spray: int = Count(
        "Spray",
        "The leaves in a spray, which counts as one. On a card, an image or a compound leaf is the whole spray",
        1,
        15,
        when=_is_on_twigs,
    ).default(1)
    evergreen: bool = Switch("Is evergreen", "The seasons leave the foliage as it is", when=_has_any).default(False)
    image: str = Text(
        "Image",
        "A picture to use in place of the grown leaf: its name in this file, or its path. One without alpha is cut out",
        when=_has_blade,
    ).default("")
    variants: int = Count(
        "Variants", "How many different leaves are grown for the tree", 1, 8, when=_has_grown_leaf
    ).default(3)
    resolution: int = Count(
        "Texture size",
        "The size of each leaf variant's textures, in pixels",
        *MAP_SIZES,
        soft=(256, 2048),
        when=_has_grown_leaf,
    ).default(1024)
    form: str = Choice(
        "Geometry",
        "What each leaf is made of",
        {
            "shoots": "Part of a true shoot in renders, and of a light card in the viewport",
            "cards": "Four faces of real mesh, which every exporter keeps",
            "instances": "An instance of that card, for very large trees",
            "blades": "An instance of the full blade, for close-ups",
        },
    ).default("cards")
    foliage: str = Choice(
        "Type",
        "What the shoots bear: leaves, needles or fronds",
        {
            "leaves": "The grown leaf, simple or compound",
            "needles": "Single, in bundles, in rosettes, or as the scaly sprays of a cypress",
            "fronds": "A palm's head of feathery fronds, on top of each trunk",
        },
        when=_has_any_on_shoots,
    ).default("leaves")
    wear: float = Number("Wear", "Gives the foliage nibbles, spots and brown edges", 0, 1, when=_can_wear).default(0.3)

    @property
    def is_on_shoots(self) -> bool:
        return self.form == "shoots"

    @property
    def has_needles(self) -> bool:
        return self.is_on_shoots and self.foliage == "needles"

    @property
    def has_fronds(self) -> bool:
        return self.is_on_shoots and self.foliage == "fronds"

    def most(self) -> int:
        return MOST_CARDS if self.form == "cards" else super().most()

    def check(self) -> None:
        if self.variants * self.resolution > _WIDEST_ATLAS:
            raise SettingError(f"times the variants must be at most {_WIDEST_ATLAS:,} pixels.", "resolution")
        if self.form == "cards" and self.count > MOST_CARDS:
            raise SettingError(f"must be at most {MOST_CARDS:,} for cards. Instances (form) allow more.", "count")


@dataclass(frozen=True, kw_only=True)
class Blossom(Facing):
    spike: float = Number(
        "Spike",
        "Draws each cluster out to the length of so many flowers: a garland along its twig, or an upright candle "
        "if the flowers turn to the light",
        0,
        20,
        when=_has_any,
    ).default(0)
    flower: LeafSpec = Nested(
        "Flower model",
        "One flower, which is made as a compound leaf of petals",
        LeafSpec,
        when=_has_any,
        prefix="Flower",
    ).default(built_in(LeafSpec, "blossom"))


@dataclass(frozen=True, kw_only=True)
class Fruit(Placing):
    count: int = Count(
        "Count", f"How many fruit or cones the tree bears. {_BY_TWIGS}", 0, 30_000, soft=(0, 3000)
    ).default(0)
    shape: str = Choice(
        "Shape",
        "What kind of fruit or cone the tree bears",
        {
            "round": "With a dimple at each end, as an apple",
            "cone": "With scales. A slim one is a catkin",
            "oval": "As an olive, a date or a coconut",
            "burr": "A ball of prickles, as on a plane",
            "acorn": "A nut in a cup, which has the other colour",
            "wing": "Flat, as an ash's key or a pod",
            "keys": "Two wings that spread apart, as on a maple",
        },
        when=_has_any,
    ).default("round")
    bunch: int = Count("Bunch", "So many fruit hang together, and count as one", 1, 500, when=_has_any).default(1)
    stalk: float = Number(
        "Stalk", "The length of the fruit's stalk, in lengths of the fruit", 0, 50, soft=(0, 5), when=_has_any
    ).default(0)
    upright: bool = Switch(
        "Stands upright", "The fruit stands, as a fir's cone does, and does not hang", when=_has_any
    ).default(False)
    width: float = Number("Width", "The width of a fruit, as a share of its length", 0.05, 2, when=_has_any).default(
        1.05
    )
    color: tuple[float, ...] = Color("Colour", "The colour of the fruit on the side of the sun", when=_has_any).default(
        (0.72, 0.12, 0.1)
    )
    shade_color: tuple[float, ...] = Color(
        "Shade colour", "The colour of the fruit on its shaded side, or between its scales", when=_has_any
    ).default((0.7, 0.62, 0.2))
    stalk_color: tuple[float, ...] = Color("Stalk colour", "The colour of the fruit's stalks", when=_has_any).default(
        FRUIT_STALK_COLOR
    )
