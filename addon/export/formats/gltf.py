"""glTF, with the extensions that a plant needs."""

from pathlib import Path

import bpy
import numpy as np

from ....core.imaging.shading import tint_gains, to_linear
from ....core.io import gltf
from ....core.io.glb import Accessor, glb_bytes, read_glb
from ....core.plant.copies import decompose
from ..contents import Contents
from ..instances import Repeated
from ..rigging import CLIP
from .exporters import objects_in_place, run_exporter

_Y_UP = np.array([(1, 0, 0, 0), (0, 0, 1, 0), (0, -1, 0, 0), (0, 0, 0, 1)])


def write_gltf(contents: Contents, path: Path) -> None:
    run_exporter(
        bpy.ops.export_scene.gltf,
        objects_in_place(contents),
        path,
        use_selection=True,
        use_active_scene=True,
        export_animations=contents.is_rigged,
        export_animation_mode="ACTIVE_ACTIONS",
        export_nla_strips_merged_animation_name=CLIP,
        export_frame_range=True,
    )
    document = read_glb(path.read_bytes())
    gltf.add_tangents(document)
    gltf.let_light_through(document, contents.translucent)
    gltf.link_levels(
        document, {obj.data.name: level for each in contents.plants for level, obj in enumerate(each.levels)}
    )
    gltf.free_skinned_nodes(document)
    if models := {obj.data.name: each for plant in contents.plants for obj, each in plant.models.items()}:
        gltf.add_instances(document, {name: _instance_arrays(each) for name, each in models.items()})
        gltf.shorten_indices(document)
        gltf.quantize(document)  # a program that reads instances reads this too
    path.write_bytes(glb_bytes(document))


def _instance_arrays(repeated: Repeated) -> dict[str, Accessor]:
    places, turns, scales = decompose(_Y_UP @ repeated.matrices @ _Y_UP.T)
    arrays = {
        "TRANSLATION": Accessor(places.astype(np.float32)),
        "ROTATION": Accessor.quantized(turns, np.int16),
        "SCALE": Accessor(scales.astype(np.float32)),
        "_WIND": Accessor.quantized(repeated.winds, np.uint8),
    }
    if repeated.tints is not None:
        arrays["_COLOR_0"] = Accessor(to_linear(tint_gains(repeated.tints)).astype(np.float32))
    return arrays
