import numpy as np
import pytest
import shapely

from nervure.core.geometry.polygons import Region, even_odd, rings_of
from nervure.core.imaging.raster import fill_rings, stroke_lines

RING = shapely.Point(20.3, 19.6).buffer(15).difference(shapely.Point(22, 20).buffer(6))


def test_a_fill_has_the_true_area_a_hole_and_soft_edges():
    image = fill_rings(rings_of(RING), (40, 44))
    assert image.sum() == pytest.approx(RING.area, rel=2e-3)
    assert (image[20, 22], image[20, 8]) == (0, pytest.approx(1))
    assert ((image > 0.1) & (image < 0.9)).sum() > 60


@pytest.mark.parametrize("radius", [0.1, 0.5, 3])
@pytest.mark.parametrize("end", [(90, 10.3), (70, 70)])
def test_a_stroke_lays_down_ink_in_step_with_its_width(radius, end):
    start = np.array([[10.0, 10.3]])
    cover, _ = stroke_lines(start, np.array([end], float), np.full((1, 2), radius), (80, 100))
    assert cover.sum() == pytest.approx(2 * radius * np.linalg.norm(end - start) + np.pi * radius**2, rel=0.06)


def test_a_stroke_tapers_and_may_run_off_the_image():
    cover, _ = stroke_lines(np.array([[-20.0, 10]]), np.array([[80.0, 10]]), np.array([[5, 0.0]]), (20, 60))
    np.testing.assert_allclose(cover.sum(axis=0)[[0, 30, 59]], [7.95, 4.95, 2.05], atol=0.1)


def test_a_region_answers_as_shapely_does_also_for_a_hairline_gap():
    shape = RING.difference(shapely.box(20, 0, 20.001, 20))
    rng = np.random.default_rng(0)
    starts, ends = rng.uniform(0, 40, (2, 4000, 2))
    region = Region(shape)
    assert np.array_equal(region.contains(starts), shapely.contains_xy(shape, starts))
    assert np.array_equal(region.holds(starts, ends), shape.contains(shapely.linestrings(np.stack([starts, ends], 1))))


def test_rings_within_rings_are_holes_and_islands():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    assert even_odd([square, 3 * square, 2 * square, 3 * square]).area == 36 - 16 + 4
