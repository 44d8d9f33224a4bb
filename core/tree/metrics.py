"""The figures by which a grown tree is compared with scanned ones, and the cylinder tables that those come in.

The bifurcation ratio is Horton's: the factor by which the number of branches falls from one Strahler order to the next.
"""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Floats, Ints, lengths, row_dot, unit
from ..errors import SpecError
from ..geometry.mesh import Mesh
from ..geometry.skeleton import Skeleton, ThickSkeleton, main_children, strahler_orders, sum_from_root, sum_from_tips
from ..io.tables import read_columns
from ..plant.finished import MODEL
from .organs.placement import Organs
from .shoots.fronds.models import stalks_of
from .stages import Tree

_COLUMNS = ("id", "parent", "x0", "y0", "z0", "x1", "y1", "z1", "radius")
SCANNED_TIPS = 1500  # about as many as the finest scans resolve
_CHORD = 1 / 25  # of the height: a heading is taken over so much wood, which smooths the noise of a scan away
_IN_THE_CROWN = 0.9  # the crown begins where the wood carries less than this share of all
_DOWNWARD = -0.2  # the sine of about 12 degrees below level
_BREAST_HEIGHT = 1.3  # metres
_LEAST_STEM = 0.33  # beside the thickest; thinner wood is a branch
_BEARINGS = 8
_CREASE = np.cos(np.radians(45))
_LARGE_FACE = 0.004  # square metres
_BESIDE_THE_TRUNK = (2, 6)  # metres from its axis, and up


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


@dataclass(frozen=True)
class FormFigures:
    """What tells a limb that grew at the outside of a smaller tree from one that filled a finished crown."""

    detour: float  # the median way along the wood from the foot to a tip, over the straight line
    inward: float  # the share of the wood's length that heads back toward the foot of the crown
    downward: float  # the share that heads down


def scanned_wood(skeleton: Skeleton) -> Skeleton:
    """The wood that carries the most length, as much of it as a laser scan would see."""
    carried = sum_from_tips(skeleton.parents, skeleton.segment_lengths())
    heaviest_child = np.zeros(len(skeleton))
    np.maximum.at(heaviest_child, skeleton.parents[1:], carried[1:])
    # At a threshold, a node is a tip if it is kept and its heaviest child is not.
    thresholds = np.sort(carried)
    tips = np.searchsorted(np.sort(heaviest_child), thresholds) - np.searchsorted(thresholds, thresholds)
    too_many = np.flatnonzero(tips > SCANNED_TIPS)
    return skeleton.keeping(carried > thresholds[too_many[-1]]) if len(too_many) else skeleton


def form_figures(skeleton: Skeleton) -> FormFigures:
    """Of one tree, whose foot is its first node."""
    positions = skeleton.positions - skeleton.positions[0]
    sizes = skeleton.segment_lengths()
    ways = sum_from_root(skeleton.parents, sizes)
    parents = skeleton.parents_or_self()
    behind = parents.copy()
    while (is_near := (ways - ways[behind] < _CHORD * positions[:, 2].max()) & (behind > 0)).any():
        behind[is_near] = parents[behind[is_near]]
    headings = unit(positions - positions[behind])

    carried = sum_from_tips(skeleton.parents, sizes)
    crown_foot = positions[np.argmax(carried < _IN_THE_CROWN * carried[0])]
    is_tip = skeleton.child_counts() == 0
    return FormFigures(
        detour=float(np.median(ways[is_tip] / lengths(positions[is_tip]))),
        inward=float(np.average(row_dot(headings, positions - crown_foot) < 0, weights=sizes)),
        downward=float(np.average(headings[:, 2] < _DOWNWARD, weights=sizes)),
    )


@dataclass(frozen=True)
class SizeFigures:
    """In metres, as a forester takes them."""

    height: float
    diameter: float  # of the trunk, at breast height
    width: float  # of the crown: the mean from all sides
    twig: float  # the median diameter of the last twigs


