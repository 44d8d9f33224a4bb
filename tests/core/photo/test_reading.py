import struct

import numpy as np
import pytest
from photos import photo
from PIL import Image, ImageCms, PngImagePlugin
from PIL.ExifTags import IFD, Base

from nervure import core
from nervure.core.photo.measure import measure_photo
from nervure.core.photo.reading import open_photo

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
P3_PRIMARIES = {b"rXYZ": (0.5151, 0.2412, -0.001), b"gXYZ": (0.292, 0.6922, 0.0419), b"bXYZ": (0.1571, 0.0666, 0.7841)}
GREEN = (70, 130, 40)
GREEN_IN_P3 = (84, 129, 54)


def display_p3():
    """The profile of sRGB, with other primaries."""
    profile = bytearray(SRGB)
    for tag, primary in P3_PRIMARIES.items():
        [start] = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, start + 8, *(round(65536 * each) for each in primary))
    return bytes(profile)


def tags(exposure=None, **named):
    exif = Image.Exif()
    exif.update({Base[name]: value for name, value in named.items()})
    if exposure:
        exif[IFD.Exif] = {Base.ExposureTime: exposure}
    return exif.tobytes()


def opened(path, mode="RGB", color=GREEN, **options):
    Image.new("RGB", (60, 40), color).convert(mode, palette=Image.Palette.ADAPTIVE).save(path, **options)
    return open_photo(path)


@pytest.mark.parametrize(("name", "mode"), [("a.jpg", "RGB"), ("a.png", "RGBA"), ("a.png", "P"), ("a.tif", "RGB")])
def test_display_p3_becomes_srgb(tmp_path, name, mode):
    found = opened(tmp_path / name, mode, GREEN_IN_P3, icc_profile=display_p3())
    assert found.pixels[0, 0].tolist() == pytest.approx([*GREEN, 255][: max(3, len(mode))], abs=3)
    assert found.notes == []


def test_a_linear_png_becomes_srgb(tmp_path):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", struct.pack(">I", 100_000))
    assert opened(tmp_path / "a.png", color=(55, 55, 55), pnginfo=chunks).pixels[0, 0, 0] == pytest.approx(128, abs=2)


@pytest.mark.parametrize(
    ("mode", "options", "note"),
    [
        ("RGB", {"icc_profile": SRGB[:150]}, "damaged"),
        ("CMYK", {}, "no colour profile"),
        ("RGB", {"quality": 20}, "teeth"),
    ],
)
def test_a_doubtful_file_is_read_with_a_note(tmp_path, mode, options, note):
    found = opened(tmp_path / "a.jpg", mode, **options)
    assert found.pixels[0, 0].tolist() == pytest.approx(GREEN, abs=8)
    assert note in " ".join(found.notes)


@pytest.mark.parametrize(
    ("name", "options", "dpi"),
    [
        ("a.png", {"dpi": (300, 300)}, 300),
        ("a.tif", {"dpi": (600, 600)}, 600),
        ("a.jpg", {"dpi": (200, 200), "exif": tags(Make="Canon", Model="CanoScan LiDE 400")}, 200),
        ("a.jpg", {"exif": tags(XResolution=100.0, YResolution=100.0, ResolutionUnit=3)}, 254),
        ("a.jpg", {"dpi": (72, 72)}, None),
        ("a.bmp", {}, None),
        ("a.jpg", {"dpi": (300, 300), "exif": tags(exposure=0.01)}, None),
        ("a.jpg", {"dpi": (300, 300), "exif": tags(Make="Apple")}, None),
    ],
)
def test_only_a_scans_resolution_counts(tmp_path, name, options, dpi):
    assert opened(tmp_path / name, **options).dpi == dpi


def test_a_scan_with_oblong_pixels_gives_true_sizes_unless_others_are_given(tmp_path):
    pixels, blade = photo()
    Image.fromarray(pixels).resize((1600, 600)).save(tmp_path / "scan.tif", dpi=(508, 254))
    found = measure_photo(tmp_path / "scan.tif")
    assert (found.unit, found.area) == ("mm", pytest.approx(blade.sum() / 100, rel=0.02))
    assert "own 254 dpi" in found.note
    assert measure_photo(tmp_path / "scan.tif", dpi=127).length == pytest.approx(2 * found.length)


def test_a_resolution_stored_as_text_does_not_stop_the_turn(tmp_path):
    entries = struct.pack(">HHIHH", Base.Orientation, 3, 1, 6, 0) + struct.pack(">HHI4s", Base.XResolution, 2, 3, b"72")
    opened(tmp_path / "a.jpg", exif=b"Exif\0\0MM\0*\0\0\0\x08\0\x02" + entries + bytes(4))
    assert core.read_photo(tmp_path / "a.jpg").shape == (60, 40, 3)


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.webp"])
def test_a_photo_is_turned_once(tmp_path, name):
    pixels = np.zeros((40, 60, 3), np.uint8)
    pixels[:20, :20] = 255
    Image.fromarray(pixels).save(tmp_path / name, exif=tags(Orientation=6))
    assert np.abs(core.read_photo(tmp_path / name) - np.rot90(pixels, -1).astype(int)).mean() < 3


def test_a_raw_file_is_not_taken_for_its_thumbnail(tmp_path):
    with pytest.raises(core.SpecError, match="raw file"):
        opened(tmp_path / "a.dng", format="TIFF")
