"""From the settings of a tree that grows by the year, through its life, to its skeleton."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, unit
from ...cache import StageCache, key_of
from ...errors import SpecError
from ...geometry.skeleton import ThickSkeleton
from ...plant.surroundings import Surroundings
from ...steps import Progress, Steps, sub_steps
from ..shaping.pruning import CUT
from ..spec.edits import Edit
from ..spec.tree import TreeSpec
from ..wood.lines.scars import SHED
from .gaps import fullness
from .grove import Grove, gather, grove_of
from .history import History
from .life import Life, Seed
from .plot import Plot
from .posture import posed
from .standing import Standing, standing_at

_FORM_ROLES = {"supports": "Climbs over", "cloud": "Points"}
_PLOT_REACH = 0.75  # of the final height or width, whichever is more
_NODES_IN_A_BLINK = 6000  # as many as a preview waits for


@dataclass(frozen=True)
class Form:
    """What shapes the grown wood, and so changes no year of its life."""

    sag: float
    width: float  # times as wide as it grew
    thickness: float  # likewise

    @classmethod
    def of(cls, spec: TreeSpec) -> "Form":
        return cls(spec.habit.sag, spec.widening, spec.trunk.diameter / spec.stature.diameter(spec.age))


@dataclass(frozen=True, eq=False)
class Gardener:
    """Comes at the end of each year in which something was done by hand."""

    edits: tuple[Edit, ...]
    guides: Sequence[Floats]
    tend_steps: Callable[[Life], Steps[None]]


def life_steps(
    spec: TreeSpec, around: Surroundings, cache: StageCache, is_preview: bool = False, gardener: Gardener | None = None
) -> Steps[Life]:
    """It has reached the spec's age, or more. For a preview, it has only grown as far as is quick."""
    company = gather(spec, around.neighbours) if around.neighbours else None
    cuts = tuple(cut for cut in spec.dated_cuts() if cut[3] < spec.age)
    handwork = key_of((gardener.edits, gardener.guides)) if gardener else None
    seed = Seed(spec.seed, spec.stature, cuts, spec.habit.sag if cuts or gardener else 0, handwork)
    plot = _plot_of(spec, around)
    grove = grove_of(company[0]) if company else None
    if grove and company and not (cuts or gardener or plot.has_obstacles or plot.has_shears):
        life = grove.lives[company[1]]
    else:
        life = cache.prefer(cache.call(Life, seed, plot, company))
    most_nodes = life.history.count + _NODES_IN_A_BLINK if is_preview else math.inf
    while life.age < spec.age and life.history.count < most_nodes:
        if gardener and any(edit.age == life.age for edit in gardener.edits):
            yield from sub_steps(gardener.tend_steps(life), life.age / spec.age, life.age / spec.age)
        try:
            _advance(life, grove)
        except BaseException:  # a year that was broken off must not pass for a whole one
            cache.clear()
            grove_of.cache_clear()
            raise
        yield Progress(life.age / spec.age, f"Year {life.age}", has_more_to_show=True)
    if life.history.count_by(spec.age) < 2:
        raise SpecError("An obstacle stands in the way of the trunk. Move the tree or the obstacle.")
    return life


def _plot_of(spec: TreeSpec, around: Surroundings) -> Plot:
    for role, label in _FORM_ROLES.items():
        if getattr(around, role):
            raise SpecError(
                f"A tree that grows by the year cannot use objects under {label} ({role}). Remove them, or take a "
                "preset that fills a crown, such as oak or ivy."
            )
    reach = _PLOT_REACH * spec.stature.final_height * max(spec.habit.spread, 1)
    return Plot(reach, around.obstacles, around.crown, around.cutouts)


def _advance(life: Life, grove: Grove | None) -> None:
    """A tree with a plot or cuts of its own lives its years again, among the others as they grew in the grove."""
    if grove is None or life.company is None:
        life.grow_year()
        return
    index = life.company[1]
    if life is grove.lives[index] or grove.year < grove.members[index].start + life.age:
        grove.grow_year()
    else:
        life.grow_year(grove.rivals(index, life.age))


def skeleton_steps(life: Life, age: int, form: Form, cache: StageCache) -> Steps[ThickSkeleton]:
    """Each node has its `year`, the `span` of years that it took, whether it is `dead`, and a lifelong `serial`."""
    skeleton = yield from cache.run_steps(_posed_steps, life, age, form.sag)
    return cache.call(_fit_to_place, skeleton, life, form)


def _posed_steps(life: Life, age: int, sag: float) -> Steps[ThickSkeleton]:
    standing = standing_at(life.history, age)
    yield Progress(0.4)
    positions = posed(standing, life.plot.sag(sag))
    yield Progress(0.8)
    facts = {
        "year": standing.years.astype(int),
        "span": life.history.spans.take(standing.nodes),
        "dead": standing.is_dead,
        "serial": standing.nodes,
        **bearing_facts(life, standing.nodes),
        **_losses(life.history, standing),
    }
    parents = np.append(-1, standing.lineage.parents[1:])
    return ThickSkeleton(np.ascontiguousarray(positions.T), parents, standing.radii, attributes=facts)


def bearing_facts(life: Life, nodes: Ints) -> dict[str, NDArray[Any]]:
    """What decides how a shoot on each of these nodes is carried. Under shears, no shoot fills out or dwindles."""
    history = life.history
    facts = {"to_light": history.to_light.take(nodes, axis=1).T, "leads": history.is_stem.take(nodes)}
    if life.plot.has_shears:
        return facts
    places = history.positions.take(nodes, axis=1)
    return facts | {
        "light": history.light.take(nodes),
        "fullness": fullness(places, life.seed.stature.habit, life.seed.number),
    }


def _losses(history: History, standing: Standing) -> dict[str, NDArray[Any]]:
    """What the wood shows of the branches that it has lost."""
    order = np.argsort(standing.lost_radii, kind="stable")  # the thickest at a node is written last
    lost = standing.lost[order]
    bearers = history.parents.take(lost)
    nodes = np.searchsorted(standing.nodes, bearers)
    shed = np.zeros((len(standing.nodes), 3), np.float32)
    shed[nodes] = (
        unit((history.positions[:, lost] - history.positions[:, bearers]).T) * standing.lost_radii[order, None]
    )
    is_cut = np.zeros(len(shed), bool)
    is_cut[nodes[history.is_sawn.take(lost)]] = True
    return {SHED: shed, CUT: is_cut}


def _fit_to_place(skeleton: ThickSkeleton, life: Life, form: Form) -> ThickSkeleton:
    positions = skeleton.positions * (form.width, form.width, 1)
    if life.plot.has_obstacles:
        positions = life.plot.hold_back(life.history.positions[:, skeleton.attributes["serial"]].T, positions)
    return replace(skeleton, positions=positions, radii=thickened(skeleton.radii, life, form))


def thickened(radii: Floats, life: Life, form: Form) -> Floats:
    """The last twigs keep their true size."""
    twig_radius = life.history.twig_radius
    return twig_radius + form.thickness * (radii - twig_radius)
