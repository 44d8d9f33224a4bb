import numpy as np
import pytest
import shapely

from nervure import core
from nervure.core.leaf.development.aging import places_at
from nervure.core.leaf.development.growth_fields import KeyField, RateField
from nervure.core.leaf.spec.development import Development

ARABIDOPSIS = core.preset("leaf", "arabidopsis")


@pytest.mark.parametrize("field", [KeyField(ARABIDOPSIS.development), RateField(Development())])
@pytest.mark.parametrize("time", [0, 0.45, 1])
def test_point_inversion(field, time):
    material = np.random.default_rng(0).uniform((-0.95, 0.02), (0.95, 0.97), (300, 2))
    np.testing.assert_allclose(field.locate(field.place(material, time), time), material, atol=1e-5)


def test_rates_grow_each_part_by_its_own_factor():
    field = RateField(Development(across=(2, 8), along=(5, 5)))
    points = np.array([(1, 0), (1, 1.0)])
    np.testing.assert_allclose(field.place(points, 1) / field.place(points, 0)[1], [(2, 0), (8, 5)], atol=1e-6)


def test_arabidopsis_forms_its_veins_in_the_observed_order():
    leaf = core.grow_leaf(ARABIDOPSIS.replace(length=1))
    veins = leaf.veins
    times = veins.births[veins.edges].max(axis=1)
    midvein_done = times[np.abs(veins.positions[veins.edges[:, 1], 0]) > 0.06].min()
    assert veins.positions[veins.births < midvein_done, 1].max() > 0.8

    loops = []  # the time and the middle of each, as long as none divides another
    for time in np.unique(times):
        faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(veins.positions[veins.edges[times <= time]])))
        new = [face for face in faces if not any(face.intersection(old).area > 1e-9 for _, old in loops)]
        loops += [(time, face) for face in new]
        if len(faces) > len(loops):
            break
    for side in (1, -1):
        first, second, third = [(born, face.centroid.y) for born, face in loops if side * face.centroid.x > 0][:3]
        assert midvein_done < first[0] < second[0] < third[0] < time
        assert first[1] > second[1] > third[1]
    to_margin = shapely.distance(leaf.outline.shape.boundary, shapely.points(veins.positions))
    free = veins.births[(veins.degrees() == 1) & (to_margin > 0.1)]
    assert len(free) > 10
    assert np.median(free) > ARABIDOPSIS.development.blind_after > time
    assert np.corrcoef(times, veins.widths)[0, 1] < -0.7


def test_the_soybean_follows_the_published_curves():
    leaf = core.grow_leaf(core.preset("leaf", "soybean").replace(outline={"variation": 0}))
    for time in (0, 0.05, 0.12):
        half_width, length = places_at(leaf, leaf.outline.rings[0], time / 0.3).max(axis=0) * 100
        assert length == pytest.approx(5.3 / (1 + np.exp(-25 * (time - 0.05834))), rel=0.01)
        assert half_width == pytest.approx(2.2 / (1 + np.exp(-30 * (time - 0.02897))), rel=0.02)


def test_a_blade_that_is_too_large_on_its_way_is_refused():
    spec = core.preset("leaf", "arabidopsis")
    keys = list(spec.development.keys)
    keys[-2] = keys[-2].replace(length=100)
    with pytest.raises(core.SpecError, match=r"At its largest.*limit is 20,000"):
        core.grow_leaf(spec.replace(development={"keys": keys}))
