"""The areole algorithm: veins form at the largest empty circles of a blade that keeps growing under them.

It follows Runions (2008): sources as in section 5.2.2, veins as in 5.2.3 to 5.2.5, and their refinement as in 5.2.6.
Here each areole forms within one moment of the growth, and circles that lie far apart get their veins together.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ....arrays import Floats, lengths
from ....colonization.patches import circumcircles
from ....errors import SpecError
from ....geometry.graph import VeinGraph
from ....geometry.polygons import enclosure
from ....geometry.proximity import quick_tree
from ....steps import Progress, Steps
from ...development.growth_fields import Field
from ...spec.development import Development
from .growing import BESIDE_THE_MIDVEIN, INSET, GrowingVeins

MAX_AREOLES = 20_000
_AT_ONCE = 1500  # circles, since each is compared with all that are near

# A spacing is the radius of the empty circle that a source needs.
_AREOLE_AREA = 2.5  # in square spacings, about
_MARGIN_SAMPLES_PER_SPACING = 6
_MOST_INSET = 0.35  # of the radius of a blade that is still small
_DISTURBING_DISTANCE = 0.9  # between the centres of two circles, as a share of the sum of their radii
_FAR_CORNERS = np.array([(-9, -9.1), (9.2, -9), (0.1, 9)])  # let a lone node, or a line of them, be triangulated


def develop_veins_steps(
    spec: Development, field: Field, rim: Floats, start: Floats, rng: np.random.Generator
) -> Steps[VeinGraph]:
    """`rim` is the blade's margin and `start` its one first node, in material coordinates.

    Widths are how far each vein has been stretched.
    """
    times = np.linspace(0, 1, spec.moments + 1).tolist()
    margins = [field.place(rim, time) for time in times]
    _check_size(max(enclosure(margin).area for margin in margins), spec.spacing)
    veins = GrowingVeins(spec, field.place(start, 0), rng)
    material = start
    for time, margin in zip(times, margins, strict=True):
        veins.move(field.place(material, time))
        moved = veins.refine()
        if spec.tension:
            moved = veins.smooth()
        blade = _source_ground(margin, spec.spacing)
        while not blade.is_empty:
            yield Progress(time**2)
            sources = _largest_circles(veins.points, blade, spec.spacing)
            if spec.loops:
                if veins.arch(sources, blade, time):
                    continue
                if not veins.has_loops:  # the first sources draw the midvein, which keeps to the middle
                    sources[np.abs(sources[:, 0]) < BESIDE_THE_MIDVEIN * spec.spacing, 0] = 0
            if not len(sources) or not veins.connect(sources, blade, time):
                break
        # The nodes that have moved or are new get their place in the tissue.
        new = np.arange(len(material), len(veins.points))
        changed = np.append(moved, new)
        material = np.vstack([material, np.zeros((len(new), 2))])
        material[changed] = field.locate(veins.points[changed], time)
        yield Progress(time**2)
    if spec.loops:
        veins.widen_midvein()
    return VeinGraph(veins.points, veins.edges, veins.widths, np.minimum(veins.births, 1))


def _check_size(largest_area: float, spacing: float) -> None:
    expected = largest_area / (_AREOLE_AREA * spacing**2)
    if expected > MAX_AREOLES:
        raise SpecError(
            f"At its largest, the blade would have about {expected:,.0f} areoles, and the limit is {MAX_AREOLES:,}. "
            "Raise development.spacing."
        )


def _source_ground(margin: Floats, spacing: float) -> shapely.Geometry:
    """The part of the blade where sources may lie."""
    blade = enclosure(margin)
    most_inset = _MOST_INSET * blade.area / blade.length * 2  # a disc's radius is twice its area over its perimeter
    return blade.buffer(-min(INSET * spacing, most_inset), quad_segs=3)


def _largest_circles(nodes: Floats, blade: shapely.Geometry, spacing: float) -> Floats:
    """The centres of the largest empty circles that do not disturb each other."""
    centres, radii = _empty_circles(nodes, blade, spacing)
    order = np.argsort(-radii)[: min((radii > spacing).sum(), _AT_ONCE)]
    centres = centres[order]
    radii = radii[order]
    # A circle waits if a larger one is near: the veins of that one may fill it.
    larger, smaller = quick_tree(centres).query_pairs(2 * radii.max(initial=0), output_type="ndarray").T
    near = lengths(centres[larger] - centres[smaller]) < _DISTURBING_DISTANCE * (radii[larger] + radii[smaller])
    return np.asarray(np.delete(centres, smaller[near], axis=0))


def _empty_circles(nodes: Floats, blade: shapely.Geometry, spacing: float) -> tuple[Floats, Floats]:
    """Centres and radii: of circles all along the margin, and of the large ones around Delaunay triangles."""
    on_margin = shapely.get_coordinates(shapely.segmentize(blade, spacing / _MARGIN_SAMPLES_PER_SPACING))
    margin_radii = quick_tree(nodes).query(on_margin)[0]
    corners = np.vstack([nodes, _FAR_CORNERS])
    centres, radii = circumcircles(corners[Delaunay(corners).simplices])
    kept = radii > spacing
    kept[kept] = shapely.contains_xy(blade, centres[kept])
    return np.vstack([on_margin, centres[kept]]), np.append(margin_radii, radii[kept])
