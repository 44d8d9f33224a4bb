"""Knows the forms of made things in a mask: a ruler's bar, a coin's disc and a sheet's four sides."""

import numpy as np
import shapely
from PIL import Image, ImageDraw

from ...arrays import Floats, Mask, lengths
from .masks import rim_of

_LEAST_WIDTH = 6  # pixels: anything narrower has no form to speak of
_LEAST_SOLIDITY = 0.85  # the share of its hull that a made thing fills, even with a leaf across it
_BAR_FILL = 0.92  # the share of its tightest rectangle that a bar's hull fills; an ellipse fills 0.79
_LEAST_DISC_BREADTH = 0.75  # a coin seen from aside is an ellipse, at least this broad
_ROUGHNESS_PERCENTILE = 80  # the rest of a rim may be hidden
_DISC_ROUGHNESS = 0.015  # how far a disc's rim may stray, as a share of its radius,
_PIXEL_ROUGHNESS = 0.55  # and in pixels on top of that
_SIDE_TOLERANCE = 0.015  # how far a straight side may bend, as a share of the root of the area
_MOST_SHEET_CORNERS = 6  # so that two may be bent or hidden


def hull_of(mask: Mask) -> shapely.Polygon:
    """Around the centres of its pixels, as (x, y)."""
    rows = np.flatnonzero(mask.any(axis=1))
    lefts = mask[rows].argmax(axis=1)
    rights = mask.shape[1] - 1 - mask[rows, ::-1].argmax(axis=1)
    ends = np.column_stack([np.concatenate([lefts, rights]), np.tile(rows, 2)])
    return shapely.linestrings(ends).convex_hull.buffer(0.5, join_style="mitre", mitre_limit=2)


def mask_of(polygon: shapely.Polygon, shape: tuple[int, ...]) -> Mask:
    image = Image.new("1", (shape[1], shape[0]))
    ImageDraw.Draw(image).polygon(np.rint(shapely.get_coordinates(polygon)).ravel().tolist(), 1)
    return np.array(image, bool)


def corners_of(hull: shapely.Polygon) -> Floats:
    corners = shapely.get_coordinates(hull.simplify(_SIDE_TOLERANCE * np.sqrt(hull.area) + 1))
    return np.asarray(corners[:-1])


def is_made(mask: Mask) -> bool:
    """Whether a mask without holes is a bar or a disc."""
    hull = hull_of(mask)
    if mask.sum() < _LEAST_SOLIDITY * hull.area or 2 * hull.area / hull.length < _LEAST_WIDTH:
        return False
    return is_bar(hull) or is_disc(mask)


def is_bar(hull: shapely.Polygon) -> bool:
    ring = shapely.get_coordinates(hull)
    sides = np.diff(ring, axis=0)
    ways = sides / lengths(sides)[:, None]
    along = np.ptp(ring @ ways.T, axis=0)
    across = np.ptp(ring @ (ways[:, ::-1] * (1, -1)).T, axis=0)
    return bool(hull.area > _BAR_FILL * (along * across).min())


def is_disc(mask: Mask) -> bool:
    points = np.argwhere(mask)
    variances, axes = np.linalg.eigh(np.cov(points.T))
    if variances[0] <= _LEAST_DISC_BREADTH**2 * variances[1]:
        return False
    radii = lengths((np.argwhere(rim_of(mask)) - points.mean(axis=0)) @ axes / (2 * np.sqrt(variances)))
    return bool(
        np.percentile(np.abs(radii - np.median(radii)), _ROUGHNESS_PERCENTILE)
        < (_DISC_ROUGHNESS + _PIXEL_ROUGHNESS / np.sqrt(len(points) / np.pi))
    )


def has_straight_sides(hull: shapely.Polygon) -> bool:
    return len(corners_of(hull)) <= _MOST_SHEET_CORNERS
