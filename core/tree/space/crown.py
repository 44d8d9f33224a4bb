"""From a crown's settings to the volume that it encloses."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...geometry.noise import wavy_field
from ...geometry.volumes import JoinedVolume, Revolution, Volume, radius_table
from ...randomness import stream
from ..spec.crown import Crown, Envelope, Profile
from ..spec.crown_shapes import SHAPES


def crown_volume(crown: Crown, height: float, seed: int) -> Volume:
    main = _revolution(crown, crown.base, height - crown.base)
    volume: Volume = _lumpy(main, crown.lumps, stream(seed, "crown")) if crown.lumps else main
    for part in crown.parts:
        volume = JoinedVolume(volume, _revolution(part, 0, part.height), part.operation)
    return volume


def profiles_of(envelope: Envelope) -> tuple[Profile, ...]:
    return envelope.profiles if envelope.shape == "custom" else (Profile(radii=SHAPES[envelope.shape][1]),)


def _revolution(envelope: Envelope, base: float, height: float) -> Revolution:
    profiles = sorted(profiles_of(envelope), key=lambda profile: profile.angle)
    radii = radius_table(np.radians([profile.angle for profile in profiles]), [np.array(p.radii) for p in profiles])
    scale = np.diag([envelope.width / 2, envelope.width * envelope.depth / 2, height])
    turn = Rotation.from_euler("xyz", envelope.rotation, degrees=True).as_matrix()
    return Revolution(radii, scale @ turn.T, np.add(envelope.offset, (0, 0, base)))


def _lumpy(surface: Revolution, amount: float, rng: np.random.Generator) -> Revolution:
    """Dents in the surface. They only go inward, so that the crown keeps to its width."""
    angles, heights = np.meshgrid(
        np.linspace(0, 2 * np.pi, surface.radii.shape[0]), np.linspace(0, 1, surface.radii.shape[1]), indexing="ij"
    )
    points = np.column_stack([np.cos(angles).ravel(), np.sin(angles).ravel(), 2 * heights.ravel()])
    dents = np.clip(0.35 + 0.35 * wavy_field(points, 1.0, rng), 0, 1).reshape(angles.shape)
    return replace(surface, radii=surface.radii * (1 - 0.7 * amount * dents))