def size_figures(skeleton: ThickSkeleton, leaves: Floats | None = None) -> SizeFigures:
    """Of the wood, and of any points on `leaves` that reach far beyond that."""
    points = skeleton.positions if leaves is None else np.vstack([skeleton.positions, leaves])
    heights = skeleton.positions[:, 2]
    crosses = (heights >= _BREAST_HEIGHT) & (heights[skeleton.parents_or_self()] < _BREAST_HEIGHT)
    stems = np.append(skeleton.radii[crosses], 0)  # several count as one of the same cross-section
    bearings = np.linspace(0, np.pi, _BEARINGS, endpoint=False)
    across = points[:, :1] * np.cos(bearings) + points[:, 1:2] * np.sin(bearings)
    return SizeFigures(
        height=float(points[:, 2].max()),
        diameter=2 * float(np.hypot.reduce(stems[stems >= _LEAST_STEM * stems.max()])),
        width=float(np.ptp(across, axis=0).mean()),
        twig=2 * float(np.median(skeleton.radii[skeleton.child_counts() == 0])),
    )


def tree_size(tree: Tree) -> SizeFigures:
    """A palm's fronds count, since they are all the crown that it has."""
    if not tree.spec.leaves.has_fronds:
        return size_figures(tree.skeleton)
    fronds = tree.organs
    stalks = stalks_of(tree.spec.fronds)
    lying = (stalks.points @ stalks.cards.transpose(0, 2, 1))[fronds.models]
    points = fronds.positions[:, None] + lying @ (fronds.axes * fronds.sizes[:, None, None])
    return size_figures(tree.skeleton, points.reshape(-1, 3))


@dataclass(frozen=True)
class FoliageFigures:
    leaf_area_index: float  # one side of all leaves, over the ground within the outline of the shoots' feet
    leaf_angle: float  # the mean by area, in degrees from the level


def foliage_figures(leaves: Mesh, shoots: Organs) -> FoliageFigures:
    """Of the `leaves` of a library's models, at the places of these shoots."""
    vectors = leaves.face_vectors()
    area = 0.0
    angles = 0.0
    for model in np.unique(shoots.models):
        faces = vectors[leaves.face_attributes[MODEL] == model + 1]
        own = shoots.keeping(shoots.models == model)
        rises = np.abs(own.axes[:, :, 2] @ unit(faces).T)
        area += (own.sizes**2).sum() * lengths(faces).sum()
        angles += own.sizes**2 @ np.degrees(np.arccos(rises.clip(0, 1))) @ lengths(faces)
    return FoliageFigures(area / ConvexHull(shoots.positions[:, :2]).volume, angles / area)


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
    parents, starts, ends = _read_table(path)
    return parents, ends - starts


def read_skeleton(path: Path) -> Skeleton:
    """With a node for the foot, and one for the end of each cylinder."""
    parents, starts, ends = _read_table(path)
    return Skeleton(np.vstack([starts[:1], ends]), np.append(-1, parents + 1))


def _read_table(path: Path) -> tuple[Ints, Floats, Floats]:
    table = read_columns(path, _COLUMNS[:-1])
    parents = table[:, 1].astype(int)
    if (table[:, 0] != np.arange(len(table))).any() or (parents >= table[:, 0]).any():
        raise SpecError(f"{path.name}: the ids must count up from 0, and each parent must come before its children.")
    return parents, table[:, 2:5], table[:, 5:8]


def creased_length(wood: Mesh, least_area: float = _LARGE_FACE) -> float:
    """The metres of sharp edges between large faces, where people stand beside the trunk."""
    ends, sides = wood.shared_edges()
    left, right = wood.face_vectors()[sides.T]
    starts, stops = wood.positions[ends.T]
    middles = (starts + stops) / 2
    across, up = _BESIDE_THE_TRUNK
    is_near = (lengths(middles[:, :2]) < across) & (middles[:, 2] < up)
    is_large = np.minimum(lengths(left), lengths(right)) > least_area
    return float(lengths(stops - starts)[is_near & is_large & (row_dot(unit(left), unit(right)) < _CREASE)].sum())
