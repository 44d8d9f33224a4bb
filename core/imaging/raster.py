"""Drawing polygons and tapering lines with smooth edges. Coordinates are (x, y) in pixels, with y down."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from ..arrays import Floats, Ints, lengths, ranks_in_runs

_SUBROWS = 4  # scan lines in each row of pixels
_ROUNDING = 1e-4  # a smaller coverage is what a running sum left over
_PIECE_LENGTH = 7  # pixels: thin lines are cut this short, so that the boxes around them hold little else
_NO_LENGTH = np.float32(1e-9)  # keeps a dot from dividing by 0
_BATCH_PIXELS = 60_000  # small enough to stay in the processor's cache


@dataclass(frozen=True)
class Window:
    """A rectangle of the plane, to be shown as an image with +y up."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, points: Floats, margin: float) -> "Window":
        """`margin` is a share of the longer side."""
        low = points.min(axis=0)
        high = points.max(axis=0)
        rim = margin * (high - low).max()
        width, height = high - low + 2 * rim
        return cls(low[0] - rim, high[1] + rim, width, height)

    @property
    def side(self) -> float:
        return max(self.width, self.height)

    def squared(self) -> "Window":
        side = self.side
        return Window(self.left - (side - self.width) / 2, self.top + (side - self.height) / 2, side, side)

    def shape(self, size: int) -> tuple[int, int]:
        """Rows and columns, with `size` along the longer side."""
        return max(2, round(size * self.height / self.side)), max(2, round(size * self.width / self.side))

    def uvs(self, points: Floats) -> Floats:
        return (points - (self.left, self.top - self.height)) / (self.width, self.height)

    def pixels(self, points: Floats, shape: tuple[int, int]) -> Floats:
        return (points - (self.left, self.top)) * (shape[1] / self.width, -shape[0] / self.height)

    def grid(self, shape: tuple[int, int]) -> tuple[Floats, Floats]:
        """x as a row and y as a column, at the pixels' centres."""
        x = self.left + (np.arange(shape[1], dtype=np.float32) + 0.5) * np.float32(self.width / shape[1])
        y = self.top - (np.arange(shape[0], dtype=np.float32) + 0.5) * np.float32(self.height / shape[0])
        return x[None].astype(np.float32), y[:, None].astype(np.float32)


def fill_rings(rings: Sequence[Floats], shape: tuple[int, int]) -> Floats:
    """The share of each pixel inside the rings. Holes must wind against the rings around them."""
    starts = np.concatenate(rings)
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    first = _subrows_above(starts, shape[0])
    last = _subrows_above(ends, shape[0])
    counts = np.abs(last - first)
    edge = np.repeat(np.arange(len(starts)), counts)
    subrows = np.minimum(first, last)[edge] + ranks_in_runs(counts)
    x, y = starts[edge].T
    dx, dy = (ends - starts)[edge].T
    crossings = np.clip(x + ((subrows + 0.5) / _SUBROWS - y) / dy * dx, 0, shape[1])
    columns = crossings.astype(int)
    signs = np.sign(dy) / _SUBROWS

    # Each crossing is a step in its row, so a running sum gives the coverage.
    image = np.zeros((shape[0], shape[1] + 2), np.float32)
    cells = subrows // _SUBROWS * image.shape[1] + columns
    beyond = crossings - columns
    rises = np.append(signs * (1 - beyond), signs * beyond).astype(np.float32)
    np.add.at(image.ravel(), np.append(cells, cells + 1), rises)
    np.abs(np.cumsum(image, axis=1, out=image), out=image)
    image[image < _ROUNDING] = 0
    return np.minimum(image, 1, out=image)[:, :-2]


