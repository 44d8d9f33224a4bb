"""What the strips and the tutorials share: cameras that stay put for several pictures, and rows with captions."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image, ImageDraw, ImageFont

from nervure.addon.scene.meshes import positions_of
from nervure.addon.studio import stage
from nervure.core.arrays import Floats
from nervure.core.plant.applied import transform_points

SAMPLES = 8
BARE_SAMPLES = 16  # with fewer, thin twigs break up into dots
_BAND = 34  # pixels below each frame, for its caption
_LETTERS = 21  # pixels; they stay readable when a page shows the row at half its size
_GAP = 4
_QUALITY = 78
_MARK = "#ff2a1a"
_TRUNK_DISTANCE = 2  # metres
_BELOW_TWIG = (0, -0.4, -1.3)
_INTO_CROWN = (0.3, 0, 0)  # from the end of the twig


def points_of(objects: Iterable[Any]) -> Floats:
    """In the world, as the viewport shows them."""
    graph = bpy.context.evaluated_depsgraph_get()
    shown = [obj.evaluated_get(graph) for obj in objects]
    return np.vstack([transform_points(np.array(obj.matrix_world), positions_of(obj.data)) for obj in shown])


def stage_around(points: Floats, size: tuple[int, int], samples: int, studio: str, backlit: bool = False) -> None:
    """The studio frames one object, so a cloud of these points stands in for all that the camera must see."""
    cloud = bpy.data.meshes.new("Cloud")
    cloud.vertices.add(len(points))
    cloud.vertices.foreach_set("co", np.asarray(points, np.float32).ravel())
    stand_in = bpy.data.objects.new("Cloud", cloud)
    bpy.context.scene.collection.objects.link(stand_in)
    stage.stage(stand_in, size, samples, studio, backlit)
    bpy.data.batch_remove([stand_in, cloud])


def look(eye: Any, at: Any, width: float) -> None:
    """So that the picture is so many metres wide at that place."""
    way = Vector(at) - Vector(eye)
    camera = bpy.context.scene.camera
    camera.location, camera.rotation_euler = eye, way.to_track_quat("-Z", "Y").to_euler()
    lens = camera.data
    lens.shift_x, lens.shift_y, lens.clip_start = 0, 0, 0.01
    lens.lens = lens.sensor_width * way.length / width


def look_at_trunk(tree: Any, height: float, width: float) -> None:
    """From the front."""
    points = points_of([tree])
    ring = points[(np.abs(points[:, 2] - height) < 0.25) & (np.hypot(*points[:, :2].T) < 1)]
    bark = np.array([(ring[:, 0].min() + ring[:, 0].max()) / 2, ring[:, 1].min(), height])
    look(bark - (0, _TRUNK_DISTANCE, 0), bark, width)


def look_at_leaves(tree: Any, width: float) -> None:
    """Up at the twig that juts out farthest, where the shapes of its leaves stand against the sky."""
    points = points_of([tree])
    tip = points[points[:, 0].argmin()] + _INTO_CROWN
    look(tip + _BELOW_TWIG, tip, width)


def marked(picture: Image.Image, places: Floats) -> Image.Image:
    """With a line through these places in the world, and a ring around the last."""
    scene = bpy.context.scene
    shares = [world_to_camera_view(scene, scene.camera, Vector(place)) for place in places]
    spots = [(share.x * picture.width, (1 - share.y) * picture.height) for share in shares]
    picture = picture.copy()
    pen = ImageDraw.Draw(picture)
    pen.line(spots, _MARK, 3, joint="curve")
    pen.circle(spots[-1], 9, outline=_MARK, width=3)
    return picture


def save_row(path: Path, frames: dict[str, Image.Image]) -> None:
    """Side by side, each above its caption."""
    height = max(frame.height for frame in frames.values())
    row = Image.new("RGB", (sum(frame.width + _GAP for frame in frames.values()) - _GAP, height + _BAND), "white")
    left = 0
    for caption, frame in frames.items():
        row.paste(frame, (left, 0))
        middle = (left + frame.width / 2, height + _BAND / 2)
        ImageDraw.Draw(row).text(middle, caption, "black", ImageFont.load_default(_LETTERS), anchor="mm")
        left += frame.width + _GAP
    path.parent.mkdir(parents=True, exist_ok=True)
    row.save(path, quality=_QUALITY, optimize=True)
