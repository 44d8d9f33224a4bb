"""Cameras that frame a plant at the origin: all of it, or a tree from below or from close by."""

from typing import Any

import numpy as np
from mathutils import Vector

from ...core.arrays import Floats, lengths, unit
from ...core.geometry.proximity import quick_tree

EYE_HEIGHT = 1.65  # metres
_SENSOR = 36  # mm
_LENS = 85  # mm
_MARGIN = 1.14  # the picture over the plant

_UNDER_DISTANCE = 5  # metres
_UNDER_LENS = 32
_UNDER_BEARINGS = (0, -10, 10, -20, 20, *range(-30, -130, -10))  # degrees from -Y, on the sunny side
_CLEAR_CONE = 0.92  # the cosine of the angle around the forks in which leaves are in the way
_AT_THE_LENS = 1.5  # metres; nearer ones are in the way
_WHOLE_VIEW = 0.6  # within the angle of this cosine
_WOOD_STRIDE = 4  # so many vertices of wood hide as much as a point of foliage
_LOWEST_LIMBS = 4  # the percentile of the limbs' heights at which the forks are
_LOWEST_AIM = 4.4  # metres
# Shares of a tree's height.
_LIMBS_BEYOND = 0.06  # from its axis
_HIGHEST_AIM = 0.6
_BELOW_HEAD = 0.8
_SKY_CELLS = (24, 8)  # around and up
_SHADING_REACH = 3.5  # metres
_LEAVES_THAT_HIDE = 8  # of their corners, in one such cell

_TWIG_DISTANCE = 1  # metres
_TWIG_LENS = 64
_TWIG_APERTURE = 7
_TWIG_VIEW = (-0.3, 1, 0.04)  # with the sun from its side, and the sky behind the leaves
_TWIG_HEIGHTS = (8, 65)  # percentiles of the foliage
_NEAREST = 0.05  # the share of those that is tried
_AROUND = 0.3  # metres
_STEPS = (0.45, 0.7, 1, 1.5, 2, 2.5, 3)  # metres
# Beside the root of the count of shoots at a place.
_SHADOW = 0.6
_HIDING = 1.5
_FRUIT_WORTH = 2.5
_HEAD_VIEW = (0.3, 1, 0.5)
_HEAD_LENS = 45


def frame(camera: Any, points: np.ndarray, forward: Vector, aspect: float, eye_level: float = 0.5) -> None:
    """Look along `forward` at all the points, from this share of their height.

    The lens shifts instead of tilting, so that trunks stay upright.
    """
    turn = forward.to_track_quat("-Z", "Y")
    local = points @ np.array(turn.to_matrix())
    low = local.min(axis=0)
    high = local.max(axis=0)
    extent = float((high - low).max())
    distance = extent * _LENS / _SENSOR
    eye = np.array([(low[0] + high[0]) / 2, low[1] + eye_level * (high[1] - low[1]), high[2] + distance])
    seen = (local[:, :2] - eye[:2]) / (eye[2] - local[:, 2:])
    spans = np.ptp(seen, axis=0) * _MARGIN
    view = max(spans[0], spans[1] * aspect)
    camera.rotation_euler = turn.to_euler()
    camera.location = turn @ Vector(eye.tolist())
    lens = camera.data
    lens.sensor_fit = "HORIZONTAL"
    lens.lens = _SENSOR / view
    lens.shift_x, lens.shift_y = (seen.min(axis=0) + seen.max(axis=0)) / 2 / view
    lens.clip_start = extent / 100
    lens.clip_end = extent * 1000


