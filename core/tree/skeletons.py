"""From a tree's spec to its whole skeleton: growth, by the year or into a crown, and then all that is done by hand."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..arrays import Floats
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.skeleton import Skeleton, ThickSkeleton, sum_from_root
from ..plant.surroundings import NOTHING, Surroundings
from ..steps import Progress, Steps, sub_steps
from .growth.fill_crown import fill_crown_steps, has_filled
from .handwork.limbs import is_drawn
from .handwork.plans import Plan, Subject, shape_steps, widened
from .handwork.tending import tend
from .shaping.shape import shape_skeleton, thicken
from .space.site import Site, site_of_yearly
from .spec.edits import DRAW, MAX_EDITS, Edit
from .spec.tree import TreeSpec
from .yearly.life import Life
from .yearly.plot import Plot
from .yearly.stages import Form, Gardener, life_steps, skeleton_steps

# A way to fill a crown: from a spec of height 1 and its site, to a raw skeleton of height 1 with any attributes.
GrowthStage = Callable[[TreeSpec, Site, StageCache], Steps[Skeleton]]

_GROWING = 0.9  # of the progress


@dataclass(frozen=True, eq=False)
class Whole:
    """A tree's skeleton before the cuts of its present age."""

    skeleton: ThickSkeleton
    grown: ThickSkeleton  # without what was done by hand. It may be the same
    site: Site
    life: Life | None = None
    age: int = 0  # that it has reached, which in a preview may be less than the spec's


def whole_steps(
    spec: TreeSpec,
    cache: StageCache,
    around: Surroundings = NOTHING,
    growth: GrowthStage = fill_crown_steps,
    is_preview: bool = False,
) -> Steps[Whole]:
    if len(around.guides) > MAX_EDITS and not _fills_from_guides(spec, around):
        raise SpecError(f"{len(around.guides)} guides would each add a limb, and the limit is {MAX_EDITS}.")
    if spec.is_yearly:
        return (yield from _yearly_steps(spec, cache, around, is_preview))
    return (yield from _filled_steps(spec, cache, around, growth))


def has_grown(spec: TreeSpec, cache: StageCache, around: Surroundings) -> bool:
    """Whether the cache holds all growth of this tree, which fills a crown."""
    return has_filled(*_at_unit_size(spec, cache, around), cache)


def _fills_from_guides(spec: TreeSpec, around: Surroundings) -> bool:
    return not spec.is_yearly and (spec.guiding == "alone" or around.gives_the_crown)


def _at_unit_size(spec: TreeSpec, cache: StageCache, around: Surroundings) -> tuple[TreeSpec, Site]:
    unit = spec.at_unit_size()
    if around.guides and not _fills_from_guides(spec, around):
        around = replace(around, guides=())
    return unit, cache.call(Site, spec.seed, unit.crown, around, 1 if around.is_empty else spec.height)


def _filled_steps(spec: TreeSpec, cache: StageCache, around: Surroundings, growth: GrowthStage) -> Steps[Whole]:
    """Growth happens at height 1, so a change of height alone keeps the very same tree."""
    unit, site = _at_unit_size(spec, cache, around)
    raw = yield from sub_steps(growth(unit, site, cache), 0, _GROWING)
    yield Progress(_GROWING, "Shaping")
    thin = cache.call(shape_skeleton, raw, unit.shaping, site)
    grown = cache.call(thicken, thin, spec.height, spec.trunk.diameter, spec.shaping.pipe_exponent)
    guides = () if site.guides else around.guides
    if not (spec.edits or guides):
        return Whole(grown, grown, site)
    work = cache.run_steps(shape_steps, Subject(grown, grown, spec.height, guides), (), spec.edits)
    shaped, _ = yield from sub_steps(work, _GROWING, 1, "Shaping")
    return Whole(cache.call(_fit_to_site, shaped, 1, site), grown, site)


