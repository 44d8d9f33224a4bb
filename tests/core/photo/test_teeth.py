import numpy as np
import pytest
from photos import as_jpeg, photo
from PIL import Image

from nervure import core


def counts(name, ground, shrink=1):
    image = Image.fromarray(photo(name, ground, turn=25)[0]).reduce(shrink)
    return [core.measure_leaf(as_jpeg(image, quality)).teeth for quality in (95, 50, 25)]


def test_a_toothless_oak_has_no_teeth_at_any_jpeg_quality():
    assert counts("oak", (0.9, 0.3, 0.5), shrink=2) == [0, 0, 0]


def test_a_birch_keeps_its_count_at_any_jpeg_quality():
    best, *others = counts("birch", (0.9, 0.9, 0.88))
    assert best > 30
    assert np.array(others) == pytest.approx(best, rel=0.12)
