"""Nervure's models: specs in, arrays out. Works without Blender."""

from .colonization.colonize import colonize
from .errors import SpecError
from .geometry.skeleton import Skeleton
from .leaf.development.measurements import read_growth_table
from .leaf.stages import grow_leaf
from .library import load_spec, preset, presets, save_spec
from .photo.fitting.fit import fit_leaf
from .photo.for_trees.bark import bark_from_photo
from .photo.measure import measure_leaf, measure_photo
from .photo.reading import read_photo
from .plant.surroundings import Surroundings
from .stem.stages import grow_stem
from .tree.stages import grow_tree

__all__ = [
    "Skeleton",
    "SpecError",
    "Surroundings",
    "bark_from_photo",
    "colonize",
    "fit_leaf",
    "grow_leaf",
    "grow_stem",
    "grow_tree",
    "load_spec",
    "measure_leaf",
    "measure_photo",
    "preset",
    "presets",
    "read_growth_table",
    "read_photo",
    "save_spec",
]
