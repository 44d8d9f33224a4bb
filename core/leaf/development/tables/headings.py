"""What a column's heading says: what it measures, in which unit, and of which leaf."""

import re
from dataclasses import dataclass

from .units import FOREIGN, SIZE, TIME, Unit, plain, set_of, unit_named, words_of

DAY = "day"
LENGTH = "length"
WIDTH = "width"
DATE_NAMES = set_of("date dates datum fecha timestamp datetime")
MEANS = set_of("mean means average avg ave median mittelwert mittel moyenne media promedio")
SPREADS = set_of(
    "± \N{GREEK SMALL LETTER SIGMA} sd se sem std stdev stddev stderr dev deviation err error errors var variance cv "
    "ci uncertainty fehler erreur"
)
UNIT_NAMES = set_of("unit units uom einheit einheiten unite unites unidad unidades eenheid")

_NAMES = {
    DAY: DATE_NAMES
    | set_of(
        "day days dae dap das dat doy tag tage jour jours dia dias dag dagen giorno giorni time timepoint age zeit "
        "alter temps tiempo edad week weeks wk wks wap woche wochen semaine semaines semana semanas hour hours hr hrs "
        "stunden heures horas minute minutes seconds month months monat mois year years"
    ),
    LENGTH: set_of("length lengths len lange laenge blattlange longueur largo longitud lengte lunghezza comprimento"),
    WIDTH: set_of("width widths wid breadth breite blattbreite largeur ancho anchura breedte larghezza largura"),
}
_SHORT_NAMES = {DAY: set_of("t d data"), LENGTH: set_of("l"), WIDTH: set_of("w")}  # may stand for much else
_OTHER_MEASURES = SPREADS | set_of(
    "ratio rate change increase increment gain diff difference delta count n area weight temp temperature clock "
    "petiole stalk stem root shoot internode"
)
_FILLERS = set_of(
    "leaf leaves blade lamina blatt feuille hoja of the de del du la no nr number value measured measurement "
    "observed obs elapsed point sampling calendar"
)
_REPLICATES = set_of("plant rep replicate sample specimen")
_LEAF_LABELS = set_of("a b c d e f i ii iii iv left right first second third fourth st nd rd th")
_HARMLESS = MEANS | _REPLICATES | set_of("max maximum total")

_PHRASE_END = r"\b.*?(?=\bin\b|[(\[,/]|$)"
_EVENT = re.compile(rf"\b(after|since|from|post|nach|seit|apres|despues|desde){_PHRASE_END}")
_OWNER = re.compile(rf"\b(of|de|del|du){_PHRASE_END}")
_PREPOSITION = re.compile(r"\b(in|en|em)\b(?=[\s(\[]*[^\W\d]|\s*[%?])")
_FACTOR = re.compile(r"(?<![a-z])x\s*\d|\d\s*x(?![a-z])|[*^/\N{MULTIPLICATION SIGN}]\s*-?\d|m[23]\b|(\de|10)-\d")
_NUMBER_BEFORE_WORD = re.compile(r"(?:[(\[]\s*|\bin\s+|\d[.,e-]+)\d+\s*([^\W\d]+)")


@dataclass(frozen=True)
class Heading:
    at: int  # its column
    text: str
    role: str  # DAY, LENGTH or WIDTH
    names: frozenset[str]  # the words that give the role
    unit: Unit | None
    has_odd_unit: bool  # it says, or may say, that the numbers are in a unit that cannot be read
    leaf: tuple[str, ...]  # the numbers or letters that tell leaves apart
    extras: frozenset[str]  # all other words that mean something
    has_event: bool  # as in "days after sowing"

    def __str__(self) -> str:
        return quoted(self.text)

    @property
    def measure(self) -> str:
        return TIME if self.role == DAY else SIZE

    @property
    def is_short(self) -> bool:
        return self.names <= _SHORT_NAMES[self.role]

    @property
    def unknown_words(self) -> frozenset[str]:
        return self.extras - _HARMLESS


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def read_headings(header: list[str]) -> list[Heading]:
    """Those that could be of a day, a length or a width."""
    return [heading for at, text in enumerate(header) if (heading := _read_heading(at, text))]


