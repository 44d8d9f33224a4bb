"""Parses a grammar, and rewrites its words. The text is only ever read as data."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SpecError
from .expressions import NAME, Expression, Line

MAX_TEXT = 20_000
MAX_STEPS = 200
MAX_MODULES = 300_000
MAX_PARAMETERS = 6
MAX_RULES = 100
_MOST_WORK = 200 * MAX_MODULES  # in tests of a module against a rule, over all steps
_COPYING_WORK = 3  # what it costs to rewrite a module, in such tests
_LARGEST_VALUE = 1e100  # a larger parameter counts as not finite
_START = "\0"  # the one symbol of the first word, which the axiom rewrites
_SYMBOL = r"[A-Za-z+\-|\[\]{}.!]"
_CLOSING = {"]": "[", "}": "{"}


class Module(NamedTuple):
    symbol: str
    arguments: list[Expression]


@dataclass(frozen=True)
class Rule:
    line: int
    symbol: str
    parameters: list[str]
    condition: Expression | None
    successor: list[Module]
    is_last: bool  # applied once, after all steps


@dataclass(frozen=True)
class Grammar:
    constants: list[tuple[str, Expression]]
    axiom: Rule
    rules: list[Rule]


@dataclass(frozen=True, eq=False)
class Word:
    symbols: Ints  # (n,): character codes
    counts: Ints  # (n,): how many parameters each module has
    values: Floats  # (n, MAX_PARAMETERS)


@functools.lru_cache(maxsize=16)
def parse_grammar(text: str, given: tuple[str, ...] = ()) -> Grammar:
    """`given` names the numbers that the caller will supply."""
    if len(text) > MAX_TEXT:
        raise SpecError(f"The grammar has {len(text):,} characters, and the limit is {MAX_TEXT:,}.")
    names = list(given)
    constants = []
    axiom = None
    rules: list[Rule] = []
    for number, row in enumerate(text.lstrip("\ufeff").splitlines(), 1):
        line = Line(row.partition("#")[0].rstrip(), number)
        if not line.text:
            continue
        if line.take(r"let\s"):
            name = line.expect(NAME, "a name")
            line.expect("=", "'='")
            constants.append((name, line.expression(names)))
            names.append(name)
            line.expect("$", "the end of the line")
        elif line.take(r"axiom\s*:"):
            if axiom:
                raise line.error("There is an axiom already.")
            axiom = Rule(number, _START, [], None, _successor(line, names), is_last=False)
        elif len(rules) == MAX_RULES:
            raise line.error(f"The limit is {MAX_RULES} rules.")
        else:
            rules.append(_rule(line, names))
    if not axiom:
        raise SpecError("Line 1, column 1: The grammar needs a line that begins with 'axiom:'.")
    return Grammar(constants, axiom, rules)


def derive(grammar: Grammar, steps: int, given: Mapping[str, float]) -> Word:
    if steps > MAX_STEPS:
        raise SpecError(f"The limit is {MAX_STEPS} steps, not {steps}.")
    known = {name: np.float64(value) for name, value in given.items()}
    growing = [rule for rule in grammar.rules if not rule.is_last]
    last = [rule for rule in grammar.rules if rule.is_last]
    with np.errstate(all="ignore"):  # what is not finite is refused where it reaches a module
        for name, expression in grammar.constants:
            known[name] = expression(known)
        start = Word(np.array([ord(_START)]), np.zeros(1, int), np.zeros((1, MAX_PARAMETERS)))
        word = _rewrite(start, [grammar.axiom], known)
        work = 0
        for _ in range(steps):
            before = word
            word = _rewrite(before, growing, known)
            if word is before:
                break
            work += len(word.symbols) * (_COPYING_WORK + len(growing))
            if work > _MOST_WORK:
                raise SpecError("The grammar takes too long: it is past the limit for its length times its steps.")
        return _rewrite(word, last, known)


def _rule(line: Line, names: list[str]) -> Rule:
    symbol = line.expect(r"[A-Za-z+\-|.!]", "a rule, 'let' or 'axiom:'")
    parameters = []
    if line.take(r"\("):
        parameters.append(line.expect(NAME, "a parameter's name"))
        while line.take(","):
            parameters.append(line.expect(NAME, "a parameter's name"))
        line.expect(r"\)", "')'")
    condition = line.expression([*names, *parameters]) if line.take(":") else None
    is_last = line.expect("->|=>", "'->'") == "=>"
    return Rule(line.number, symbol, parameters, condition, _successor(line, [*names, *parameters]), is_last)


def _successor(line: Line, names: list[str]) -> list[Module]:
    modules = []
    unclosed = {"[": 0, "{": 0}
    while line.peek(r"\S"):
        symbol = line.expect(_SYMBOL, "a letter, or one of + - | [ ] { } . !")
        if symbol in unclosed:
            unclosed[symbol] += 1
        elif symbol in _CLOSING:
            if not unclosed[_CLOSING[symbol]]:
                raise line.error(f"This {symbol!r} closes nothing.", 1)
            unclosed[_CLOSING[symbol]] -= 1
        modules.append(Module(symbol, line.arguments(names)))
        if len(modules[-1].arguments) > MAX_PARAMETERS:
            raise line.error(f"A module may have {MAX_PARAMETERS} parameters.", 1)
    for symbol, count in unclosed.items():
        if count:
            raise line.error(f"A {symbol!r} is not closed.")
    return modules


def _rewrite(word: Word, rules: list[Rule], known: Mapping[str, np.float64]) -> Word:
    """Each module is replaced by the first rule that fits it. The same word comes back if none does."""
    kept = np.ones(len(word.symbols), bool)
    sizes = np.ones(len(word.symbols), int)
    uses = []
    for rule in rules:
        at = np.flatnonzero(kept & (word.symbols == ord(rule.symbol)) & (word.counts == len(rule.parameters)))
        if rule.condition and len(at):
            holds = rule.condition(_bind(rule, word.values[at], known))
            at = at[np.broadcast_to(holds != 0, at.shape)]
        if len(at):
            kept[at] = False
            sizes[at] = len(rule.successor)
            uses.append((rule, at))
    if not uses:
        return word

    total = int(sizes.sum(dtype=np.int64))
    if total > MAX_MODULES:
        raise SpecError(f"The word would have {total:,} modules, and the limit is {MAX_MODULES:,}. Use fewer steps.")
    starts = np.cumsum(sizes) - sizes
    new = Word(np.empty(total, int), np.empty(total, int), np.zeros((total, MAX_PARAMETERS)))
    new.symbols[starts[kept]] = word.symbols[kept]
    new.counts[starts[kept]] = word.counts[kept]
    new.values[starts[kept]] = word.values[kept]
    for rule, at in uses:
        _write_successors(new, starts[at], rule, _bind(rule, word.values[at], known))
    return new


def _bind(rule: Rule, values: Floats, known: Mapping[str, np.float64]) -> dict[str, Any]:
    """All names that the rule may use, with a value of each parameter for each of its modules."""
    return {**known, **dict(zip(rule.parameters, values.T, strict=False))}


def _write_successors(word: Word, starts: Ints, rule: Rule, names: Mapping[str, Any]) -> None:
    places = starts[:, None] + np.arange(len(rule.successor))
    word.symbols[places] = [ord(module.symbol) for module in rule.successor]
    word.counts[places] = [len(module.arguments) for module in rule.successor]
    for column, module in zip(places.T, rule.successor, strict=True):
        for index, argument in enumerate(module.arguments):
            word.values[column, index] = argument(names)
    if not (np.abs(word.values[places]) < _LARGEST_VALUE).all():
        raise SpecError(f"Line {rule.line}, column 1: This gives a number that is not finite, as by dividing by 0.")
