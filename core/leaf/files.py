"""A leaf's data as files."""

import numpy as np

from ..io.png import encode_steps
from ..io.svg import graph_csv
from ..plant.request import Request
from ..steps import complete
from .spec.leaf import LeafSpec
from .stages import grow_leaf_steps
from .texture.maps import paint_maps_steps
from .texture.svg import leaf_svg


def leaf_maps(spec: LeafSpec, _title: str, request: Request) -> dict[str, bytes]:
    """The colour has the name that was asked for, and each other map lies beside it."""
    leaf = complete(grow_leaf_steps(spec, request.cache))
    maps = complete(paint_maps_steps(spec, leaf.outline, leaf.veins, leaf.window, spec.resolution, np.uint8))
    return {"" if name == "color" else f"_{name}": png for name, png in complete(encode_steps(maps)).items()}


def leaf_drawing(spec: LeafSpec, title: str, request: Request) -> dict[str, bytes]:
    return {"": leaf_svg(complete(grow_leaf_steps(spec, request.cache)), title).encode()}


def vein_table(spec: LeafSpec, _title: str, request: Request) -> dict[str, bytes]:
    return {"": graph_csv(complete(grow_leaf_steps(spec, request.cache)).veins).encode()}