def _read_heading(at: int, text: str) -> Heading | None:
    whole = _without_idioms(plain(text))
    phrase = _EVENT.sub(" ", whole)
    words = words_of(_PREPOSITION.sub(" ", phrase))
    role, names = _role_of(set(words))
    if not role or _OTHER_MEASURES.intersection(words):
        return None
    measure = TIME if role == DAY else SIZE
    # A unit may end an event's phrase, as in "time_after_sowing_h".
    named = {word: unit_named(word) for word in words + words_of(whole)[-1:]}
    units = {word: unit for word, unit in named.items() if unit and unit.measure == measure}
    rest = [word for word in words if word not in names and word not in units and word not in _FILLERS]
    leaf = tuple(word for word in rest if word.isdecimal() or (measure == SIZE and word in _LEAF_LABELS))
    extras = frozenset(rest) - set(leaf) - (_REPLICATES if leaf else set())

    found = set(units.values())
    is_odd = len(found) > 1 or bool(FOREIGN.intersection(named)) or _has_factor(phrase)
    is_odd |= measure == SIZE and _is_quotient(phrase, units)
    if not found:  # the default is for a heading in which nothing could be a unit
        is_odd |= any(unit and unit.measure == measure for unit in map(unit_named, words_of(whole)))
        is_odd |= bool(_words_after(names, phrase) & (extras - _HARMLESS))
    unit = found.pop() if len(found) == 1 else None
    return Heading(at, text, role, names, unit, is_odd, leaf, extras, phrase != whole)


def _without_idioms(text: str) -> str:
    """Without the phrases that would read as something else."""
    text = re.sub(r"(±|\+/?-)\s*\d[\d.,]*", " ", text).replace("+/-", "±")  # a precision, or else a spread
    text = re.sub(r"\bs\.([de])\b(\.m\b)?", r"s\1", text)
    text = re.sub(r"\bn\s*=\s*\d+", " ", text)  # the size of a sample
    text = re.sub(r"\b(day|week|hour|month)\(s\)", r"\1", text)
    text = re.sub(r"\b(day|week) of (the )?year\b", r"\1", text)
    text = re.sub(r"\b(time|hour) of (the )?day\b|\bday of (the )?week\b", "clock", text)
    text = re.sub(r"\b[dmy]{1,4}([-/.][dmy]{1,4}){2}\b|\bhh:mm(:ss)?\b", " ", text)  # the form of a date
    return re.sub(r"\b(length|width)([cmu]m)\b", r"\1 \2", text)


def _role_of(words: set[str]) -> tuple[str, frozenset[str]]:
    """With the words that give it. Empty for none, and for several, as in "day length"."""
    for names in (_NAMES, _SHORT_NAMES):
        if roles := [role for role in names if names[role] & words]:
            return (roles[0], names[roles[0]] & words) if len(roles) == 1 else ("", frozenset())
    return "", frozenset()


def _words_after(names: frozenset[str], phrase: str) -> set[str]:
    """The words in the place where a unit would stand."""
    words = words_of(_OWNER.sub(" ", phrase))
    first = next((index for index, word in enumerate(words) if word in names), 0)
    return set(words[first:])


def _has_factor(phrase: str) -> bool:
    """As in "0.1 mm", "mm x 10" and "mm2"."""
    return bool(_FACTOR.search(phrase)) or any(map(unit_named, _NUMBER_BEFORE_WORD.findall(phrase)))


def _is_quotient(phrase: str, units: dict[str, Unit]) -> bool:
    """As in "mm/d"."""
    return any(word in units for word in re.findall(r"([^\W\d]+)\s*/", phrase))
