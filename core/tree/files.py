"""A tree's data as a file."""

from ..plant.request import Request
from ..steps import complete
from .metrics import cylinder_csv
from .spec.tree import TreeSpec
from .stages import grow_tree_steps


def cylinder_table(spec: TreeSpec, _title: str, request: Request) -> dict[str, bytes]:
    tree = complete(grow_tree_steps(spec, request.cache, request.around))
    return {"": cylinder_csv(tree.skeleton).encode()}
