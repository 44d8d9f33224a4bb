"""Renders the presets' thumbnails and the pictures in the docs."""

import argparse
import tempfile
from pathlib import Path

import bpy
from PIL import Image, ImageDraw, ImageFont

import nervure
from nervure import core
from nervure.addon.scene import studio
from nervure.core.library import thumbnail_path

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def shot() -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        studio.render(Path(folder, "shot.png"))
        return Image.open(Path(folder, "shot.png")).convert("RGB")


def tree_picture(name: str, size: tuple[int, int], samples: int = 12) -> Image.Image:
    bpy.ops.wm.read_homefile(use_empty=True)
    studio.stage(nervure.add_tree(name), size, samples)
    return shot()


def save_thumbnail(kind: str, name: str, picture: Image.Image) -> None:
    small = picture.resize((160, 160), Image.Resampling.LANCZOS)
    small.quantize(160, Image.Quantize.MAXCOVERAGE, kmeans=4).save(thumbnail_path(kind, name), optimize=True)


def save_sheet(name: str, pictures: dict[str, Image.Image], columns: int, ink: str = "black") -> None:
    width, height = next(iter(pictures.values())).size
    sheet = Image.new("RGB", (columns * width, -(-len(pictures) // columns) * height), "white")
    for index, (label, picture) in enumerate(pictures.items()):
        x, y = index % columns * width, index // columns * height
        sheet.paste(picture, (x, y))
        ImageDraw.Draw(sheet).text((x + 6, y + 4), label, ink, ImageFont.load_default(15))
    sheet.save(IMAGES / name, quality=82)


def trees() -> None:
    pictures = {name: tree_picture(name, (380, 380)) for name in core.presets("tree")}
    for name, picture in pictures.items():
        save_thumbnail("tree", name, picture)
    save_sheet("trees.jpg", pictures, 5)


def cover() -> None:
    tree_picture("oak", (1280, 860), 24).save(IMAGES / "oak.jpg", quality=85)


PARTS = {"trees": trees, "cover": cover}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    IMAGES.mkdir(parents=True, exist_ok=True)
    for part in parser.parse_args().only or PARTS:
        PARTS[part]()
