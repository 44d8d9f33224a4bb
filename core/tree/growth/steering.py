"""What turns a shoot from the way that its points pull it: its own stiffness, obstacles, and a support."""

import numpy as np

from ...arrays import Floats, Mask, column_dot, unit, unit_columns
from ...colonization.colony import Steering
from ..space.site import Site
from ..spec.growth import Growth


def steering(growth: Growth, site: Site) -> Steering | None:
    if not (growth.fork_angle or growth.flatten or site.obstacles or not site.is_filled):
        return None

    def steer(places: Floats, came: Floats, forks: Mask, ways: Floats) -> Floats:
        pulled = ways.any(axis=0)
        if growth.flatten and not site.is_given:
            ways = unit_columns(ways * np.array([[1], [1], [1 - 0.95 * growth.flatten]]))
        if growth.fork_angle and site.is_filled:
            ways = _turned_at_most(came, ways, np.radians(np.where(forks, growth.fork_angle, growth.turn)))
        at = np.flatnonzero(pulled)
        starts, onward = places.T[at], ways.T[at]
        if not site.is_filled:
            onward = unit(site.clinging(starts, starts + growth.step * onward, 0.3 * growth.step) - starts)
        if obstacles := site.obstacles:
            near = np.flatnonzero(obstacles.room(starts + growth.step * onward) < growth.step)
            away = obstacles.away(starts[near])
            onward[near] = unit(
                onward[near] + away * (0.15 - np.einsum("ij,ij->i", onward[near], away)).clip(0)[:, None]
            )
            ahead, here = (obstacles.room(starts[near] + share * growth.step * onward[near]) for share in (1, 0))
            onward[near[(ahead < 0.5 * growth.step) & (ahead <= here)]] = 0
        steered = np.zeros_like(ways)
        steered[:, at] = onward.T
        return steered

    return steer


def _turned_at_most(came: Floats, ways: Floats, limits: Floats) -> Floats:
    cosines = column_dot(came, ways)
    limited = np.cos(limits) * came + np.sin(limits) * unit_columns(ways - cosines * came)
    return np.where((cosines < np.cos(limits)) & came.any(axis=0), limited, ways)
