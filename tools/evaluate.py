"""Prints the figures by which grown plants are compared with real ones."""

import argparse
import sys
from pathlib import Path

import evaluate_photos
import evaluate_trees
import numpy as np
from evaluate_trees import spec_of
from scipy.spatial import cKDTree

from nervure import core
from nervure.core.geometry.graph import VeinGraph
from nervure.core.leaf.veins.metrics import vein_figures


def read_veins(source: str) -> tuple[VeinGraph, float | None]:
    """The graph, and the length of its veins if the file gives that."""
    if not source.endswith(".csv"):
        return core.grow_leaf(spec_of("leaf", source)).veins, None
    table = np.loadtxt(source, delimiter=",", skiprows=1, ndmin=2)
    edges = table[:, :2].astype(int)
    points = np.zeros((edges.max() + 1, 2))
    if source.endswith("edges.csv") and (nodes := Path(source.removesuffix("edges.csv") + "nodes.csv")).exists():
        listed = np.loadtxt(nodes, delimiter=",", skiprows=1)
        points[listed[:, 0].astype(int)] = listed[:, 1:3]
        length = table[:, 2].sum()
    else:
        points[edges] = table[:, 2:6].reshape(-1, 2, 2)
        length = None
    return VeinGraph(points, edges, table[:, -1], np.zeros(len(points))), length


def veins(sources: list[str]) -> None:
    """Of leaf presets, JSON files, or CSV files: as `nervure leaf` writes them, or X_edges.csv beside X_nodes.csv."""
    print(f"{'Veins':24}{'Areoles':>9}{'Free ends':>11}{'Junction angles':>17}{'Murray':>8}{'Density':>9}")
    for source in sources:
        found = vein_figures(*read_veins(source))
        angles = " ".join(f"{angle:.0f}" for angle in found.junction_angles)
        print(
            f"{Path(source).name:24}{found.areoles:9,}{found.free_endings:11.2f}{angles:>17}"
            f"{found.murray_exponent:8.1f}{found.density:9.2f}"
        )
    print("In a grown leaf, Murray's exponent is an input. The free ends follow Grown endings or Straight endings.")


def clouds(sources: list[str]) -> None:
    """Of scans as x y z files, with the foot at the origin: how many points an oak grown to them reaches."""
    for source in sources:
        points = np.loadtxt(source)
        height = points[:, 2].max()
        skeleton = core.grow_tree(
            core.preset("tree", "oak").replace(height=height), core.Surroundings(cloud=[points])
        ).skeleton
        print(
            f"{Path(source).name}: "
            f"{(cKDTree(skeleton.positions).query(points)[0] < 0.02 * height).mean():.1%} within 2% of the height"
        )


def levels(sources: list[str]) -> None:
    """Of tree presets: each level's silhouette against the full tree's, at 128 px with alpha, from three sides."""
    import silhouettes

    for source in sources:
        silhouettes.compare(spec_of("tree", source), source)


def animation(sources: list[str]) -> None:
    """Of yearly presets: the silhouette at a third and two thirds of Growth, against the tree grown to that age."""
    import silhouettes

    for source in sources:
        silhouettes.compare_ages(spec_of("tree", source), source)


def stems(sources: list[str]) -> None:
    """Of stems given as ANGLE,RISE,RADIUS: the connectivity, and the share of primordia that follow it."""
    for source in sources:
        angle, rise, radius = map(float, source.split(","))
        stem = core.grow_stem(core.preset("stem", "arabidopsis").replace(angle=angle, rise=rise, radius=radius))
        print(f"{source:16}{stem.connectivity!s:9}{stem.regularity:.0%}")


PARTS = {
    "stems": stems,
    "clouds": clouds,
    "levels": levels,
    "trees": evaluate_trees.trees,
    "sizes": evaluate_trees.sizes,
    "foliage": evaluate_trees.foliage,
    "creases": evaluate_trees.creases,
    "animation": animation,
    "veins": veins,
    "photos": evaluate_photos.photos,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="part", required=True)
    for name, work in PARTS.items():
        commands.add_parser(name, help=work.__doc__).add_argument("sources", nargs="+")
    options = parser.parse_args()
    try:
        PARTS[options.part](options.sources)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
