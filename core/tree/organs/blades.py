"""Leaves, sprays and flowers as prototypes: a grown leaf on a card or as a full blade, or the user's image."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats, lengths
from ...digests import stable_digest
from ...geometry.mesh import Mesh
from ...leaf.mesh.blade import bend_blade
from ...leaf.spec.leaf import LeafSpec
from ...leaf.stages import draft_leaf_spec, outline_of
from ...leaf.texture.atlas import Atlas, autumn_surface, image_card
from ...leaf.texture.pigments import color_now
from ...plant.finished import Material
from ...plant.materials import DRAFT_SIZE, is_painted, linear_color, textured_material_steps
from ...plant.request import Request
from ...steps import Steps
from .prototypes import GrownPrototype, Piece
from .silhouettes import Silhouette, stencil_cells

BLOSSOM_RESOLUTION = 256  # pixels
_FEWEST_CELLS = 8  # of a stencil; with no more than these, the whole rectangle gives the plane
_CURL_PER_BEND = 4  # the bend is the mean distance from the plane, over the blade's shorter side


@dataclass(frozen=True)
class BladePrototype(GrownPrototype):
    role: str
    leaf: LeafSpec
    variants: int
    resolution: int  # pixels
    is_full_blade: bool = False  # and not a card
    image: str = ""  # the name of the user's image, which then takes the grown leaf's place

    @property
    def color(self) -> Floats:
        return np.array(color_now(self.leaf.surface))

    @property
    def texture(self) -> Atlas:
        return Atlas.of(self.leaf, self.variants, self.resolution)

    def pieces_steps(self, request: Request) -> Steps[list[Piece]]:
        if self.image:
            return [image_piece(self.role, self.leaf, self.image, request)]
        atlas = self.texture
        if request.is_preview and not is_painted(atlas, request):
            atlas = Atlas.of(draft_leaf_spec(self.leaf), 1, DRAFT_SIZE)
        material = yield from textured_material_steps(self.role, "foliage", self.color, atlas, request)
        card = _in_first_tile((yield from atlas.card_steps(self.leaf.blade, request.cache)), atlas.count)
        if request.is_preview or not self.is_full_blade:
            return [Piece(card, material, atlas.count)]
        blade = yield from atlas.blade_steps(self.leaf.blade, request.cache)
        return [Piece(_in_first_tile(blade, atlas.count), material, atlas.count, card)]

    def is_restyled(self, request: Request) -> bool:
        return bool(self.image) or super().is_restyled(request)

    def silhouette(self) -> Silhouette:
        """It lies in the plane that is closest to the bent blade."""
        leaf = self.leaf
        outline = outline_of(leaf)
        low, high = np.reshape(outline.shape.bounds, (2, 2))
        cells = stencil_cells()
        stencil = shapely.contains_xy(outline.shape, *((low + high) / 2 + cells * (high - low)).T).T
        shown = cells[stencil] if stencil.sum() > _FEWEST_CELLS else cells.reshape(-1, 2)

        foot = np.array([[0.0, outline.points()[:, 1].min() if leaf.stalk.length else 0]])
        flat = (low + high) / 2 + shown * (high - low)
        bent = bend_blade(flat, np.zeros(len(flat)), leaf.blade) - bend_blade(foot, np.zeros(1), leaf.blade)
        terms = np.column_stack([np.ones(len(shown)), shown])
        frame = np.linalg.lstsq(terms, bent, rcond=None)[0]
        curl = min(1, _CURL_PER_BEND * lengths(bent - terms @ frame).mean() / (high - low).min())
        return Silhouette(frame, stencil, curl, np.append(self.color, color_now(autumn_surface(leaf.surface))))


def image_piece(role: str, leaf: LeafSpec, name: str, request: Request) -> Piece:
    """The user's image on a card that is bent as this leaf is."""
    own = request.host.find_image(name)
    color = linear_color(color_now(leaf.surface))
    material = Material(role, "own_leaf", color, stable_digest(own.name), own_maps={"color": own.image})
    return Piece(image_card(leaf, own.aspect), material)


def _in_first_tile(mesh: Mesh, tiles: int) -> Mesh:
    return replace(mesh, uvs=mesh.uvs * np.array([1 / tiles, 1], np.float32))
