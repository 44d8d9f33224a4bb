"""A stem's data as files."""

from ..io.svg import graph_csv
from ..plant.request import Request
from ..steps import complete
from .diagram import stem_svg
from .spec import StemSpec
from .stages import grow_stem_steps


def stem_diagram(spec: StemSpec, title: str, request: Request) -> dict[str, bytes]:
    return {"": stem_svg(complete(grow_stem_steps(spec, request.cache)), title).encode()}


def bundle_table(spec: StemSpec, _title: str, request: Request) -> dict[str, bytes]:
    return {"": graph_csv(complete(grow_stem_steps(spec, request.cache)).veins).encode()}
