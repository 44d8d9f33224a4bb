"""The kinds of plant. All that differs between them is here, so that no other code asks which kind it has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from PIL import Image

from .errors import SpecError, unknown_name
from .leaf.files import leaf_drawing, leaf_maps, vein_table
from .leaf.finish import finish_leaf_steps, leaf_textures
from .leaf.spec.leaf import LeafSpec
from .leaf.texture.sheets import leaf_portrait_steps
from .plant.finished import FinishedPlant
from .plant.materials import Texture
from .plant.request import Request
from .plant.surroundings import Surroundings
from .spec.base import Path, PlantSpec
from .stem.files import bundle_table, stem_diagram
from .stem.finish import finish_stem_steps
from .stem.spec import StemSpec
from .steps import Steps
from .tree.files import cylinder_table
from .tree.finish import finish_tree_steps, tree_textures
from .tree.portrait import portrait_steps
from .tree.spec.parts import BILLBOARD
from .tree.spec.tree import TreeSpec

# From a spec, a title and a request: the contents of some files, by what is added to the stem of each one's name.
DataWriter = Callable[[Any, str, Request], Mapping[str, bytes]]


@dataclass(frozen=True, eq=False)
class Kind:
    spec: type[PlantSpec]
    finish_steps: Callable[[Any, Request], Steps[FinishedPlant]]
    textures: Callable[[Any], Mapping[str, Texture]]  # of a spec, by the role of their materials
    data_files: Mapping[str, DataWriter]  # by suffix
    portrait_steps: Callable[[Any, int, Surroundings], Steps[Image.Image]] | None = None  # so many pixels square
    leaf_path: Path | None = None  # where its spec holds the settings of a leaf
    image_path: Path | None = None  # where it names an image of the user's
    history_path: Path | None = None  # of the switch that adds what its growth animation needs
    last_level: int = 0  # of detail
    has_skeleton: bool = False  # so it can have bones and cuts, be shaped by objects, and stand in a forest

    # By their names in the add-on.
    modifiers: tuple[str, ...] = ()
    studio: str = "table"  # the setting of its render
    views: tuple[str, ...] = ("far",)  # that its render can take; the first is the default
    tools: tuple[str, ...] = ()  # buttons and options that not every kind has

    @property
    def name(self) -> str:
        return self.spec.kind


TREE = Kind(
    TreeSpec,
    finish_tree_steps,
    tree_textures,
    data_files={".csv": cylinder_table},
    portrait_steps=portrait_steps,
    leaf_path=("leaf",),
    image_path=("leaves", "image"),
    history_path=("history",),
    last_level=BILLBOARD,
    has_skeleton=True,
    modifiers=("life", "wind"),
    studio="field",
    views=("far", "winter", "under", "twig"),
    tools=("forest", "scene_wind", "seed_sheet"),
)
LEAF = Kind(
    LeafSpec,
    finish_leaf_steps,
    leaf_textures,
    data_files={".png": leaf_maps, ".svg": leaf_drawing, ".csv": vein_table},
    portrait_steps=leaf_portrait_steps,
    leaf_path=(),
    modifiers=("leaf_age",),
    studio="table",
    tools=("photo", "picture", "series"),
)
STEM = Kind(
    StemSpec,
    finish_stem_steps,
    textures=lambda _spec: {},
    data_files={".svg": stem_diagram, ".csv": bundle_table},
    modifiers=("stem_view",),
    studio="stand",
)

KINDS = {kind.name: kind for kind in (TREE, LEAF, STEM)}
SPECS = {name: kind.spec for name, kind in KINDS.items()}


def kind_of(spec: PlantSpec) -> Kind:
    return KINDS[spec.kind]


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise SpecError(unknown_name("kind of plant", name, KINDS))
    return KINDS[name]


def finish_steps(spec: PlantSpec, request: Request) -> Steps[FinishedPlant]:
    """Grow a plant of any kind, and make all that a scene or a file needs of it."""
    return kind_of(spec).finish_steps(spec, request)
