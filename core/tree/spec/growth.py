"""The settings of one wave of growth. A tree has up to three: limbs, branches and twigs."""

from dataclasses import dataclass

from ...colonization.colonize import MAX_ATTRACTORS
from ...spec.base import Spec
from ...spec.settings import DEGREES, Count, Length, Number, Numbers, SettingError, Switch

MAX_ADDITIONS = 20_000
_LEAST_CLEARANCE = 0.501  # in steps


def _grows(growth: "Growth") -> bool:
    return growth.points > 0


@dataclass(frozen=True, kw_only=True)
class Growth(Spec):
    points: int = Count(
        "Density",
        "The points in the crown that this wave of shoots grows toward (N). 0 skips the wave",
        0,
        MAX_ATTRACTORS,
        soft=(0, 40_000),
    ).default(0)
    kill_distance: float = Length(
        "Clearance",
        "A point in the crown is used up when a shoot comes this near (dk). Larger is sparser and smoother",
        0.0001,
        1,
        when=_grows,
    ).default(0.3)
    step: float = Length("Step", "How far a shoot grows at a time (D)", 0.0002, 0.2, when=_grows).default(0.1)
    bias: tuple[float, ...] = Numbers(
        "Pull",
        "A steady pull on every shoot, such as light or weight (g)",
        Number("", "", -2, 2, soft=(-1, 1)),
        when=_grows,
    ).default((0, 0, 0))
    fork_angle: float = Number(
        "Fork angle",
        "The widest angle at which a side shoot leaves its branch. 0 leaves it to the points in the crown",
        0,
        90,
        DEGREES,
        when=_grows,
    ).default(0)
    turn: float = Number(
        "Bending",
        "The most that a shoot bends in one step. Less is smoother",
        2,
        90,
        DEGREES,
        when=lambda growth: _grows(growth) and growth.fork_angle,
    ).default(20)
    flatten: float = Number(
        "Flatness", "Keeps the shoots of this wave level, in flat sprays", 0, 1, when=_grows
    ).default(0)
    influence: float = Length(
        "Sight",
        "How far a shoot senses the points in the crown (di). Short is gnarled; 0 is unlimited",
        0,
        10,
        when=_grows,
    ).default(0)
    max_steps: int = Count(
        "Step limit",
        "The most steps that this wave grows. 0 grows until no point is left",
        0,
        100_000,
        soft=(0, 300),
        when=_grows,
    ).default(0)
    shell: float = Length(
        "Surface depth",
        "Keeps this wave's points within this depth of the crown's surface. 0 fills the crown",
        0,
        1,
        when=_grows,
    ).default(0)
    spacing: float = Length(
        "Point spacing",
        "The least distance between the points in the crown (bd). Points that find no room are left out",
        0,
        1,
        when=_grows,
    ).default(0)
    gradual: bool = Switch(
        "Points come gradually",
        "Add the points to the crown during growth, so that small shoots fill in between large ones",
        when=_grows,
    ).default(False)
    per_step: int = Count(
        "Points per step",
        "How many points are added to the crown at each step",
        1,
        100_000,
        soft=(1, 200),
        when=lambda growth: _grows(growth) and growth.gradual,
    ).default(5)
    final_spacing: float = Length(
        "Final spacing",
        "The least distance between the points in the crown shrinks to this as more are added",
        0,
        1,
        when=lambda growth: _grows(growth) and growth.gradual,
    ).default(0)

    def check(self) -> None:
        if not self.points:
            return
        if self.kill_distance < _LEAST_CLEARANCE * self.step:
            raise SettingError(
                f"(Clearance) must be more than half the step, so over {_LEAST_CLEARANCE * self.step:.3g} m, "
                f"not {self.kill_distance:g}.",
                "kill_distance",
            )
        if 0 < self.influence <= self.kill_distance:
            raise SettingError(
                f"(Sight) must be 0 or more than the clearance of {self.kill_distance:g} m, not {self.influence:g}.",
                "influence",
            )
        if self.gradual and self.points > MAX_ADDITIONS * self.per_step:
            raise SettingError(
                f"must be at least {-(-self.points // MAX_ADDITIONS)}, to add all points in {MAX_ADDITIONS:,} steps.",
                "per_step",
            )
