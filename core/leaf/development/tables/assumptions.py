"""Numbers without a unit are days and centimetres, unless anything in the table speaks against that."""

import re
from collections.abc import Iterator

from ....errors import SpecError
from .columns import ADVICE, DEFAULTS, Column, cells_under
from .headings import UNIT_NAMES
from .layout import Sheet, is_empty
from .units import SIZE, plain, set_of, unit_named, words_of

_PIXELS = set_of("px pixel pixels")
_EVERYDAY_WORDS = set_of('m in ins foot "')  # as are most units of time
_MARKED = re.compile(r"[(\[]\s*(\w+)\s*[)\]]|(?:\bin\s+|\bunits?\s*[:=]\s*)(\w+)\b(?!\s*\d)")


def check_assumptions(sheet: Sheet, columns: list[Column]) -> None:
    for measure, default in DEFAULTS.items():
        alike = [column for column in columns if column.heading.measure == measure]
        bare = next((column for column in alike if column.is_assumed), None)
        if bare is None:
            continue
        start = f"{bare.heading} has numbers without a unit, but"
        for other in alike:
            if units := [unit for unit in other.units if unit != default]:
                where = "others are" if other is bare else f"{other.heading} is"
                raise SpecError(f"{start} {where} in {units[0].name}. {ADVICE[measure]}")
        for place, word in _loose_words(sheet, columns):
            unit = unit_named(word)
            if (measure == SIZE and word in _PIXELS) or (unit and unit.measure == measure and unit != default):
                raise SpecError(f"{start} {place} speaks of {word!r}. {ADVICE[measure]}")


def _loose_words(sheet: Sheet, columns: list[Column]) -> Iterator[tuple[str, str]]:
    """The words in notes and in unused columns that may be meant as the table's unit, each with its place."""
    for row, cells in sheet.notes:
        yield from ((f"row {row}", word) for cell in cells for word in _units_in_note(cell))
    taken = {at for column in columns for at in (column.heading.at, column.unit_column)}
    for at in sorted(set(range(len(sheet.header))) - taken):
        words = [word for word in words_of(sheet.header[at]) if word not in UNIT_NAMES]
        if len(words) == 1 and _is_plainly_a_size_unit(words[0]):
            yield "the header", words[0]
        found = [(row, plain(cell)) for row, cell in cells_under(sheet, at) if not is_empty(cell)]
        if all(len(cell) > 1 and (unit_named(cell) or cell in _PIXELS) for _, cell in found):
            yield from ((f"row {row}", cell) for row, cell in found)


def _units_in_note(note: str) -> list[str]:
    """Not those of a quantity, as in "rows 500 mm apart"."""
    marked = [in_brackets or after_in for in_brackets, after_in in _MARKED.findall(plain(note))]
    words = words_of(note)
    free = [word for before, word in zip(["", *words], words, strict=False) if not before.isdecimal()]
    return marked + [word for word in free if _is_plainly_a_size_unit(word)]


def _is_plainly_a_size_unit(word: str) -> bool:
    unit = unit_named(word)
    return word in _PIXELS or (unit is not None and unit.measure == SIZE and word not in _EVERYDAY_WORDS)