def stroke_lines(starts: Floats, ends: Floats, radii: Floats, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """The share of each pixel that round lines cover, and their height as half tubes. `radii` is (m, 2)."""
    cover, height = np.zeros((2, *shape), np.float32)
    corners, extents, table = _cut_pieces(starts, ends, radii)
    for batch in _batches(extents):
        columns, rows = extents[batch[0]]
        shares, heights = _patches(table[:, batch], rows, columns)
        x = corners[batch, 0] + np.arange(columns)[:, None]
        y = corners[batch, 1] + np.arange(rows)[:, None, None]
        drawn = np.flatnonzero((shares > 0) & ((x >= 0) & (x < shape[1])) & ((y >= 0) & (y < shape[0])))
        cells = (y * shape[1] + x).take(drawn)
        np.maximum.at(cover.ravel(), cells, shares.take(drawn))
        np.maximum.at(height.ravel(), cells, heights.take(drawn))
    return cover, height


def rows_of(field: Image.Image, shape: tuple[int, int], start: int, stop: int) -> Floats:
    """Some rows of a float image, as if it were first enlarged to `shape`."""
    scale = field.height / shape[0]
    box = (0, start * scale, field.width, min(stop * scale, field.height))
    return np.asarray(field.resize((shape[1], stop - start), Image.Resampling.BILINEAR, box))


def _subrows_above(points: Floats, rows: int) -> Ints:
    """How many scan lines pass above each point."""
    return np.asarray(np.clip(np.ceil(points[:, 1] * _SUBROWS - 0.5), 0, rows * _SUBROWS).astype(int))


def _cut_pieces(starts: Floats, ends: Floats, radii: Floats) -> tuple[Ints, Ints, Floats]:
    """Short pieces of the lines: the corner and the extent of the box around each, and the table for `_patches`."""
    pieces = np.ceil(lengths(ends - starts) / np.maximum(_PIECE_LENGTH, 2 * radii.max(axis=1))).astype(int).clip(1)
    line = np.repeat(np.arange(len(pieces)), pieces)
    rank = ranks_in_runs(pieces)
    ways = ((ends - starts) / pieces[:, None])[line]
    starts = starts[line] + rank[:, None] * ways
    swell = (np.diff(radii, axis=1)[:, 0] / pieces)[line]
    radius = radii[line, 0] + rank * swell

    reach = np.maximum(radius + np.maximum(swell, 0), 0.5)[:, None] + 0.5
    corners = np.floor(np.minimum(starts, starts + ways) - reach + 0.5).astype(int)
    extents = np.ceil(np.maximum(starts, starts + ways) + reach - 0.5).astype(int) - corners
    extents += extents % 2  # fewer kinds of box make for fewer batches
    return corners, extents, np.column_stack([corners + 0.5 - starts, ways, radius, swell]).T.astype(np.float32)


def _batches(extents: Ints) -> Iterator[Ints]:
    """Groups of pieces whose boxes are alike."""
    if not len(extents):
        return
    kinds = extents[:, 0] << 16 | extents[:, 1]
    order = np.argsort(kinds)
    for alike in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        columns, rows = extents[alike[0]]
        yield from np.array_split(alike, min(len(alike), 1 + len(alike) * rows * columns // _BATCH_PIXELS))


def _patches(table: Floats, rows: int, columns: int) -> tuple[Floats, Floats]:
    """Coverage and height around each line, as (rows, columns, lines)."""
    left, top, way_x, way_y, radius, swell = table
    x = left + np.arange(columns, dtype=np.float32)[:, None]
    y = top + np.arange(rows, dtype=np.float32)[:, None, None]
    inverse = 1 / (way_x * way_x + way_y * way_y + _NO_LENGTH)
    along = np.clip(x * (way_x * inverse) + y * (way_y * inverse), 0, 1)
    squared = np.square(x - along * way_x) + np.square(y - along * way_y)
    radius = radius + along * swell
    outer = np.maximum(radius, 0.5) + 0.5
    # A line thinner than a pixel fades instead of breaking up.
    shares = np.minimum(outer - np.sqrt(squared), 1) * np.minimum(2 * radius, 1)
    return shares, radius * np.maximum(1 - squared / (outer * outer), 0)
