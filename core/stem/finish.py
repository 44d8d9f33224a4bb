"""From a stem's spec to a finished plant: its bundles, its primordia and their numbers, and its surface."""

from ..geometry.mesh import Mesh
from ..plant.finished import FinishedPlant, Part
from ..plant.materials import plain_material
from ..plant.request import Request
from ..steps import Progress, Steps, sub_steps
from .meshes import bundle_mesh, number_mesh, primordium_mesh, surface_mesh
from .spec import StemSpec
from .stages import Stem, draft_stem_spec, grow_stem_steps, has_grown_bundles
from .unrolling import palette

_PRIMORDIUM_COLOR = (0.86, 0.88, 0.62)
_NUMBER_COLOR = (0.02, 0.02, 0.02)
_SURFACE_COLOR = (0.74, 0.85, 0.66)


def finish_stem_steps(spec: StemSpec, request: Request) -> Steps[FinishedPlant]:
    needs_draft = request.is_preview and not has_grown_bundles(spec, request.cache)
    work = grow_stem_steps(draft_stem_spec(spec) if needs_draft else spec, request.cache)
    stem = yield from sub_steps(work, 0, 0.9, "Bundles")
    yield Progress(0.9, "Mesh")
    digits = list(request.host.digits())
    numbers = number_mesh(stem, digits) if digits else Mesh.empty()
    parts = [
        Part(bundle_mesh(stem), plain_material("Bundles", palette(stem))),
        Part(primordium_mesh(stem), plain_material("Primordia", _PRIMORDIUM_COLOR)),
        Part(numbers, plain_material("Numbers", _NUMBER_COLOR, "one_sided")),
        Part(surface_mesh(stem), plain_material("Stem", (*_SURFACE_COLOR, spec.display.opacity), "see_through")),
    ]
    return FinishedPlant(spec, parts, request.is_preview, _summary(stem))


def _summary(stem: Stem) -> str:
    first, second = stem.connectivity
    if not first:
        return "No primordia are connected"
    return f"Connectivity ({first},{second}): {stem.regularity:.0%} of the primordia follow it"
