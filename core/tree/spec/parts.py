"""The settings of a tree's trunk, scaffold, shaping, wood and detail."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import DEGREES, Choice, Color, Count, Length, Number, Numbers, Switch

BILLBOARD = 4  # the last level of detail


@dataclass(frozen=True, kw_only=True)
class Trunk(Spec):
    diameter: float = Length("Diameter", "The thickness of the trunk", 0.0005, 0.5, main="Trunk").default(0.35)
    height: float = Length(
        "Upright to", "How far the trunk rises before the crown steers it. 0 leaves it all to the crown", 0, 1
    ).default(0)
    lean: float = Number(
        "Lean", "At the foot. The trunk rights itself higher up", -70, 70, DEGREES, when=lambda trunk: trunk.height
    ).default(0)
    winding: float = Number(
        "Winding", "Bends the trunk from side to side", 0, 1.2, when=lambda trunk: trunk.height
    ).default(0)
    count: int = Count("Trunks", "Trunks in a row, which compete for the crown", 1, 100, soft=(1, 12)).default(1)
    spacing: float = Length(
        "Spacing", "The distance between trunks", 0.001, 2, when=lambda trunk: trunk.count > 1
    ).default(2)


def _has_limbs(scaffold: "Scaffold") -> bool:
    return scaffold.count > 0


@dataclass(frozen=True, kw_only=True)
class Scaffold(Spec):
    count: int = Count("Limbs", "Laid out on the upright trunk before growth begins", 0, 400, soft=(0, 60)).default(0)
    whorl: int = Count(
        "In a whorl",
        "At each height. All in one whorl make a fork, or on a short trunk several stems",
        1,
        20,
        when=_has_limbs,
    ).default(1)
    start: float = Number("From", "The share of the trunk below the lowest limb", 0, 1, when=_has_limbs).default(0.4)
    angle: float = Number("Angle", "Of the lowest limbs, from upright", 0, 140, DEGREES, when=_has_limbs).default(65)
    top_angle: float = Number("Top angle", "Of the highest limbs", 0, 140, DEGREES, when=_has_limbs).default(30)
    curve: float = Number("Curve", "Turns them up, or below 0 down", -1, 3, when=_has_limbs).default(0.3)
    reach: float = Number("Reach", "The share of the way to the crown's edge", 0.05, 1, when=_has_limbs).default(0.8)
    wander: float = Number("Wander", "How far they stray from the rule", 0, 2, when=_has_limbs).default(0.6)


@dataclass(frozen=True, kw_only=True)
class Shaping(Spec):
    shed: float = Number("Shed", "Drops shaded branches, and twigs on old wood", 0, 1).default(0)
    sprigs: int = Count("Sprigs", "Each tip forks this many times more, into the finest twigs", 0, 3).default(0)
    sprig_length: float = Length(
        "Sprig length", "Of the first of them", 0.001, 0.3, when=lambda shaping: shaping.sprigs
    ).default(0.15)
    sag: float = Number("Sag", "Bends the branches under their weight", 0, 1).default(0)
    upturn: float = Number("Tips up", "Turns the ends of branches up", 0, 1).default(0)
    hang: float = Length("Hanging", "Their length, as in a weeping willow", 0, 1).default(0)
    hanging: float = Number(
        "Hanging share", "How many of the tips hang", 0, 1, when=lambda shaping: shaping.hang
    ).default(0.7)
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
    sides: int = Count("Sides", "Faces around the trunk. Thinner wood gets fewer", 3, 128, soft=(3, 64)).default(24)
    flare: float = Number("Flare", "How much the trunk widens at the ground", 0, 2).default(0.4)
    roots: int = Count(
        "Roots", "Surface roots, each from a buttress. They follow a ground that is an obstacle", 0, 16
    ).default(0)
    root_length: float = Length(
        "Root length", "How far they run before they dive", 0.005, 1, when=lambda wood: wood.roots
    ).default(1)
    solid: bool = Switch(
        "Solid", "Welds every fork: the wood of each trunk is one closed surface, to sculpt or print"
    ).default(False)
    weld: float = Length(
        "Weld from",
        "Forks are welded where the branch is at least this thick",
        0,
        1,
        is_true_size=True,
        when=lambda wood: not wood.solid,
    ).default(0.02)
    flatten: float = Number("Flatten", "Makes the cross-section oval", 0, 0.8).default(0)
    ridges: int = Count("Ridges", "Ridges that run along the wood", 0, 16).default(0)
    ridge_depth: float = Number(
        "Ridge depth", "As a share of the radius", 0, 0.6, when=lambda wood: wood.ridges
    ).default(0.1)
    weathering: float = Number(
        "Weathering", "Gives old wood lumps, kinks and flutes, and damp and pale patches on the bark", 0, 1
    ).default(0)
    twist: float = Number("Twist", "The angle at which the grain winds around the wood", -30, 30, DEGREES).default(0)
    veteran: float = Number(
        "Veteran", "From a tended tree with a clean stem, through healed knots and calloused cuts, to a veteran "
        "with stubs and dead limbs", 0, 1,
    ).default(0)  # fmt: skip
    bark: str = Choice(
        "Bark",
        "The kind of bark",
        {
            "furrowed": "Long ridges, as on an oak",
            "plated": "Flat plates between cracks, as on a pine",
            "smooth": "With fine wrinkles, as on a beech",
            "papery": "With dashes and dark scars, and black at the foot, as on a birch",
            "interlaced": "A net of narrow ridges, as on an ash",
            "scaly": "Small, thin scales, as on a spruce",
            "fibrous": "Soft and stringy, as on a redwood",
            "banded": "Glossy, with rows of pores, as on a cherry",
            "flaking": "It comes off in patches, as on a plane",
            "ringed": "With the scars of fronds, as on a palm",
            "studded": "With the stumps of fronds in spirals, as on a date palm",
        },
    ).default("furrowed")
    bark_size: float = Length("Bark size", "The size of one repeat of the bark", 0.001, 1, is_true_size=True).default(
        0.5
    )
    bark_relief: float = Number(
        "Bark relief", "How far the ridges of the bark stand out of the lower trunk in a render", 0, 3
    ).default(1)
    young_bark: float = Length(
        "Young bark below", "Wood that is thinner than this still has young bark, without fissures", 0.0005, 1,
        is_true_size=True,
    ).default(0.05)  # fmt: skip
    color: tuple[float, ...] = Color("Colour", "The colour of the mature bark").default((0.42, 0.37, 0.31))
    young_color: tuple[float, ...] = Color("Young bark", "The colour of the bark on thin limbs").default(
        (0.38, 0.33, 0.27)
    )
    twig_color: tuple[float, ...] = Color("Twigs", "The colour of the bark on twigs").default((0.34, 0.28, 0.21))
    moss: float = Number("Moss", "It begins at the foot, and on the upper sides of limbs", 0, 1).default(0)
    lichen: float = Number("Lichen", "Pale patches, most of all low down and on upper sides", 0, 1).default(0)


@dataclass(frozen=True, kw_only=True)
class Detail(Spec):
    level: int = Count(
        "Level",
        "0 is the full tree. From 1 to 3, leaves and twigs merge into baked cards. 4 is a billboard",
        0,
        BILLBOARD,
    ).default(0)
    triangles: tuple[float, ...] = Numbers(
        "Triangles", "The most at levels 1, 2 and 3", Number("", "", 100, 300_000, soft=(500, 100_000))
    ).default((60_000, 15_000, 3000))
