import numpy as np
import pytest
import shapely
from scipy.signal import find_peaks
from small import small_leaf

from nervure import core
from nervure.core.leaf.outline.lobes import Margin
from nervure.core.leaf.outline.teeth import cut_teeth
from nervure.core.leaf.outline.tracing import settings_from_lines
from nervure.core.leaf.spec.leaf import LeafSpec
from nervure.core.leaf.spec.veins import Ribs
from nervure.core.leaf.stages import outline_of
from nervure.core.leaf.veins.side_veins import gap_ends, vein_arc

PLAIN = LeafSpec().replace(outline={"variation": 0}, stalk={"length": 0})


def ring(**changes):
    return outline_of(PLAIN.replace(**changes)).rings[0]


def test_the_soybean_is_the_published_curve():
    middle = np.dot([1, 5, 10, 10, 5, 1], [(0, 0), (0.3, 0.12), (0.65, 0.25), (0.25, 0.65), (0.05, 0.7), (0, 1)]) / 32
    assert shapely.LinearRing(ring(outline={"shape": "soybean"})).distance(shapely.Point(middle)) < 1e-4


def test_the_six_shapes_fit_their_names():
    rings = {
        name: ring(outline={"shape": name})
        for name in ("lanceolate", "oblong", "elliptical", "ovate", "cordate", "obcordate")
    }
    widest = {name: points[points[:, 0].argmax()] for name, points in rings.items()}
    assert widest["lanceolate"][0] < 1 / 6
    assert max(widest["lanceolate"][1], widest["ovate"][1]) < 0.42 < widest["elliptical"][1] < 0.55
    assert shapely.Polygon(rings["oblong"]).area > 0.85 * 2 * widest["oblong"][0]
    assert rings["cordate"][:, 1].min() < -0.05
    assert rings["obcordate"][:, 1].max() > 1.05


def test_the_sides_can_differ():
    points = ring(outline={"left": {"across": (0.1, 0.1, 0.1, 0.1)}})
    assert -points[:, 0].min() < 0.1 < 0.3 < points[:, 0].max()


@pytest.mark.parametrize("count", [2, 5, 8])
@pytest.mark.parametrize("layout", ["pinnate", "palmate"])
def test_lobes_come_in_the_number_asked_for(count, layout):
    outline = {"shape": "fan", "spread": 240} if layout == "palmate" else {"shape": "oblong", "width": 2}
    points = ring(outline=outline, lobes={"count": count, "layout": layout, "depth": 0.6})
    if layout == "palmate":
        radii = np.hypot(*points.T)
        tips = find_peaks(np.roll(radii, -radii.argmin()), prominence=0.1)[0]
        assert len(tips) == count
    else:
        rim = shapely.Polygon(ring(outline=outline)).exterior.buffer(0.02)
        touching = shapely.Polygon(points).intersection(rim).difference(shapely.Point(0, 0).buffer(0.15))
        assert len(shapely.get_parts(touching)) == count


@pytest.mark.parametrize(("double", "peaks"), [(0, 12), (2, 36)])
def test_teeth_are_summed_waves(double, peaks):
    teeth = {"count": 12, "double": double, "double_depth": 0.8, "reach": 1, "lean": 0, "depth": 0.1}
    points = ring(outline={"shape": "oblong"}, teeth=teeth)
    depths = shapely.distance(shapely.LinearRing(ring(outline={"shape": "oblong"})), shapely.points(points))
    assert len(find_peaks(depths, prominence=1e-4)[0]) / 2 == pytest.approx(peaks, rel=0.15)


def test_the_position_angle_and_length_functions():
    np.testing.assert_allclose(gap_ends((1, 1, 1, 1), 3), [0.25, 0.5, 0.75])
    ways = np.diff(vein_arc(1.0, Ribs(straightness=0.9, persistence=0.8, segment=0.1)), axis=0)
    np.testing.assert_allclose(np.arctan2(*ways.T)[:3], [1, 0.9**2, 0.9**5])
    np.testing.assert_allclose(np.hypot(*ways.T)[:3], [0.1, 0.1 * 0.8**2, 0.1 * 0.8**5])


def circle(radius, x=0, share=1):
    angles = np.linspace(0, 2 * np.pi * share, 60)
    return np.column_stack([x + radius * np.sin(angles), radius * np.cos(angles)])


def test_lettering_keeps_its_holes_and_each_letter_gets_veins():
    settings = settings_from_lines([circle(5), circle(2), circle(4, 11, share=0.98)])
    leaf = core.grow_leaf(small_leaf(length=1, **settings))
    assert len(leaf.outline.rings) == 3
    width = np.ptp(leaf.outline.points()[:, 0])
    assert leaf.outline.shape.area / width**2 == pytest.approx(np.pi * (25 - 4 + 16) / 20**2, rel=0.01)
    for letter in leaf.outline.shape.geoms:
        assert shapely.contains_xy(letter, leaf.veins.positions).sum() > 200


def test_an_outline_that_crosses_itself_is_repaired():
    bow = np.array([(0, 0), (1, 1), (0, 1), (1, 0), (0, 0)], float)
    assert outline_of(PLAIN.replace(**settings_from_lines([bow]))).shape.area == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("line", "message"), [(circle(1, share=0.6), "is open"), (np.array([(0, 0), (1, 1), (2, 2), (0, 0.0)]), "no area")]
)
def test_an_outline_beyond_repair_is_refused(line, message):
    with pytest.raises(core.SpecError, match=message):
        settings_from_lines([line])


def test_half_a_tooth_is_rounded_the_same_way_whatever_the_last_digits():
    """Ten teeth over 0.8 of the margin are 12.5 over all of it."""
    teeth = PLAIN.teeth.replace(count=10, reach=0.8)
    rng = np.random.default_rng(0)
    side = np.array([(0, 1), (0.3, 0.5), (0, 0)])
    margins = (Margin.without_lobes(size * side) for size in rng.uniform(1, 2, 300))
    assert len({len(cut_teeth(margin, teeth, 0, rng)[0]) for margin in margins}) == 1
