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
    faces = len(plant.data.polygons)
    images = bpy.data.images.keys()
    assert len(nervure.regrow(plant).data.polygons) == pytest.approx(faces, rel=0.2)
    assert bpy.data.images.keys() == images
