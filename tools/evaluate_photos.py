"""The figures of `evaluate photos`: how well leaves are measured and fitted."""

import csv
from pathlib import Path

import numpy as np
import shapely
from PIL import Image

from nervure import core
from nervure.core.photo.measure import Measurement
from nervure.core.photo.overlay import overlay
from nervure.core.photo.reading import may_be_photo

_NEAR = 0.02  # of the leaf's size, which is the root of its area


def photos(sources: list[str]) -> None:
    """Of a folder of photos. Overlays go to out/.

    With a labels.csv (file, kind, lobes), also how often those are right.
    With traces/NAME_veins.csv (x, y around the veins), also how much of that is found.
    """
    folder, out = Path(sources[0]), Path("out/photos")
    out.mkdir(parents=True, exist_ok=True)
    listed = (folder / "labels.csv").read_text("utf-8-sig").splitlines() if (folder / "labels.csv").exists() else []
    labels = {row["file"]: row for row in csv.DictReader(listed)}
    kinds, counts, overlaps, drifts = [], {True: [], False: []}, {True: [], False: []}, []
    for path in sorted(path for path in folder.iterdir() if may_be_photo(path)):
        label = labels.get(path.name, {})
        try:
            pixels = core.read_photo(path)
            fit = core.fit_leaf(pixels)
            drifts.append(_drift(pixels, fit.found))
        except core.SpecError as error:
            print(f"{path.name[:44]:45}{error}")
            kinds.append(False)
            counts[label.get("kind") == "simple"] += [False] * bool(label.get("lobes"))
            continue
        found = fit.found
        overlay(found, fit.rings).save(out / f"{path.stem}.jpg")
        overlap = (fit.mask & found.mask).sum() / (fit.mask | found.mask).sum()
        is_simple = label.get("kind", found.kind) == "simple"
        kinds.append(found.kind == label.get("kind"))
        counts[is_simple] += [found.lobes == int(label["lobes"])] if label.get("lobes") else []
        overlaps[is_simple].append(overlap)
        print(
            f"{path.name[:44]:45}{found.kind:14}{found.lobes:3}{found.area:9.0f} px²  IoU {overlap:.3f}  "
            f"drift {drifts[-1]:.1%}  {found.note}".rstrip()
        )
        if (trace := folder / "traces" / f"{path.stem}_veins.csv").exists():
            print(_against_trace(found, np.loadtxt(trace, delimiter=",", skiprows=1)))
    if labels:
        print(f"Kind right: {sum(kinds)} of {len(kinds)}.")
    for name, is_simple in (("Simple", True), ("Lobed and compound", False)):
        if each := overlaps[is_simple]:
            right = f", count right in {sum(counts[is_simple])} of {len(counts[is_simple])}" if labels else ""
            print(f"{name}: median overlap {np.median(each):.3f}, worst {min(each):.3f}{right}.")
    steady = (np.array(drifts) <= 0.02).sum()
    print(f"Area and length within 2% after turning, mirroring and halving: {steady} of {len(drifts)}.")


def _against_trace(found: Measurement, trace: np.ndarray) -> str:
    """The trace goes up one side of each vein and down the other, so the veins are half as long as it is."""
    lines = shapely.multilinestrings(found.veins.positions[found.veins.edges])
    near = shapely.distance(lines, shapely.points(trace)) < _NEAR * np.sqrt(found.mask.sum())
    times = lines.length / (shapely.LineString(trace).length / 2)
    return f"  {near.mean():.0%} of the traced points are near a found vein, with {times:.2f} times the traced length"


def _drift(pixels: np.ndarray, found: Measurement) -> float:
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
