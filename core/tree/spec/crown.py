"""The settings of a crown: the space that the branches fill."""

from dataclasses import dataclass
from typing import Any, Self

from ...spec.base import Items, Spec
from ...spec.settings import DEGREES, Choice, Length, Number, Numbers, SettingError
from .crown_shapes import SHAPES

_SHAPE_TIPS = {name: tip for name, (tip, _) in SHAPES.items()} | {"custom": "Your own profiles"}
_NEW_PART_SIZE = 0.4  # of the crown's width


@dataclass(frozen=True, kw_only=True)
class Profile(Spec):
    angle: float = Number("Angle", "Where this profile stands around the crown's axis", 0, 359, DEGREES).default(0)
    radii: tuple[float, ...] = Numbers(
        "Radii",
        "The profile's distances from the axis, evenly spaced from the bottom to the top, as shares of half the width",
        Number("", "", 0, 2, soft=(0, 1)),
        (2, 32),
    ).default(SHAPES["round"][1][::2])


def _profile_in_widest_gap(envelope: "Envelope") -> Profile:
    def gap_after(profile: Profile) -> float:
        return min((other.angle - profile.angle) % 360 or 360 for other in envelope.profiles)

    before = max(envelope.profiles, key=gap_after)
    return before.replace(angle=min((before.angle + gap_after(before) / 2) % 360, 359))


@dataclass(frozen=True, kw_only=True)
class Envelope(Spec):
    shape: str = Choice("Shape", "The outline of the crown or of its part, seen from the side", _SHAPE_TIPS).default(
        "round"
    )
    width: float = Length(
        "Width", "The width of the crown or of its part, at the widest point", 0.001, 10, main="Width"
    ).default(8)
    depth: float = Number(
        "Depth",
        "The size of the crown or of its part from front to back, as a share of the width",
        0.01,
        10,
        soft=(0.1, 2),
    ).default(1)
    offset: tuple[float, ...] = Numbers(
        "Offset", "Moves the crown or its part away from the trunk", Length("", "", -10, 10)
    ).default((0, 0, 0))
    rotation: tuple[float, ...] = Numbers(
        "Turn",
        "Turns the crown or its part about its bottom, around X, then Y, then Z",
        Number("", "", -360, 360, DEGREES),
    ).default((0, 0, 0))
    profiles: tuple[Profile, ...] = Items(
        "Profiles",
        "Outlines around the crown's axis, with a smooth blend between them",
        Profile,
        _profile_in_widest_gap,
        when=lambda envelope: envelope.shape == "custom",
        prefix="Profile",
    ).default(())

    def replace(self, /, **changes: Any) -> Self:
        """Giving profiles makes the shape custom, and a custom shape begins as the named one was."""
        if changes.get("profiles"):
            changes.setdefault("shape", "custom")
        elif changes.get("shape") == "custom" and not self.profiles:
            changes.setdefault("profiles", [Profile(radii=SHAPES[self.shape][1][::2])])
        return super().replace(**changes)

    def check(self) -> None:
        if self.shape == "custom" and not self.profiles:
            raise SettingError('needs at least one profile when the shape is "custom".', "profiles")
        if len({profile.angle for profile in self.profiles}) < len(self.profiles):
            raise SettingError("must each stand at an angle of their own.", "profiles")


@dataclass(frozen=True, kw_only=True)
class CrownPart(Envelope):
    height: float = Length(
        "Height", "The size of this part of the crown, from its bottom to its top", 0.001, 10
    ).default(5)
    operation: str = Choice(
        "Effect",
        "How this part changes the crown so far",
        {
            "union": "Add the part",
            "intersection": "Keep only what is inside the part",
            "difference": "Cut the part out",
        },
    ).default("union")


def _part_at_the_side(crown: "Crown") -> CrownPart:
    size = float(f"{crown.width * _NEW_PART_SIZE:.2g}")
    return CrownPart(width=size, height=size, offset=(size, 0, crown.base))


@dataclass(frozen=True, kw_only=True)
class Crown(Envelope):
    base: float = Length("Base", "The height at which the crown begins", 0, 0.99).default(2.5)
    lumps: float = Number("Lumps", "How uneven the crown's outline is", 0, 1).default(0)
    gaps: float = Number("Gaps", "How much of the crown is empty, between clumps", 0, 1).default(0)
    gap_size: float = Length(
        "Clump size", "The distance from one clump of the crown to the next", 0.02, 2, when=lambda crown: crown.gaps
    ).default(3)
    layers: float = Number(
        "Layers", "Flattens the crown's clumps into tiers", 0.2, 8, when=lambda crown: crown.gaps
    ).default(1)
    parts: tuple[CrownPart, ...] = Items(
        "Parts",
        "More shapes, which are added to the crown or cut out of it in turn",
        CrownPart,
        _part_at_the_side,
        prefix="Part",
    ).default(())
