"""The settings of a leaf's outline. Sizes are shares of the leaf's length."""

from collections.abc import Callable, Sized
from dataclasses import dataclass
from typing import Any, Self

from ...spec.base import Group, Spec
from ...spec.settings import DEGREES, Choice, Count, Number, Numbers, Rows, SettingError, Switch
from .named_shapes import SHAPES

MAX_OUTLINE_POINTS = 20_000
_SHAPE_TIPS = {name: shape.tip for name, shape in SHAPES.items()} | {
    "custom": "Your own control points",
    "fan": "A sector, as of a ginkgo; with lobes, a maple",
    "strap": "Long, with parallel sides, as of a grass",
    "traced": "The rings of a curve, a text or a photo",
    "lsystem": "Drawn with its major veins by an L-system",
    "keyframes": "The last of the key shapes under Development",
    "transport": "Grown cell by cell with its veins, by optimal transport",
}


@dataclass(frozen=True, kw_only=True)
class Side(Spec):
    along: tuple[float, ...] = Numbers(
        "Along", "The four inner control points: how far along the midrib", Number("", "", -2, 3, soft=(-0.5, 1.5)),
        (4, 4),
    ).default(SHAPES["ovate"].along)  # fmt: skip
    across: tuple[float, ...] = Numbers(
        "Across", "The four inner control points: how far from the midrib", Number("", "", -1, 3, soft=(0, 1.2)), (4, 4)
    ).default(SHAPES["ovate"].across)


def _is(*shapes: str) -> Callable[["OutlineSpec"], bool]:
    return lambda outline: outline.shape in shapes


