import numpy as np
import pytest
from PIL import Image, ImageDraw

from nervure import core
from nervure.core.geometry.polygons import rings_of
from nervure.core.leaf.outline.outline import silhouette
from nervure.core.leaf.spec.outline import EachLeaflet, LobeShifts
from nervure.core.leaf.stages import outline_of


def drawn(spec, bend=0.0):
    """A plain picture of the leaf, warped in a way that no setting has."""
    sheet = Image.new("RGB", (900, 900), "white")
    for ring in rings_of(silhouette(outline_of(spec))):
        ring = ring + bend * np.sin(5 * ring[:, ::-1] + (0, 1)) * np.hypot(*ring.T)[:, None]
        ImageDraw.Draw(sheet).polygon((ring * (420, -420) + (450, 560)).ravel().tolist(), (50, 100, 40))
    return np.asarray(sheet)


@pytest.mark.parametrize("seed", [3, 4, 5])
@pytest.mark.parametrize("name", ["red-oak", "maple", "sweetgum", "ivy", "ash", "horse-chestnut"])
def test_lobes_and_leaflets_are_counted(name, seed):
    spec = core.preset("leaf", name).replace(seed=seed, outline={"variation": 0.5})
    assert core.measure_leaf(drawn(spec)).lobes == max(spec.lobes.count, spec.leaflets.count)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["oak", "sweetgum", "ash", "horse-chestnut"])
def test_uneven_lobes_and_leaflets_are_fitted_one_by_one(name):
    spec = core.preset("leaf", name).replace(teeth={"count": 0})
    fit = core.fit_leaf(drawn(spec, bend=0.05))
    assert fit.overlap > 0.9
    assert (fit.spec.lobes.count, fit.spec.leaflets.count) == (spec.lobes.count, spec.leaflets.count)
    regular = fit.spec.replace(lobes={"right": LobeShifts(), "left": LobeShifts()}, leaflets={"each": EachLeaflet()})
    own, by_rule = outline_of(fit.spec).shape, outline_of(regular).shape
    assert own.intersection(by_rule).area < 0.97 * own.union(by_rule).area


def test_a_shift_moves_its_own_lobe_alone():
    spec = core.preset("leaf", "sweetgum")
    before = outline_of(spec).lobe_tips
    after = outline_of(
        spec.replace(lobes={"left": {"across": [0, 0.1, 0, 0, 0], "along": [0, 0.05, 0, 0, 0]}})
    ).lobe_tips
    np.testing.assert_allclose(after - before, [(0, 0), (0, 0), (-0.1, 0.05), (0, 0)], atol=2e-3)
