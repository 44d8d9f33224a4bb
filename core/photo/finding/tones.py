"""Tells the colours of shadows from those of tissue, and sharp edges from soft ones.

A shadow is the ground made darker, and tinted a little along the line from lamplight to skylight. Tissue has any other
colour, however faint. Both end at a sharp edge, which a glare or a cast of the light does not. The model is our own.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask, lengths, smoothstep
from .ground import darkest_channel
from .masks import otsu_threshold

MOST_PIECES = 24  # of shadow or of pale tissue, that are looked at
LEAST_PIECE = 0.0004  # as a share of the image
LEAST_SHARP = 0.5  # the share of an edge that must be sharp
UNLIKE_COLOR = 0.45

_SKYWARD = (-0.57, -0.82)  # in the two hues: the way from lamplight to skylight
# How far a shadow's hue may shift, for each unit of its darkness.
_MOST_BLUE = 0.9
_MOST_WARM = 0.38
_MOST_ASIDE = 0.16
_DARKEST_SHADOW = 1.5  # in log lightness
_LEAST_TINT = 0.05  # a smaller stray from a shadow's colours is noise,
_GRAINS = 3  # and so is one of up to this many times the ground's grain
_GRAIN_PERCENTILE = 75

_LEAST_LEVELS = 10  # of 255: JPEG's blocks of colour stray this far, which tells on a dark ground
_LIGHT_WEIGHT = 2  # a file keeps lightness better than hue, so a part that is lighter than the ground is surer

_WAYS = np.array([(1, 0), (0.7, 0.7), (0, 1), (-0.7, 0.7)])  # across which an edge may run
_SOFT_REACH = 3  # a soft edge goes on for this many times the reach of a sharp one
_SHARP_SHARE = 0.62  # of the change within that, which a sharp edge makes within its own reach

_FAINT_SHARE = 0.6  # of the least tint: enough for a part with a sharp edge
_CHROMA_TINT = 0.22  # a coloured ground deepens in a shadow by up to this share of its own hue
_BLOCK = 10  # pixels of the photo: JPEG smears a leaf's hue this far into the ground
_MOST_SMEAR = 40  # the same in pixels here

_REDNESS_WEIGHT = 0.4  # how much red or green makes up for a lack of yellow
_LEAST_CHROMA = (0.1, 0.3)  # between these, grey turns into a colour


@dataclass(frozen=True, eq=False)
class Tones:
    differences: Floats  # from the ground
    tinted: Mask  # what is neither ground nor shadow
    faint: Mask  # and what may be neither
    bounds: Mask  # of the ground
    reach: int  # pixels: edges are blurred this far, and only parts over twice as wide have a colour of their own
    smear: int  # pixels
    step: float  # the change of colour that one level of 255 makes on this ground


def tint_of(differences: Floats) -> Floats:
    """How far each difference from the ground is from any that a shadow could make."""
    light, red, yellow = np.moveaxis(differences, -1, 0)
    darkness = np.clip(-light, 0, _DARKEST_SHADOW)
    beyond = _LIGHT_WEIGHT * (light + darkness)
    blue = _SKYWARD[0] * red + _SKYWARD[1] * yellow
    along = blue - np.clip(blue, -_MOST_WARM * darkness, _MOST_BLUE * darkness)
    aside = np.maximum(np.abs(_SKYWARD[1] * red - _SKYWARD[0] * yellow) - _MOST_ASIDE * darkness, 0)
    return np.asarray(np.sqrt(beyond * beyond + along * along + aside * aside))


def tones_of(differences: Floats, bare: Mask, bounds: Mask, ground_color: Floats, reach: int, zoom: float) -> Tones:
    """`bare` must be mostly ground. `zoom` is the pixels here for each one of the photo."""
    tint = tint_of(differences)
    grain = float(np.percentile(tint[bare], _GRAIN_PERCENTILE)) if bare.any() else 0
    step = float(np.exp(-darkest_channel(ground_color)))
    least = max(_LEAST_TINT, _GRAINS * grain, _LEAST_LEVELS * step)
    faint = tint > max(_FAINT_SHARE * least, _CHROMA_TINT * float(lengths(ground_color[1:])))
    return Tones(
        differences, tint > least, faint, bounds, reach, smear=min(round(_BLOCK * zoom), _MOST_SMEAR), step=step
    )


def leaf_colored(colors: Floats) -> Floats:
    """From 0 for grey and blue to 1 for green, yellow, brown and red."""
    red = colors[..., 1]
    yellow = colors[..., 2]
    return smoothstep(*_LEAST_CHROMA, yellow + _REDNESS_WEIGHT * np.abs(red))


def is_green(color: Floats) -> bool:
    return bool(color[1] < 0 and leaf_colored(color) > 0.5)


def two_colors_of(mask: Mask, colors: Floats) -> tuple[Mask, ...]:
    """The mask in two parts of clearly different colours, or nothing if it has none such."""
    samples = colors[mask] - colors[mask].mean(axis=0)
    shades = samples @ np.linalg.eigh(samples.T @ samples)[1][:, -1]
    if np.ptp(shades) < UNLIKE_COLOR:
        return ()
    is_above = shades > otsu_threshold(shades)
    if shades[is_above].mean() - shades[~is_above].mean() < UNLIKE_COLOR:
        return ()
    above = np.zeros_like(mask)
    above[mask] = is_above
    return above, mask & ~above


def sharp_share(values: Floats, edge: Mask, reach: int, least_step: float = 0) -> float:
    """How much of an edge is sharp: most of the change across it is done within `reach`. 0 if there is none."""
    points = np.argwhere(edge)
    if not len(points):
        return 0.0

    def values_at(offsets: Floats) -> Floats:
        places = np.clip(np.rint(points + offsets[:, None]).astype(int), 0, np.array(edge.shape) - 1)
        return np.asarray(values[places[..., 0], places[..., 1]])

    near, far = (
        lengths(values_at(step * _WAYS) - values_at(-step * _WAYS)).max(axis=0) for step in (reach, _SOFT_REACH * reach)
    )
    return float(np.mean(near > np.maximum(_SHARP_SHARE * far, least_step)))
