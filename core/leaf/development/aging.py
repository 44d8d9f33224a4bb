"""A leaf at an age from 0 to 1: where its points were, and when its tissue and veins appeared."""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...arrays import Floats
from ...geometry.polygons import rings_of
from ...imaging.raster import fill_rings
from ..outline.outline import add_stalks
from ..stages import Leaf
from ..texture.fields import strokes
from ..texture.maps import silhouette
from .growth_curves import share_at
from .growth_fields import Field, growth_field

_FIELD_SIZE = 384


def places_at(leaf: Leaf, points: Floats, age: float) -> Floats:
    """Where (n, 2) points of the grown leaf were."""
    spec = leaf.spec
    if field := _field_of(leaf):
        # What lies outside the tissue, as the stalk does, keeps its bearing from the nearest of it.
        material = np.clip(field.locate(points / spec.length, 1), *field.bounds)
        rest = points - spec.length * field.place(material, 1)
        return np.asarray(spec.length * field.place(material, age) + rest * length_at(leaf, age))
    if _grows_at_its_edge(leaf):
        return points
    curves, times = (spec.growing.width, spec.growing.length), np.array([age, 1]) * spec.growing.duration
    shares = np.array([share_at(curve, times) for curve in curves]).clip(1e-6)
    return np.asarray(points * shares[:, 0] / shares[:, 1])


def length_at(leaf: Leaf, age: float) -> float:
    """How far the tissue has stretched, from the base to the apex."""
    if field := _field_of(leaf):
        return float(field.place(np.array([(0, 1.0)]), age)[0, 1])
    return float(places_at(leaf, np.array([(0, 1.0)]), age)[0, 1])


def tissue_births(leaf: Leaf) -> Floats:
    """A coarse map of the leaf's window. It is 0 in a blade that grows by stretching."""
    window, spec, shape = leaf.window, leaf.spec, (_FIELD_SIZE, _FIELD_SIZE)
    if not _grows_at_its_edge(leaf):
        return np.zeros(shape, np.float32)
    if tissue := leaf.outline.tissue:
        points = np.stack(np.broadcast_arrays(*window.grid(shape)), axis=-1).reshape(-1, 2) / spec.length
        births = tissue.at(points, tissue.births).reshape(shape)
        cell = (
            _FIELD_SIZE
            * spec.length
            / window.side
            * np.sqrt(leaf.outline.shape.area / len(tissue.births))
            / spec.length
        )
        births = births if spec.transport.raw else ndimage.gaussian_filter(births, cell)
    else:
        # The margin reaches its full size after most of the veins' time: they need the rest to catch up with it.
        sizes = np.linspace(spec.veins.start, 1, 48)
        covered = sum(
            fill_rings([window.pixels(ring * size, shape) for ring in leaf.outline.rings], shape) for size in sizes
        )
        births = 0.88 * (1 - np.asarray(covered) / len(sizes))
    stalks = (
        strokes(add_stalks(leaf.veins.keeping(leaf.veins.widths < 0), leaf.outline, 2), window, shape)[0]
        if leaf.outline.stalks
        else 0
    )
    return np.asarray(0.98 * births * (1 - stalks), np.float32)


def aging_maps(leaf: Leaf, maps: dict[str, Floats]) -> dict[str, Floats]:
    """From the leaf's maps as bytes: its `age` map, and small copies of its colours with the veins painted out."""
    size = len(maps["color"])
    age, stride = _age_map(leaf, min(size, 4096)), max(1, size // 256)
    is_blade = (
        np.asarray(Image.fromarray(age[..., 2]).resize((size, size), Image.Resampling.NEAREST))[::stride, ::stride] == 0
    )
    weights = ndimage.gaussian_filter(is_blade + 1e-4, 2)[..., None]
    bare = {
        f"{name}_bare": ndimage.gaussian_filter(
            maps[name][::stride, ::stride, :3] * (is_blade + 1e-4)[..., None], (2, 2, 0)
        )
        / weights
        for name in ("color", "translucency")
    }
    return {"age": age} | {name: image.astype(np.uint8) for name, image in bare.items()}


def _age_map(leaf: Leaf, size: int) -> Floats:
    """Bytes, (size, size, 3): when the nearest vein formed, when the tissue did, and how much of the pixel is vein."""
    window, coarse = leaf.window, (min(size, 1024),) * 2
    columns, rows = window.pixels(leaf.veins.positions[leaf.veins.edges].mean(axis=1), coarse).astype(int).T
    births = np.full(coarse, 255, np.uint8)
    np.minimum.at(births, (rows, columns), (250 * leaf.veins.births[leaf.veins.edges].max(axis=1)).astype(np.uint8))
    nearest = ndimage.distance_transform_edt(births == 255, return_distances=False, return_indices=True)
    planes = (
        Image.fromarray(births[tuple(nearest)]).resize((size, size), Image.Resampling.NEAREST),
        Image.fromarray(255 * tissue_births(leaf)).resize((size, size), Image.Resampling.BILINEAR).convert("L"),
        Image.fromarray((255 * np.minimum(3 * strokes(leaf.veins, window, (size, size))[0], 1)).astype(np.uint8)),
    )
    return np.asarray(Image.merge("RGB", planes))


def silhouette_at(leaf: Leaf, age: float) -> list[Floats]:
    """The rings of blade and stalk, moved to this age. Tissue that is not yet born is still among them."""
    return [places_at(leaf, ring, age) for ring in rings_of(silhouette(leaf.outline))]


def _field_of(leaf: Leaf) -> Field | None:
    """A compound leaf grows by its curves, whatever its leaflets did."""
    return growth_field(leaf.spec) if leaf.spec.leaflets.count == 1 else None


def _grows_at_its_edge(leaf: Leaf) -> bool:
    veins = leaf.spec.veins
    return leaf.outline.tissue is not None or (
        veins.growth == "marginal" and veins.is_colonized and not leaf.spec.has_ribs and leaf.spec.leaflets.count == 1
    )
