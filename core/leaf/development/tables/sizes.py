"""Chooses the columns of length and of width, and reads them."""

import itertools

import numpy as np

from ....errors import SpecError
from .columns import Column, cells_under, read_column
from .headings import LENGTH, MEANS, SPREADS, WIDTH, Heading, quoted, read_headings
from .layout import Sheet
from .units import words_of

_LARGEST_SIZE = 20  # in metres
_ADVICE = "Keep one, or number them as in 'Length 1' and 'Length 2' if they are of several leaves."


def size_headings(sheet: Sheet) -> list[Heading]:
    """The length and then the width of each leaf in turn."""
    headings = [heading for heading in read_headings(sheet.header) if heading.at not in sheet.unit_columns]
    lengths = _choose(headings, LENGTH)
    widths = _choose(headings, WIDTH)
    if len(lengths) != len(widths):
        raise SpecError(f"the header has {len(lengths)} length columns, but {len(widths)} for width.")
    for length, width in zip(lengths, widths, strict=True):
        is_odd = length.has_odd_unit or width.has_odd_unit  # which has a better message of its own
        if not is_odd and (length.leaf != width.leaf or length.unknown_words != width.unknown_words):
            raise SpecError(f"{length} and {width} may not be of the same leaf. Name them 'Length' and 'Width'.")
    return [heading for pair in zip(lengths, widths, strict=True) for heading in pair]


def read_sizes(sheet: Sheet, heading: Heading) -> Column:
    cells = cells_under(sheet, heading.at)
    column = read_column(sheet, heading, cells)
    for index in np.flatnonzero((column.values < 0) | (column.values > _LARGEST_SIZE)):
        row, cell = cells[index]
        raise SpecError(f"row {row}: {quoted(cell)} under {heading} is not a size from 0 to {_LARGEST_SIZE} m.")
    return column


def check_rows_are_leaves(sheet: Sheet, day_at: int) -> None:
    """Refuse rows that hold a spread, or a summary of those above."""
    labels = [[" ".join(words_of(cell)) for cell in cells] for _, cells in sheet.rows]
    with_means = {at for row in labels for at, label in enumerate(row) if label in MEANS}
    for (number, cells), row in zip(sheet.rows, labels, strict=True):
        for at, label in enumerate(row):
            is_summary = not cells[day_at] and label in MEANS | SPREADS | {"total", "sum"}
            if is_summary or (at in with_means and label in SPREADS):
                raise SpecError(f"row {number} holds {quoted(cells[at])}, and not a leaf. Take out such rows.")


def _choose(headings: list[Heading], role: str) -> list[Heading]:
    """The most exact ones, in the order of their leaves."""
    found = [heading for heading in headings if heading.role == role]
    if not found:
        raise SpecError(f"no column holds a {role}.")
    best = min(map(_doubt, found))
    chosen = [heading for heading in found if _doubt(heading) == best]
    if any(not heading.leaf for heading in chosen):  # beside a plain heading, a letter could mean anything
        chosen = [heading for heading in chosen if not heading.leaf or heading.leaf[0].isdecimal()]
    chosen.sort(key=lambda heading: heading.leaf)
    for first, second in itertools.pairwise(chosen):
        is_same_leaf = first.leaf == second.leaf and words_of(first.text) != words_of(second.text)
        if is_same_leaf or first.extras != second.extras:
            raise SpecError(f"both {first} and {second} could be the {role}. {_ADVICE}")
    return chosen


def _doubt(heading: Heading) -> tuple[bool, ...]:
    """A plain "Length" is the surest, then "Mean length", and then "L" or one with any other word."""
    has_words = heading.has_odd_unit or bool(heading.extras - MEANS)
    return heading.is_short and has_words, has_words or heading.is_short, not has_words and bool(heading.extras)
