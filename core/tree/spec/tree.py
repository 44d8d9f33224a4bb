"""The settings of a tree."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ...leaf.spec.leaf import LeafSpec
from ...randomness import SEEDS
from ...spec.base import Group, Items, Path, PlantSpec, tidy_length
from ...spec.built_in import Nested
from ...spec.settings import METRES, Choice, Count, Length, Number, Numbers, Rows, SettingError, Switch, Text
from .crown import Crown
from .edits import DRAW, MAX_EDITS, Edit
from .fronds import Fronds
from .growth import Growth
from .habit import Habit
from .idle import idle_names
from .organs import Blossom, Fruit, Leaves, Placing
from .parts import Detail, Scaffold, Shaping, Trunk, Wood
from .shoots import Needles, Shoots
from .stature import MAX_AGE, Stature

WAVES = ("limbs", "branches", "twigs")
YEARLY = "yearly"
TRUE_SIZE_SCALE = 10.0  # metres: in a tree that grows by the year, leaves and bark have the ranges of a tree so high
_GROWTHS = {
    "fill": "Branches fill a crown of any shape at once: for topiary, hedges, climbers and scans",
    YEARLY: "The tree grows year by year, and finds the form of its species",
}
_GUIDINGS = {
    "added": "A guide from the foot leads the trunk, and each other guide becomes one more limb",
    "alone": "The guides are the only trunk and limbs, and the crown is filled from them",
}
_ALSO_YEARLY = (("crown", "width"), ("trunk", "diameter"))
_AUTUMN_COLOR = ("leaf", "surface", "autumn_color")
_MAIN_ORDER: Path = ("seed", "age", "height", "width", "forest", "level")
_SIZE_DECIDERS = ("growth", "age", "habit", "forest")
_FULL_HEIGHT = 15  # metres
_BARK_SCALE_EXPONENT = 0.7
_WIDENINGS = (0.25, 3)  # times the width that a tree has by itself


def _is_yearly(tree: "TreeSpec") -> bool:
    return tree.is_yearly


def _fills(tree: "TreeSpec") -> bool:
    return not tree.is_yearly


def _has_twigs(tree: "TreeSpec") -> bool:
    return tree.leaves.is_on_shoots and not tree.leaves.has_fronds


def _has_needles(tree: "TreeSpec") -> bool:
    return tree.leaves.count > 0 and tree.leaves.has_needles


@dataclass(frozen=True, kw_only=True)
class TreeSpec(PlantSpec):
    kind: ClassVar[str] = "tree"
    size_setting: ClassVar[str] = "height"
    first_preset: ClassVar[str] = "oak"

    seed: int = Count("Seed", "Each seed gives another tree of the same kind", 0, SEEDS - 1, main="Seed").default(0)
    botanical_name: str = Text(
        "Botanical name", "The scientific name of the species. It changes nothing in the tree", has_own_tools=True
    ).default("")
    growth: str = Choice(
        "Way of growing", "How the tree comes by its form: year by year, or by filling a crown", _GROWTHS
    ).default("fill")
    age: int = Count(
        "Age",
        "The tree's age in years. A younger tree is the past of the same older one",
        1,
        MAX_AGE,
        soft=(1, 200),
        main="Age",
        when=_is_yearly,
    ).default(40)
    height: float = Number(
        "Height",
        "The height from the ground to the top of the crown. A tree that grows by the year takes the age of that "
        "height. In one that fills a crown, all other lengths follow it",
        0.01,
        200,
        METRES,
        soft=(0.2, 50),
        main="Height",
    ).default(10)
    forest: float = Number(
        "Crowding",
        "How closely other trees stand around it: from an open field, where it is broad and low, to dense forest,"
        " where it is tall and bare",
        0,
        1,
        main="Crowding",
        when=_is_yearly,
    ).default(0)
    history: bool = Switch(
        "Lost branches",
        "Keeps the branches and leaves of earlier years, so that Growth shows the full tree of each "
        "age. The mesh is then several times as large",
        has_own_tools=True,
        when=_is_yearly,
    ).default(False)
    habit: Habit = Group("Habit", "How the species grows, year by year", Habit, when=_is_yearly).default(Habit())
    crown: Crown = Group("Crown", "The space that the branches fill", Crown, when=_fills, prefix="Crown").default(
        Crown()
    )
    trunk: Trunk = Group("Trunk", "The trunk that growth begins from", Trunk, when=_fills).default(Trunk())
    scaffold: Scaffold = Group(
        "Scaffold",
        "Main limbs that are laid out by rule, before growth begins",
        Scaffold,
        when=lambda tree: _fills(tree) and tree.trunk.height,
    ).default(Scaffold())
    limbs: Growth = Group(
        "Limb growth", "The first wave of growth: a few large limbs", Growth, when=_fills, prefix="Limb"
    ).default(Growth())
    branches: Growth = Group(
        "Branch growth", "The main wave of growth, which fills the crown", Growth, when=_fills, prefix="Branch"
    ).default(Growth(points=3000))
    twigs: Growth = Group(
        "Twig growth", "The last wave of growth: fine shoots on all the rest", Growth, when=_fills, prefix="Twig"
    ).default(Growth())
    shaping: Shaping = Group("Shaping", "What is done to the skeleton after growth", Shaping, when=_fills).default(
        Shaping()
    )
    wood: Wood = Group("Wood and bark", "The surface of the trunk and branches", Wood).default(Wood())
    leaves: Leaves = Group(
        "Foliage", "How many leaves the tree has, and how it carries them", Leaves, prefix="Leaf"
    ).default(Leaves())
    shoots: Shoots = Group("Shoots", "The last twigs, which bear the leaves", Shoots, when=_has_twigs).default(Shoots())
    needles: Needles = Group("Needles", "The shape and the colours of the needles", Needles, when=_has_needles).default(
        Needles()
    )
    fronds: Fronds = Group(
        "Fronds", "The head of fronds that a palm carries", Fronds, when=lambda tree: tree.leaves.has_fronds
    ).default(Fronds())
    leaf: LeafSpec = Nested(
        "Leaf model",
        "The outline, the veins and the colours of the leaf that the tree wears",
        LeafSpec,
        when=lambda tree: tree.leaves.applies("variants"),
        prefix="Leaf",
    ).default(LeafSpec())
    blossom: Blossom = Group("Blossom", "Flowers on the young shoots", Blossom, prefix="Blossom").default(Blossom())
    fruit: Fruit = Group("Fruit", "The fruit or the cones that the tree bears", Fruit, prefix="Fruit").default(Fruit())
    detail: Detail = Group("Detail", "Lighter versions of the tree, for games and for the distance", Detail).default(
        Detail()
    )
    cuts: tuple[tuple[float, ...], ...] = Rows(
        "Cuts",
        "Where branches are pruned: x, y and z in tree heights, on the tree without its bends. A fourth number is"
        " the age at which it was done",
        Numbers("", "", Number("", "", -100, MAX_AGE), (3, 4)),
        500,
    ).default(())
    edits: tuple[Edit, ...] = Items(
        "Edits",
        "The limbs that were bent or drawn by hand, in their order",
        Edit,
        lambda _: Edit(),
        most=MAX_EDITS,
        has_own_tools=True,
    ).default(())
    guiding: str = Choice(
        "Guides are", "What the tree makes of its guide curves", _GUIDINGS, when=_fills, has_own_tools=True
    ).default("added")

    def waves(self) -> dict[str, Growth]:
        """Those that grow, in their order."""
        return {name: getattr(self, name) for name in WAVES if getattr(self, name).points}

    @property
    def is_yearly(self) -> bool:
        return self.growth == YEARLY

    @property
    def can_have_limbs(self) -> bool:
        return not self.is_yearly or self.habit.branches

    @property
    def has_organs(self) -> bool:
        return bool(self.leaves.count or self.blossom.count or self.fruit.count or self.leaves.is_on_shoots)

    @property
    def has_seasons(self) -> bool:
        return bool(self.blossom.count or (not self.leaves.evergreen and (self.leaves.count or self.fruit.count)))

    @property
    def stature(self) -> Stature:
        """The sizes that it grows to by the year. Sag comes after growth, and is no part of it."""
        return Stature(self.habit.replace(sag=0), self.forest)

    @property
    def widening(self) -> float:
        """How many times as wide as it grew by the year the tree is drawn."""
        return self.crown.width / self.stature.width(self.age)

    @property
    def bark_scale(self) -> float:
        """Of the thickness at which twigs get their bark. A small tree that fills a crown is a model of a large one."""
        return 1 if self.is_yearly else float((self.height / _FULL_HEIGHT) ** _BARK_SCALE_EXPONENT)

    def dated_cuts(self) -> list[tuple[float, ...]]:
        """Each with its age, and at its place on the tree as wide as it grew."""
        widening = self.widening
        return [cut if cut[3:] else (cut[0] / widening, cut[1] / widening, cut[2], self.age) for cut in self.cuts]

    def dated_edits(self) -> list[Edit]:
        """Those that a tree of this age has had, each with its age, from the earliest on."""
        return sorted((edit for edit in self._with_dates() if edit.age <= self.age), key=lambda edit: edit.age)

    def _with_dates(self) -> list[Edit]:
        return [edit if edit.age else edit.replace(age=self.age) for edit in self.edits]

    def present_cuts(self) -> list[tuple[float, ...]]:
        """The places of those that the tree has had no year to answer."""
        if not self.is_yearly:
            return [cut[:3] for cut in self.cuts]
        widening = self.widening
        return [(x * widening, y * widening, z) for x, y, z, age in self.dated_cuts() if age == self.age]

    def with_organs_times(self, share: float, fruit_share: float) -> Self:
        """The leaves of shoots go by their twigs already, and a head of fronds has no twigs to go by."""
        if self.leaves.has_fronds:
            return self
        shares = {"blossom": share, "fruit": fruit_share} | ({} if self.leaves.is_on_shoots else {"leaves": share})
        counts = {}
        for name, times in shares.items():
            organs: Placing = getattr(self, name)
            counts[name] = {"count": min(math.ceil(times * organs.count), organs.most())}
        return self._apply_changes(counts)

    def scale_of(self, kind: Length, /) -> float:
        return TRUE_SIZE_SCALE if self.is_yearly and kind.is_true_size else self.height

    def uses(self, path: Path) -> bool:
        if path == _AUTUMN_COLOR:  # the seasons show it, whichever season the leaf is painted in
            return super().uses(path[:1]) and (not self.leaves.evergreen or super().uses(path))
        return path in _ALSO_YEARLY or super().uses(path)

    def idle_names(self) -> list[str]:
        return idle_names(self)

    def main_paths(self) -> list[Path]:
        return sorted(super().main_paths(), key=lambda path: _MAIN_ORDER.index(path[-1]))

    def check(self) -> None:
        if any(cut[3] < 1 or not cut[3].is_integer() for cut in self.cuts if cut[3:]):
            raise SettingError("has a row whose fourth number is no age in whole years.", "cuts")
        if not self.can_have_limbs and any(edit.tool == DRAW for edit in self.edits):
            raise SettingError("cannot draw a limb on a tree that never branches, such as a palm.", "edits")
        if not self.is_yearly:
            return
        stature = self.stature
        stature.check(self.age)
        if self.height != stature.height(self.age):
            raise SettingError(
                f"is {stature.height(self.age):g} m at the age of {self.age}, not {self.height:g}.", "height"
            )
        if not _WIDENINGS[0] * 0.999 <= self.widening <= _WIDENINGS[1] * 1.001:
            narrowest, widest = (share * stature.width(self.age) for share in _WIDENINGS)
            raise SettingError(
                f"must be from {narrowest:.3g} to {widest:.3g} m at this age, not {self.crown.width:g}. "
                "For another shape of crown, change habit.spread.",
                "crown.width",
            )

    def resized(self, size: float) -> Self:
        return self.replace(height=size) if self.is_yearly else super().resized(size)

    def replace(self, /, **changes: Any) -> Self:
        """A copy with these changes. In a tree that grows by the year, its age and its sizes follow each other."""
        if changes.get("growth", self.growth) == YEARLY:
            deciders = {name: changes.pop(name) for name in (*_SIZE_DECIDERS, "height") if name in changes}
            return self._at_age(**self._decide_size(deciders))._apply_changes(changes)
        if self.is_yearly:
            growth = self._changed_value("growth", changes.pop("growth"))
            lengths = self._convert_lengths(lambda length, kind: kind.clamp(length, self.height))
            return self._apply_changes({**lengths, "growth": growth}).replace(**changes)
        return super().replace(**changes)

    def _decide_size(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The age, the habit and the forest. Of an age and a height that disagree, the one that has changed decides."""
        values = {name: self._changed_value(name, change) for name, change in changes.items()}
        habit = values.get("habit", self.habit)
        forest = values.get("forest", self.forest)
        stature = Stature(habit, forest)
        is_kept = {name: self.is_yearly and value == getattr(self, name) for name, value in values.items()}
        if "height" not in values or is_kept["height"]:
            age = values.get("age", self.age if self.is_yearly else stature.nearest_age(self.height))
        else:
            age = stature.age_at(values["height"])
            if "age" in values and not is_kept["age"] and values["age"] != age:
                raise SettingError(
                    f"of {values['height']:g} m goes with an age of {age}, not {values['age']}. Give only one of them.",
                    "height",
                )
        return {"age": age, "habit": habit, "forest": forest}

    def _at_age(self, age: int, habit: Habit, forest: float) -> Self:
        """Width and trunk keep their shares of what the tree would have by itself."""
        if self.is_yearly and (age, habit, forest) == (self.age, self.habit, self.forest):
            return self
        stature = Stature(habit, forest)
        stature.check(age)
        height = stature.height(age)

        def follow(length: float, kind: Length) -> float:
            if kind.is_true_size:
                return kind.clamp(length, TRUE_SIZE_SCALE)
            return tidy_length(length * height / self.height)

        values = self._convert_lengths(follow)
        widening = self.widening if self.is_yearly else 1
        thickening = self.trunk.diameter / self.stature.diameter(self.age) if self.is_yearly else 1
        diameter: Any = Trunk.settings()["diameter"]
        values["crown"] = values["crown"].replace(width=tidy_length(widening * stature.width(age)))
        values["trunk"] = values["trunk"].replace(
            diameter=diameter.clamp(tidy_length(thickening * stature.diameter(age)), height)
        )
        if self.is_yearly and age != self.age:
            values |= {"cuts": self.dated_cuts(), "edits": self._with_dates()}
        return self._apply_changes(
            values | {"growth": YEARLY, "age": age, "habit": habit, "forest": forest, "height": height}
        )
