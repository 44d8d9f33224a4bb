"""One flat card for each shoot, flower cluster and fruit. They are all that the tree's own mesh holds of those.

Wind and growth move the cards, and in a render each card's corners say where its model stands.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, lengths
from ...geometry.mesh import Mesh
from ...plant.finished import BONE, ON_CARD, TWIG
from ...randomness import stream
from ..motion.attributes import NOT_EARLY, Motion, organ_attributes
from ..motion.bones import Rig
from ..organs.copies import MovingOrgans
from ..organs.placement import Organs
from .pictures import grid_side

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_SHOOT_SWAY = 1.6  # beside that of the twigs in the mesh
_FALL_BY_TINT = 0.13  # of the year: pale branches, and those in the sun, turn first
_GROWING_SHARE = 0.5  # of the time that its twig took, in which a shoot reaches its size


def moving_shoots(
    name: str, organs: Organs, lasts: Ints, fall: float, motion: Motion, rig: Rig, seed: int
) -> MovingOrgans:
    """`lasts` has the farthest node of the twig that each node begins. The `flutter` is that of the whole shoot."""
    attributes = organ_attributes(organs, motion, fall, stream(seed, f"motion of {name}"))
    attributes["shed"] = shoot_sheds(attributes["shed"], organs, fall)
    times = attributes["times"]
    slowness = _GROWING_SHARE * (motion.births[lasts[organs.nodes]] - times[:, 1])
    times[:, 2] = np.minimum(times[:, 2] + slowness, 1)
    phases = stream(seed, "sway of shoots").uniform(0, 2 * np.pi, len(motion.births))[organs.nodes]
    sway = _SHOOT_SWAY * np.column_stack([0 * phases, np.cos(phases), np.sin(phases)])
    return MovingOrgans(organs, attributes, sway, rig.of_nodes[organs.nodes] + 1)


def shoot_sheds(sheds: Floats, shoots: Organs, fall: float) -> Floats:
    """From those that single leaves would have in their places."""
    return np.minimum(sheds - _FALL_BY_TINT * shoots.tints, fall) if fall else sheds


def riding_on_shoots(borne: MovingOrgans, motion: Motion) -> MovingOrgans:
    """Flowers and fruit sway with their shoot, and come only when that has grown."""
    organs = borne.placements
    skeleton = motion.skeleton
    levers = lengths(organs.positions - skeleton.positions[skeleton.parents_or_self()[organs.nodes]])
    grown = np.minimum(borne.attributes["times"][:, 2], 1 - motion.unfolding)
    changes = {
        "sway_twigs": borne.attributes["sway_twigs"] + levers[:, None] * borne.flutter,
        "times": np.column_stack([np.full(len(grown), NOT_EARLY), grown, grown + motion.unfolding]),
    }
    return replace(borne, attributes=borne.attributes | changes, flutter=0 * borne.flutter)


def card_mesh(moving: MovingOrgans, bounds: Floats, has_twigs: bool) -> Mesh:
    """The `models` of the placements are places in `bounds`."""
    organs = moving.placements
    count = len(organs)
    lows, highs = bounds[organs.models].transpose(1, 0, 2)[:, :, None]
    flat = lows + _CORNERS * (highs - lows)
    offsets = flat @ (organs.axes[:, :2] * organs.sizes[:, None, None])
    side = grid_side(len(bounds))
    uvs = (np.column_stack(np.divmod(organs.models, side)[::-1])[:, None] + _CORNERS) / side

    attributes = {name: np.asarray(values, np.float32).repeat(4, axis=0) for name, values in moving.attributes.items()}
    attributes["youth"] = np.ones(4 * count, np.float32)  # of the bark on its shoot
    attributes["offset"] = np.asarray(offsets.reshape(-1, 3), np.float32)
    attributes["sway_twigs"] += (flat[..., 1:] * (organs.sizes[:, None] * moving.flutter)[:, None]).reshape(-1, 3)
    attributes[ON_CARD] = np.asarray(np.column_stack([flat.reshape(-1, 2), organs.models.repeat(4) + 1]), np.float32)
    points = (organs.positions[:, None] + offsets).reshape(-1, 3)
    mesh = Mesh.of_faces(points, np.arange(4 * count).reshape(-1, 4), uvs.reshape(-1, 2))
    facts = {BONE: moving.bones.astype(np.int32), TWIG: np.full(count, has_twigs, np.int32)}
    return replace(mesh, attributes=attributes, face_attributes=facts)
