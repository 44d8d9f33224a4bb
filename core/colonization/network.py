"""Colonization inside a region of the plane, where veins that make for the same source join in loops.

Runions 2008, section 4.2 for open patterns and 4.3 for closed ones. Hubs and elbow room are our own.
"""

import numpy as np

from ..arrays import Floats, Ints, Mask, lengths
from ..geometry.polygons import Region
from ..geometry.proximity import GrowingIndex, first_at_same_place
from .headings import headings, summed_pulls
from .neighbourhoods import Neighbourhood, Pairs

# In steps. A node farther than REACH from its source always has room for a child toward it.
ELBOW_ROOM = 0.6
REACH = 1 + ELBOW_ROOM
_NO_HUB = -1


class Network:
    """When a vein comes within the kill distance of a source, the veins that the source pulls on are tagged.

    Tags pass to children. Tagged veins go on to the source and join there, at its hub, and the source is
    removed once each has arrived or left its neighbourhood. A lone vein stops short, so with `Nearest`
    neighbourhoods no loop forms.
    """

    def __init__(
        self, points: Floats, edges: Ints, region: Region, neighbourhood: Neighbourhood, step: float,
        kill_distance: float, closed: bool,
    ) -> None:  # fmt: skip
        self.nodes = GrowingIndex(points)
        self.sources = np.empty((0, 2))  # all that there ever were
        self.live: Ints = np.empty(0, int)
        self.hubs: Ints = np.empty(0, int)  # for each source, the node at which its veins met
        self.kill_distance = max(kill_distance, REACH * step)
        self._edges = [edges]
        self._region = region
        self._neighbourhood = neighbourhood
        self._step = step
        self._closed = closed
        self._reached = np.empty(0, bool)
        self._tags: Ints = np.empty(0, np.int64)  # the `_keys` of each reached source with each of its tagged nodes

    @property
    def edges(self) -> Ints:
        return np.concatenate(self._edges)

    def attract(self, points: Floats) -> None:
        self.live = np.append(self.live, len(self.sources) + np.arange(len(points)))
        self.sources = np.vstack([self.sources, points])
        self.hubs = np.append(self.hubs, np.full(len(points), _NO_HUB))
        self._reached = np.append(self._reached, np.zeros(len(points), bool))

    def grow(self) -> bool:
        """Take one step. False when nothing changed."""
        if not len(self.live):
            return False
        before = len(self.nodes), len(self.live)
        sources, nodes = self._neighbourhood.pairs(self.sources, self.live, self.nodes)
        seen = self._region.holds(self.sources[sources], self.nodes.points[nodes])
        sources, nodes = self._tag(sources[seen], nodes[seen])
        sources, nodes = self._arrive(sources, nodes)
        tagged = self._reached[sources]
        self.live = self.live[~self._reached[self.live] | np.isin(self.live, sources[tagged])]

        pulled, slots = np.unique(nodes, return_inverse=True)
        children = self._extend(pulled, slots, self.sources[sources] - self.nodes.points[nodes])[slots]
        heirs = tagged & (children >= 0)
        self._tags = np.append(_keys(sources[tagged], nodes[tagged]), _keys(sources[heirs], children[heirs]))
        return (len(self.nodes), len(self.live)) != before

    def _tag(self, sources: Ints, nodes: Ints) -> Pairs:
        """Note the sources that are reached now, and return the pairs that still pull."""
        pulling = ~self._reached[sources] | np.isin(_keys(sources, nodes), self._tags)
        sources = sources[pulling]
        nodes = nodes[pulling]
        self._reached[sources[self._distances(sources, nodes) <= self.kill_distance]] = True
        _, slots, counts = np.unique(sources, return_inverse=True, return_counts=True)
        lone = self._reached[sources] & (counts[slots] == 1) & (self.hubs[sources] == _NO_HUB)
        return sources[~lone], nodes[~lone]

    def _arrive(self, sources: Ints, nodes: Ints) -> Pairs:
        """Join the veins that are at their source to its hub, and return the other pairs."""
        distances = self._distances(sources, nodes)
        there = np.flatnonzero(distances <= REACH * self._step)
        there = there[np.argsort(distances[there])]
        # The nearest vein founds the hub: on its own tip, if the source leaves no room for a new node.
        met, first = np.unique(sources[there], return_index=True)
        first = there[first[self.hubs[met] == _NO_HUB]]
        on_it = distances[first] < ELBOW_ROOM * self._step
        self.hubs[sources[first[on_it]]] = nodes[first[on_it]]
        new = sources[first[~on_it]]
        self.hubs[new] = len(self.nodes) + np.arange(len(new))
        self.nodes.add(self.sources[new])
        self._edges.append(np.column_stack([nodes[there], self.hubs[sources[there]]]))
        return np.delete(sources, there), np.delete(nodes, there)

    def _extend(self, pulled: Ints, slots: Ints, offsets: Floats) -> Ints:
        """Give each pulled node a child, where there is room. Returns the children, or -1."""
        origins = self.nodes.points[pulled]
        distances = lengths(offsets)
        places = origins + self._step * headings(summed_pulls(offsets.T, distances, slots, len(pulled))).T
        fits = self._has_room(origins, places)
        if not fits.all():
            # Pulls that balance, or that lead out of the region: make for the nearest source alone.
            pairs = np.flatnonzero(~fits[slots])
            pairs = pairs[np.argsort(distances[pairs])]
            stuck, nearest = np.unique(slots[pairs], return_index=True)
            places[stuck] = origins[stuck] + self._step * headings(offsets[pairs[nearest]].T).T
            fits[stuck] = self._has_room(origins[stuck], places[stuck])

        growing = np.flatnonzero(fits)
        first = first_at_same_place(places[growing], ELBOW_ROOM * self._step)
        own = first == np.arange(len(first))
        numbers = len(self.nodes) + np.cumsum(own)[first] - 1
        self.nodes.add(places[growing[own]])
        joins = own | self._closed  # tips that meet become one vein
        self._edges.append(np.column_stack([pulled[growing[joins]], numbers[joins]]))
        children = np.full(len(pulled), -1)
        children[growing] = numbers
        return children

    def _has_room(self, origins: Floats, places: Floats) -> Mask:
        free = np.isinf(self.nodes.nearest(places, ELBOW_ROOM * self._step)[0])
        free[free] = self._region.holds(origins[free], places[free])
        return np.asarray(free)

    def _distances(self, sources: Ints, nodes: Ints) -> Floats:
        return lengths(self.sources[sources] - self.nodes.points[nodes])


def _keys(sources: Ints, nodes: Ints) -> Ints:
    """One number for each pair."""
    return np.asarray(sources.astype(np.int64) << 32 | nodes)
