"""Reads one line of a grammar, and its arithmetic. An expression becomes a function of named arrays."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from ..errors import SpecError, unknown_name

Expression = Callable[[Mapping[str, Any]], Any]
MAX_NESTING = 30
MAX_OPERATIONS = 200  # in one line

NAME = r"[A-Za-z_][A-Za-z_0-9]*"
_NUMBER = r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_MINUS = r"-(?!>)"  # and not the start of a rule's arrow
_OPERATOR = rf"or\b|and\b|\|\||&&|[<>=!]=|[<>+*/%^]|{_MINUS}"

# Precedences, from the loosest.
_OR, _AND, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 8)
_OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "or": (_OR, np.logical_or),
    "||": (_OR, np.logical_or),
    "and": (_AND, np.logical_and),
    "&&": (_AND, np.logical_and),
    "<=": (_COMPARISON, np.less_equal),
    ">=": (_COMPARISON, np.greater_equal),
    "==": (_COMPARISON, np.equal),
    "!=": (_COMPARISON, np.not_equal),
    "<": (_COMPARISON, np.less),
    ">": (_COMPARISON, np.greater),
    "+": (_SUM, np.add),
    "-": (_SUM, np.subtract),
    "*": (_PRODUCT, np.multiply),
    "/": (_PRODUCT, np.divide),
    "%": (_PRODUCT, np.mod),
    "^": (_POWER, np.power),
}
# Each with how many arguments it takes. Angles are in degrees.
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "sin": (1, lambda x: np.sin(np.radians(x))),
    "cos": (1, lambda x: np.cos(np.radians(x))),
    "sqrt": (1, np.sqrt),
    "abs": (1, np.abs),
    "floor": (1, np.floor),
    "exp": (1, np.exp),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
}


class Line:
    """A line of text, and how far it has been read. Patterns are regular expressions."""

    def __init__(self, text: str, number: int) -> None:
        self.text = text
        self.number = number
        self.at = 0
        self._operations = 0

    def peek(self, pattern: str) -> str | None:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        match = re.compile(pattern, re.ASCII).match(self.text, self.at)
        return match[0] if match else None

    def take(self, pattern: str) -> str | None:
        found = self.peek(pattern)
        if found:
            self.at += len(found)
        return found

    def expect(self, pattern: str, what: str) -> str:
        if (found := self.take(pattern)) is None:
            seen = repr(self.text[self.at]) if self.at < len(self.text) else "the end of the line"
            raise self.error(f"Expected {what}, but found {seen}.")
        return found

    def error(self, message: str, back: int = 0) -> SpecError:
        return SpecError(f"Line {self.number}, column {self.at - back + 1}: {message}")

    def arguments(self, names: Collection[str], depth: int = 0) -> list[Expression]:
        """In round brackets, if there are any."""
        found = []
        if self.take(r"\("):
            found.append(self.expression(names, depth + 1))
            while self.take(","):
                found.append(self.expression(names, depth + 1))
            self.expect(r"\)", "')'")
        return found

    def expression(self, names: Collection[str], depth: int = 0, above: int = 0) -> Expression:
        """Up to the first operator whose precedence is not `above` this one."""
        self._operations += 1
        if depth > MAX_NESTING or self._operations > MAX_OPERATIONS:
            raise self.error(f"A line may nest {MAX_NESTING} deep, and hold {MAX_OPERATIONS} terms.")
        left = self._operand(names, depth)
        while (symbol := self.peek(_OPERATOR)) and _OPERATORS[symbol][0] > above:
            self.take(_OPERATOR)
            precedence, function = _OPERATORS[symbol]
            if symbol == "^":
                precedence -= 1  # powers group from the right
            right = self.expression(names, depth + 1, above=precedence)
            left = _compose(function, [left, right])
        return left

    def _operand(self, names: Collection[str], depth: int) -> Expression:
        if number := self.take(_NUMBER):
            value = np.float64(number)
            return lambda _: value
        if self.take(_MINUS):
            return _compose(np.negative, [self.expression(names, depth + 1, above=_SIGN)])
        if self.take(r"not\b"):
            return _compose(np.logical_not, [self.expression(names, depth + 1, above=_AND)])
        if self.take(r"\("):
            inner = self.expression(names, depth + 1)
            self.expect(r"\)", "')'")
            return inner
        name = self.expect(NAME, "a number or a name")
        if name in names:
            return lambda values: values[name]
        if name not in _FUNCTIONS:
            raise self.error(unknown_name("name", name, [*names, *_FUNCTIONS]), len(name))
        count, function = _FUNCTIONS[name]
        arguments = self.arguments(names, depth)
        if len(arguments) != count:
            raise self.error(f"{name} takes {count} in brackets, not {len(arguments)}.")
        return _compose(function, arguments)


def _compose(function: Callable[..., Any], operands: list[Expression]) -> Expression:
    return lambda values: np.asarray(function(*(operand(values) for operand in operands)), float)
