"""A leaf at an age from 0 to 1: where its points were, and when its tissue and veins appeared.

A leaf follows its growth field if it has one, or gains tissue at its edge. Otherwise its length and its width are each
scaled by a growth curve, as in "Leaf Shape Model and Growth Simulation", section 4.5.
"""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...arrays import Floats, Mask
from ...geometry.polygons import rings_of
from ...imaging.raster import fill_rings
from ..outline.outline import add_stalks, silhouette
from ..stages import Leaf
from ..texture.strokes import stroke_veins
from .cells import Tissue
from .growth_curves import share_at
from .growth_fields import Field, growth_field

_LEAST_SHARE = 1e-6  # of the final size, since some curves begin at 0

_TISSUE_SIZE = 384  # in pixels
_TISSUE_SHAPE = (_TISSUE_SIZE, _TISSUE_SIZE)
_MARGIN_SIZES = 48  # at which a growing margin is drawn
_FIRST_FRONT = 0.04  # the first of those sizes, where the veins follow the edge
_MARGIN_UNTIL = 0.88  # of the time: the veins need the rest to catch up with it
_TISSUE_UNTIL = 0.98  # the age by which all of it is there
_STALK_WIDENING = 2  # so that the coarse map holds all of a stalk

_LARGEST_AGE_MAP = 4096  # in pixels
_LARGEST_VEIN_BIRTHS = 1024  # in pixels
_LAST_BIRTH = 250  # the byte for age 1
_NO_VEIN = 255
_VEIN_GAIN = 3  # a pixel that is a third covered counts as all vein
_BARE_SIZE = 256  # in pixels, about
_BARE_BLUR = 2  # in pixels
_VEIN_WEIGHT = 1e-4  # in that blur, so that the middle of a wide vein still gets a colour


def places_at(leaf: Leaf, points: Floats, age: float) -> Floats:
    """Where (n, 2) points of the grown leaf were."""
    spec = leaf.spec
    if field := _field_of(leaf):
        # What lies outside the tissue, as the stalk does, keeps its bearing from the nearest of it.
        nearest = np.maximum(points / spec.length, (-np.inf, field.bounds[0][1]))
        material = np.clip(field.locate(nearest, 1), *field.bounds)
        rest = points - spec.length * field.place(material, 1)
        return np.asarray(spec.length * field.place(material, age) + rest * length_at(leaf, age))
    if _grows_at_its_edge(leaf):
        return points
    times = np.array([age, 1]) * spec.growing.duration
    shares = np.column_stack([share_at(spec.growing.width, times), share_at(spec.growing.length, times)])
    then, final = shares.clip(_LEAST_SHARE)
    return np.asarray(points * then / final)


def length_at(leaf: Leaf, age: float) -> float:
    """How far the tissue has stretched, from the base to the apex."""
    apex = np.array([(0, 1.0)])
    if field := _field_of(leaf):
        return float(field.place(apex, age)[0, 1])
    return float(places_at(leaf, apex, age)[0, 1])


def silhouette_at(leaf: Leaf, age: float) -> list[Floats]:
    """The rings of blade and stalk, moved to this age. Tissue that is not yet born is still among them."""
    return [places_at(leaf, ring, age) for ring in rings_of(silhouette(leaf.outline))]


def tissue_births(leaf: Leaf) -> Floats:
    """A coarse map of the leaf's window. It is 0 in the stalks, and in a blade that grows by stretching."""
    if not _grows_at_its_edge(leaf):
        return np.zeros(_TISSUE_SHAPE, np.float32)
    tissue = leaf.outline.tissue
    births = _TISSUE_UNTIL * (_cell_births(leaf, tissue) if tissue else _margin_births(leaf))
    if leaf.outline.stalks:
        no_veins = leaf.veins.keeping(np.zeros(len(leaf.veins.edges), bool))
        stalks, _ = stroke_veins(add_stalks(no_veins, leaf.outline, _STALK_WIDENING), leaf.window, _TISSUE_SHAPE)
        births = births * (1 - stalks)
    return np.asarray(births, np.float32)


