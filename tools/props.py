"""Renders that stand in for a reader's photos of a leaf and of bark, so that the manual needs no file from outside."""

import math

import bpy
from frames import look_at_trunk
from pictures import shot, staged
from PIL import Image


def leaf_photo() -> Image.Image:
    """A render of a leaf that lies askew on paper."""
    staged("leaf", "sweetgum", (900, 900), 4, stalk={"length": 0.35}, surface={"gloss": 0.1})
    camera = bpy.context.scene.camera
    camera.rotation_euler.rotate_axis("Z", math.radians(25))
    camera.data.lens *= 0.85
    return shot()


def bark_photo(width: float) -> Image.Image:
    """A render of so many metres of an old pine's trunk."""
    wood = {"moss": 0, "lichen": 0, "veteran": 0, "weathering": 0, "color": (0.46, 0.35, 0.28)}
    pine = staged("tree", "ponderosa-pine", (640, 640), 6, leaves={"count": 0}, trunk={"diameter": 1.4}, wood=wood)
    look_at_trunk(pine, height=2.5, width=width)
    bpy.data.objects["Sun"].data.angle = math.radians(90)  # as soft as on a cloudy day
    bpy.data.objects["Sun"].rotation_euler = (math.radians(65), 0, 0)
    return shot()
