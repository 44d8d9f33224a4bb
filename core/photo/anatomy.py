"""Finds the stalk, the leaflets, the base and the apex of a leaf's silhouette. Points are (x, y), with y down."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Floats, Mask, unit
from ..errors import SpecError
from ..geometry.curves import turn_left
from ..geometry.polygons import even_odd
from .axis import ends_along, ends_from_leaflets, ends_from_stalk, guess_ends
from .finding.masks import widen
from .finding.segmenting import Cutout
from .leaflets import Leaflets, label_leaflets, measure_leaflets
from .stalks import part_stalk

_SURE_STALK = 2  # a stalk that scores less might be a drawn-out tip
_MOST_ON_RIM = 0.03  # how much of the photo's edge a blade may touch, as a share of the root of its area
_MOST_ON_SHEET_RIM = 0.1
_MOST_ON_CANVAS_RIM = 1  # a leaf that was cut out is often cropped right to its margin
_TRACING_BLUR = 0.8  # pixels
_TRACING_PADDING = 3  # pixels of ground all around, so that every contour closes
_SPECK_POINTS = 20  # a contour with no more points is left out


@dataclass(frozen=True, eq=False)
class Anatomy:
    blade: Mask
    shape: shapely.Geometry  # the blade as polygons
    leaflets: Leaflets  # none in a simple leaf
    base: Floats
    apex: Floats
    stalk_length: float

    def flipped(self) -> "Anatomy":
        leaflets = measure_leaflets(self.leaflets.labels, self.apex, self.base)
        return Anatomy(self.blade, self.shape, leaflets, base=self.apex, apex=self.base, stalk_length=0)

    def upright(self, points: Floats) -> Floats:
        """With the base at the origin and the apex toward +y, as seen in the photo."""
        up = unit(self.apex - self.base)
        return np.asarray((points - self.base) @ np.array([turn_left(up), up]).T)

    def placed(self, upright_points: Floats) -> Floats:
        """The reverse of `upright`."""
        up = unit(self.apex - self.base)
        return np.asarray(self.base + upright_points @ np.array([turn_left(up), up]))


def anatomy_of(cutout: Cutout, angle: float | None = None) -> Anatomy:
    """`angle` sets the way from base to apex, in degrees clockwise from the top of the photo."""
    depths = ndimage.distance_transform_edt(np.pad(cutout.mask, 1))[1:-1, 1:-1]
    labels = label_leaflets(depths)
    is_compound = bool(labels.any())
    blade, stalk = part_stalk(cutout.mask, depths, is_compound)
    _check_is_whole(blade, cutout)
    shape = _trace(blade)

    if angle is not None:
        way = np.array([np.sin(np.radians(angle)), -np.cos(np.radians(angle))])
        base, apex = ends_along(shape, way, is_compound)
    elif stalk.foot is not None and is_compound:
        base, apex = ends_from_leaflets(shape, stalk.foot, labels * blade)
    elif stalk.foot is not None and stalk.score > _SURE_STALK:
        base, apex = ends_from_stalk(shape, stalk.foot, cutout.pixels, blade)
    else:
        base, apex = guess_ends(shape, cutout.pixels, blade, stalk.foot, is_compound)
    return Anatomy(blade, shape, measure_leaflets(labels * blade, base, apex), base, apex, stalk.length)


def _check_is_whole(blade: Mask, cutout: Cutout) -> None:
    size = np.sqrt(blade.sum())
    if (blade & cutout.rim()).sum() > (_MOST_ON_CANVAS_RIM if cutout.is_on_canvas else _MOST_ON_RIM) * size:
        raise SpecError(
            "The leaf runs off the edge of the photo, or touches something that does. "
            "Take it again with ground all around the leaf."
        )
    if (blade & widen(~cutout.sheet, 1)).sum() > _MOST_ON_SHEET_RIM * size:
        raise SpecError(
            "The leaf reaches the edge of its sheet, or lies across a shadow or another thing. "
            "Take it again with plain ground all around the leaf."
        )


def _trace(blade: Mask) -> shapely.Geometry:
    smooth = ndimage.gaussian_filter(np.pad(blade, _TRACING_PADDING).astype(float), _TRACING_BLUR)
    lines = contourpy.contour_generator(z=smooth).lines(0.5)
    shift = _TRACING_PADDING - 0.5  # a pixel's centre is half a pixel from its corner
    shape = even_odd([np.asarray(line) - shift for line in lines if len(line) > _SPECK_POINTS])
    if shape.is_empty:
        raise SpecError("There is no leaf in the photo: what stands out from the ground is too thin.")
    return shape
