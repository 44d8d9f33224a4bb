"""The settings of a leaf. Only its length is in metres, so the same leaf serves at any size."""

from dataclasses import dataclass
from typing import ClassVar

from ...randomness import SEEDS
from ...spec.base import Group, PlantSpec, Spec
from ...spec.settings import DEGREES, METRES, Choice, Color, Count, Number, SettingError, Text
from .development import Development, Growing, LSystem, Transport
from .outline import Leaflets, Lobes, OutlineSpec, Stalk, Teeth
from .pattern import MAX_PATTERN, decode_pattern
from .veins import Ribs, Veins

MAP_SIZES = (256, 8192)
OWN_LOBES = ("traced", "keyframes", "transport", "lsystem")  # the shapes that lobes are not cut into
OWN_RIBS = ("transport", "lsystem")
DRYING = (0.7, 1)  # the seasons between which a blade dries
_SUMMER = 0.3  # as a season


@dataclass(frozen=True, kw_only=True)
class Surface(Spec):
    season: float = Number(
        "Season",
        "The season that the leaf is painted in: 0 is spring, 0.3 summer, 0.7 autumn and 1 dead",
        0,
        1,
        main="Season",
    ).default(0.3)
    color: tuple[float, ...] = Color("Summer colour", "The colour of the blade in summer").default((0.24, 0.38, 0.13))
    autumn_color: tuple[float, ...] = Color("Autumn colour", "The colour of the blade in autumn").default(
        (0.85, 0.6, 0.1)
    )
    vein_color: tuple[float, ...] = Color("Vein colour", "The colour of the thick veins").default((0.62, 0.69, 0.36))
    blush: float = Number(
        "Blush", "How far a second colour spreads from the base of the blade, as in a petal", 0, 1
    ).default(0)
    blush_color: tuple[float, ...] = Color(
        "Blush colour", "The colour that spreads from the base of the blade", when=lambda surface: surface.blush
    ).default((0.8, 0.3, 0.4))
    pattern: str = Text(
        "Pattern",
        "The colours of a photographed blade, as a small JPEG in base64. Leaf from Photo fills it in",
        MAX_PATTERN,
        has_own_tools=True,
    ).default("")
    pattern_strength: float = Number(
        "Photo pattern",
        "How much of the variegation or the autumn colours of the photo the blade shows",
        0,
        1,
        when=lambda surface: surface.pattern,
    ).default(1)
    vein_contrast: float = Number("Vein contrast", "How much the fine veins stand out", 0, 1).default(0.5)
    mottling: float = Number("Mottling", "Gives the blade patches of lighter and darker colour", 0, 1).default(0.4)
    spots: float = Number("Spots", "Gives the blade blemishes, which spread with the season", 0, 1).default(0.25)
    puff: float = Number("Puff", "How far the blade bulges between the veins", 0, 1).default(0.4)
    gloss: float = Number("Gloss", "How glossy the blade is, from matt to waxy", 0, 1).default(0.5)
    underside: float = Number("Pale underside", "How much paler the underside of the blade is", 0, 1).default(0.5)
    translucency: float = Number("Translucency", "How much light comes through the blade", 0, 1).default(0.6)

    def check(self) -> None:
        if self.pattern:
            decode_pattern(self.pattern)


@dataclass(frozen=True, kw_only=True)
class Blade(Spec):
    form: str = Choice(
        "Mesh form",
        "What the leaf's mesh shows: its blade, its veins, or both",
        {"blade": "The blade", "ribbed": "The blade, with its veins as tubes", "skeleton": "Only the veins, as tubes"},
    ).default("blade")
    fold: float = Number("Fold", "Lifts each half of the blade along the midrib", -80, 80, DEGREES).default(10)
    arch: float = Number("Arch", "Bends the leaf from base to apex", -180, 180, DEGREES).default(25)
    cup: float = Number("Cup", "Curls the sides of the blade up, or below 0 down", -1, 1).default(-0.15)
    ripple: float = Number("Ripple depth", "How deep the waves along the leaf's margin are", 0, 1).default(0.25)
    ripples: float = Number(
        "Ripple count",
        "How many waves the margin has in one leaf length",
        1,
        20,
        soft=(1, 10),
        when=lambda blade: blade.ripple,
    ).default(3.5)
    pleat: float = Number(
        "Pleats", "Folds the blade up between its side veins, as in a young beech leaf, or below 0 down", -1, 1
    ).default(0)
    dry_curl: float = Number(
        "Dry curl",
        "How far the blade curls about its ribs as it dries, late in the season. Below 0 it curls down",
        -1,
        1,
    ).default(0)
    detail: int = Count(
        "Mesh detail", "How many faces the mesh has along the leaf's length", 4, 500, soft=(8, 200)
    ).default(90)