@dataclass(frozen=True, kw_only=True)
class OutlineSpec(Spec):
    shape: str = Choice("Shape", "The outline, before lobes and teeth", _SHAPE_TIPS, main="Shape").default("ovate")
    width: float = Number("Width", "Widens or narrows the shape", 0.05, 4, soft=(0.3, 2), main="Width").default(1)
    lopsided: float = Number("Lopsided", "Makes one half wider than the other", -0.8, 0.8).default(0)
    curve: float = Number("Curve", "Bends the midrib sideways", -1, 1).default(0)
    variation: float = Number("Variation", "How much the seed changes the outline", 0, 1).default(0.3)
    spread: float = Number("Spread", "The angle of the fan", 10, 350, DEGREES, when=_is("fan")).default(150)
    taper: float = Number(
        "Taper", "How much shorter a fan is at its sides, or how much of a strap narrows", 0, 0.95,
        when=_is("fan", "strap"),
    ).default(0.2)  # fmt: skip
    notch: float = Number("Notch", "The depth of a cleft at the apex", 0, 0.9, when=_is("fan")).default(0)
    mirrored: bool = Switch("Mirrored", "The left side mirrors the right", when=_is("custom")).default(True)
    right: Side = Group("Right side", "Its Bézier curve", Side, when=_is("custom")).default(Side())
    left: Side = Group(
        "Left side", "Its Bézier curve", Side, when=lambda outline: outline.shape == "custom" and not outline.mirrored
    ).default(Side())
    rings: tuple[tuple[float, ...], ...] = Rows(
        "Rings", "Of a traced outline: each is x, y, x, y... A ring inside another is a hole",
        Numbers("", "", Number("", "", -100, 100), (6, 2 * MAX_OUTLINE_POINTS)), 500, when=_is("traced"),
    ).default(())  # fmt: skip

    def replace(self, /, **changes: Any) -> Self:
        """Giving points or rings picks the shape that uses them, and a custom shape begins as the named one was."""
        rings = changes.get("rings")
        if isinstance(rings, Sized) and len(rings):
            changes.setdefault("shape", "traced")
        elif changes.keys() & {"right", "left"}:
            changes.setdefault("shape", "custom")
        if "left" in changes:
            changes.setdefault("mirrored", False)
        start = self
        if changes.get("shape") == "custom" and self.shape in SHAPES:
            side = Side(along=SHAPES[self.shape].along, across=SHAPES[self.shape].across)
            start = self._apply_changes({"right": side, "left": side})
        elif changes.get("mirrored") is False and self.mirrored:
            start = self._apply_changes({"left": self.right})
        return start._apply_changes(changes)

    def check(self) -> None:
        if self.shape == "traced" and not self.rings:
            raise SettingError("are missing: a traced shape needs a curve, a text or a photo to trace.", "rings")
        if any(len(ring) % 2 for ring in self.rings):
            raise SettingError("must each hold an x and a y for every point.", "rings")
        if (points := sum(map(len, self.rings)) // 2) > MAX_OUTLINE_POINTS:
            raise SettingError(f"have {points:,} points, and the limit is {MAX_OUTLINE_POINTS:,}.", "rings")


def _has_lobes(lobes: "Lobes") -> bool:
    return lobes.count > 1


@dataclass(frozen=True, kw_only=True)
class Lobes(Spec):
    count: int = Count(
        "Count", "1 is an unlobed leaf. An even number leaves a notch at the apex", 1, 41, soft=(1, 15), main="Lobes"
    ).default(1)
    layout: str = Choice(
        "Layout", "Where the lobes point from",
        {"pinnate": "Along the midrib, as in an oak", "palmate": "From the base, as in a maple"}, when=_has_lobes,
    ).default("pinnate")  # fmt: skip
    depth: float = Number("Depth", "How far in the gaps reach", 0, 0.95, when=_has_lobes).default(0.45)
    pointed: float = Number("Pointed", "From round tips to drawn-out points", 0, 1, when=_has_lobes).default(0)
    fullness: float = Number(
        "Fullness", "Broad lobes with narrow gaps, or the reverse", 0, 1, when=_has_lobes
    ).default(0.5)  # fmt: skip
    sharp_gaps: float = Number("Sharp gaps", "From round gaps to notches", 0, 1, when=_has_lobes).default(0.3)
    angle: float = Number(
        "Angle", "Between a lobe and the midrib", 20, 90, DEGREES,
        when=lambda lobes: _has_lobes(lobes) and lobes.layout == "pinnate",
    ).default(60)  # fmt: skip
    reach: float = Number(
        "Reach", "The share of each side, from the apex down, that has lobes", 0.1, 1, when=_has_lobes
    ).default(0.9)
    crowding: float = Number(
        "Crowding", "Moves the lobes together at the base, or below 0 at the apex", -1, 1, when=_has_lobes
    ).default(0)
    stagger: float = Number("Stagger", "Shifts the two sides against each other", 0, 1, when=_has_lobes).default(0)


def _has_teeth(teeth: "Teeth") -> bool:
    return teeth.count > 0


@dataclass(frozen=True, kw_only=True)
class Teeth(Spec):
    count: int = Count("Count", "About this many teeth on each side", 0, 200, soft=(0, 80), main="Teeth").default(0)
    depth: float = Number("Depth", "As a share of a tooth's length", 0, 1, when=_has_teeth).default(0.25)
    lean: float = Number("Lean", "Tilts the teeth forward, like a saw's", 0, 1, when=_has_teeth).default(0.6)
    rounded: float = Number(
        "Rounded", "1 gives scallops, 0 straight edges, and -1 hollows between spines", -1, 1, when=_has_teeth
    ).default(0)
    double: int = Count("Double", "Small teeth on each large one", 0, 6, when=_has_teeth).default(0)
    double_depth: float = Number(
        "Double depth", "As a share of the large teeth's depth", 0, 1,
        when=lambda teeth: _has_teeth(teeth) and teeth.double,
    ).default(0.4)  # fmt: skip
    reach: float = Number(
        "Reach", "The share of each side, from the apex down, that has teeth", 0.05, 1, when=_has_teeth
    ).default(0.9)


@dataclass(frozen=True, kw_only=True)
class Stalk(Spec):
    length: float = Number("Length", "As a share of the leaf's length. 0 is no stalk", 0, 3, soft=(0, 1)).default(0.2)
    width: float = Number(
        "Width", "As a share of the leaf's length", 0.002, 0.2, soft=(0.005, 0.05), when=lambda stalk: stalk.length
    ).default(0.016)


def _has_layout(*layouts: str) -> Callable[["Leaflets"], bool]:
    return lambda leaflets: leaflets.count > 1 and leaflets.layout in layouts


_COMPOUND = _has_layout("pinnate", "palmate")
_PINNATE = _has_layout("pinnate")


@dataclass(frozen=True, kw_only=True)
class Leaflets(Spec):
    count: int = Count(
        "Count", "1 is a simple leaf. More make a compound one, from copies of the blade", 1, 201, soft=(1, 21)
    ).default(1)
    layout: str = Choice(
        "Layout",
        "Where the leaflets stand",
        {"pinnate": "Along a rachis, as in an ash", "palmate": "All at the base, as in a horse chestnut"},
        when=_COMPOUND,
    ).default("pinnate")
    spread: float = Number(
        "Spread", "From the first leaflet to the last", 10, 350, DEGREES, when=_has_layout("palmate")
    ).default(200)
    angle: float = Number("Angle", "Between a leaflet and the rachis", 5, 120, DEGREES, when=_PINNATE).default(60)
    fanning: float = Number(
        "Fanning", "How much more the lowest turn out", -60, 120, DEGREES, when=_PINNATE
    ).default(15)  # fmt: skip
    spacing: float = Number(
        "Spacing", "Between pairs, in leaflet lengths", 0.01, 3, soft=(0.05, 1), when=_PINNATE
    ).default(0.5)
    stagger: float = Number("Stagger", "From opposite to alternate", 0, 1, when=_PINNATE).default(0)
    shrink: float = Number("Shrink", "How much smaller the lowest are", -0.5, 0.9, when=_COMPOUND).default(0.25)
    lean: float = Number("Lean", "Turns all leaflets one way", -45, 45, DEGREES, when=_COMPOUND).default(0)
    stalk: float = Number(
        "Stalk", "Of each leaflet, in leaflet lengths", 0, 1, soft=(0, 0.3), when=_COMPOUND
    ).default(0.04)  # fmt: skip
