"""The settings of a tree's trunk, scaffold, shaping, wood and detail."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import DEGREES, Choice, Color, Count, Length, Number, Numbers, Switch

BILLBOARD = 4  # the last level of detail
QUALITIES = {
    "Full": "Every twig and leaf, for renders and close views",
    "High": "Level 1, in which leaves and twigs merge into baked cards: for a tree that a game shows near",
    "Medium": "Level 2, with fewer cards: for the middle distance",
    "Low": "Level 3, with few cards: for the distance",
    "Billboard": "Level 4, which is a few crossed pictures: for the horizon",
}


@dataclass(frozen=True, kw_only=True)
class Trunk(Spec):
    diameter: float = Length("Trunk diameter", "The thickness of the trunk", 0.0005, 0.5).default(0.35)
    height: float = Length(
        "Upright trunk", "How far the trunk rises before the crown steers it. 0 leaves it all to the crown", 0, 1
    ).default(0)
    lean: float = Number(
        "Trunk lean",
        "How far the trunk leans at its foot. It rights itself higher up",
        -70,
        70,
        DEGREES,
        when=lambda trunk: trunk.height,
    ).default(0)
    winding: float = Number(
        "Trunk winding", "Bends the trunk from side to side", 0, 1.2, when=lambda trunk: trunk.height
    ).default(0)
    count: int = Count(
        "Trunks", "How many trunks stand in a row, and compete for the crown", 1, 100, soft=(1, 12)
    ).default(1)
    spacing: float = Length(
        "Trunk spacing", "The distance between the trunks in a row", 0.001, 2, when=lambda trunk: trunk.count > 1
    ).default(2)


def _has_limbs(scaffold: "Scaffold") -> bool:
    return scaffold.count > 0


@dataclass(frozen=True, kw_only=True)
class Scaffold(Spec):
    count: int = Count(
        "Scaffold limbs", "How many limbs are laid out on the upright trunk before growth begins", 0, 400, soft=(0, 60)
    ).default(0)
    whorl: int = Count(
        "Limbs in a whorl",
        "The scaffold limbs at each height. All in one whorl make a fork, or on a short trunk several stems",
        1,
        20,
        when=_has_limbs,
    ).default(1)
    start: float = Number(
        "Lowest limb at",
        "The share of the upright trunk that lies below the lowest scaffold limb",
        0,
        1,
        when=_has_limbs,
    ).default(0.4)
    angle: float = Number(
        "Lowest limb angle", "The angle of the lowest scaffold limbs from upright", 0, 140, DEGREES, when=_has_limbs
    ).default(65)
    top_angle: float = Number(
        "Highest limb angle", "The angle of the highest scaffold limbs from upright", 0, 140, DEGREES, when=_has_limbs
    ).default(30)
    curve: float = Number(
        "Scaffold curve", "Turns the scaffold limbs up, or below 0 down", -1, 3, when=_has_limbs
    ).default(0.3)
    reach: float = Number(
        "Scaffold length",
        "The share of the way to the crown's edge that a scaffold limb goes",
        0.05,
        1,
        when=_has_limbs,
    ).default(0.8)
    wander: float = Number(
        "Scaffold wander", "How far the scaffold limbs stray from their rule", 0, 2, when=_has_limbs
    ).default(0.6)


@dataclass(frozen=True, kw_only=True)
class Shaping(Spec):
    shed: float = Number("Shed", "Drops shaded branches, and twigs on old wood", 0, 1).default(0)
    sprigs: int = Count("Sprigs", "Each tip forks this many times more, into the finest twigs", 0, 3).default(0)
    sprig_length: float = Length(
        "Sprig length", "The length of the first sprigs at each tip", 0.001, 0.3, when=lambda shaping: shaping.sprigs
    ).default(0.15)
    sag: float = Number("Sag", "Bends the branches under their weight", 0, 1).default(0)
    upturn: float = Number("Tips up", "Turns the ends of branches up", 0, 1).default(0)
    hang: float = Length(
        "Hanging length", "The length of the twigs that hang from the tips, as in a weeping willow", 0, 1
    ).default(0)
    hanging: float = Number(
        "Hanging share", "The share of the tips that get a hanging twig", 0, 1, when=lambda shaping: shaping.hang
    ).default(0.7)
    decimation: int = Count(
        "Simplify", "Keeps one node in this many along a branch, and drops shorter stubs", 1, 50, soft=(1, 10)
    ).default(2)
    relocation: float = Number(
        "Narrow forks",
        "Narrows the forks, by moving each node this share of the way toward the one that bears it",
        0,
        0.9,
    ).default(0.5)
    subdivision: int = Count(
        "Smooth", "How often the branches are subdivided. Each round doubles the wood's faces", 0, 4
    ).default(0)
    gnarl: float = Number("Gnarl", "Bends the limbs this way and that", 0, 1).default(0)
    pipe_exponent: float = Number(
        "Twig thickness", "The pipe model's exponent (n). Larger leaves the twigs thicker", 1, 5, soft=(1.5, 3)
    ).default(2.3)


@dataclass(frozen=True, kw_only=True)
class Wood(Spec):
    sides: int = Count(
        "Trunk sides", "The faces around the trunk. Thinner wood gets fewer", 3, 128, soft=(3, 64)
    ).default(24)
    flare: float = Number("Trunk flare", "How much the trunk widens at the ground", 0, 2).default(0.4)
    roots: int = Count(
        "Roots",
        "How many roots show on the surface, each from a buttress. They follow a ground that is an obstacle",
        0,
        16,
    ).default(0)
    root_length: float = Length(
        "Root length", "How far the surface roots run before they dive", 0.005, 1, when=lambda wood: wood.roots
    ).default(1)
    solid: bool = Switch(
        "Solid wood", "Welds every fork: the wood of each trunk is one closed surface, to sculpt or print"
    ).default(False)
    weld: float = Length(
        "Weld from",
        "Forks are welded where the branch is at least this thick",
        0,
        1,
        is_true_size=True,
        when=lambda wood: not wood.solid,
    ).default(0.02)
    flatten: float = Number("Oval wood", "Makes the cross-section of the wood oval", 0, 0.8).default(0)
    ridges: int = Count("Ridges", "How many ridges run along the trunk and the limbs", 0, 16).default(0)
    ridge_depth: float = Number(
        "Ridge depth", "The depth of the wood's ridges, as a share of its radius", 0, 0.6, when=lambda wood: wood.ridges
    ).default(0.1)
    weathering: float = Number(
        "Weathering", "Gives old wood lumps, kinks and flutes, and damp and pale patches on the bark", 0, 1
    ).default(0)
    twist: float = Number("Twist", "The angle at which the grain winds around the wood", -30, 30, DEGREES).default(0)
    veteran: float = Number(
        "Veteran",
        "The scars that the wood bears: from a tended tree with a clean stem, through healed knots and calloused "
        "cuts, to a veteran with stubs and dead limbs",
        0,
        1,
    ).default(0)
    bark: str = Choice(
        "Kind of bark",
        "The pattern of the mature bark",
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
        "Young bark below",
        "Wood that is thinner than this still has young bark, without fissures",
        0.0005,
        1,
        is_true_size=True,
    ).default(0.05)
    color: tuple[float, ...] = Color("Bark colour", "The colour of the mature bark").default((0.42, 0.37, 0.31))
    young_color: tuple[float, ...] = Color("Young bark colour", "The colour of the bark on thin limbs").default(
        (0.38, 0.33, 0.27)
    )
    twig_color: tuple[float, ...] = Color("Twig colour", "The colour of the bark on twigs").default((0.34, 0.28, 0.21))
    moss: float = Number(
        "Moss", "How much moss grows on the bark. It begins at the foot, and on the upper sides of limbs", 0, 1
    ).default(0)
    lichen: float = Number(
        "Lichen", "How much of the bark has pale patches of lichen, most of all low down and on upper sides", 0, 1
    ).default(0)


@dataclass(frozen=True, kw_only=True)
class Detail(Spec):
    level: int = Count(
        "Level of detail",
        "How much detail the tree has. 0 is all of it. "
        "From 1 to 3, leaves and twigs merge into baked cards. 4 is a billboard",
        0,
        BILLBOARD,
        main="Quality",
        names=QUALITIES,
    ).default(0)
    triangles: tuple[float, ...] = Numbers(
        "Triangle budgets",
        "The most triangles that the tree has at levels 1, 2 and 3",
        Number("", "", 100, 300_000, soft=(500, 100_000)),
        when=lambda detail: 0 < detail.level < BILLBOARD,
    ).default((60_000, 15_000, 3000))
    viewport: int = Count(
        "Viewport limit",
        "The most triangles that the viewport shows of the tree. Renders show all. 0 is no limit",
        0,
        10_000_000,
        soft=(0, 200_000),
    ).default(0)
