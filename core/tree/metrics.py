"""The figures by which a grown tree is compared with scanned ones, and the cylinder tables that those come in.

The bifurcation ratio is Horton's: the factor by which the number of branches falls from one Strahler order to the next.
"""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints, row_dot, unit
from ..errors import SpecError
from ..geometry.skeleton import Skeleton, ThickSkeleton, main_children, strahler_orders, sum_from_tips
from ..io.tables import read_columns

_COLUMNS = ("id", "parent", "x0", "y0", "z0", "x1", "y1", "z1", "radius")


@dataclass(frozen=True)
class TreeFigures:
    strahler_counts: tuple[int, ...]
    bifurcation_ratio: float
    branch_angle: float  # the median, in degrees


def tree_figures(parents: Ints, segments: Floats) -> TreeFigures:
    """Of cylinders, each with its parent or -1, and its vector from start to end."""
    orders = strahler_orders(parents)
    begins_branch = (parents < 0) | (orders[parents] != orders)
    counts = tuple(np.bincount(orders[begins_branch])[1:].tolist())
    ratio = np.exp(-np.polyfit(np.arange(len(counts)), np.log(counts), 1)[0]) if len(counts) > 1 else np.nan

    carried = sum_from_tips(parents, np.linalg.norm(segments, axis=1))
    sides = np.flatnonzero((parents >= 0) & (main_children(parents, carried)[parents] != np.arange(len(parents))))
    cosines = row_dot(unit(segments[sides]), unit(segments[parents[sides]]))
    angle = np.degrees(np.median(np.arccos(cosines.clip(-1, 1)))) if len(sides) else np.nan
    return TreeFigures(counts, float(ratio), float(angle))


def cylinders_of(skeleton: Skeleton) -> tuple[Ints, Floats]:
    """Parents and vectors: a cylinder for each node but the roots."""
    kept = skeleton.parents >= 0
    return np.where(kept, np.cumsum(kept) - 1, -1)[skeleton.parents[kept]], skeleton.segments()[kept]


def cylinder_csv(skeleton: ThickSkeleton) -> str:
    kept = skeleton.parents >= 0
    parents, segments = cylinders_of(skeleton)
    ends = skeleton.positions[kept]
    rows = np.column_stack([np.arange(len(parents)), parents, ends - segments, ends, skeleton.radii[kept]])
    text = io.StringIO()
    np.savetxt(text, rows, ["%d"] * 2 + ["%.7g"] * 7, ",", header=",".join(_COLUMNS), comments="")
    return text.getvalue()


def read_cylinders(path: Path) -> tuple[Ints, Floats]:
    table = read_columns(path, _COLUMNS[:-1])
    parents = table[:, 1].astype(int)
    if (table[:, 0] != np.arange(len(table))).any() or (parents >= table[:, 0]).any():
        raise SpecError(f"{path.name}: the ids must count up from 0, and each parent must come before its children.")
    return parents, table[:, 5:8] - table[:, 2:5]
