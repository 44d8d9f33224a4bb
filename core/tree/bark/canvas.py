"""Noise and cells on a square that tiles. Counts are for its whole side, and distances are shares of that."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ...arrays import Floats, Ints
from ...steps import Progress, Steps

_BAND = 32  # rows at a time, which stay in the processor's cache
_NEIGHBOURS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
_LABEL_BITS = 15  # the last bits of a distance say which neighbour it is to
_RANK_SAMPLES = 61  # one pixel in so many
_RANKS = 256


class Cells(NamedTuple):
    """For each pixel."""

    inside: Floats  # how far it is from the edge of its cell, in cells
    labels: Ints
    below: Floats  # how far it is below the middle of its cell, in cells
    total: int  # of cells


class Canvas:
    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self.size = size
        self.rng = rng
        self.rows = (np.arange(size, dtype=np.float32) / size)[:, None]

    def noise(self, down: float, across: float, detail: float = 0) -> Floats:
        """With a spread of 1, and about so many blobs. `detail`, from 0 to 1, adds ever finer ones."""
        rows = fft.fftfreq(self.size, 1 / self.size).astype(np.float32)[:, None] / down
        columns = np.arange(self.size // 2 + 1, dtype=np.float32) / across
        if not detail:
            columns = columns[columns < 3]
        squares = rows**2 + columns**2
        weights = (1 + squares) ** (detail / 2 - 1.25) if detail else np.exp(-np.minimum(squares, 20))
        weights[0, 0] = 0
        spectrum = (self.rng.random((*squares.shape, 2), np.float32) - 0.5).view(np.complex64)[..., 0] * weights
        image = fft.irfft2(spectrum, (self.size, self.size))
        return np.asarray(image / image[::4, ::4].std())

    def cells_steps(self, down: int, across: int, pushes: tuple[Floats, Floats]) -> Steps[Cells]:
        """A Voronoi diagram, whose pixels are first pushed so far down and across."""
        site_rows, site_columns = np.pad(
            self.rng.random((2, down, across), np.float32), ((0, 0), (1, 1), (1, 1)), "wrap"
        )
        numbers = np.pad(np.arange(down * across, dtype=np.int32).reshape(down, across), 1, "wrap")
        steps = np.array(_NEIGHBOURS) @ (across + 2, 1)
        inside, below = np.empty((2, self.size, self.size), np.float32)
        labels = np.empty(inside.shape, np.int32)
        for top in range(0, self.size, _BAND):
            yield Progress(0)
            band = slice(top, top + _BAND)
            ys = (self.rows[band] + pushes[0][band]) * down
            xs = (self.rows.T + pushes[1][band]) * across
            row, column = np.floor(ys), np.floor(xs)
            ys -= row
            xs -= column
            homes = (row.astype(np.intp) % down + 1) * (across + 2) + column.astype(np.intp) % across + 1
            first, second = np.full((2, *ys.shape), np.iinfo(np.int32).max, np.int32)
            for number, ((dy, dx), step) in enumerate(zip(_NEIGHBOURS, steps, strict=True)):
                sites = homes + step
                squares = (site_rows.take(sites) - ys + dy) ** 2 + (site_columns.take(sites) - xs + dx) ** 2
                keys = squares.view(np.int32) & ~_LABEL_BITS | number
                np.minimum(second, np.maximum(first, keys), out=second)
                np.minimum(first, keys, out=first)
            nearest = first & _LABEL_BITS
            sites = homes + steps.take(nearest)
            inside[band] = (np.sqrt(second.view(np.float32)) - np.sqrt(first.view(np.float32))) / 2
            labels[band] = numbers.take(sites)
            below[band] = ys - site_rows.take(sites) - (nearest // 3 - 1)
        return Cells(inside, labels, below, down * across)

    def by_cell(self, cells: Cells) -> Floats:
        """A number from -1 to 1 for each."""
        return self.rng.uniform(-1, 1, cells.total).astype(np.float32).take(cells.labels)


def pushed(image: Floats, across: Floats) -> Floats:
    """Each pixel takes the one that is so far to its right."""
    size = len(image)
    columns = (np.arange(size, dtype=np.int32) + np.rint(across * size).astype(np.int32)) % size
    return np.take_along_axis(image, columns, axis=1)


def hollows(heights: Floats, reach: float) -> Floats:
    """How far each pixel lies below those around it."""
    width = max(3, int(reach * len(heights)) | 1)
    return np.asarray(ndimage.uniform_filter(heights, width, mode="wrap") - heights)


def ranks(image: Floats) -> Floats:
    """The share of the pixels that are lower than each."""
    sample = np.sort(image.ravel()[::_RANK_SAMPLES])
    marks = np.linspace(sample[0], sample[-1], _RANKS)
    shares = (np.searchsorted(sample, marks) / len(sample)).astype(np.float32)
    places = ((image - sample[0]) / (marks[1] - marks[0] + 1e-20)).astype(np.intp)
    return np.asarray(shares.take(places, mode="clip"))


def halved(image: Floats) -> Floats:
    return np.asarray((image[::2, ::2] + image[1::2, ::2] + image[::2, 1::2] + image[1::2, 1::2]) / 4)