def aging_maps(leaf: Leaf, maps: dict[str, Floats]) -> dict[str, Floats]:
    """From the leaf's maps as bytes: its `age` map, and small copies of its colours with the veins painted out."""
    size = len(maps["color"])
    age = _age_map(leaf, min(size, _LARGEST_AGE_MAP))
    stride = max(1, size // _BARE_SIZE)
    veins = np.asarray(Image.fromarray(age[..., 2]).resize((size, size), Image.Resampling.NEAREST))
    is_blade = veins[::stride, ::stride] == 0
    return {
        "age": age,
        "color_bare": _paint_out_veins(maps["color"][::stride, ::stride, :3], is_blade),
        "translucency_bare": _paint_out_veins(maps["translucency"][::stride, ::stride, :3], is_blade),
    }


def _field_of(leaf: Leaf) -> Field | None:
    """A compound leaf grows by its curves, whatever its leaflets did."""
    return growth_field(leaf.spec) if leaf.spec.leaflets.count == 1 else None


def _grows_at_its_edge(leaf: Leaf) -> bool:
    if leaf.outline.tissue:
        return True
    return leaf.spec.grows_at_its_edge


def _cell_births(leaf: Leaf, tissue: Tissue) -> Floats:
    length = leaf.spec.length
    births = tissue.image(tissue.births, leaf.window, _TISSUE_SHAPE, length)
    if leaf.spec.transport.raw:
        return births
    leaf_pixels = _TISSUE_SIZE * length / leaf.window.side
    cell_side = np.sqrt(leaf.outline.shape.area / len(tissue.births))
    return np.asarray(ndimage.gaussian_filter(births, leaf_pixels * cell_side / length))


def _margin_births(leaf: Leaf) -> Floats:
    """The fewer sizes of the growing blade cover a pixel, the later it was born."""
    covered: Floats = np.zeros(_TISSUE_SHAPE, np.float32)
    start = _FIRST_FRONT if leaf.spec.follows_front else leaf.spec.veins.start
    for size in np.linspace(start, 1, _MARGIN_SIZES):
        rings = [leaf.window.pixels(ring * size, _TISSUE_SHAPE) for ring in leaf.outline.rings]
        covered = covered + fill_rings(rings, _TISSUE_SHAPE)
    return _MARGIN_UNTIL * (1 - covered / _MARGIN_SIZES)


def _age_map(leaf: Leaf, size: int) -> Floats:
    """Bytes, (size, size, 3): when the nearest vein formed, when the tissue did, and how much of the pixel is vein."""
    shape = (size, size)
    vein_births = Image.fromarray(_nearest_vein_births(leaf, min(size, _LARGEST_VEIN_BIRTHS)))
    tissue = Image.fromarray(255 * tissue_births(leaf))
    cover, _ = stroke_veins(leaf.veins, leaf.window, shape)
    planes = (
        vein_births.resize(shape, Image.Resampling.NEAREST),
        tissue.resize(shape, Image.Resampling.BILINEAR).convert("L"),
        Image.fromarray((255 * np.minimum(_VEIN_GAIN * cover, 1)).astype(np.uint8)),
    )
    return np.asarray(Image.merge("RGB", planes))


def _nearest_vein_births(leaf: Leaf, size: int) -> Floats:
    """As bytes."""
    veins = leaf.veins
    middles = veins.positions[veins.edges].mean(axis=1)
    columns, rows = leaf.window.pixels(middles, (size, size)).astype(int).T
    births = np.full((size, size), _NO_VEIN, np.uint8)
    np.minimum.at(births, (rows, columns), (_LAST_BIRTH * veins.births[veins.edges].max(axis=1)).astype(np.uint8))
    nearest = ndimage.distance_transform_edt(births == _NO_VEIN, return_distances=False, return_indices=True)
    return np.asarray(births[tuple(nearest)])


def _paint_out_veins(image: Floats, is_blade: Mask) -> Floats:
    """A blur in which only the blade has weight."""
    weights = is_blade + _VEIN_WEIGHT
    sums = ndimage.gaussian_filter(image * weights[..., None], (_BARE_BLUR, _BARE_BLUR, 0))
    return np.asarray(sums / ndimage.gaussian_filter(weights, _BARE_BLUR)[..., None], np.uint8)