@dataclass(frozen=True, kw_only=True)
class LeafSpec(PlantSpec):
    kind: ClassVar[str] = "leaf"
    size_setting: ClassVar[str] = "length"
    first_preset: ClassVar[str] = "maple"

    seed: int = Count("Seed", "Each seed gives another leaf of the same kind", 0, SEEDS - 1, main="Seed").default(0)
    length: float = Number(
        "Length",
        "The length of the leaf, from the base of its blade to its apex",
        0.001,
        20,
        METRES,
        soft=(0.01, 1),
        main="Length",
    ).default(0.1)
    resolution: int = Count(
        "Resolution", "The size of the leaf's textures, in pixels", *MAP_SIZES, soft=(256, 4096), main="Resolution"
    ).default(2048)
    outline: OutlineSpec = Group("Outline", "The shape of the blade", OutlineSpec).default(OutlineSpec())
    lsystem: LSystem = Group(
        "L-system",
        "The grammar that draws the leaf, and its sliders",
        LSystem,
        when=lambda leaf: leaf.outline.shape == "lsystem",
    ).default(LSystem())
    transport: Transport = Group(
        "Transport",
        "The cost of supplying the cells, by which the leaf grows",
        Transport,
        when=lambda leaf: leaf.outline.shape == "transport",
    ).default(Transport())
    lobes: Lobes = Group(
        "Lobing", "The gaps that are cut into the outline", Lobes, when=lambda leaf: leaf.outline.shape not in OWN_LOBES
    ).default(Lobes())
    teeth: Teeth = Group("Margin", "The teeth along the leaf's margin", Teeth).default(Teeth())
    leaflets: Leaflets = Group("Compounding", "The leaflets of a compound leaf", Leaflets).default(Leaflets())
    stalk: Stalk = Group("Stalk", "The stalk of the leaf, which is also called its petiole", Stalk).default(Stalk())
    ribs: Ribs = Group("Ribs", "The major veins, which are drawn", Ribs, when=lambda leaf: leaf.draws_ribs).default(
        Ribs()
    )
    veins: Veins = Group("Venation", "The veins that grow, and the widths of all", Veins).default(Veins())
    development: Development = Group(
        "Development", "How the blade grows while its veins form", Development, when=lambda leaf: leaf.develops
    ).default(Development())
    growing: Growing = Group(
        "Growth curves",
        "How the length and the width grow with the age",
        Growing,
        when=lambda leaf: not leaf.develops and leaf.outline.shape != "transport",
    ).default(Growing())
    surface: Surface = Group("Surface", "The colours, the season and the relief of the blade", Surface).default(
        Surface()
    )
    blade: Blade = Group("Blade", "The leaf's mesh, and how it bends", Blade).default(Blade())

    @property
    def develops(self) -> bool:
        return self.veins.pattern == "areoles" or self.outline.shape == "keyframes"

    @property
    def draws_ribs(self) -> bool:
        return self.veins.pattern != "areoles" and self.outline.shape not in OWN_RIBS

    @property
    def has_ribs(self) -> bool:
        return self.ribs.primaries > 0 if self.draws_ribs else self.veins.pattern != "areoles"

    @property
    def follows_front(self) -> bool:
        return self.veins.front != "none" and self.draws_ribs and not self.has_ribs

    @property
    def grows_at_its_edge(self) -> bool:
        is_marginal = self.veins.growth == "marginal" and self.veins.is_colonized
        is_marginal = self.veins.front == "arc" if self.follows_front else is_marginal
        return is_marginal and not self.has_ribs and self.leaflets.count == 1

    def idle_names(self) -> list[str]:
        ribs = self.ribs
        lobes = self.lobes
        veins = self.veins
        has_keys = self.outline.shape == "keyframes"
        has_side_lobes = lobes.count > 2 and lobes.layout == "pinnate" and self.outline.shape not in OWN_LOBES
        by_lobes = has_side_lobes and ribs.by_lobes and ribs.ends == "teeth" and ribs.primaries == 1
        has_none = not (ribs.right.count or (ribs.left.count and not ribs.mirrored))
        idle_if = {
            "surface.autumn_color": self.surface.season <= _SUMMER and not self.surface.spots,
            "blade.dry_curl": self.surface.season <= DRYING[0],
            "outline.lopsided outline.curve development.across development.along": has_keys,
            "development.keys": not has_keys,
            "veins.exponent veins.veinlets": veins.pattern == "areoles",
            "growing": self.grows_at_its_edge,
            "veins.seeds veins.front veins.front_gap": self.has_ribs,
            "ribs.straightness ribs.persistence ribs.segment ribs.stagger": by_lobes or has_none,
            "ribs.by_lobes": not has_side_lobes,
            "ribs.right.gaps ribs.right.angles ribs.right.shifts": by_lobes or not ribs.right.count,
            "ribs.left.gaps ribs.left.angles ribs.left.shifts": not ribs.left.count,
            "ribs.mirrored ribs.right ribs.left": by_lobes,
            "ribs.ends": has_none and lobes.count <= 2,
            "ribs.wander": has_none and not by_lobes and ribs.primaries == 1,
        }
        names = [name for group, is_idle in idle_if.items() if is_idle for name in group.split()]
        if self.outline.shape == "transport" and self.transport.raw:
            names += [f"veins.{name}" for name in veins.settings() if name not in ("pattern", "thickness", "exponent")]
        return names

    def check(self) -> None:
        if not (self.has_ribs or self.follows_front) and self.veins.pattern == "none":
            raise SettingError('must not be "none" in a leaf without ribs: it would have no veins.', "veins.pattern")