def look_up(camera: Any, wood: Floats, foliage: Floats, is_unbranched: bool) -> None:
    """Into the first forks, from a side where few leaves hide them. A tree lower than a house is seen from nearer."""
    height = float(wood[:, 2].max())
    nearness = min(1, height / (2 * _UNDER_DISTANCE))
    limbs = wood[(lengths(wood[:, :2]) > _LIMBS_BEYOND * height) & (wood[:, 2] > nearness * EYE_HEIGHT), 2]
    forks = np.percentile(limbs, _LOWEST_LIMBS) if len(limbs) else height
    target = np.array([0, 0, min(max(forks, nearness * _LOWEST_AIM), _HIGHEST_AIM * height)])
    if is_unbranched:
        target = _BELOW_HEAD * wood[wood[:, 2].argmax()]
    bearings = np.radians(_UNDER_BEARINGS)
    eyes = nearness * np.insert(
        _UNDER_DISTANCE * np.column_stack([np.sin(bearings), -np.cos(bearings)]), 2, EYE_HEIGHT, axis=1
    )

    in_the_way = np.vstack([foliage, wood[lengths(wood[:, :2]) > nearness * _UNDER_DISTANCE / 2][::_WOOD_STRIDE]])

    def hidden(eye: Floats) -> float:
        offsets = in_the_way - eye
        distances = lengths(offsets)
        cones = np.where(distances < _AT_THE_LENS * nearness, _WHOLE_VIEW, _CLEAR_CONE)
        is_before = (unit(offsets) @ unit(target - eye) > cones) & (distances < lengths(target - eye))
        return float((1 / distances[is_before] ** 2).sum())

    _aim(camera, min(eyes, key=hidden), target, _UNDER_LENS)


def hidden_sky(foliage: Floats) -> float:
    """About the share that it hides from someone who stands at the trunk."""
    x, y, rises = unit(foliage - (0, 0, EYE_HEIGHT)).T
    counts = np.histogram2d(np.arctan2(y, x), rises, _SKY_CELLS, ((-np.pi, np.pi), (0, 1)))[0]
    # The camera stands outside a narrow crown.
    near = np.median(lengths(foliage[:, :2])) if len(foliage) else 0
    return float((counts / _LEAVES_THAT_HIDE).clip(0, 1).mean() * min(near / _SHADING_REACH, 1))


def look_closely(camera: Any, foliage: Floats, borne: Floats, to_sun: Floats) -> None:
    """At the edge of the crown, on its sunny side, with nothing in between. It likes the `borne` flowers and fruit."""
    forward = unit(np.array(_TWIG_VIEW))
    lowest, highest = np.percentile(foliage[:, 2], _TWIG_HEIGHTS)
    band = foliage[(foliage[:, 2] >= lowest) & (foliage[:, 2] <= highest)]
    nearest = band[np.argsort(band @ (forward * (1, 1, 0)))[: max(1, int(_NEAREST * len(band)))]]
    # Of those, the one with the most foliage beside it, and the least before it or between it and the sun.
    index = quick_tree(foliage)

    def crowd(shift: Floats) -> Floats:
        return np.asarray(index.query_ball_point(nearest + shift, _AROUND, return_length=True))

    worth = np.sqrt(crowd(0 * forward) + crowd(2 * _AROUND * forward))
    worth -= sum(_SHADOW * crowd(step * to_sun) + _HIDING * crowd(-step * forward) for step in _STEPS)
    if len(borne):
        in_sight = quick_tree(borne).query_ball_point(nearest, _AROUND / 2, return_length=True)
        worth += _FRUIT_WORTH * np.sqrt(np.minimum(in_sight, 2))
    distance = min(_TWIG_DISTANCE, float(np.ptp(foliage[:, 2])) + 1e-3)
    target = nearest[np.argmax(worth)]
    _aim(camera, target - distance * forward, target, _TWIG_LENS)
    focus = camera.data.dof
    focus.use_dof = True
    focus.focus_distance = distance
    focus.aperture_fstop = _TWIG_APERTURE / distance


def look_into_head(camera: Any, foliage: Floats, heart: Floats) -> None:
    """From a metre off the nearest frond, and from a little below."""
    forward = unit(np.array(_HEAD_VIEW))
    eyes = heart - np.outer(np.linspace(0, 2 * lengths(foliage - heart).max() + _TWIG_DISTANCE, 100), forward)
    eyes[:, 2] = eyes[:, 2].clip(EYE_HEIGHT / 4)
    is_near = quick_tree(foliage).query(eyes)[0] < _TWIG_DISTANCE
    _aim(camera, eyes[min(np.flatnonzero(is_near).max(initial=0) + 1, len(eyes) - 1)], heart, _HEAD_LENS)


def _aim(camera: Any, eye: Floats, target: Floats, lens: float) -> None:
    camera.location = eye
    camera.rotation_euler = Vector((target - eye).tolist()).to_track_quat("-Z", "Y").to_euler()
    camera.data.lens = lens
    camera.data.clip_start = float(lengths(target - eye)) / 50
    camera.data.clip_end = 100_000 * camera.data.clip_start
