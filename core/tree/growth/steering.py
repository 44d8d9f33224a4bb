"""What turns a shoot from the way that its points pull it: its own stiffness, obstacles, and a support.

These are our additions to the heading of Runions (2008), equations 3.1 and 3.3.
"""

import numpy as np

from ...arrays import Floats, Mask, column_dot, row_dot, unit, unit_columns
from ...colonization.colony import Steering
from ...geometry.solids import Solid
from ..space.site import Site
from ..spec.growth import Growth

_FULL_FLATTENING = 0.95  # the share of its rise that a shoot loses; with all of it, none could leave a level
_SUPPORT_GAP = 0.3  # in steps, between a climber and its support
_LEAST_ESCAPE = 0.15  # of a step beside an obstacle, the share that leads away from it
_LEAST_ROOM = 0.5  # in steps; a shoot that would come nearer to an obstacle stops


def steering_of(growth: Growth, site: Site) -> Steering | None:
    if site.is_filled and not (growth.fork_angle or growth.flatten or site.obstacles):
        return None

    def steer(places: Floats, came: Floats, forks: Mask, ways: Floats) -> Floats:
        pulled = np.flatnonzero(ways.any(axis=0))
        if growth.flatten and not site.is_given:
            ways = unit_columns(ways * np.array([[1], [1], [1 - _FULL_FLATTENING * growth.flatten]]))
        if growth.fork_angle and site.is_filled:
            ways = _limit_turns(came, ways, np.radians(np.where(forks, growth.fork_angle, growth.turn)))
        starts = places.T[pulled]
        onward = ways.T[pulled]
        if not site.is_filled:
            ends = starts + growth.step * onward
            if site.support:
                ends = site.support.cling(starts, ends, _SUPPORT_GAP * growth.step)
            onward = unit(ends - starts)
        if site.obstacles:
            _avoid(site.obstacles, starts, onward, growth.step)
        steered = np.zeros_like(ways)
        steered[:, pulled] = onward.T
        return steered

    return steer


def _limit_turns(came: Floats, ways: Floats, limits: Floats) -> Floats:
    cosines = column_dot(came, ways)
    limited = np.cos(limits) * came + np.sin(limits) * unit_columns(ways - cosines * came)
    return np.where((cosines < np.cos(limits)) & came.any(axis=0), limited, ways)


def _avoid(obstacles: Solid, starts: Floats, ways: Floats, step: float) -> None:
    """Turn `ways` along the obstacles, in place. One that cannot get clear becomes zero."""
    near = np.flatnonzero(obstacles.room(starts + step * ways) < step)
    away = obstacles.away(starts[near])
    lacking = (_LEAST_ESCAPE - row_dot(ways[near], away)).clip(0)
    ways[near] = unit(ways[near] + away * lacking[:, None])
    room_here = obstacles.room(starts[near])
    room_ahead = obstacles.room(starts[near] + step * ways[near])
    is_blocked = (room_ahead < _LEAST_ROOM * step) & (room_ahead <= room_here)
    ways[near[is_blocked]] = 0
