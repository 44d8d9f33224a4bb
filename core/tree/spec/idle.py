"""The settings of a tree that have no effect because of those in another group. The panel leaves them out."""

from typing import TYPE_CHECKING

from ...spec.base import Path, dotted_path

if TYPE_CHECKING:
    from .tree import TreeSpec

_OF_A_LONE_LEAF = ("length", "resolution", "blade.form", "growing")


def is_idle(tree: "TreeSpec", path: Path) -> bool:
    name = f"{dotted_path(path)}."
    return name.startswith(tuple(f"{each}." for each in _idle_names(tree)))


def _idle_names(tree: "TreeSpec") -> list[str]:
    return [f"{leaf}.{name}" for leaf in ("leaf", "blossom.flower") for name in _OF_A_LONE_LEAF]
