"""From a crown's settings to the volume that it encloses.

An envelope is a surface of revolution whose radius blends between profiles around the axis, as in Runions (2008),
section 3.2.1 and equation 3.4. The lumps and the gaps are our own.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Mask
from ...geometry.noise import wavy_field
from ...geometry.volumes import JoinedVolume, Revolution, Volume, radius_table
from ...randomness import stream
from ..spec.crown import Crown, Envelope, Profile
from ..spec.crown_shapes import SHAPES

_LUMP_SIZE = 1.0  # in crown radii
_MEAN_DENT = 0.35  # of the deepest, and also the spread around that mean
_DEEPEST_DENT = 0.7  # of the radius, at the most lumps
# Gaps are where a noise of spread 1 is below a level. The level rises with the setting, from 4% of the crown to 69%.
_LOWEST_GAP_LEVEL = -1.7
_GAP_LEVEL_RANGE = 2.2


def crown_volume(crown: Crown, height: float, seed: int) -> Volume:
    main = _revolution(crown, crown.base, height - crown.base)
    volume: Volume = _add_dents(main, crown.lumps, stream(seed, "crown")) if crown.lumps else main
    for part in crown.parts:
        volume = JoinedVolume(volume, _revolution(part, 0, part.height), part.operation)
    return volume


def is_in_clump(crown: Crown, seed: int, points: Floats) -> Mask:
    """Which points lie in none of the crown's gaps."""
    noise = wavy_field(points * (1, 1, crown.layers), crown.gap_size, stream(seed, "gaps"))
    return np.asarray(noise[:, 0] > _GAP_LEVEL_RANGE * crown.gaps + _LOWEST_GAP_LEVEL)


def profiles_of(envelope: Envelope) -> tuple[Profile, ...]:
    return envelope.profiles if envelope.shape == "custom" else (Profile(radii=SHAPES[envelope.shape][1]),)


def _revolution(envelope: Envelope, base: float, height: float) -> Revolution:
    profiles = sorted(profiles_of(envelope), key=lambda profile: profile.angle)
    angles = np.radians([profile.angle for profile in profiles])
    radii = radius_table(angles, [np.array(profile.radii) for profile in profiles])
    scale = np.diag([envelope.width / 2, envelope.width * envelope.depth / 2, height])
    turn = Rotation.from_euler("xyz", envelope.rotation, degrees=True).as_matrix()
    return Revolution(radii, scale @ turn.T, np.add(envelope.offset, (0, 0, base)))


def _add_dents(surface: Revolution, amount: float, rng: np.random.Generator) -> Revolution:
    """They only go inward, so that the crown keeps to its width."""
    around, up = surface.radii.shape
    angles, heights = np.meshgrid(np.linspace(0, 2 * np.pi, around), np.linspace(0, 1, up), indexing="ij")
    on_cylinder = np.column_stack([np.cos(angles).ravel(), np.sin(angles).ravel(), 2 * heights.ravel()])
    noise = wavy_field(on_cylinder, _LUMP_SIZE, rng)
    dents = np.clip(_MEAN_DENT + _MEAN_DENT * noise, 0, 1).reshape(angles.shape)
    return replace(surface, radii=surface.radii * (1 - _DEEPEST_DENT * amount * dents))
