"""The growth of one plant toward its settings, a step at a time."""

import math
import time
from dataclasses import dataclass, field

from ...core.spec.base import PlantSpec
from ...core.steps import Progress, Steps
from ..scene.host import finish_steps
from ..scene.plant import Plant
from ..scene.reading import NO_SCENE, Scene

REST = 0.3  # seconds without a change before the full plant grows
_PICTURE_PAUSE = 0.35  # seconds of work between two previews of how far it has come
_STALE_PREVIEW = 1.0  # seconds of work for which a preview goes on after its slider has moved again


@dataclass
class Job:
    changed_at: float = -math.inf
    started_at: float = 0
    worked: float = 0  # seconds, on the run under way. On a slow screen, that is far less than has passed
    spec: PlantSpec | None = None  # of the run under way, or of the last preview
    scene: Scene = NO_SCENE
    steps: Steps[None] | None = None
    is_preview: bool = False
    paused: Steps[None] | None = None  # the full run, while a preview shows how far it has come
    unshown: float = math.inf  # the seconds of work on the full run since its last preview
    is_awaited: bool = False  # by a render
    is_done: bool = False
    progress: Progress = field(default_factory=lambda: Progress(0))

    @property
    def is_slow(self) -> bool:
        return self.steps is not None and time.monotonic() - self.started_at > REST

    def advance(self, plant: Plant, has_previews: bool) -> bool:
        """One step. False when there is no more to do just now."""
        now = time.monotonic()
        self.is_done = plant.is_current or bool(plant.obstacle())
        self.changed_at = min(self.changed_at, now)
        sliding = now - self.changed_at < REST
        outdated = self.spec != plant.spec
        # If each move of a slider began the preview anew, none would ever show.
        ends_preview = sliding and self.is_preview and self.worked < _STALE_PREVIEW
        if self.is_done or (sliding and not has_previews) or (self.steps is None and sliding and not outdated):
            return False
        if self.steps is None or (outdated and not ends_preview):
            self.is_done = plant.was_edited()
            if not self.is_done:
                self._start(plant, is_preview=sliding)
            return not self.is_done
        try:
            progress = next(self.steps)
        except StopIteration:
            return self._end(sliding) and not has_previews  # otherwise, Blender draws the preview first
        self.worked += time.monotonic() - now
        if not self.paused:
            self.progress = progress
            self.unshown += time.monotonic() - now
        is_due = self.progress.has_more_to_show and self.unshown > _PICTURE_PAUSE
        if is_due and has_previews and not (self.is_preview or self.paused):
            self.paused = self.steps
            self.steps = _grow_steps(plant, plant.spec, self.scene, is_preview=True)
        return True

    def _start(self, plant: Plant, is_preview: bool) -> None:
        plant.upgrade()
        self.spec = plant.spec
        self.is_preview = is_preview
        self.started_at = time.monotonic()
        self.worked = 0
        self.scene = plant.scene()
        self.steps = _grow_steps(plant, self.spec, self.scene, is_preview)
        self.paused = None
        self.unshown = math.inf

    def _end(self, sliding: bool) -> bool:
        """Of a run. True if another may follow at once."""
        self.is_done = not (self.is_preview or self.paused)
        self.steps = self.paused
        self.paused = None
        self.unshown = 0
        return not (self.is_done or sliding)


def _grow_steps(plant: Plant, spec: PlantSpec, scene: Scene, is_preview: bool) -> Steps[None]:
    """Long work leaves time for the user to edit the mesh meanwhile."""
    finished = yield from finish_steps(spec, scene, is_preview)
    yield Progress(1)
    yield from plant.show_steps(finished, scene, spares_edits=True)