def _yearly_steps(spec: TreeSpec, cache: StageCache, around: Surroundings, is_preview: bool) -> Steps[Whole]:
    """The models of drawn limbs are from the same tree in the open and uncut, so that no cut takes them away."""
    nursery = None
    if around.guides or any(edit.tool == DRAW for edit in spec.dated_edits()):
        in_the_open = _life_steps(spec.replace(cuts=()), cache, NOTHING, None, is_preview)
        nursery = yield from sub_steps(in_the_open, 0, _GROWING)
        spec = spec.replace(age=min(nursery.age, spec.age)) if is_preview else spec
    life = yield from sub_steps(_life_steps(spec, cache, around, nursery, is_preview), 0, _GROWING)
    is_whole = life.age >= spec.age
    spec = spec if is_whole else spec.replace(age=life.age)

    form = Form.of(spec)
    grown = yield from sub_steps(_standing_steps(life, spec.age, form, cache, is_whole), _GROWING, _GROWING, "Shaping")
    site = cache.call(site_of_yearly, spec.seed, spec.height, spec.crown.width, around.obstacles)
    if not (is_whole and (spec.dated_edits() or around.guides)):
        return Whole(grown, grown, site, life, spec.age)
    work = _shape_at_steps(spec.age, spec.dated_edits(), life, nursery or life, form, around.guides, cache)
    shaped, _ = yield from sub_steps(work, _GROWING, 1, "Shaping")
    return Whole(cache.call(_fit_to_site, shaped, form.width, site), grown, site, life, spec.age)


def _life_steps(
    spec: TreeSpec, cache: StageCache, around: Surroundings, nursery: Life | None, is_preview: bool
) -> Steps[Life]:
    """What was shaped in earlier years is looked after from then on."""
    edits = tuple(edit for edit in spec.dated_edits() if edit.age < spec.age)

    def tend_steps(life: Life) -> Steps[None]:
        form = Form(spec.habit.sag, 1, 1)
        so_far = [edit for edit in edits if edit.age <= life.age]
        _, plans = yield from _shape_at_steps(life.age, so_far, life, nursery or life, form, around.guides, cache)
        new = plans[sum(edit.age < life.age for edit in edits) :]
        tend(life, (yield from _standing_steps(life, life.age, form, cache)), new, has_models=nursery is None)

    return life_steps(spec, around, cache, is_preview, Gardener(edits, around.guides, tend_steps) if edits else None)


def _standing_steps(
    life: Life, age: int, form: Form, cache: StageCache, is_sheared: bool = True
) -> Steps[ThickSkeleton]:
    skeleton = yield from skeleton_steps(life, age, form, cache)
    return cache.call(Plot.shear, life.plot, skeleton) if is_sheared and life.plot.has_shears else skeleton


def _shape_at_steps(
    age: int, edits: Sequence[Edit], life: Life, nursery: Life, form: Form, guides: Sequence[Floats], cache: StageCache
) -> Steps[tuple[ThickSkeleton, tuple[Plan, ...]]]:
    """Each edit is planned on the tree of its own age. `edits` are in the order of those."""

    def subject_steps(year: int) -> Steps[Subject]:
        own_form = form if year == age else Form(form.sag, 1, 1)
        skeleton = cache.call(widened, (yield from _standing_steps(life, year, own_form, cache)), 1 / own_form.width)
        models = yield from _standing_steps(nursery, year, replace(own_form, width=1), cache)
        lines = [line / (own_form.width, own_form.width, 1) for line in guides]
        return Subject(skeleton, models, life.seed.stature.height(year), lines, is_yearly=True)

    by_year = {year: tuple(group) for year, group in itertools.groupby(edits, lambda edit: edit.age)}
    plans: tuple[Plan, ...] = ()
    for year in sorted({*by_year, age}):
        subject = yield from subject_steps(year)
        skeleton, plans = yield from cache.run_steps(shape_steps, subject, plans, by_year.get(year, ()))
    return skeleton, plans


def _fit_to_site(shaped: ThickSkeleton, width: float, site: Site) -> ThickSkeleton:
    """At the width that it is drawn with. Drawn wood ends where it meets an obstacle."""
    skeleton = widened(shaped, width)
    is_blocked = is_drawn(skeleton)
    if not (site.obstacles and is_blocked.any()):
        return skeleton
    is_blocked[is_blocked] = site.obstacles.room(skeleton.positions[is_blocked] / site.height) < 0
    return skeleton.keeping(sum_from_root(skeleton.parents, is_blocked) == 0)
