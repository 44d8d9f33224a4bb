"""Prints the figures by which grown plants are compared with real ones."""

import argparse
import csv
import sys
from pathlib import Path

import evaluate_trees
import numpy as np
from evaluate_trees import spec_of
from PIL import Image
from scipy.spatial import cKDTree

from nervure import core
from nervure.core.geometry.graph import VeinGraph
from nervure.core.leaf.veins.metrics import vein_figures
from nervure.core.photo.overlay import overlay
from nervure.core.photo.reading import may_be_photo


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


def photos(sources: list[str]) -> None:
    """Of a folder of photos.

    With a labels.csv (file, kind, lobes), also how often those are right. Overlays go to out/.
    """
    folder, out = Path(sources[0]), Path("out/photos")
    out.mkdir(parents=True, exist_ok=True)
    listed = (folder / "labels.csv").read_text("utf-8-sig").splitlines() if (folder / "labels.csv").exists() else []
    labels = {row["file"]: row for row in csv.DictReader(listed)}
    kinds, lobes, overlaps, fitnesses, drifts = [], [], {True: [], False: []}, [], []
    for path in sorted(path for path in folder.iterdir() if may_be_photo(path)):
        label = labels.get(path.name, {})
        try:
            pixels = core.read_photo(path)
            fit = core.fit_leaf(pixels)
            drifts.append(_drift(pixels, fit.found))
        except core.SpecError as error:
            print(f"{path.name[:44]:45}{error}")
            kinds.append(False)
            lobes += [False] * bool(label.get("lobes"))
            continue
        found = fit.found
        overlay(found, fit.rings).save(out / f"{path.stem}.jpg")
        overlap = (fit.mask & found.mask).sum() / (fit.mask | found.mask).sum()
        kinds.append(found.kind == label.get("kind"))
        lobes += [found.lobes == int(label["lobes"])] if label.get("lobes") else []
        overlaps[label.get("kind", found.kind) == "simple"].append(overlap)
        fitnesses.append(fit.fitness)
        print(
            f"{path.name[:44]:45}{found.kind:14}{found.lobes:3}{found.area:9.0f} px²  IoU {overlap:.3f}  "
            f"drift {drifts[-1]:.1%}  {found.note}".rstrip()
        )
    if labels:
        print(f"Kind right: {sum(kinds)} of {len(kinds)}. Lobes right: {sum(lobes)} of {len(lobes)}.")
    print(f"Median overlap: {np.median(overlaps[True]):.3f} simple, {np.median(overlaps[False]):.3f} others.")
    print(f"Median FormaLeaf fitness: {np.median(fitnesses):.0f}.")
    print(
        "Area and length within 2% after turning, mirroring and halving: "
        f"{(np.array(drifts) <= 0.02).sum()} of {len(drifts)}."
    )


def _drift(pixels: np.ndarray, found: object) -> float:
    """The largest change of area or length, when the photo is turned, mirrored or halved."""
    padded = np.pad(pixels, ((400, 400), (400, 400), (0, 0)), "edge")
    changed = (
        (np.rot90(pixels), 1), (pixels[:, ::-1], 1), (np.asarray(Image.fromarray(pixels).reduce(2)), 2),
        (np.asarray(Image.fromarray(padded).rotate(33, Image.Resampling.BILINEAR))[250:-250, 250:-250], 1),
    )  # fmt: skip
    others = [(core.measure_leaf(each), scale) for each, scale in changed]
    return max(
        max(abs(other.area * scale**2 / found.area - 1), abs(other.length * scale / found.length - 1))
        for other, scale in others
    )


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
    "photos": photos,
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
