"""The attributes by which a scene sways, grows and ages a tree without growing it again.

docs/animation.md lists them.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, lengths, smoothstep
from ...geometry.mesh import Mesh, place_copies
from ...geometry.skeleton import main_children, nearest_marked, sum_from_root, sum_from_tips
from ...randomness import stream
from ..organs.placement import Organs
from ..stages import Tree

WOOD_DONE = 0.93  # the growth at which the last twig is there; the leaves take the rest
_YOUNG_BARK = (0.03, 0.006)  # metres of radius in a tree of 15 m, from where the bark is old to where it is young


class Motion:
    """A value at a node is the sum of what each segment below it adds. So no fork can come apart."""

    def __init__(self, tree: Tree) -> None:
        skeleton, height = tree.skeleton, tree.spec.height
        parents, sizes = skeleton.parents, skeleton.segment_lengths()
        self._tree = tree
        self._above = skeleton.parents_or_self()
        self._segments = skeleton.segments().astype(np.float32)
        self._rng = stream(tree.spec.seed, "motion")
        thickness = skeleton.radii / skeleton.radii.max()
        main = main_children(parents, skeleton.radii)
        phases = self._rng.uniform(0, 2 * np.pi, len(parents))[
            nearest_marked(parents, main[parents] != np.arange(len(parents)))
        ]
        limb = smoothstep(0.75, 0.2, thickness) * smoothstep(0.02, 0.07, thickness)
        twig = smoothstep(0.08, 0.02, thickness)
        waves = [
            sum_from_root(parents, sizes * share * wave(phases)) for share in (limb, twig) for wave in (np.cos, np.sin)
        ]
        self._limbs = np.column_stack([np.full(len(parents), 1 / height), *waves[:2]]).astype(np.float32)
        self._twigs = np.column_stack([np.zeros(len(parents)), *waves[2:]]).astype(np.float32)

        # All shoots grew at one speed, so the order of growth is that of the distance along the wood.
        gone = sum_from_root(parents, sizes)
        self._births = WOOD_DONE * gone / gone.max()
        is_tip = main < 0
        done = sum_from_tips(parents, self._births * is_tip) / np.maximum(sum_from_tips(parents, is_tip), 1)
        # Wood thickens as the tips beyond it multiply: until well after the mean of them is born.
        self._times = np.column_stack(
            [self._births[self._above], self._births, np.minimum(2 * done - self._births + 0.06, 1)]
        ).astype(np.float32)

    def on_wood(self, wood: Mesh) -> Mesh:
        skeleton, nodes = self._tree.skeleton, wood.nodes
        thin, thick = np.multiply(_YOUNG_BARK, (self._tree.spec.height / 15) ** 0.7)
        youth = smoothstep(thin, thick, skeleton.radii).astype(np.float32)
        per_node = {
            "sway_limbs": self._limbs,
            "sway_twigs": self._twigs,
            "segment": self._segments,
            "times": self._times,
            "youth": youth,
        }
        offsets = wood.positions - skeleton.positions.astype(np.float32).take(nodes, axis=0)
        return replace(
            wood,
            attributes={name: values.take(nodes, axis=0) for name, values in per_node.items()} | {"offset": offsets},
        )

    def organ_mesh(self, organs: Organs, model: Mesh, shed: float, variants: int = 1, flutters: bool = True) -> Mesh:
        """A copy of `model`, which points toward +y, for each organ. Its UVs are those of the first of `variants`.

        `shed` is the season in which they fall; 0 is never.
        """
        axes = organs.axes * organs.sizes[:, None, None]
        mesh = place_copies(model, organs.positions, axes, self.of_organs(organs, shed))
        shifts = (np.arange(len(organs)) % variants / variants).astype(np.float32)
        mesh.uvs.reshape(len(organs), len(model.uvs), 2)[..., 0] += shifts[:, None]
        mesh.attributes["offset"] = place_copies(
            model, np.zeros_like(organs.positions), axes, {}, faces=False
        ).positions
        phases = self._rng.uniform(0, 2 * np.pi, len(organs))
        beats = (flutters * organs.sizes * np.array([0 * phases, np.cos(phases), np.sin(phases)])).T.astype(np.float32)
        mesh.attributes["flutter"] = (beats[:, None] * lengths(model.positions)[:, None]).reshape(-1, 3)
        return mesh

    def of_organs(self, organs: Organs, shed: float) -> dict[str, Floats]:
        """A value of each attribute for each organ.

        Some serve a second time, earlier, on the shoots of the young tree.
        """
        nodes, above, backs = organs.nodes, self._above[organs.nodes], organs.backs[:, None]
        luck = self._rng.random((3, len(organs)))
        births = self._births[nodes]
        wanted = np.maximum(births - 0.22, 0) * luck[0] ** 0.45
        order = np.argsort(self._births)
        hosts: Ints = order[np.searchsorted(self._births[order], wanted).clip(0, len(order) - 1)]
        early = np.where(luck[1] < 0.004 + 0.9 * wanted**2, self._births[hosts], 9)
        height = organs.positions[:, 2] / self._tree.spec.height
        return {
            "sway_limbs": self._limbs[nodes] + backs * (self._limbs[above] - self._limbs[nodes]),
            "sway_twigs": self._twigs[nodes] + backs * (self._twigs[above] - self._twigs[nodes]),
            "segment": organs.positions - self._tree.skeleton.positions[hosts],
            "times": np.column_stack([early, births, births + (1 - WOOD_DONE)]),
            "tint": organs.tints,
            "organ": 1 - luck[2],
            # Whole boughs turn together, and the top of the crown first.
            "shed": (shed > 0)
            * (
                shed
                - 0.07 * height
                - 0.05 * luck[0]
                - 0.03 * (1 + np.sin(40 * self._limbs[nodes, 1] / self._tree.spec.height))
            ),
        }
