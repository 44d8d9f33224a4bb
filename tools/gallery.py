"""Renders the species that grow by the year, and writes their page of the manual and their thumbnails.

A picture notes a digest of all that it shows, and is rendered again only when that has changed.
"""

import argparse
import tomllib
from pathlib import Path

import bpy
from pictures import IMAGES, save_sheet, save_thumbnail, shot, staged
from PIL import Image

from nervure import core
from nervure.addon.cli.plants import for_winter
from nervure.addon.scene.meshes import positions_of
from nervure.core.digests import stable_digest
from nervure.core.spec.document import to_json

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "species.md"
FOLDER = IMAGES / "species"
GROUPS = tomllib.loads((ROOT / "tools" / "species.toml").read_text("utf-8"))
SPECIES = [name for group in GROUPS.values() for name in group]
VIEWS = {"far": "In leaf", "winter": "In winter", "under": "From below", "twig": "From a metre"}
_SIZE = 720
_SAMPLES = 5
_BARE_SAMPLES = 12  # with fewer, twigs that are thinner than a pixel break up into dots
_SEED = 40
_SMALL = 280  # pixels, in the sheet of all
_LOOKS = ("addon/studio", "addon/nodes")  # the code that a picture depends on, beside the plant's meshes and images

_INTRODUCTION = """# Species

![Thirty species](images/species.jpg)

These species [grow year by year](trees.md), so you can give each of them any age and any seed. Add one from the
Add > Nervure menu, or in a script with `nervure.add_tree("english-oak", age=40)`. A species is only a preset. All its
settings are in the panel, and you can change them and [save a species of your own](trees.md#your-own-presets).
[Words of botany](botany.md) explains the terms on this page.

Each species is shown at the age that its preset starts with: in leaf, in winter, from below, and from a metre away.
An evergreen looks the same in winter, so its second picture shows a young tree instead. Open a picture to see it at
full size. `python tools/dev.py gallery` writes this page.
"""


def page() -> str:
    lines = [_INTRODUCTION]
    for group, species in GROUPS.items():
        lines.append(f"## {group}\n")
        for name, marks in species.items():
            spec = core.preset("tree", name)
            size = f"At {spec.age} years it is about {spec.height:.0f} m high and {spec.crown.width:.0f} m wide."
            far, winter, under, twig = (f"![{text}](images/species/{name}-{view}.jpg)" for view, text in VIEWS.items())
            lines.append(f"### `{name}`\n\n*{spec.botanical_name}*. {marks}\n{size}\n")
            lines.append(f"| {far} | {winter} |\n|---|---|\n| {under} | {twig} |\n")
    return "\n".join(lines)


def render(name: str, view: str, seed: int, path: Path) -> bool:
    """False if the picture there is still true."""
    spec = core.preset("tree", name).replace(seed=seed + SPECIES.index(name))  # one seed would give all the same lobes
    is_winter = view == "winter"
    spec = for_winter(spec) if is_winter else spec
    samples = _BARE_SAMPLES if is_winter and not spec.leaves.evergreen else _SAMPLES
    staged("tree", spec, (_SIZE, _SIZE), samples, view=view, pose={"season": 1} if is_winter else {})
    digest = _digest(to_json(spec), view, _SIZE, samples).encode()
    if path.is_file():
        with Image.open(path) as earlier:
            if earlier.info.get("comment") == digest:
                return False
    shot().save(path, quality=82, comment=digest)
    return True


def _digest(*settings: object) -> str:
    meshes = sorted(stable_digest(positions_of(mesh).round(3)) for mesh in bpy.data.meshes)
    images = sorted(stable_digest(image.packed_file.data) for image in bpy.data.images if image.packed_file)
    code = [path.read_text("utf-8") for folder in _LOOKS for path in sorted((ROOT / folder).rglob("*.py"))]
    return stable_digest(settings, meshes, images, code)


def _write_manual(names: list[str]) -> None:
    far = {name: Image.open(path) for name in SPECIES if (path := FOLDER / f"{name}-far.jpg").is_file()}
    for name in far.keys() & names:
        save_thumbnail("tree", name, far[name])
    if far:
        small = {name: picture.resize((_SMALL, _SMALL), Image.Resampling.LANCZOS) for name, picture in far.items()}
        save_sheet("species.jpg", small, 6)
    PAGE.write_text(page(), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="presets (default: all)")
    parser.add_argument("--view", choices=VIEWS, action="append", help="(default: all)")
    parser.add_argument("--seed", type=int, default=_SEED)
    parser.add_argument("--into", type=Path, metavar="FOLDER", help="put the pictures there, and leave the manual be")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in SPECIES]:
        parser.error(f"no species is named {', '.join(unknown)}. There are: {', '.join(SPECIES)}")
    folder = options.into or FOLDER
    folder.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    for name in options.names or SPECIES:
        for view in options.view or VIEWS:
            is_new = render(name, view, options.seed, folder / f"{name}-{view}.jpg")
            print(f"{name}, {view}: {'rendered' if is_new else 'kept'}", flush=True)
    if not options.into:
        _write_manual(options.names or SPECIES)


if __name__ == "__main__":
    main()
