"""A blade as a few opaque faces, cut to its outline. Sizes are in blade lengths."""

from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...geometry.polygons import polygons_in

_GRID = 1e-5  # corners this near are one
_BITES = (2, 5)
_BITE_RADIUS = (0.025, 0.085)
_HOLES = (0, 4)
_HOLE_RADIUS = (0.008, 0.028)
_SAFE_FROM_BITES = 0.03  # on each side of the midrib
_BITE_RAGGEDNESS = 0.35
_BITE_CORNERS = 7


def cut_blade(shape: Any, tolerance: float, cell: float) -> tuple[Floats, Ints, Ints]:
    """Points, anticlockwise corners, and the sizes of the faces. They lie in a grid with a line on the midrib."""
    shape = shape.simplify(tolerance)
    left, bottom, right, top = shape.bounds
    columns = np.arange(np.floor(left / cell), right / cell) * cell
    rows = np.linspace(bottom, top, int(np.ceil((top - bottom) / cell)) + 1)
    x, y = np.meshgrid(columns, rows[:-1])
    cells = shapely.box(x, y, x + cell, rows[1:, None]).ravel()
    pieces = np.array(polygons_in(shapely.intersection(shape, cells, grid_size=_GRID)))
    has_hole = shapely.get_num_interior_rings(pieces) > 0
    faces = np.append(pieces[~has_hole], shapely.get_parts(shapely.constrained_delaunay_triangles(pieces[has_hole])))
    sizes = shapely.get_num_coordinates(faces)
    corners = np.delete(shapely.get_coordinates(shapely.orient_polygons(faces)), np.cumsum(sizes) - 1, axis=0)
    points, numbers = np.unique(corners, axis=0, return_inverse=True)
    return points, numbers.ravel().astype(np.int32), (sizes - 1).astype(np.int32)


def nibble(shape: Any, rng: np.random.Generator) -> Any:
    """With a few bites out of its margin, and some small holes."""
    bites = rng.integers(*_BITES)
    holes = rng.integers(*_HOLES)
    on_margin = shapely.line_interpolate_point(shape.boundary, rng.random(bites + holes), normalized=True)
    middles = shapely.get_coordinates(on_margin)
    middles[bites:, 0] *= rng.random(holes)
    radii = np.append(rng.uniform(*_BITE_RADIUS, bites), rng.uniform(*_HOLE_RADIUS, holes))
    turns = np.linspace(0, 2 * np.pi, _BITE_CORNERS, endpoint=False)
    reaches = radii[:, None] * (1 + _BITE_RAGGEDNESS * rng.uniform(-1, 1, (len(radii), _BITE_CORNERS)))
    rings = middles[:, None] + reaches[..., None] * np.column_stack([np.cos(turns), np.sin(turns)])
    is_clear = np.abs(middles[:, 0]) > radii + _SAFE_FROM_BITES
    return polygons_in(shape.difference(shapely.union_all(shapely.polygons(rings[is_clear]))))[0]
