"""The units of size and of time, as people spell them."""

import functools
import re
import unicodedata
from dataclasses import dataclass

SIZE = "size"
TIME = "time"


def set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


@dataclass(frozen=True)
class Unit:
    name: str
    measure: str  # SIZE or TIME
    scale: float  # in metres or in days


CENTIMETRES = Unit("cm", SIZE, 1e-2)
DAYS = Unit("days", TIME, 1)
WEEKS = Unit("weeks", TIME, 7)
MONTHS = Unit("months of 30.44 days", TIME, 365.25 / 12)

_METRE = "(met(er|re|ro|ri|r)[sn]?)"
_SPELLINGS = {
    Unit("µm", SIZE, 1e-6): f"um|mi[ck]rons?|mi[ck]ro{_METRE}|мкм",
    Unit("mm", SIZE, 1e-3): f"mms?|mill?i{_METRE}|мм|毫米",
    CENTIMETRES: f"cms?|[cz]enti{_METRE}|см|厘米",
    Unit("dm", SIZE, 0.1): f"dm|de[cz]i{_METRE}",
    Unit("m", SIZE, 1): f"m|{_METRE}|м|米",
    Unit("inches", SIZE, 0.0254): 'ins?|inch|inches|zoll|pouces?|pulgadas?|"',
    Unit("feet", SIZE, 0.3048): "ft|foot|feet",
    Unit("seconds", TIME, 1 / 86_400): "s|secs?|seconds?|sekunden?|secondes?|segundos?",
    Unit("minutes", TIME, 1 / 1440): "mins?|minutes?|minuten|minutos?",
    Unit("hours", TIME, 1 / 24): "h|hrs?|hours?|stunden?|heures?|horas?|uur|uren|hpi",
    DAYS: "d|days?|da[epst]|doy|tag(en?)?|j|jours?|dias?|dag(en)?|giorn[oi]",
    WEEKS: "w|wks?|weeks?|wa[pst]|wochen?|semaines?|semanas?|weken",
    MONTHS: "mos?|mths?|months?|monat(en?)?|mois|mes(es)?",
    Unit("years", TIME, 365.25): "y|yrs?|years?|jahr(en?)?",
}
_PATTERNS = {unit: re.compile(spelling) for unit, spelling in _SPELLINGS.items()}
# These make a number something other than a plain size or time. A question mark is what is left of a lost µ.
FOREIGN = set_of(
    "px pix pxl pixel pixels pt pts nm km mil mils thou yd yards ms au unit units arbitrary % pct percent "
    "log ln sq sqrt square squared per rel relative norm normalized normalised scaled tenth tenths hundredths "
    "thousandths g mg kg grams ° deg degree degrees gdd thermal ?"
)


def plain(text: str) -> str:
    """In lower case and without accents. A capital within a word begins another."""
    spaced = re.sub(r"(?<=[a-z])(?<!\b[cmu])(?=[A-Z])|_", " ", text)
    lower = unicodedata.normalize("NFKD", spaced).casefold()
    bare = "".join(letter for letter in lower if not unicodedata.combining(letter))
    bare = bare.replace("\N{GREEK SMALL LETTER MU}", "u").replace("\N{REPLACEMENT CHARACTER}", "?")
    bare = re.sub("''|\N{PRIME}{2}|\N{RIGHT DOUBLE QUOTATION MARK}", '"', bare)
    bare = re.sub(r"\b([cm])\.m\b|\b(m) m\b", r"\1\2m", bare.replace("\N{MINUS SIGN}", "-"))
    return re.sub(r"\b(milli|centi|deci|micro)[ -]+(?=met)", r"\1", bare)


def words_of(text: str) -> list[str]:
    return re.findall(r'[^\W\d]+|\d+|[%±°"?]', plain(text))


@functools.lru_cache(maxsize=1024)  # a column repeats its unit
def unit_named(text: str) -> Unit | None:
    """The unit, if the text is nothing else."""
    words = " ".join(words_of(text))
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)
