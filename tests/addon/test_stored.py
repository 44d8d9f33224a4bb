"""What users stored with a release must open whole in every later one.

The files in tests/stored are never rewritten.
"""

import json
from pathlib import Path

import bpy
import pytest

import nervure
from nervure import core

STORED = Path(__file__).parents[1] / "stored"


def holds(now, then):
    """Settings may be added, but none may be lost or changed."""
    if isinstance(then, dict):
        return all(holds(now[name], value) for name, value in then.items())
    return len(now) == len(then) and all(map(holds, now, then)) if isinstance(then, list) else now == then


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("format-*/*.json")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_stored_preset_and_a_stored_plant_keep_all_their_settings(path):
    settings = json.loads(path.read_text("utf-8"))["settings"]
    assert holds(core.load_spec(path).to_dict(), settings)
    bpy.ops.wm.open_mainfile(filepath=str(path.with_name("plants.blend")))
    plant = bpy.data.objects[path.stem]
    assert holds(nervure.spec_of(plant).to_dict(), settings)
    has_wood = nervure.spec_of(plant).kind == "tree"  # which later releases have remade, with its bark

    def all_but_the_wood():
        faces = sum(face.material_index >= has_wood for face in plant.data.polygons)
        # The name of a card's picture follows the last digits of its colours, which differ between processors.
        return faces, [image.name for image in bpy.data.images if not image.name.startswith(("bark", "cards"))]

    faces, images = all_but_the_wood()
    nervure.regrow(plant)
    assert all_but_the_wood() == (pytest.approx(faces, rel=0.2), images)
