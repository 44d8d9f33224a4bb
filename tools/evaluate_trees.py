"""The parts of `evaluate` that hold grown trees against scanned and measured ones."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.kinds import finish_steps
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree import metrics
from nervure.core.tree.stages import grow_tree_steps

SEEDS = range(100, 110)
_YOUNGEST = 9  # years
_STREET_TREES = "utd_by_age.csv"
_FOREST_TREES = "baad_conifers_by_age.csv"
_TWIGS = "twig_radii_rtwig.csv"
# By preset: the species that stands for it in the tables, which may be a close relative.
_SPECIES = {
    "red-oak": "Quercus rubra",
    "english-oak": "Quercus macrocarpa",
    "live-oak": "Quercus virginiana",
    "european-beech": "Fagus sylvatica",
    "norway-maple": "Acer platanoides",
    "sugar-maple": "Acer saccharum",
    "white-ash": "Fraxinus americana",
    "small-leaved-lime": "Tilia cordata",
    "london-plane": "Platanus x acerifolia",
    "american-elm": "Ulmus americana",
    "maidenhair-tree": "Ginkgo biloba",
    "silver-birch": "Betula pendula",
    "umbrella-thorn": "Acacia farnesiana",
    "olive": "Olea europaea",
    "japanese-maple": "Acer palmatum",
    "japanese-cherry": "Prunus serrulata",
    "orchard-apple": "Malus sp.",
    "scots-pine": "Pinus sylvestris",
    "ponderosa-pine": "Pinus ponderosa",
    "stone-pine": "Pinus halepensis",
    "norway-spruce": "Picea abies",
    "douglas-fir": "Pseudotsuga menziesii",
    "coast-redwood": "Sequoia sempervirens",
    "coconut-palm": "Cocos nucifera",
    "date-palm": "Phoenix dactylifera",
}
_FROM_FORESTS = ("Picea abies",)
_DENSITY = {_STREET_TREES: 0, _FOREST_TREES: 0.85}  # the setting `forest` for the trees of each table


def spec_of(kind: str, source: str) -> object:
    return core.load_spec(source) if source.endswith(".json") else core.preset(kind, source)


def trees(sources: list[str]) -> None:
    """Of cylinder tables (id,parent,x0,y0,z0,x1,y1,z1,radius), or over ten seeds of tree presets or JSON files.

    All figures are of the heaviest wood, which is what a scan sees.
    """
    print(f"{'Tree':36}{'Detour':>14}{'Inward, %':>14}{'Downward, %':>14}{'Bifurcation':>14}{'Angle':>14}")
    for source in sources:
        rows = []
        for skeleton in _skeletons(source):
            wood = metrics.scanned_wood(skeleton)
            form = metrics.form_figures(wood)
            # A scan's side branches begin on the bark, so only its own cylinders give their angles.
            cylinders = metrics.read_cylinders(Path(source)) if source.endswith(".csv") else metrics.cylinders_of(wood)
            forks = metrics.tree_figures(*cylinders)
            rows.append(
                (form.detour, 100 * form.inward, 100 * form.downward, forks.bifurcation_ratio, forks.branch_angle)
            )
        spans = map(_span, np.transpose(rows), (".2f", ".0f", ".0f", ".2f", ".0f"))
        print(f"{Path(source).name:36}" + "".join(f"{span:>14}" for span in spans), flush=True)


def sizes(sources: list[str]) -> None:
    """Of a folder with the tables of species, and any presets' names: how far five seeds are from the medians there."""
    folder = Path(sources[0])
    twigs = {row["scientific_name"]: float(row["diameter_mm"]) / 1000 for row in _rows(folder / _TWIGS)}
    print(f"{'Tree':18}{'Age':>5}{'Height, %':>14}{'Trunk, %':>14}{'Width, %':>14}{'Twigs, %':>14}")
    for name in sources[1:] or _SPECIES:
        if name not in _SPECIES:
            raise ValueError(f"There are tables only for {', '.join(_SPECIES)}.")
        species = _SPECIES[name]
        table = _FOREST_TREES if species in _FROM_FORESTS else _STREET_TREES
        cache = StageCache()
        for row in _rows(folder / table):
            age = round(float(row.get("age_yr") or row["age"]))
            if row["species"] != species or age < _YOUNGEST or not row["crown_width_m"]:
                continue
            real = (float(row["height_m"]), float(row["dbh_cm"]) / 100, float(row["crown_width_m"]))
            spec = core.preset("tree", name).replace(age=age, forest=_DENSITY[table], wood={"sides": 3})
            trees = (complete(grow_tree_steps(spec.replace(seed=seed), cache)) for seed in SEEDS[:5])
            grown = [list(vars(metrics.tree_size(tree)).values()) for tree in trees]
            errors = 100 * (np.divide(grown, (*real, twigs.get(species, np.nan))) - 1).T
            spans = ("" if np.isnan(each).any() else _span(each, "+.0f") for each in errors)
            print(f"{name:18}{age:5}" + "".join(f"{span:>14}" for span in spans), flush=True)


def foliage(sources: list[str]) -> None:
    """Of presets or JSON files of trees with shoots, over ten seeds: their leaf area, and the angle of their leaves."""
    print(f"{'Tree':18}{'Leaf area index':>18}{'Leaf angle':>14}")
    for source in sources:
        spec = spec_of("tree", source)
        if not (spec.leaves.is_on_shoots and spec.leaves.count):
            raise ValueError(f"{source} has no leaves on shoots.")
        request = Request()
        rows = []
        for seed in SEEDS:
            leaves = complete(finish_steps(spec.replace(seed=seed), request)).library.meshes[1]
            shoots = complete(grow_tree_steps(spec.replace(seed=seed), request.cache)).organs
            rows.append(list(vars(metrics.foliage_figures(leaves, shoots)).values()))
        areas, angles = np.transpose(rows)
        print(f"{Path(source).name:18}{_span(areas, '.1f'):>18}{_span(angles, '.0f'):>14}", flush=True)


def creases(sources: list[str]) -> None:
    """Of tree presets or JSON files, for each of ten seeds: the metres of sharp edges beside the trunk."""
    for source in sources:
        trees = (core.grow_tree(spec_of("tree", source).replace(seed=seed)) for seed in SEEDS)
        print(f"{Path(source).name:18}", *(f"{metrics.creased_length(tree.wood):.2f}" for tree in trees), flush=True)


def _skeletons(source: str) -> Iterable[core.Skeleton]:
    if source.endswith(".csv"):
        return [metrics.read_skeleton(Path(source))]
    return _of_seeds(spec_of("tree", source))


def _of_seeds(spec: object) -> Iterator[core.Skeleton]:
    return (core.grow_tree(spec.replace(seed=seed, leaves={"count": 0})).skeleton for seed in SEEDS)


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def _span(values: np.ndarray, style: str) -> str:
    return " to ".join(dict.fromkeys(format(each, style) for each in (values.min(), values.max())))
