import io
import threading

import numpy as np
import pytest
from PIL import Image

from nervure.core.io.png import encode_steps, png_bytes
from nervure.core.steps import complete


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


def decoded(png):
    Image.open(io.BytesIO(png)).verify()  # the checksums
    return np.asarray(Image.open(io.BytesIO(png)))


@pytest.mark.parametrize(
    "shape", [(1, 1), (7, 1, 3), (3, 5, 2), (1, 9, 4), (1100, 1001), (701, 500, 3), (2, 130_000, 4)]
)
def test_every_pixel_comes_back(shape):
    pixels = noise(*shape)
    np.testing.assert_array_equal(decoded(png_bytes(pixels)), pixels)
    np.testing.assert_array_equal(decoded(png_bytes(pixels[::-1] / np.float32(255))), pixels[::-1])
    np.testing.assert_array_equal(decoded(png_bytes(np.asfortranarray(pixels))), pixels)


def test_a_smooth_image_is_compressed():
    ramp = np.add.outer(np.arange(1000), np.arange(1000)).astype(np.uint8)
    assert len(png_bytes(ramp)) < ramp.size / 20


def test_a_large_image_takes_many_small_steps_and_no_thread_outlives_one():
    images = {"color": noise(1024, 2048, 3), "roughness": noise(64, 64)}
    before = set(threading.enumerate())
    shares = [0]

    def note(progress):
        assert set(threading.enumerate()) == before
        shares.append(progress.share)

    pngs = complete(encode_steps(images), note)
    assert 0 <= np.diff(shares).min() <= np.diff(shares).max() < 0.1
    assert shares[-1] == pytest.approx(1)
    assert all(np.array_equal(decoded(pngs[name]), image) for name, image in images.items())
