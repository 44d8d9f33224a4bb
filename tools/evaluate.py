"""Prints the figures by which grown plants are compared with real ones."""

import argparse
import sys
from pathlib import Path

import numpy as np

from nervure import core
from nervure.core.geometry.graph import VeinGraph
from nervure.core.leaf.metrics import vein_figures


def spec_of(kind: str, source: str) -> object:
    return core.load_spec(source) if source.endswith(".json") else core.preset(kind, source)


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


PARTS = {"veins": veins}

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
